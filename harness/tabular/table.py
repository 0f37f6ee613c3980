"""The one reader of tables: it finds the header among titles, comments and units, and gives the rows below it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, repeat
from pathlib import Path
from typing import TYPE_CHECKING

from cases.errors import InputError
from harness.tabular.choice import chosen_page
from harness.tabular.files import page_of, pages_in
from harness.tabular.footnotes import footnotes_in, unmarked, without_raised_marks
from harness.tabular.header import holds_data, is_comment
from harness.tabular.numbers import is_missing, is_value, without_brackets
from harness.tabular.page import CAPTION, Form, Line, Page, marks_of, require_room

if TYPE_CHECKING:
    import pandas as pd

TOTAL = re.compile("(grand )?totals?:?|sum|mean|average", re.IGNORECASE)
_UNIT = re.compile(r"\[.*\]|\([^\d()]*\)|[-–—]|1?[^\W\d]{0,6}(/\w+)?", re.DOTALL)


@dataclass(frozen=True)
class Column:
    """`name` is in the header itself. `above` and `below` are the lines around it: a group's name, or a unit.

    In a table on its side, `headings` are those between its lines.
    """

    name: str
    above: str = ""
    below: str = ""
    headings: tuple[str, ...] = ()

    @property
    def parts(self) -> list[str]:
        return list(dict.fromkeys(filter(None, (self.above, self.name, self.below))))


@dataclass(frozen=True)
class Row:
    """A cell for each column, unless `fault` says why not. `headings` are those inside the table that it is under."""

    place: str
    cells: list[str]
    headings: tuple[str, ...] = ()
    fault: str = ""

    def require_whole(self) -> None:
        if self.fault:
            raise InputError(f"{self.place}: {self.fault}")


@dataclass(frozen=True)
class Sheet:
    """`place` is that of the header. A `turned` one had its names down the side.

    `title` is its caption and the text above it, and `notes` is all its other text, each with its footnote's mark.
    """

    columns: list[Column]
    rows: list[Row]
    place: str
    title: str
    notes: list[tuple[str | None, str]]
    separator: str
    turned: bool

    def name_of(self, column: int) -> str:
        return " ".join(self.columns[column].parts) or f"column {column + 1}"

    def marks(self) -> set[str]:
        """Return the marks of footnotes that its cells bear."""
        return {mark for row in self.rows for cell in row.cells for mark in marks_of(cell)}

    def cells(self, column: int) -> list[str]:
        return [row.cells[column] for row in self.rows]


def read_sheet(source: "Path | pd.DataFrame", form: Form, which: str | int | None = None) -> Sheet:
    """Return the table of this form. Where there are several, `which` must choose."""
    page = chosen_page(pages_in(source, form) if isinstance(source, Path) else [page_of(source)], form, which)
    assert page.header is not None
    require_room(max(len(line.cells) for line in page.lines) * len(page.lines))
    above, header = page.lines[: page.header], _unmarked(page.lines[page.header], form)
    lines, aside = _body(page, page.lines[page.header + 1 :], form)
    if turned := not form.inputs and _lies_on_its_side(header, lines):
        columns, rows = _turned(page, [header, *lines])
    else:
        top = [unmarked(cell, False) for line in above[-1:] for cell in line.cells]
        columns, lines = _columns(page, top, header.cells, lines, form)
        rows = list(_rows(page, columns, [line for line in lines if not _repeats(line.cells, header.cells)], form))
        above = above[: len(above) - any(column.above for column in columns)]
    titles = page.title.split("\n")[: len(above)] if page.separator else [page.title, *(_text(page, k) for k in above)]
    titles += filter(CAPTION.match, aside)
    notes = footnotes_in([*(each for each in aside if each not in titles), *page.notes])
    kept = [k for k, column in enumerate(columns) if column.parts or any(row.cells[k] for row in rows)]
    cells = [[row.cells[k] for row in rows] for k in kept]
    cells = cells if form.inputs else [without_brackets(without_raised_marks(each, dict(notes))) for each in cells]
    rows = [replace(row, cells=list(own)) for row, *own in zip(rows, *cells, strict=True)]
    place = f"{page.noun} {header.number}" if header.number > 0 else "the header"
    place += f" (Table {page.number})" * (page.number not in ("", "?"))
    title = "\n".join(filter(None, titles))
    return Sheet([columns[k] for k in kept], rows, place, title, notes, page.separator, turned)


def _unmarked(line: Line, form: Form) -> Line:
    return replace(line, cells=[unmarked(cell, not form.inputs) for cell in line.cells])


def _body(page: Page, lines: Sequence[Line], form: Form) -> tuple[list[Line], list[str]]:
    """Return the lines down to the last of the data, and the text of the comments and of what follows."""
    body, aside, end = list[Line](), list[tuple[int, Line]](), 0
    for line in lines:
        own = _unmarked(line, form)
        if not any(own.cells) or _is_comment(own.cells, form):
            aside.append((-1, line))
            continue
        is_cut = not form.inputs and _is_prose(own.cells, page)
        body.append(replace(own, cells=[_text(page, own)]) if is_cut else own)
        if form.inputs or (not is_cut and _is_data(own.cells, page.separator)):
            end = len(body)
        aside.append((len(body), line))
    return body[:end], [_text(page, line).lstrip("#%/ " * (at < 0)) for at, line in aside if not 0 <= at <= end]


def _text(page: Page, line: Line) -> str:
    glue = f"{page.separator} " if page.separator in (",", ";") else " "
    return glue.join(filter(None, line.cells if page.separator else dict.fromkeys(line.cells)))


def is_remark(column: str) -> bool:
    """Return whether the column is for the reader of the sheet, and not for us."""
    return bool(re.fullmatch("(note|remark|comment|description)s?", column, re.IGNORECASE))


def _is_comment(cells: list[str], form: Form) -> bool:
    if form.inputs:
        # An id may be "#1".
        return cells[0].startswith("# ") or (cells[0].startswith("#") and not any(cells[1:])) or cells[0] == "#"
    return is_comment(cells[0])


def _is_prose(cells: list[str], page: Page) -> bool:
    """A heading such as "Case θ = 2, σ = 1.8" has been cut at its spaces or its commas."""
    words = {" ": cells, ",": cells[:1] * (not any(map(is_missing, filter(None, cells))))}.get(page.separator, [])
    return not holds_data(cells) and any("=" in cell for cell in words)


def _repeats(cells: list[str], header: list[str]) -> bool:
    return [cell.lower() for cell in cells if cell] == [cell.lower() for cell in header if cell]


def _lies_on_its_side(header: Line, lines: Sequence[Line]) -> bool:
    """Papers often print the names down the first column, and the grids or the parameter across."""
    name, *values = list(filter(None, header.cells))
    first = header.cells.index(name)
    names = [line.cells[first] for line in lines if holds_data(line.cells) and len(line.cells) > first]
    return bool(values and names) and all(map(is_value, values)) and all(names) and not holds_data(names)


def _turned(page: Page, lines: Sequence[Line]) -> tuple[list[Column], list[Row]]:
    header = lines[0].cells
    first, *used = (k for k, cell in enumerate(header) if cell)
    kept = [(line, over) for line, over in _under_headings(lines) if len(line.cells) > first]
    kept = [(line, over) for line, over in kept if any(re.search(r"\d|π", cell) for cell in line.cells[first + 1 :])]
    for line, _ in kept:
        if page.separator == " " and len(line.cells) != len(header):
            raise InputError(f"line {line.number}: {len(line.cells)} values for {len(header)} columns; put - in a gap")
        if any(cell for k, cell in enumerate(line.cells) if k > first and k not in used):
            raise InputError(f"{page.noun} {line.number}: a value stands under no column name")
    rows = [Row(f"column {k + 1}", [_padded(line.cells, k + 1)[k] for line, _ in kept]) for k in used]
    return [Column(line.cells[first], headings=over) for line, over in kept], rows


def _under_headings(lines: Sequence[Line]) -> Iterator[tuple[Line, tuple[str, ...]]]:
    """Several headings in a row are nested, and later ones replace as many of the innermost."""
    over: list[str] = []
    for are_headings, run in groupby(lines, lambda line: _is_heading(line.cells)):
        if are_headings:
            new = [next(filter(None, line.cells)) for line in run]
            over[-len(new) :] = new
        else:
            yield from ((line, tuple(over)) for line in run)


def _columns(
    page: Page, above: list[str], names: list[str], lines: list[Line], form: Form
) -> tuple[list[Column], list[Line]]:
    """Return the columns with the other lines of their header, and the lines that are left."""
    first = lines[0].cells if lines else []
    if form.inputs:
        own = [cell for name, cell in zip(names, first, strict=False) if form.anchor(name)]
        units = not holds_data(first) and all(map(_UNIT.fullmatch, first)) and not re.match(r"\w", "".join(own))
        return [Column(name) for name in names], lines[units:]
    width = len(names) if page.separator else max(len(line) for line in (names, first))
    names, below = _padded(names, width), _padded(first, width)
    # The next line belongs to the header if it has no numbers, or if they stand under a name that spans columns.
    spans = any(name in ("", names[k]) and below[k + 1] for k, name in enumerate(names[1:]))
    opens = not below[0] or below[0] == names[0] or (not names[0] and form.anchor(below[0]) and "=" not in below[0])
    if (_is_heading(first) and not _UNIT.fullmatch(below[0])) or (holds_data(first) and not (spans and opens)):
        below = [""] * width
    else:
        names, lines = _spanned(names, below), lines[1:]
    above = _padded(above, width)
    # The first name of a header of two lines may stand in the upper one.
    if not names[0] and not below[0] and any(above[1:]) and form.anchor(above[0]) and "=" not in above[0]:
        names, above = [above[0], *names[1:]], ["", *above[1:]]
        return list(map(Column, names, _spanned(above, names), below)), lines
    needed = holds_data(names) or len(set(names) - {""}) < sum(map(bool, names))
    # In text and in a spreadsheet the line above may be any title. Inside markup it is part of the table.
    free_form = page.separator or page.noun == "row"
    groups = (not above[0] and needed) if free_form else not (above[0] and _is_heading(above))
    above = _spanned(above, names) if groups else [""] * width
    return list(map(Column, names, above, below)), lines


def _padded(cells: list[str], width: int) -> list[str]:
    return (cells + [""] * width)[:width]


def _spanned(names: list[str], under: list[str]) -> list[str]:
    """A merged cell is saved in its first column alone."""
    spanned = names[:2]
    for name, cell in zip(names[2:], under[2:], strict=True):
        spanned.append(name or (spanned[-1] if cell else ""))
    return spanned


def _is_heading(cells: list[str]) -> bool:
    return len(set(cells) - {""}) == 1 and not holds_data(cells)


def _rows(page: Page, columns: list[Column], lines: list[Line], form: Form) -> Iterator[Row]:
    first = next((line.cells for line in lines if form.inputs or _is_data(line.cells, page.separator)), [])
    for line, over in zip(lines, repeat(())) if form.inputs else _under_headings(lines):
        fault = _fault(line.cells, columns, first, page.separator, form)
        yield Row(f"{page.noun} {line.number}", _padded(line.cells, len(columns)), over, fault)


def _is_data(cells: list[str], separator: str) -> bool:
    """A footnote falls into pieces at its spaces or commas, and one of them may be a number."""
    first = next(filter(None, cells))
    if TOTAL.fullmatch(first) or re.match(r"(?i)(table|notes?)\b|[*†‡^¹²³]\D", first):
        return False
    if separator == " ":
        return bool(re.search(r"\d", cells[0])) or 2 * sum(map(is_value, cells)) >= len(cells)
    is_prose = _is_heading(cells) or first.count(" ") > 1
    return holds_data(cells) or (not is_prose and any(re.search(r"\d", cell) for cell in cells[1:]))


def _fault(cells: list[str], columns: list[Column], first: list[str], separator: str, form: Form) -> str:
    def may_be_unnamed(k: int) -> bool:
        """An index comes first, labels have no digits, and rates start with a dash."""
        rates = not form.inputs and is_missing(_padded(first, k + 1)[k]) and (not separator or any(first[k : k + 1]))
        is_label = not form.inputs and not re.search(r"\d", cells[k]) and any(each.parts for each in columns[k:])
        return rates or is_label or not any(column.name for column in columns[: k + 1])

    for k, cell in enumerate(cells):
        if cell and (k >= len(columns) or not (columns[k].parts or may_be_unnamed(k))):
            hint = "; a decimal comma needs semicolons between the columns" * (separator == ",")
            return f"a value stands under no column name{hint}"
    if separator and any(each.name and not form.optional(each.name) for each in columns[len(cells) :]):
        hint = "; with spaces between columns, put - in a gap" * (separator == " ")
        return f"{len(cells)} values for {len(columns)} columns{hint}"
    return ""
