"""The page of an audit, and the files beside it."""

import json
from collections.abc import Iterator
from pathlib import Path

from harness.report.audit.latex import audit_latex
from harness.report.audit.table import problems_in_words, remarks, roles_of, table_of
from harness.report.blocks import Block, Paragraph, Points, Table
from harness.report.pages import render
from harness.results.audit import IMPOSSIBLE, INEXACT, MISPRINT, NOT_JUDGED, RIGHT, Findings, Search
from harness.support.environment import environment
from harness.support.files import write_together
from harness.support.turns import REPORT_LOCK, turn_at

FORMAT = 1
FILES = ("audit.json", "audit.tex", "index.html")
_MEANINGS = (
    (RIGHT, "The value is within half a unit of its last digit of the equation's, give or take the error bar."),
    (INEXACT, "It is further off than that. This is usual for a grid or a step, and says nothing against the program."),
    (
        MISPRINT,
        "Its error is far from what the errors of its neighbours lead one to expect. That is likely, not proved.",
    ),
    (IMPOSSIBLE, "The equation cannot give it: it is sooner than the source alone allows, or there is no quenching."),
    (NOT_JUDGED, "The row, its problem or the equation's value could not be established, and the note says why."),
)


def search_blocks(search: Search) -> Iterator[Block]:
    yield Paragraph(f"{search.series}: " * bool(search.series) + search.finding)
    if search.runners_up:
        rows = [(each.description, f"{each.matched} of {each.of}") for each in search.runners_up]
        yield Table(("runners-up" if search.method else "nearest candidates", "matched"), rows)


def write_audit(findings: Findings, folder: Path) -> Path:
    table, shared = table_of(findings.values)
    versions = environment()
    view = {
        "findings": findings,
        "reading": [Points(problems_in_words(findings.reading)), roles_of(findings.reading)],
        "table": table,
        "shared": shared,
        "remarks": Points(remarks(findings.values)),
        "searches": [block for each in findings.searches or () for block in search_blocks(each)],
        "meanings": Table(("verdict", "what it means"), _MEANINGS, 2),
        "colours": {
            RIGHT: "pass",
            MISPRINT: "known-discrepancy",
            IMPOSSIBLE: "fail",
            NOT_JUDGED: "untested",
            INEXACT: "",
        },
        "versions": versions,
    }
    document = {"format": FORMAT, "environment": versions, "source": findings.source, **findings.as_json()}
    files = {
        "audit.json": json.dumps(document, allow_nan=False) + "\n",
        "audit.tex": audit_latex(findings),
        "index.html": render("harness.report", "audit.html", view),
    }
    with turn_at(folder, REPORT_LOCK):
        write_together({folder / name: text for name, text in files.items()}, [folder / name for name in FILES[1:]])
    return folder / "index.html"
