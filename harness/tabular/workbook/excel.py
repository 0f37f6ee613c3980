"""The visible sheets of Excel's two formats, as the values that were saved with them."""

import io
import re
from collections.abc import Iterator
from typing import Any
from zipfile import ZipFile

from harness.tabular.numbers import uncomputed
from harness.tabular.workbook.cells import Worksheet, is_truly_zero, text_of

_LEFT_TO_COMPUTE = re.compile(rb"""fullCalcOnLoad=["'](1|true)|calc(OnSave|Completed)=["'](0|false)""")


def xlsx_sheets(data: bytes, archive: ZipFile) -> Iterator[Worksheet]:
    from openpyxl import load_workbook
    from openpyxl.utils import range_boundaries

    def text(cell: Any, formula: Any) -> str:
        if formula.data_type == "f" and not _is_computed(cell, formula, pending):
            return uncomputed(formula.coordinate)
        return text_of(cell.value, cell.number_format)

    pending = any(_LEFT_TO_COMPUTE.search(archive.read(k)) for k in archive.namelist() if k.endswith("workbook.xml"))
    books: Any = (load_workbook(io.BytesIO(data), True, data_only=each, keep_links=False) for each in (True, False))
    for values, formulas in zip(*(book.worksheets for book in books), strict=True):
        if values.sheet_state != "visible":
            continue
        # The size that a sheet declares may be wrong either way, and one that is only read hides its merged cells.
        values.reset_dimensions()
        formulas.reset_dimensions()
        source = archive.read(values._worksheet_path).decode("latin-1")
        merged: Any = map(range_boundaries, re.findall(r'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)', source))
        rows = (list(map(text, *pair)) for pair in zip(values.iter_rows(), formulas.iter_rows(), strict=True))
        yield values.title, rows, [(top - 1, bottom, left - 1) for left, top, _, bottom in merged]


def _is_computed(cell: Any, formula: Any, pending: bool) -> bool:
    """Programs that cannot compute save no value, or 0, and ask for the workbook to be computed when it is opened."""
    if cell.value is None:
        return cell.data_type == "str" and not pending
    return cell.value != 0 or is_truly_zero(str(formula.value), not pending)


def xls_sheets(data: bytes) -> Iterator[Worksheet]:
    import xlrd

    def text(cell: Any, row: int, column: int) -> str:
        # Only a formula gives an empty text, and programs that cannot compute save that.
        if cell.ctype == xlrd.XL_CELL_TEXT and not cell.value:
            return uncomputed(xlrd.cellname(row, column))
        words = {xlrd.XL_CELL_BOOLEAN: bool(cell.value), xlrd.XL_CELL_DATE: "#DATE!", xlrd.XL_CELL_ERROR: "#ERROR!"}
        style = book.format_map[book.xf_list[cell.xf_index].format_key].format_str
        return text_of(words.get(cell.ctype, cell.value), style)

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    for sheet in (each for each in book.sheets() if not each.visibility):
        rows = ([text(cell, n, k) for k, cell in enumerate(row)] for n, row in enumerate(sheet.get_rows()))
        yield sheet.name, rows, [each[:3] for each in sheet.merged_cells]
