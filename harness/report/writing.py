"""Writing the report's files: first the results, and then the pages and figures that are made from them."""

import base64
import json
import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from cases import InputError
from cases.errors import SolverError
from harness.report import exports, framing, refinement, subject
from harness.report.content import Content
from harness.report.drawing import Picture, drawing
from harness.report.pages import render
from harness.results.document import Document
from harness.results.result import FAILING, KNOWN, STATUSES
from harness.results.saved import as_json
from harness.support.files import remove_leftovers, write_together
from harness.support.groups import grouped
from harness.support.turns import REPORT_LOCK, turn_at

# Besides results.json, from which they are made.
_IN_EVERY_REPORT = ("index.html", "report.md", "tables.tex", "results.csv", "junit.xml")


def names_written(of_solver: bool) -> list[str]:
    """Return the names of a report's files, apart from its figures."""
    return ["results.json", *_IN_EVERY_REPORT, *(refinement.OPENINGS if of_solver else ())]


def write_report(document: Document, content_of: Callable[[Document], Content], folder: Path) -> None:
    """Whenever this is stopped, every file of the report that is in the folder belongs to one run."""
    results: dict[str, str | bytes] = {
        "results.json": json.dumps(as_json(document), allow_nan=False, ensure_ascii=True) + "\n",
        "results.csv": exports.results_csv(document),
        "junit.xml": exports.junit_xml(document),
        **refinement.files(document),
    }
    with turn_at(folder, REPORT_LOCK):
        write_together({folder / name: data for name, data in results.items()}, list(_made_from_results(folder)))
        remove_leftovers(folder / "figures")
        try:
            _write_pages(document, content_of(document), folder)
        except (InputError, SolverError) as error:
            saved = f"The results are saved in {folder / 'results.json'}. {document.summary.headline}"
            raise type(error)(f"{error}. {saved}") from None


def _write_pages(document: Document, content: Content, folder: Path) -> None:
    """Write the pages even if the figures fail."""
    content = replace(content, parts={**content.parts, "solver": list(subject.section(document))})
    pictures: Mapping[str, Sequence[Picture]] = {}
    try:
        with drawing("the figures, so the report has none"):
            pictures = {"Errors of the solver under test": refinement.pictures(document), **content.draw()}
    except SolverError:
        write_together(_pages(document, content, pictures, folder))
        raise
    write_together(_pages(document, content, pictures, folder))


def _pages(
    document: Document, content: Content, pictures: Mapping[str, Sequence[Picture]], folder: Path
) -> dict[Path, str | bytes]:
    view = _view(document, content) | {"pictures": pictures}
    return {
        **{folder / "figures" / f"{each.name}.png": each.png for group in pictures.values() for each in group},
        folder / "tables.tex": content.latex,
        **{folder / name: render(content.package, name, view) for name in ("report.md", "index.html")},
    }


def _made_from_results(folder: Path) -> Iterator[Path]:
    """Yield the files of an earlier report. Those that not every report has must show that they are ours."""
    with suppress(OSError):
        shown = set(re.findall(rb'base64,([^"]+)"', (folder / "index.html").read_bytes()))
        yield from (path for path in folder.glob("figures/*.png") if base64.b64encode(path.read_bytes()) in shown)
    for name, opening in refinement.OPENINGS.items():
        with suppress(OSError):
            if (folder / name).read_bytes().startswith(opening.encode()):
                yield folder / name
    yield from (folder / name for name in _IN_EVERY_REPORT)


def _view(document: Document, content: Content) -> dict[str, object]:
    """Return the document and the content, with what the two templates both derive from them."""
    checks, cases = document.checks, document.cases
    reasons = Counter(
        (solver, about.date[:10], about.reason, about.environment.get("commit", ""))
        if about
        else (solver, "", "no reason is recorded", "")
        for case in cases
        for solver, about in case.tables.items()
    )
    by_check = grouped(checks, "check")
    return {
        **vars(document),
        **vars(content),
        **content.variables,
        "problem": framing.problem(document),
        "statuses": STATUSES,
        "failures": [row for row in checks if row.status in FAILING],
        "discrepancies": [row for row in checks if row.check == "published" and row.status == KNOWN],
        "by_case": grouped(checks, "case"),
        "by_check": {name: Counter(row.status for row in rows) for name, rows in by_check.items()},
        "case_ids": {case.id for case in cases},
        "origins": Counter(case.reference_origin for case in cases),
        "reasons": reasons,
    }
