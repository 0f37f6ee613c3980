"""The sheets of an Excel workbook, as the values that were saved with it."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from typing import Any

from cases import limits
from cases.errors import InputError, quoted
from cases.expression import Expression
from harness.tabular.numbers import uncomputed
from harness.tabular.page import Line, Page, require_room

_LEFT_TO_COMPUTE = re.compile(rb"""fullCalcOnLoad=["'](1|true)|calc(OnSave|Completed)=["'](0|false)""")


def workbook_pages(data: bytes) -> list[Page]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            # No member is ever unpacked beyond the size that it declares.
            if sum(member.file_size for member in archive.infolist()) > limits.FILE_BYTES:
                raise InputError(f"the workbook unpacks to more than the limit of {limits.FILE_BYTES // 10**6} MB")
            books = (archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml"))
            pending = any(map(_LEFT_TO_COMPUTE.search, books))
        with warnings.catch_warnings(action="ignore"):
            return list(_pages(data, pending))
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"this is a damaged workbook or another kind of archive ({quoted(error)}); save it as .xlsx or as CSV"
        ) from None


def _pages(data: bytes, pending: bool) -> Iterator[Page]:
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
            if any(cells := [_text(cell, formula, pending) for cell, formula in zip(*rows, strict=True)]):
                lines.append(Line(number, cells))
        yield Page(lines, pair[0].title, noun="row")


def _rows(sheet: Any) -> Any:
    # The size that a sheet declares may be wrong either way.
    sheet.reset_dimensions()
    return sheet.iter_rows()


def _is_computed(cell: Any, formula: Any, pending: bool) -> bool:
    """Programs that cannot compute save no value, or 0, and ask for the workbook to be computed when it is opened."""
    if cell.value is None:
        return cell.data_type == "str" and not pending
    if cell.value != 0:
        return True
    # A spreadsheet may save the 0 again without that request. Plain arithmetic can still be told from it.
    if re.fullmatch(r"=[-+*/()\d. ]+", text := str(formula.value)):
        with suppress(InputError):
            return not float(Expression(text[1:]))
    return not pending


def _text(cell: Any, formula: Any, pending: bool) -> str:
    if formula.data_type == "f" and not _is_computed(cell, formula, pending):
        return uncomputed(formula.coordinate)
    if (value := cell.value) is None:
        return ""
    if isinstance(value, float) and not value.is_integer():
        # The zeros that the format shows are printed digits.
        shown = re.fullmatch(r"0\.(0+)", cell.number_format or "")
        if shown and len(shown[1]) > -int(Decimal(repr(value)).as_tuple().exponent):
            return f"{Decimal(repr(value)):.{len(shown[1])}f}"
    return str(value).replace("\xa0", " ").strip()
