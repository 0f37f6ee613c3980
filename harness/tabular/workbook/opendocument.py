"""The visible sheets of an .ods file. A cell holds its value and, as its text, what it shows."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element, fromstring

from harness.tabular.numbers import any_datum, uncomputed
from harness.tabular.page import require_room
from harness.tabular.workbook.cells import Merged, Worksheet, is_truly_zero, text_of


def ods_sheets(content: bytes) -> Iterator[Worksheet]:
    root = fromstring(content)
    styles = root.iterfind(".//{*}style")
    hidden = {_of(each, "name") for each in styles if any(_of(part, "display") == "false" for part in each)}
    for table in (each for each in root.iterfind(".//{*}table") if _of(each, "style-name") not in hidden):
        merged: list[Merged] = []
        yield _of(table, "name"), _rows(table, merged), merged


def _of(element: Element, attribute: str) -> str:
    return next((value for name, value in element.attrib.items() if name.endswith("}" + attribute)), "")


def _rows(table: Element, merged: list[Merged]) -> Iterator[list[str]]:
    """A sheet ends in a million empty rows of a thousand cells, so only what is filled is written out."""
    written = number = 0
    for row in table.iterfind(".//{*}table-row"):
        cells, column = list[str](), 0
        for cell in row:
            times = int(_of(cell, "number-columns-repeated") or 1)
            if text := _text(cell, f"R{number + 1}C{column + 1}"):
                require_room(column + times)
                cells += [""] * (column - len(cells)) + [text] * times
                merged.append((number, number + int(_of(cell, "number-rows-spanned") or 1), column))
            column += times
        first, number = number, number + int(_of(row, "number-rows-repeated") or 1)
        if cells:
            yield from (cells * (k >= first) for k in range(written, number))
            written = number


def _text(cell: Element, place: str) -> str:
    shown = " ".join("".join(each.itertext()) for each in cell.iterfind("{*}p"))
    is_zero, formula = _of(cell, "value") == "0" and not shown.startswith("#"), _of(cell, "formula").removeprefix("of:")
    if formula and (not (len(cell) or _of(cell, "value")) or (is_zero and not is_truly_zero(formula, True))):
        return uncomputed(place)
    if _of(cell, "value") and not shown.startswith(("#", "Err:")):
        return text_of(float(_of(cell, "value")), any_datum(shown))
    return _of(cell, "boolean-value") or _of(cell, "date-value") or text_of(shown, None)
