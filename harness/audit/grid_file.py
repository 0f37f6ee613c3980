"""A user's table of results on several grids, from a file or a DataFrame."""

import math
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from cases import InputError
from cases.errors import located, quoted
from cases.expression import Expression
from cases.sheet import Layout, Row, is_remark, read_sheet
from cases.text import read_text

_GRID_COLUMNS = ("h", "intervals", "cells")

# The grid sizes and the values of each quantity.
Grids = dict[str, tuple[list[float], list[float]]]


def _column(written: str) -> str:
    name = written.strip()
    return {"l": "intervals", **{key: key for key in _GRID_COLUMNS}}.get(name.lower(), name)


_LAYOUT = Layout(_column, _GRID_COLUMNS, counts=("intervals", "cells"))


def read_grids(path: Path, dimension: int | None) -> Grids:
    """Read a file. An empty cell leaves that grid out."""
    with located(str(path)):
        return _grids(*read_sheet(read_text(path), _LAYOUT), dimension, "line")


def grids_of(table: pd.DataFrame, dimension: int | None) -> Grids:
    """Read a DataFrame, whose index may be the column of grids. A missing value leaves that grid out."""
    if _column(str(table.index.name)) in _GRID_COLUMNS and table.index.name not in table.columns:
        table = table.reset_index()
    table = table.rename(columns=lambda name: _column(str(name)))
    table = table.loc[:, [not is_remark(name) for name in table.columns]]
    with located("the table"):
        if table.columns.has_duplicates:
            raise InputError(f"the column {quoted(table.columns[table.columns.duplicated()][0])} appears twice")
        if not set(table.columns) & set(_GRID_COLUMNS):
            raise InputError(f"one column must be named {' or '.join(_GRID_COLUMNS)}")
        cells = (
            {str(k): str(v) for k, v in row.items() if pd.notna(v) and v != ""} for row in table.to_dict("records")
        )
        return _grids(list(table.columns), [Row(n, row) for n, row in enumerate(cells) if row], dimension, "row")


def _grids(names: Sequence[str], rows: Sequence[Row], dimension: int | None, line: str) -> Grids:
    def number(row: Row, name: str) -> float:
        with located(f"{line} {row.line}"):
            return _number(row, name)

    grid = next(name for name in _GRID_COLUMNS if name in names)
    if (grid == "cells") != (dimension is not None):
        raise InputError("a column of cells needs --dimension, and --dimension needs a column of cells")
    sizes: dict[float, Row] = {}
    for row in rows:
        size = number(row, grid)
        if size <= 0:
            raise InputError(f"{line} {row.line}: {grid} is {row.cells[grid]}; it must be positive")
        size = size if grid == "h" else size ** (-1 / (dimension or 1))
        if sizes.setdefault(size, row) is not row:
            raise InputError(f"{line} {row.line}: this grid is already on {line} {sizes[size].line}")
    quantities = {}
    for name in (name for name in names if name not in _GRID_COLUMNS):
        given = {size: number(row, name) for size, row in sizes.items() if name in row.cells}
        if len(given) < 3:
            raise InputError(f"{quoted(name)} has values on {len(given)} grids; an order needs at least three")
        quantities[name] = (list(given), list(given.values()))
    if not quantities:
        raise InputError(f"there is no column of results beside {grid}")
    return quantities


def _number(row: Row, name: str) -> float:
    if name not in row.cells:
        raise InputError(f"{name} is empty")
    try:
        value = float(Expression(row.cells[name]))
    except (InputError, TypeError):
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{name} is {quoted(row.cells[name])}, which is not a finite number")
    return value
