"""The formats for other programs: CSV, JUnit XML and LaTeX."""

from itertools import groupby
from xml.etree import ElementTree

from harness.files import csv_text
from harness.report.paper_tables import PaperTable
from harness.report.text import Document, printable

_COLUMNS = (
    "case",
    "check",
    "status",
    "quantity",
    "expected",
    "computed",
    "tolerance",
    "source",
    "message",
    "margin",
    "where",
)
_JUNIT = {
    "fail": "failure",
    "diff": "failure",
    "error": "error",
    "known-discrepancy": "skipped",
    "not-applicable": "skipped",
}
_LATEX = {
    "σ": r"$\sigma$",
    "θ": r"$\theta$",
    "π": r"$\pi$",
    "-": "$-$",
    "a*": "$a^*$",
    "x*": "$x^*$",
    "v_t": "$v_t$",
}
_LATEX_SIGNS = {"≠": r"$^{\neq}$", "†": r"$^{\dagger}$", "": ""}


def results_csv(document: Document) -> str:
    return csv_text([_COLUMNS, *([row[name] for name in _COLUMNS] for row in document["checks"])])


def junit_xml(document: Document) -> bytes:
    rows = list(document["checks"])
    if not document["summary"]["green"] and all(_JUNIT.get(row["status"]) == "skipped" for row in rows):
        rows.append(
            {
                "case": "run",
                "check": "all",
                "quantity": "all",
                "status": "fail",
                "message": "nothing could be checked",
            }
        )
    kinds = [_JUNIT.get(row["status"]) for row in rows]
    counts = {
        "tests": len(rows),
        "failures": kinds.count("failure"),
        "errors": kinds.count("error"),
        "skipped": kinds.count("skipped"),
    }
    root = ElementTree.Element("testsuites", {name: str(count) for name, count in counts.items()})
    suite = ElementTree.SubElement(root, "testsuite", root.attrib, name="quench-vv")
    for (case, name), same in groupby(rows, lambda row: (row["case"], f"{row['check']}: {row['quantity']}")):
        for repeat, row in enumerate(same):
            test = ElementTree.SubElement(
                suite, "testcase", classname=printable(case), name=name + f" ({repeat + 1})" * bool(repeat)
            )
            if kind := _JUNIT.get(row["status"]):
                ElementTree.SubElement(test, kind, message=printable(f"{row['status']}: {row['message']}"))
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)


def latex_tables(tables: list[PaperTable]) -> str:
    """Return table environments that need no package. They hold no text from users."""
    lines = [
        "% Printed values: R. Dong, L. Zhu, Q. Sheng and B. Zhao, arXiv:2503.03468. Computed values: quench-vv.",
        r"% Marks: $\neq$ known discrepancy, $\dagger$ shown and not judged, $\times$ failed.",
    ]
    for table in tables:
        rows = [
            [
                _latex(row.label),
                row.author,
                *(_latex(cell.text) + _LATEX_SIGNS.get(cell.sign, r"$^{\times}$") for cell in row.cells),
            ]
            for row in table.rows
        ]
        header = ["", _latex(table.corner), *map(_latex, table.columns)]
        size = r"\scriptsize" if len(table.columns) > 8 else r"\footnotesize"
        lines += [
            "",
            rf"\begin{{table}}[htp]\centering{size}\setlength{{\tabcolsep}}{{2pt}}",
            rf"\caption{{{_latex(table.caption)}.}}",
            rf"\begin{{tabular}}{{ll{'l' * len(table.columns)}}}\hline",
            " & ".join(header) + r" \\ \hline",
            *(" & ".join(row) + r" \\" for row in rows),
            r"\hline\end{tabular}",
            r"\end{table}",
        ]
    return "\n".join(lines) + "\n"


def _latex(text: str) -> str:
    text = text.replace("−", "-")
    for plain, command in _LATEX.items():
        text = text.replace(plain, command)
    return text
