"""The paper's tables as LaTeX that needs no package. They hold no text from users."""

from collections.abc import Iterator

from harness.paper.report.tables import MARKS, PaperTable
from harness.report.latex import latex_file

# As many columns of values as fit the article class's line beside the two of labels.
_COLUMNS = 6
_SYMBOLS = {
    "σ": r"$\sigma$",
    "θ": r"$\theta$",
    "π": r"$\pi$",
    "-": "$-$",
    "a*": "$a^*$",
    "x*": "$x^*$",
    "v_t": "$v_t$",
    " %": r"\,\%",
}
_MARKS = {"≈": r"$^{\approx}$", "≠": r"$^{\neq}$", "†": r"$^{\dagger}$", "✗": r"$^{\times}$", "": ""}
CREDIT = "Printed values: R. Dong, L. Zhu, Q. Sheng and B. Zhao, arXiv:2503.03468. Computed values: quench-vv."


def latex_tables(tables: list[PaperTable]) -> str:
    return latex_file(CREDIT, [line for table in tables for line in _table(table)])


def _table(table: PaperTable) -> Iterator[str]:
    source, _, subject = table.caption.partition(": ")
    blocks = -(-len(table.columns) // _COLUMNS)
    width = -(-len(table.columns) // blocks)
    yield ""
    yield r"\begin{table}[!htp]\centering\footnotesize\setlength{\tabcolsep}{3pt}"
    yield rf"\caption{{{_text(subject[0].upper() + subject[1:])}, from {source} of the paper.}}\smallskip"
    yield rf"\begin{{tabular}}{{ll{'l' * width}}}"
    for start in range(0, len(table.columns), width):
        part = slice(start, start + width)
        yield r"\hline " + " & ".join(["", _text(table.corner), *map(_text, table.columns[part])]) + r" \\ \hline"
        for row in table.rows:
            cells = (_text(cell.text) + _MARKS[cell.sign] for cell in row.cells[part])
            yield " & ".join([_text(row.label), row.author, *cells]) + r" \\"
    yield r"\hline\end{tabular}"
    key = "".join(f" {_MARKS[mark]}\\,{MARKS[mark].capitalize()}." for mark in table.marks)
    yield rf"\par\smallskip {_text(table.standard)}{key}"
    yield r"\end{table}"


def _text(text: str) -> str:
    text = text.replace("−", "-")
    for plain, command in _SYMBOLS.items():
        text = text.replace(plain, command)
    return text
