"""A user's file of results on several grids."""

import math
from pathlib import Path

from cases import InputError
from cases.errors import located, quoted
from cases.expression import Expression
from cases.sheet import Layout, Row, read_sheet
from cases.text import read_text

_GRID_COLUMNS = ("h", "intervals", "cells")


def _column(written: str) -> str:
    name = written.strip()
    return {"l": "intervals", **{key: key for key in _GRID_COLUMNS}}.get(name.lower(), name)


_LAYOUT = Layout(_column, _GRID_COLUMNS, counts=("intervals", "cells"))


def read_grids(path: Path, dimension: int | None) -> dict[str, tuple[list[float], list[float]]]:
    """Return the grid sizes and the values of each quantity. An empty cell leaves that grid out."""
    with located(str(path)):
        names, rows = read_sheet(read_text(path), _LAYOUT)
        grid = next(name for name in _GRID_COLUMNS if name in names)
        if (grid == "cells") != (dimension is not None):
            raise InputError("a column of cells needs --dimension, and --dimension needs a column of cells")
        sizes: dict[float, Row] = {}
        for row in rows:
            size = _number(row, grid)
            if size <= 0:
                raise InputError(f"line {row.line}: {grid} is {row.cells[grid]}; it must be positive")
            size = size if grid == "h" else size ** (-1 / (dimension or 1))
            if sizes.setdefault(size, row) is not row:
                raise InputError(f"line {row.line}: this grid is already on line {sizes[size].line}")
        quantities = {}
        for name in (name for name in names if name not in _GRID_COLUMNS):
            given = {size: _number(row, name) for size, row in sizes.items() if name in row.cells}
            if len(given) < 3:
                raise InputError(f"{quoted(name)} has values on {len(given)} grids; an order needs at least three")
            quantities[name] = (list(given), list(given.values()))
        if not quantities:
            raise InputError(f"there is no column of results beside {grid}")
        return quantities


def _number(row: Row, name: str) -> float:
    if name not in row.cells:
        raise InputError(f"line {row.line}: {name} is empty")
    try:
        value = float(Expression(row.cells[name]))
    except (InputError, TypeError):
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"line {row.line}: {name} is {quoted(row.cells[name])}, which is not a finite number")
    return value
