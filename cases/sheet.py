"""A table as spreadsheets and programs save it: any common separator, a title, either decimal mark."""

import csv
import io
import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass

from cases.errors import InputError, quoted

_SEPARATORS = (",", ";", "\t", "|", " ")
_LINES_ABOVE_HEADER = 50
_COMMA = re.compile(r"(?<=\d),(?=\d)")
_GROUPED = re.compile(r"[+\-−]?[1-9]\d{0,2}[.,]\d{3}")


@dataclass(frozen=True)
class Row:
    """One line of data: its number in the file and its non-empty cells by column name."""

    line: int
    cells: dict[str, str]


@dataclass(frozen=True)
class Layout:
    """What a kind of table looks like.

    `column` turns a header cell into a column name, and the header is a line that holds one of
    `anchors`. Columns in `words` hold text and those in `counts` whole numbers; all others hold numbers.
    """

    column: Callable[[str], str]
    anchors: Collection[str]
    words: Collection[str] = ()
    counts: Collection[str] = ()


def read_sheet(text: str, layout: Layout) -> tuple[list[str], list[Row]]:
    """Return the column names and the rows, with decimal commas turned into points."""
    lines = text.replace("\xa0", " ").split("\n")
    start, separator = _find_header(lines, layout)
    lines[start] = lines[start].lstrip("#% ") if lines[start].lstrip()[:1] in "#%" else lines[start]
    records = _records(lines, start, separator)
    header = [layout.column(cell) if cell else "" for cell in next(records)[1]]
    names = [name for name in header if name and not is_remark(name)]
    if len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        raise InputError(f"line {start + 1}: the column {quoted(twice)} appears twice")
    kept = set(names)
    rows = [
        _row(line, cells, header, kept, separator)
        for line, cells in records
        if any(cells) and not _is_comment(cells) and [layout.column(cell) for cell in cells] != header
    ]
    _settle_decimal_mark(rows, layout, separator)
    return names, rows


def is_remark(column: str) -> bool:
    """Return whether the column is for the reader of the sheet, and not for us."""
    return bool(re.fullmatch("(note|remark|comment|description)s?", column, re.IGNORECASE))


def _is_comment(cells: list[str]) -> bool:
    return cells[0].startswith("# ") or (cells[0].startswith("#") and not any(cells[1:]))


def _records(lines: list[str], start: int, separator: str) -> Iterator[tuple[int, list[str]]]:
    body = lines[start:]
    if separator == " ":
        body = [line.replace("\t", " ").strip() for line in body]
    reader = csv.reader(io.StringIO("\n".join(body)), delimiter=separator, skipinitialspace=True, strict=False)
    try:
        for cells in reader:
            yield start + reader.line_num, [cell.strip() for cell in cells]
    except csv.Error as error:
        raise InputError(f"line {start + reader.line_num}: {error}") from None


def _find_header(lines: list[str], layout: Layout) -> tuple[int, str]:
    # A title may hold an anchor word, so of the lines that do, the last above the data is the header.
    found = None
    for index, line in enumerate(lines[:_LINES_ABOVE_HEADER]):
        separator = _header_separator(line.lstrip("#% "), layout)
        is_comment = line.lstrip()[:1] in ("#", "%")
        if found is not None and not is_comment and _holds_data(line, found[1]):
            break
        if separator and not (is_comment and found is not None and found[1] != " "):
            found = (index, separator)
    if found is None:
        raise InputError(f"no header found; one line must name a column {' or '.join(layout.anchors)}")
    return found


def _header_separator(line: str, layout: Layout) -> str | None:
    for separator in _SEPARATORS:
        cells = next(_records([line[:10_000]], 0, separator), (0, []))[1]
        if len(cells) > 1 and any(layout.column(cell) in layout.anchors for cell in cells):
            return separator
    return None


def _holds_data(line: str, separator: str) -> bool:
    cells = next(_records([line[:10_000]], 0, separator), (0, []))[1]
    return len(cells) > 1 and any(re.fullmatch(r"[+\-−]?[\d.,]+([eEdD][+\-−]?\d+)?|pi", cell) for cell in cells)


def _row(line: int, cells: list[str], header: list[str], kept: Collection[str], separator: str) -> Row:
    if any(cell for index, cell in enumerate(cells) if index >= len(header) or not header[index]):
        hint = "; a decimal comma needs semicolons between the columns" if separator == "," else ""
        raise InputError(f"line {line}: a value stands under no column name{hint}")
    if len(cells) < len(header) and any(header[len(cells) :]):
        hint = "; with spaces between columns no cell can be empty" if separator == " " else ""
        raise InputError(f"line {line}: {len(cells)} values for {len(header)} columns{hint}")
    named = zip(header, cells, strict=False)
    return Row(line, {name: cell for name, cell in named if cell and name in kept})


def _settle_decimal_mark(rows: list[Row], layout: Layout, separator: str) -> None:
    numbers = [(row, name, cell) for row in rows for name, cell in row.cells.items() if name not in layout.words]
    plain = [cell for _, _, cell in numbers if not _GROUPED.fullmatch(cell)]
    commas = any(_COMMA.search(cell) for cell in plain)
    points = any(re.search(r"\d\.\d", cell) for cell in plain)
    for row, name, cell in numbers:
        if re.search(r"\d[.,]\d+[.,]\d", cell):
            raise InputError(f"line {row.line}: {name} is {quoted(cell)}; write it without thousands separators")
        if re.fullmatch(r"\([\d.,]+\)", cell):
            raise InputError(f"line {row.line}: {name} is {quoted(cell)}; if the brackets mean minus, write the sign")
        if _GROUPED.fullmatch(cell):
            settled = (commas or (separator == ";" and not points)) if "," in cell else (points or not commas)
            if name in layout.counts or not settled:
                raise InputError(
                    f"line {row.line}: {name} is {quoted(cell)}, where the mark may be a decimal mark or a "
                    "thousands separator; use one decimal mark throughout and no thousands separator"
                )
        row.cells[name] = _COMMA.sub(".", cell)
