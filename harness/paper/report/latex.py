"""The paper's tables as LaTeX that needs no package. They hold no text from users."""

import math
from collections.abc import Iterator

from harness.paper.report.tables import MARKS, PaperTable
from harness.report.latex import escaped, latex_file, latex_table

# As many columns of values as fit the article class's line beside the two of labels.
_COLUMNS = 6
_SYMBOLS = {each: escaped(each) for each in "σθπ"}
_SYMBOLS |= {"-": "$-$", "a*": "$a^*$", "x*": "$x^*$", "v_t": "$v_t$", " %": r"\,\%"}
_MARKS = {"≈": r"$^{\approx}$", "≠": r"$^{\neq}$", "†": r"$^{\dagger}$", "✗": r"$^{\times}$", "": ""}
CREDIT = "Printed values: R. Dong, L. Zhu, Q. Sheng and B. Zhao, arXiv:2503.03468. Computed values: quench-vv."


def latex_tables(tables: list[PaperTable]) -> str:
    return latex_file(CREDIT, [line for table in tables for line in _table(table)])


def _table(table: PaperTable) -> Iterator[str]:
    count = math.ceil(len(table.columns) / _COLUMNS)
    width = math.ceil(len(table.columns) / count)
    lines = [["", _text(table.corner), *map(_text, table.columns)]]
    lines += [
        [_text(row.label), row.author, *(_text(c.text) + _MARKS[c.sign] for c in row.cells)] for row in table.rows
    ]
    blocks = ([line[:2] + line[start : start + width] for line in lines] for start in range(2, len(lines[0]), width))
    caption = f"{_text(table.subject[0].upper() + table.subject[1:])}, from {table.name} of the paper."
    key = "".join(f" {_MARKS[mark]}\\,{MARKS[mark].capitalize()}." for mark in table.marks)
    return latex_table(caption, "l" * (2 + width), blocks, _text(table.standard) + key)


def _text(text: str) -> str:
    text = text.replace("−", "-")
    for plain, command in _SYMBOLS.items():
        text = text.replace(plain, command)
    return text
