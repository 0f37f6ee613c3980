"""Which line of a table is its header."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from harness.tabular.numbers import is_missing, is_value
from harness.tabular.page import Form

LINES_ABOVE = 50
_PROSE = {"for", "with", "the", "versus", "against"}
_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/A")

# The cells of one line, for each separator that it may have.
Splits = Mapping[str, Sequence[str]]


@dataclass(frozen=True)
class Header:
    """`body` is the separator of the data, which that of a commented header need not be."""

    index: int
    separator: str
    body: str


def is_comment(first_cell: str) -> bool:
    return first_cell.startswith(("#", "%", "//")) and not _SPREADSHEET_ERROR.fullmatch(first_cell)


def holds_data(cells: Sequence[str]) -> bool:
    return any(map(is_value, cells))


def find_header(lines: Sequence[Splits], commented: Sequence[bool], form: Form) -> Header | None:
    """A title or a comment may hold an anchor too, so the header is the last such line that fits the data below."""
    found: list[tuple[int, str]] = []
    for index, splits in enumerate(lines):
        separator = next((each for each, cells in splits.items() if _may_head(cells, form)), None)
        # A title may have as many words as the table has columns.
        if found and separator is not None and _PROSE.intersection(lines[found[-1][0]][found[-1][1]]):
            found.pop()
        if found and _is_title(found[-1], lines[:index], splits, form):
            found.pop()
        if found and not commented[index] and (header := _above_data(found, lines, splits, separator is not None)):
            return header
        if (
            found
            and separator == found[-1][1]
            and _gives_units(splits[separator], lines[found[-1][0]][separator], form)
        ):
            continue
        if separator is not None and found and _heads_rows(splits[separator]):
            continue
        if separator is not None and not (commented[index] and found and found[-1][1] != " "):
            found.append((index, separator))
    # No line of data fits, as when there is one column and its title has a comma.
    for index, (splits, below) in enumerate(pairwise(lines)):
        separator, cells = next(iter(splits.items()))
        names, values = (list(filter(None, each)) for each in (cells, below[separator]))
        is_alone = len(names) == 1 and form.anchor(names[0]) and not form.inputs
        if is_alone and holds_data(values) and (not found or (len(values) == 1 and index > found[-1][0])):
            return Header(index, separator, separator)
    return Header(*found[-1], found[-1][1]) if found else None


def _is_title(found: tuple[int, str], above: Sequence[Splits], data: Splits, form: Form) -> bool:
    """Where a later line of names fits the data, words that are too many or that make one name head nothing."""
    index, separator = found
    words = above[index][separator]
    if separator != " " or index == len(above) - 1 or form.anchor(words[0]):
        return False
    widths = (
        _width(cells)
        for body, cells in data.items()
        if _all_values(cells) and _width(cells) == _width(above[-1][body]) > 1 and not holds_data(above[-1][body])
    )
    return any(_width(words) > width or form.anchor(" ".join(words)) for width in widths)


def _may_head(cells: Sequence[str], form: Form) -> bool:
    return sum(map(bool, cells)) >= 2 - form.inputs and len(cells) > 1 and any(map(form.anchor, cells))


def _heads_rows(cells: Sequence[str]) -> bool:
    """A heading inside the table may hold an anchor too. It spans the table, or sets several keys once each."""
    keys = [cell.partition("=")[0].strip() for cell in cells if "=" in cell]
    return len(set(cells) - {""}) == 1 or (len(keys) == len(set(keys)) == sum(map(bool, cells)) and "=" in cells[0])


def _gives_units(cells: Sequence[str], header: Sequence[str], form: Form) -> bool:
    """Metres and newtons look like the names of grids."""
    under = [cell for cell, name in zip(cells, header, strict=False) if form.anchor(name)]
    return len(cells) == len(header) and bool(re.fullmatch(r"[mcµk]?[ms]|[-–—]|\[.*\]", under[0]))


def _above_data(found: list[tuple[int, str]], lines: Sequence[Splits], data: Splits, anchored: bool) -> Header | None:
    """Return the header if this line is the first of the data. One with an anchor must be as wide as its header."""
    for index, separator in reversed(found):
        width = _width(lines[index][separator])
        for body in (separator, *data):
            cells = data[body]
            clean = not any(cell.endswith(",") for cell in cells) if body == separator else _all_values(cells)
            if clean and _width(cells) == width and holds_data(cells) and (body == separator or not anchored):
                return Header(index, separator, body)
        if separator != " ":
            break
    index, separator = found[-1]
    cells = data[separator]
    if len(cells) > 1 and holds_data(cells) and (not anchored or len(cells) == len(lines[index][separator])):
        return Header(index, separator, separator)
    return None


def _all_values(cells: Sequence[str]) -> bool:
    return all(is_value(cell) or is_missing(cell) for cell in cells)


def _width(cells: Sequence[str]) -> int:
    return max((k + 1 for k, cell in enumerate(cells) if cell), default=0)
