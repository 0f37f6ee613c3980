"""The sheets of an Excel workbook, as the values that were saved with it."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from cases import limits
from cases.errors import InputError, quoted
from cases.sheets.page import Line, Page, require_room


def workbook_pages(data: bytes) -> list[Page]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            # No member is ever unpacked beyond the size that it declares.
            if sum(member.file_size for member in archive.infolist()) > limits.FILE_BYTES:
                raise InputError(f"the workbook unpacks to more than the limit of {limits.FILE_BYTES // 10**6} MB")
        with warnings.catch_warnings(action="ignore"):
            return list(_pages(data))
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"this is a damaged workbook or another kind of archive ({quoted(error)}); save it as .xlsx or as CSV"
        ) from None


def _pages(data: bytes) -> Iterator[Page]:
    import openpyxl

    values, formulas = (
        openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=each, keep_links=False).worksheets
        for each in (True, False)
    )
    total = 0
    for pair in zip(values, formulas, strict=True):
        if pair[0].sheet_state != "visible":
            continue
        lines = []
        for number, rows in enumerate(zip(*map(_rows, pair), strict=True), 1):
            require_room(total := total + max(len(rows[0]), 1))
            if any(cells := list(map(_text, *rows))):
                lines.append(Line(number, cells))
        yield Page(lines, pair[0].title, noun="row")


def _rows(sheet: Any) -> Any:
    # The size that a sheet declares may be wrong either way.
    sheet.reset_dimensions()
    return sheet.iter_rows()


def _text(cell: Any, formula: Any) -> str:
    value = cell.value
    if value is None:
        return "=" if formula.data_type == "f" and cell.data_type != "str" else ""
    if isinstance(value, float) and not value.is_integer():
        # The zeros that the format shows are printed digits.
        shown = re.fullmatch(r"0\.(0+)", cell.number_format or "")
        if shown and len(shown[1]) > -int(Decimal(repr(value)).as_tuple().exponent):
            return f"{Decimal(repr(value)):.{len(shown[1])}f}"
    return str(value).replace("\xa0", " ").strip()
