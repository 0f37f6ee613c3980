"""The sheets of a workbook of any format, within the limits on size."""

import io
import re
import warnings
from collections.abc import Iterator
from itertools import pairwise
from zipfile import ZipFile

from cases import limits
from cases.errors import InputError, quoted
from cases.text import ARCHIVE
from harness.tabular.header import LINES_ABOVE
from harness.tabular.page import Form, Line, Page, require_room
from harness.tabular.workbook.cells import Worksheet
from harness.tabular.workbook.excel import xls_sheets, xlsx_sheets
from harness.tabular.workbook.opendocument import ods_sheets


def workbook_pages(data: bytes, form: Form) -> list[Page]:
    try:
        with warnings.catch_warnings(action="ignore"):
            return list(_pages(_zipped(data) if data.startswith(ARCHIVE) else xls_sheets(data), form))
    except InputError:
        raise
    except Exception as error:
        cause = f"this is a damaged workbook, one with a password, or another kind of archive ({quoted(error)})"
        raise InputError(f"{cause}; save it as .xlsx or as CSV") from None


def _zipped(data: bytes) -> Iterator[Worksheet]:
    with ZipFile(io.BytesIO(data)) as archive:
        # No member is ever unpacked beyond the size that it declares.
        if sum(member.file_size for member in archive.infolist()) > limits.FILE_BYTES:
            raise InputError(f"the workbook unpacks to more than the limit of {limits.FILE_BYTES // 10**6} MB")
        is_ods = "content.xml" in archive.namelist()
        yield from ods_sheets(archive.read("content.xml")) if is_ods else xlsx_sheets(data, archive)


def _pages(sheets: Iterator[Worksheet], form: Form) -> Iterator[Page]:
    """A cell that is merged downwards stands in each of its rows, unless it is part of the header."""
    total = 0
    for name, unread, merged in sheets:
        rows = []
        for row in unread:
            require_room(total := total + max(len(row), 1))
            rows.append(row)
        for first, end, k in merged:
            top, *below = rows[first:end] or [[]]
            require_room(total := total + len(below) * (k + 1))
            if below and k < len(top) and (re.search(r"\d", top[k]) or not form.anchor(top[k])):
                for row in filter(any, below):
                    row[: k + 1] = [*(row + [""] * k)[:k], top[k]]
        for above, row in pairwise(rows[:LINES_ABOVE]):
            # pandas writes the name of an index in a row of its own, below the other names.
            if (
                any(above)
                and not above[0]
                and any(row)
                and not any(row[1:])
                and row[0].isidentifier()
                and form.anchor(row[0])
            ):
                above[0], row[0] = row[0], ""
        lines = [Line(number, row) for number, row in enumerate(rows, 1) if any(row)]
        yield Page(lines, name, noun="row", notes=(name,) * (not re.fullmatch(r"\w+ ?\d+|(?i:sheet|data)", name)))
