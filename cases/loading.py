"""Case files: TOML, or a table with a case a row."""

import re
import tomllib
from collections.abc import Iterable, Sequence
from decimal import Decimal
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from cases import limits
from cases.case import Case
from cases.entries import count_cases, expand, setting_name
from cases.errors import InputError, located, quoted, require_known, unknown
from cases.model import SCHEME_KEYS
from cases.problem import PROBLEM_KEYS
from cases.sheets.numbers import DecimalMark, require_computed
from cases.sheets.page import Layout
from cases.sheets.table import is_remark, read_sheet
from cases.text import ARCHIVE, decoded, read_bytes

FORMAT = 1
_LISTS = ("tags", "checks")
_SHEET = Layout(lambda cell: setting_name(cell) == "id", "one line must name a column id", inputs=True)

# An entry, and where in its file it stands.
_Placed = tuple[str, dict[str, Any]]


def load_cases(path: Path) -> list[Case]:
    """Return the cases of a TOML file or a table."""
    with located(str(path)):
        data = read_bytes(path)
        text = "" if data.startswith(ARCHIVE) else decoded(data)
        is_toml = path.suffix.lower() == ".toml" or re.search(r"^\s*\[\[", text, re.MULTILINE)
        entries = _toml_entries(text) if is_toml else _sheet_entries(path)
        if not entries:
            raise InputError("the file holds no case")
    total = 0
    for place, entry in entries:
        with located(f"{path}, {place}"):
            total += count_cases(entry)
            if total > limits.CASES:
                raise InputError(f"the file holds more than the limit of {limits.CASES} cases")
    cases: dict[str, Case] = {}
    for place, entry in entries:
        with located(f"{path}, {place}"):
            for case in expand(entry):
                if cases.setdefault(case.id, case) is not case:
                    raise InputError(f"duplicate id {quoted(case.id)}; every case needs its own")
    return list(cases.values())


def select(cases: Sequence[Case], selectors: Iterable[str]) -> list[Case]:
    """Return the cases that have one of the selectors as a tag or match it as a glob on their id."""
    chosen: set[str] = set()
    for selector in selectors:
        matched = {case.id for case in cases if selector in case.tags or selector == case.id}
        matched = matched or {case.id for case in cases if fnmatchcase(case.id, selector)}
        if not matched:
            tags = {tag for case in cases for tag in case.tags}
            error = unknown("tag or id", selector, tags or {case.id for case in cases})
            raise InputError(f"the selector matches no case: {error}")
        chosen |= matched
    return [case for case in cases if case.id in chosen or not chosen]


def _toml_entries(text: str) -> list[_Placed]:
    try:
        document = tomllib.loads(_as_toml(text), parse_float=Decimal)
    except (ValueError, ArithmeticError) as error:
        raise InputError(f"not valid TOML: {error}") from None
    except RecursionError:
        raise InputError("not valid TOML: it is nested too deeply") from None
    require_known("key", document, ("format", "case"))
    _require_format(document.get("format", FORMAT))
    entries = document.get("case", [])
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise InputError("each case must begin with [[case]]")
    return [
        (f"case {quoted(entry['id'])}" if "id" in entry else f"case {number}", entry)
        for number, entry in enumerate(entries, 1)
    ]


def _as_toml(text: str) -> str:
    """Mend, outside strings and comments, the spellings that TOML lacks: − for minus, 1.0D-3, hard spaces."""

    def mend(match: re.Match[str]) -> str:
        piece = match.group()
        return {"−": "-", "–": "-", "\xa0": " "}.get(piece) or (
            re.sub("[dD]", "e", piece).replace("−", "-") if piece[0].isdigit() else piece
        )

    kept = r'"""[\s\S]*?"""|' + r"'''[\s\S]*?'''|" + r'"(?:[^"\\\n]|\\.)*"|' + r"'[^'\n]*'|#.*"
    return re.sub(kept + r"|[−–\xa0]|\d[dD](?=[+\-−]?\d)", mend, text)


def _require_format(version: object) -> None:
    if str(version) != str(FORMAT):
        raise InputError(f"format is {quoted(version)}; this version of quench-vv reads format {FORMAT}")


def _sheet_entries(path: Path) -> list[_Placed]:
    sheet = read_sheet(path, _SHEET)
    names = [setting_name(column.name) for column in sheet.columns]
    columns = {name: k for k, name in enumerate(names) if name and not is_remark(name)}
    for name in (name for name, k in columns.items() if names.index(name) != k):
        raise InputError(f"{sheet.place}: the column {quoted(name)} appears twice")
    require_known("column", columns, ("id", "format", "exact", *_LISTS, *PROBLEM_KEYS, *SCHEME_KEYS))
    numbers = [name for name in columns if name not in ("id", *_LISTS)]
    mark = DecimalMark.of((cell for name in numbers for cell in sheet.cells(columns[name])), sheet.separator)
    entries = []
    for row in sheet.rows[: limits.CASES + 1]:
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
            _require_format(cells.get("format", FORMAT))
        entry: dict[str, Any] = {name: cells[name] for name in ("id", "exact") if name in cells}
        entry |= {name: re.findall(r"[^\s,;]+", cells[name]) for name in _LISTS if name in cells}
        entry["problem"] = {name: cells[name] for name in PROBLEM_KEYS if name in cells}
        entry["scheme"] = {name: cells[name] for name in SCHEME_KEYS if name in cells}
        entries.append((place, entry))
    return entries
