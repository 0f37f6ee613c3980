"""Writing the report's files. All are made in memory first, so that an interruption changes none."""

import json
from collections import Counter
from dataclasses import replace
from pathlib import Path

from harness.report import exports, framing, refinement, text
from harness.report.content import Content
from harness.report.pages import render
from harness.results.document import Document
from harness.results.result import FAILING, KNOWN, STATUSES
from harness.results.saved import as_json
from harness.support.files import write_atomically


def write_report(document: Document, content: Content, folder: Path) -> None:
    content = replace(
        content,
        parts={**content.parts, "solver": list(refinement.section(document))},
        pictures={"Errors of the solver under test": refinement.pictures(document), **content.pictures},
    )
    view = _view(document, content)
    files: dict[str, str | bytes] = {
        **{f"figures/{each.name}.png": each.png for group in content.pictures.values() for each in group},
        "results.json": json.dumps(as_json(document), allow_nan=False, ensure_ascii=True) + "\n",
        "results.csv": exports.results_csv(document),
        "junit.xml": exports.junit_xml(document),
        "tables.tex": content.latex,
        **refinement.files(document),
        **{name: render(content.package, name, view) for name in ("report.md", "index.html")},
    }
    for name, data in files.items():
        write_atomically(folder / name, data)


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
    by_check = text.grouped(checks, "check")
    return {
        **vars(document),
        **vars(content),
        **content.variables,
        "problem": framing.PROBLEM,
        "statuses": STATUSES,
        "failures": [row for row in checks if row.status in FAILING],
        "discrepancies": [row for row in checks if row.check == "published" and row.status == KNOWN],
        "by_case": text.grouped(checks, "case"),
        "by_check": {name: Counter(row.status for row in rows) for name, rows in by_check.items()},
        "case_ids": {case.id for case in cases},
        "origins": Counter(case.reference_origin for case in cases),
        "reasons": reasons,
    }
