"""Writing the report's files. All are made in memory first, so that an interruption changes none."""

import base64
import json
from collections import Counter
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from harness.report import benchmark, exports, findings, framing, latex, text, verification
from harness.report.evidence import evidence_text
from harness.report.evidence_figures import evidence_figures
from harness.report.paper_figures import paper_figures
from harness.report.paper_tables import MARKS, OTHER_AUTHORS, SYMBOLS, paper_tables
from harness.report.text import Document
from harness.results.result import FAILING, STATUSES
from harness.support.files import safe_name, write_atomically

_PARTS = {
    "scope": framing.scope,
    "conventions": framing.conventions,
    "code": verification.code_verification,
    "solution": verification.solution_verification,
    "independent": verification.independent_results,
    "rivals": verification.rival_methods,
    "limitations": framing.limitations,
    "conclusions": framing.conclusions,
}


def write_report(document: Document, folder: Path) -> None:
    view = _view(document)
    files: dict[str, str | bytes] = {
        **{f"figures/{each.name}.png": each.png for each in (*view["paper_figures"], *view["evidence_figures"])},
        "results.json": json.dumps(document, allow_nan=False, ensure_ascii=True) + "\n",
        "results.csv": exports.results_csv(document),
        "junit.xml": exports.junit_xml(document),
        "tables.tex": latex.latex_tables(view["tables"]),
        "report.md": _templates(html=False).get_template("report.md.j2").render(view),
        "index.html": _templates(html=True).get_template("index.html.j2").render(view),
    }
    for name, content in files.items():
        write_atomically(folder / name, content)


def _templates(html: bool) -> Environment:
    environment = Environment(
        loader=PackageLoader("harness.report"),
        autoescape=html,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {
        "figure": text.figure,
        "md": text.markdown,
        "code": text.code_span,
        "anchor": safe_name,
        "sign": text.SIGNS.get,
        "symbol": lambda name: SYMBOLS.get(name, name),
        "converged": benchmark.converged_text,
        "grid_error": benchmark.error_text,
        "evidence": evidence_text,
        "established": text.established,
        "note_numbers": lambda row, notes: ", ".join(str(notes.index(note) + 1) for note in benchmark.notes_of(row)),
        "base64": lambda data: base64.b64encode(data).decode(),
    }
    return environment


def _grouped(rows: list[dict[str, Any]], key: str) -> dict[str, list[dict[str, Any]]]:
    groups: dict[str, list[dict[str, Any]]] = {}
    for row in rows:
        groups.setdefault(row[key], []).append(row)
    return groups


def _view(document: Document) -> dict[str, Any]:
    """Return the document with what the two templates both derive from it."""
    checks, cases = document["checks"], document["cases"]
    tables = paper_tables(document)
    reasons = Counter(
        (solver, about["date"][:10], about["reason"], about["environment"].get("commit", ""))
        if about
        else (solver, "", "no reason is recorded", "")
        for case in cases
        for solver, about in case["tables"].items()
    )
    return {
        "changes": None,
        **document,
        "problem": findings.PROBLEM,
        "method": framing.method(document["summary"]),
        "parts": {name: list(write(document)) for name, write in _PARTS.items()},
        "marks": MARKS,
        "authors": OTHER_AUTHORS,
        "statuses": STATUSES,
        "failures": [row for row in checks if row["status"] in FAILING],
        "findings": list(findings.key_findings(document)),
        "claim_groups": _grouped([claim for claim in document["claims"] if document["summary"]["verdicts"]], "group"),
        "tables": tables,
        "discrepancies": [
            row for row in checks if row["check"] == "published" and row["status"] == "known-discrepancy"
        ],
        "benchmark_groups": _grouped(document["benchmark"], "source"),
        "notes": list(dict.fromkeys(note for row in document["benchmark"] for note in benchmark.notes_of(row))),
        "by_case": _grouped(checks, "case"),
        "by_check": {name: Counter(row["status"] for row in rows) for name, rows in _grouped(checks, "check").items()},
        "case_ids": {case["id"] for case in cases},
        "origins": Counter(case["reference_origin"] for case in cases),
        "reasons": reasons,
        "paper_figures": list(paper_figures(document)),
        "evidence_figures": list(evidence_figures(document)),
    }
