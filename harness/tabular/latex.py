"""The tables of a LaTeX file, or of rows pasted from one."""

import re
from bisect import bisect_left
from collections.abc import Iterator

from cases.markup import from_latex
from harness.tabular.page import Line, Page, require_room

_ENVIRONMENT = r"(tabular[*xy]?|longtable|array|tblr|NiceTabular)"
_BEGIN, _END = (re.compile(rf"\\{word}\s*\{{{_ENVIRONMENT}\}}") for word in ("begin", "end"))
_FLOAT = re.compile(r"\\(?:begin|end)\s*\{(?:sideways)?table\*?\}")
_RULES = re.compile(
    r"\\(?:hline|(?:top|mid|bottom)rule|addlinespace|end(?:first)?head|end(?:last)?foot)(?:\[[^\]]{0,20}\])?"
    r"|\\(?:cline|cmidrule|noalign|hhline)\s*(?:\([a-z]*\))?\{(?:[^{}]|\{[^{}]*\})*\}"
)
_TOKENS = re.compile(r"\\\\\*?(?:\s*\[[-\d. ]+[a-z]{2}\])?|\\tabularnewline|\\.|[&{}]", re.DOTALL)
_SPAN = re.compile(r"\s*\\multi(column|row)\s*(?:\[[a-z]\])?\{\s*(\d{1,3})\s*\}")


def is_latex(text: str) -> bool:
    return bool(_BEGIN.search(text)) or sum("&" in line and "\\\\" in line for line in text.split("\n")) > 1


def latex_pages(text: str) -> Iterator[Page]:
    text = re.sub(r"(\\.)|%.*", lambda match: match[1] or "", text)
    text = _RULES.sub(lambda match: "\n" * match[0].count("\n"), text)
    breaks = [match.start() for match in re.finditer("\n", text)]
    floats = [0, *(match.start() for match in _FLOAT.finditer(text)), len(text)]
    if not (begin := _BEGIN.search(text)):
        yield Page(_lines(text, 0, len(text), breaks))
    while begin:
        start = begin.end()
        for _ in range(1 + (begin[1] in ("tabular*", "tabularx", "tabulary"))):
            start = _group(text, start)[1]
        end = found.start() if (found := _END.search(text, start)) else len(text)
        k = bisect_left(floats, start)
        around = text[max(floats[k - 1], start - 5000) : min(floats[k], end + 5000)] if len(floats) > 2 else ""
        name, title = (_argument(around, command) for command in ("label", "caption"))
        yield Page(_lines(text, start, end, breaks), name, from_latex(title))
        begin = _BEGIN.search(text, end)


def _argument(text: str, command: str) -> str:
    found = re.search(rf"\\{command}\*?(?![a-z])", text)
    return _group(text, found.end())[0] if found else ""


def _group(text: str, start: int) -> tuple[str, int]:
    """Return the next group in braces, past any option in brackets, and where it ends."""
    if not (opening := re.compile(r"\s*(?:\[[^\]]{0,200}\])?\s*\{").match(text, start)):
        return "", start
    depth = 1
    for token in _TOKENS.finditer(text, opening.end()):
        depth += (token[0] == "{") - (token[0] == "}")
        if not depth:
            return text[opening.end() : token.start()], token.end()
    return "", len(text)


def _lines(text: str, start: int, end: int, breaks: list[int]) -> list[Line]:
    """A cell that spans columns or rows stands in each of them."""
    lines, below, total = list[Line](), dict[tuple[int, int], str](), 0
    for position, raw in _rows(text, start, end):
        cells: list[str] = []
        for cell in raw:
            spans = {"column": 1, "row": 1}
            while span := _SPAN.match(cell):
                spans[span[1]] = max(int(span[2]), 1)
                rest = re.sub(r"^\s*\*", "{}", cell[span.end() :])
                cell, after = _group(rest, _group(rest, 0)[1])
                cell += rest[after:]
            require_room(total := total + spans["column"] * spans["row"])
            plain = from_latex(" ".join(cell.split())) or below.get((len(lines), len(cells)), "")
            below |= {(len(lines) + k, len(cells)): plain for k in range(1, spans["row"])}
            cells += [plain] * spans["column"]
        lines.append(Line(bisect_left(breaks, position) + 1, cells))
    return lines


def _rows(text: str, start: int, end: int) -> Iterator[tuple[int, list[str]]]:
    """Yield where each row starts, and its cells."""
    depth, first, cells = 0, start, []
    for token in _TOKENS.finditer(text, start, end):
        depth = max(depth + (token[0] == "{") - (token[0] == "}"), 0)
        ends_row = token[0].startswith(("\\\\", "\\tabularnewline"))
        if not depth and (ends_row or token[0] == "&"):
            cells.append(text[start : token.start()])
            start = token.end()
            if ends_row:
                yield first + len(cells[0]) - len(cells[0].lstrip()), cells
                first, cells = start, []
    cells.append(text[start:end])
    yield first + len(cells[0]) - len(cells[0].lstrip()), cells
