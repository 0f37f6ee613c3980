"""The formats for other programs: CSV and JUnit XML."""

from itertools import chain, count
from xml.etree import ElementTree

from harness.report.text import printable
from harness.results.document import Document
from harness.results.result import COLUMNS, FAILING, Result
from harness.support.files import csv_text
from harness.support.plain import strict
from harness.support.spelling import in_ascii

_PROSE = ("expected", "message", "where")
_JUNIT = {
    "fail": "failure",
    "diff": "failure",
    "error": "error",
    "known-discrepancy": "skipped",
    "inconclusive": "skipped",
    "not-applicable": "skipped",
}


def results_csv(document: Document) -> str:
    def cell(row: Result, name: str) -> object:
        value = strict(getattr(row, name))
        return in_ascii(value) if name in _PROSE and isinstance(value, str) else value

    return csv_text([COLUMNS, *([cell(row, name) for name in COLUMNS] for row in document.checks)])


def junit_xml(document: Document) -> bytes:
    rows = list(document.checks)
    if not document.summary.green and not any(row.status in FAILING for row in rows):
        rows.append(Result.failed("all", document.summary.headline, case="run", check="all"))
    kinds = [_JUNIT.get(row.status) for row in rows]
    counts = {
        "tests": len(rows),
        "failures": kinds.count("failure"),
        "errors": kinds.count("error"),
        "skipped": kinds.count("skipped"),
    }
    totals = {name: str(number) for name, number in counts.items()}
    # The schema gives the root no count of skipped tests.
    root = ElementTree.Element("testsuites", {name: text for name, text in totals.items() if name != "skipped"})
    suite = ElementTree.SubElement(root, "testsuite", totals, name="quench-vv")
    commands = {case.id: case.command for case in document.cases}
    taken: set[str] = set()
    for row, kind in zip(rows, kinds, strict=True):
        stem = printable(f"{row.case}: {row.check}: {row.quantity}")
        name = next(each for each in chain([stem], (f"{stem} ({n})" for n in count(2))) if each not in taken)
        taken.add(name)
        test = ElementTree.SubElement(suite, "testcase", classname=printable(row.case), name=name)
        if kind:
            outcome = ElementTree.SubElement(test, kind, message=printable(f"{row.status}: {row.message}"))
            if kind != "skipped":
                outcome.set("type", row.status)
                outcome.text = _failure_text(row, commands.get(row.case))
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)


def _failure_text(row: Result, command: str | None) -> str:
    keys = ("message", "expected", "computed", "tolerance", "where", "source")
    lines = {key: strict(getattr(row, key)) for key in keys} | {"repeat with": command}
    return "\n".join(printable(f"{key}: {value}") for key, value in lines.items() if value not in (None, ""))
