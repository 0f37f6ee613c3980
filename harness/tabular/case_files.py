"""A user's file of cases: TOML, or a table with a case a row."""

import math
import re
from pathlib import Path
from typing import Any

from cases import limits
from cases.case import Case
from cases.entries import setting_name
from cases.errors import InputError, located, quoted, require_known
from cases.loading import FORMAT, Placed, load_cases, require_format, toml_entries
from cases.problem import PROBLEM_KEYS
from cases.scheme import SCHEME_KEYS
from cases.settings import constants_in, with_constants
from cases.text import WORKBOOKS, decoded, read_bytes
from harness.tabular.numbers import DecimalMark, any_datum, require_computed
from harness.tabular.page import Form
from harness.tabular.table import TOTAL, Sheet, is_remark, read_sheet

_LISTS = ("tags", "checks")
_EXPRESSIONS = ("exact", "tau", "until", "intervals", *PROBLEM_KEYS)
_SHEET = Form(lambda cell: setting_name(cell) == "id", "one line must name a column id", inputs=True)


def read_cases(path: Path) -> list[Case]:
    """Return the cases of a TOML file or a table."""
    with located(str(path)):
        text = "" if (data := read_bytes(path)).startswith(WORKBOOKS) else decoded(data)
    is_toml = path.suffix.lower() == ".toml" or re.search(r"^\s*\[\[", text, re.MULTILINE)
    return load_cases(path, toml_entries if is_toml else _sheet_entries)


def _sheet_entries(path: Path) -> list[Placed]:
    sheet = read_sheet(path, _SHEET)
    # A column may give a constant that an expression in another one uses.
    texts = (k for k, column in enumerate(sheet.columns) if setting_name(column.name) in _EXPRESSIONS)
    own = constants_in({}, (cell.partition("=")[2] or cell for k in texts for cell in sheet.cells(k)))
    names = [setting_name(column.name, own) for column in sheet.columns]
    columns = {name: k for k, name in enumerate(names) if name in own or (name and not is_remark(name))}
    for name in (name for name, k in columns.items() if names.index(name) != k):
        raise InputError(f"{sheet.place}: the column {quoted(name)} appears twice")
    require_known("column", columns, ("id", "format", "exact", *_LISTS, *PROBLEM_KEYS, *SCHEME_KEYS, *own))
    numbers = [name for name in columns if name not in ("id", "let", *_LISTS)]
    mark = DecimalMark.of((cell for name in numbers for cell in sheet.cells(columns[name])), sheet.separator)
    entries = []
    for row in sheet.rows[: min(limits.CASES + 1, len(sheet.rows) - _ends_in_total(sheet))]:
        row.require_whole()
        cells = {name: row.cells[k] for name, k in columns.items() if row.cells[k]}
        with located(row.place):
            for name, cell in cells.items():
                require_computed(name, cell)
            given = (name for name in numbers if name in cells and cells[name].strip("-–—"))
            settings = {name: mark.pointed(name, cells[name], name.startswith("intervals")) for name in given}
        cells = {name: cell for name, cell in cells.items() if name not in numbers} | settings
        place = row.place + (f", case {quoted(cells['id'])}" if "id" in cells else "")
        with located(place):
            require_format(cells.get("format", FORMAT))
        entry: dict[str, Any] = {name: cells[name] for name in ("id", "exact") if name in cells}
        entry |= {name: re.findall(r"[^\s,;]+", cells[name]) for name in _LISTS if name in cells}
        entry["problem"] = {name: cells[name] for name in PROBLEM_KEYS if name in cells}
        with located(place):
            entry["problem"] = with_constants(entry["problem"] | {name: cells[name] for name in own if name in cells})
        entry["scheme"] = {name: cells[name] for name in SCHEME_KEYS if name in cells}
        entries.append((place, entry))
    return entries


def _ends_in_total(sheet: Sheet) -> bool:
    """A case may have the id "total", so the numbers of that row must be the sums of their columns."""
    if len(sheet.rows) < 2 or not TOTAL.fullmatch(next(filter(None, sheet.rows[-1].cells), "")):
        return False
    columns = ([any_datum(cell) or 0 for cell in sheet.cells(k)] for k in range(len(sheet.columns)))
    return all(math.isclose(sum(above), last, rel_tol=1e-3) for *above, last in columns if last)
