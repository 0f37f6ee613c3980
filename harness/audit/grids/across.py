"""A table whose grids run across its header, with a study a row, turned so that they run down."""

import re
from collections.abc import Iterator
from dataclasses import replace

from harness.audit.grids import names
from harness.tabular.numbers import is_missing, is_value
from harness.tabular.table import Column, Row, Sheet

FEWEST_GRIDS = 3
# The grids h₀ = 0.1, h₀/2, h₀/2².
_SHARE = re.compile(r"([hkτ]|Δ ?[tx])(?:_0|₀)(?: ?=.*| ?(/[\d^]+))?")


def grid_in(cell: str) -> list[str]:
    """Return the texts in a cell of a header that may name grids."""
    found = _SHARE.fullmatch(cell)
    return [cell, corner_of(cell)[-1], *([found[1]] if found else []), *pair_in(cell)]


def pair_in(cell: str) -> list[str]:
    """Return the two parts of (h, τ) or of (1/8, 1/16), or nothing."""
    found = re.fullmatch(r"\(([^,()]+), ?([^,()]+)\)", cell)
    return list(found.groups()) if found else []


def corner_of(name: str) -> list[str]:
    """Return the two names of a corner such as α \\ N, or the one of any other cell."""
    return [each.strip() for each in name.split("\\", 1)] if re.search(r"\\ ?\w+$", name) else [name]


def grids_down(sheet: Sheet) -> Sheet:
    """Return the sheet as it is, unless its header gives the grids and none of its columns does."""
    words = (corner_of(part)[-1] for column in sheet.columns for part in column.parts)
    named = next((each for each in words if names.grid_named(each) and "=" not in each), None)
    heads = {k: head for k, column in enumerate(sheet.columns) if (head := _grid_over(column, named))}
    keys = {k: _key_name(column, named, heads) for k, column in enumerate(sheet.columns) if k not in heads}
    grids = list(dict.fromkeys(value for _, value, _ in heads.values()))
    if (
        len(grids) < FEWEST_GRIDS
        or len({name for name, _, _ in heads.values()}) > 1
        or any(map(names.grid_named, keys.values()))
    ):
        return sheet
    studies: dict[tuple[int, str], tuple[str, dict[str, str]]] = {}
    for at, (row, (kind, key)) in enumerate(zip(sheet.rows, _row_names(sheet, keys, min(heads)), strict=True)):
        for k, (_, grid, measure) in heads.items():
            own = f"{measure} {kind}".strip()
            cells = studies.setdefault(
                (at, measure), (f"{own} ({key})" if own and key else own or key or row.place, {})
            )[1]
            if grid in cells:
                return sheet
            cells[grid] = row.cells[k]
    found = [(name, cells) for name, cells in studies.values() if not all(map(is_missing, cells.values()))]
    name = next(iter(heads.values()))[0]
    rows = [
        Row(f"the column of {name} = {grid}", [grid, *(cells.get(grid, "") for _, cells in found)]) for grid in grids
    ]
    notes = [*sheet.notes, *((None, f"the column {sheet.name_of(k)}") for k in keys if k > min(heads))]
    return replace(sheet, columns=[Column(name), *(Column(each) for each, _ in found)], rows=rows, notes=notes)


def _row_names(sheet: Sheet, keys: dict[int, str], first: int) -> Iterator[tuple[str, str]]:
    """Yield what each row holds, such as "error", and for which study. Rates stay in the study of the row above."""
    last: dict[int, str] = {}
    for row in sheet.rows:
        own = {k: row.cells[k] for k in keys if row.cells[k] and k < first}
        kinds = [cell for cell in own.values() if names.is_error(cell) or names.may_be_rate(cell)][-1:]
        last |= {k: cell for k, cell in own.items() if [cell] != kinds}
        given = (f"{keys[k]}={cell}" if keys[k] and is_value(cell) else cell for k, cell in last.items())
        is_unnamed_rate = last and not own and is_missing(row.cells[first])
        yield "rate" if is_unnamed_rate else "".join(kinds), ", ".join((*row.headings, *given))


def _grid_over(column: Column, named: str | None) -> tuple[str, str, str] | None:
    """Return the name and the value of the grid that heads a column, and the rest of its heading."""
    for part in column.parts:
        if found := _SHARE.fullmatch(part):
            return found[1], f"1{found[2] or ''}", " ".join(each for each in column.parts if each != part)
        name, _, value = (each.strip() for each in part.rpartition("="))
        if (is_value(value) or re.fullmatch(r"\d+ ?[x×] ?\d+", value)) and names.grid_named(
            name := name or named or ""
        ):
            return name, value, " ".join(each for each in column.parts if each not in (part, name))
    return None


def _key_name(column: Column, named: str | None, heads: dict[int, tuple[str, str, str]]) -> str:
    """The name of the grids that stands over the keys is that of the header's line."""
    parts = [each for part in column.parts for each in corner_of(part)]
    is_of_line = any(name == named for name, _, _ in heads.values())
    return " ".join(each for each in parts if not (is_of_line and each == named))
