"""Which column of a table gives the grids, and their sizes."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import groupby, pairwise

import numpy as np

from cases import InputError
from cases.errors import located, quoted
from cases.expression import Expression
from cases.markup import from_latex
from harness.audit.grids.names import CELLS, INTERIOR, INTERVALS, POINTS, SIZE, bare, grid_named, is_formula_of_grid
from harness.support.words import counted
from harness.tabular.numbers import DecimalMark, constant, is_missing
from harness.tabular.table import Sheet

# Grids that differ by less than this are of no use to a study, so such a column is more likely a result.
_LEAST_RATIO = 1.08
# Two columns describe the same grids if one is a power of the other, to this share of its range.
# A size must be nearer to one if it is to be passed over, since a result that converges may have the same name.
_SAME, _SAME_SIZE = 0.1, 0.005
_EXTRA_INTERVALS = {INTERVALS: 0, POINTS: -1, INTERIOR: 1}
# 2×10^3 is one number.
_PRODUCT = re.compile(r"(?!\d ?[x×] ?10\^\d+$)\d{1,9}(\^\d\d?)?( ?[x×] ?\d{1,9}(\^\d\d?)?){1,2}")
_IN_WORDS = {
    INTERVALS: "intervals in one direction",
    POINTS: "points in one direction, with both ends",
    INTERIOR: "points in one direction, without the ends",
}


@dataclass(frozen=True)
class Choices:
    """What the user says of the grids: their column, its kind, and the dimension of the space; or their ratio."""

    grid: str | None = None
    kind: str | None = None
    dimension: int | None = None
    ratio: float | None = None

    def names(self, column: str) -> bool:
        return self.grid is not None and self.grid.strip() in (column, from_latex(column))

    def resembles(self, column: str) -> bool:
        return self.grid is not None and bare(self.grid) == bare(column)


@dataclass(frozen=True)
class GridColumn:
    """A column read as grids. `values` has one for each row, and NaN where the cell gives none."""

    column: int
    name: str
    kind: str
    values: tuple[float, ...]
    rank: int = 0

    @property
    def distinct(self) -> list[float]:
        return sorted({value for value in self.values if value > 0})

    @property
    def constant(self) -> bool:
        return all(value == self.values[0] for value in self.values)

    @property
    def plausible(self) -> bool:
        whole = self.kind == SIZE or all(value.is_integer() for value in self.distinct)
        apart = all(fine * _LEAST_RATIO <= coarse for fine, coarse in pairwise(self.distinct))
        return whole and apart and len(self.distinct) > 2

    def sizes(self, dimension: int | None) -> list[float]:
        if self.kind == SIZE:
            return list(self.values)
        power = -1 / (dimension or 1) if self.kind == CELLS else -1
        counts = (value + _EXTRA_INTERVALS.get(self.kind, 0) for value in self.values)
        return [count**power if count > 0 else math.nan for count in counts]

    def in_words(self, dimension: int | None) -> str:
        cells = f"all the cells of a mesh in {counted(dimension or 1, 'dimension')}"
        return {**_IN_WORDS, SIZE: "sizes", CELLS: cells}[self.kind]

    def follows(self, other: "GridColumn", share: float = _SAME) -> bool:
        """Return whether this column is a power of the other, and refines with it."""
        pairs = [pair for pair in zip(other.sizes(1), self.sizes(1), strict=True) if all(each > 0 for each in pair)]
        if len(set(pairs)) < 3 or len({size for size, _ in pairs}) < 2:
            return False
        x, y = np.log(pairs).T
        slope, offset = np.polyfit(x, y, 1)
        return bool(slope > 0 and np.abs(slope * x + offset - y).max() <= share * np.ptp(y))


def grid_value(cell: str, name: str, kind: str, mark: DecimalMark) -> float:
    if is_missing(cell):
        raise InputError(f"{name} is empty")
    text = from_latex(cell)
    if kind != SIZE and _PRODUCT.fullmatch(text):
        return math.prod(float(Expression(side)) for side in re.split("[x×]", text))
    # Text that is copied from a PDF has 2−3 for 2⁻³.
    text = re.sub(r"^(\d(?=−)|2(?=[-–]))[-–−](\d\d?)$", r"\1^-\2", text)
    if kind != SIZE and re.fullmatch(r"\d{1,3}([ ,]\d{3})+", text) and (" " in text or not mark.commas):
        text = re.sub("[ ,]", "", text)
    found = constant(mark.pointed(name, text, kind != SIZE))
    if found is None or not math.isfinite(float(found)):
        raise InputError(f"{name} is {quoted(cell)}, which is not a finite number")
    if float(found) <= 0:
        raise InputError(f"{name} is {cell}; it must be positive")
    return float(found)


def grid_column(sheet: Sheet, column: int, mark: DecimalMark, kind: str, rank: int = 0) -> GridColumn:
    def value(cell: str) -> float:
        with suppress(InputError):
            return grid_value(cell, "", kind, mark)
        return math.nan

    return GridColumn(column, sheet.columns[column].name, kind, tuple(map(value, sheet.cells(column))), rank)


def _directions(sheet: Sheet, grids: GridColumn) -> int | None:
    """Return the 2 of a column of 16×16 or of 16². In 2², 2³ the base is no side, and steps in time have none."""
    cells = [from_latex(cell).replace("²", "^2").replace("³", "^3") for cell in sheet.cells(grids.column)]
    powers = not re.fullmatch("nt|.*steps|1/.*", bare(grids.name))
    counts = {
        len(re.split("[x×]", cell)) if _PRODUCT.fullmatch(cell) else int(cell[-1]) * powers
        for cell in cells
        if _PRODUCT.fullmatch(cell) or re.fullmatch(r"\d+\^[23]", cell)
    }
    is_plain = [not re.search(r"[x×]|\^[23]$", cell) for cell in cells]
    if len(counts) == 1 and any(is_plain) and any(map(_PRODUCT.fullmatch, cells)):
        raise InputError(f"{quoted(grids.name)} mixes products such as 16×16 with plain numbers; write all alike")
    return counts.pop() or None if len(counts) == 1 and grids.kind != SIZE and not any(is_plain) else None


def choose(
    sheet: Sheet, columns: Sequence[int], mark: DecimalMark, choices: Choices
) -> tuple[GridColumn, list[GridColumn], list[str]]:
    """Return the grids, the other columns that describe them, and notes on what else could have been meant."""
    named = {k: found for k in columns if (found := grid_named(sheet.columns[k].name))}
    offered = sorted(
        (grid_column(sheet, k, mark, kind, rank) for k, (rank, kind) in named.items()), key=lambda each: each.rank
    )
    if choices.ratio:
        return _by_ratio(sheet, offered, choices.ratio)
    main = _given(sheet, columns, mark, choices, offered) if choices.grid else _likeliest(offered, choices.dimension)
    for row in sheet.rows:
        with located(row.place):
            grid_value(row.cells[main.column], main.name, choices.kind or main.kind, mark)
    main, notes = _of_kind(main, choices, sheet)
    rest = [each for each in offered if each.column != main.column]
    beside = [
        each for each in rest if each.plausible and each.follows(main, _SAME_SIZE if each.kind == SIZE else _SAME)
    ]
    # A last column is a result, if there is no other.
    if beside and len(beside) == len(columns) - 1:
        beside = [each for each in beside if each.column != max(columns) or each.kind != SIZE]
    formulas = (k for k in columns if k not in named and k != main.column and is_formula_of_grid(sheet.columns[k].name))
    beside += [grid_column(sheet, k, mark, SIZE) for k in formulas]
    idle = (each for each in rest if each.constant or each.name.lower() in (INTERVALS, CELLS))
    beside += [each for each in idle if each not in beside]
    if (main.kind == CELLS) != (choices.dimension is not None) and (main.kind == CELLS or not beside):
        raise InputError("a column of cells needs --dimension, and --dimension needs a column of cells")
    if others := [quoted(each.name) for each in beside if each.plausible]:
        notes.append(f"orders are in {quoted(main.name)}, and --grid can choose {' or '.join(others)} in its place")
    return main, beside, notes


def _by_ratio(
    sheet: Sheet, offered: Sequence[GridColumn], ratio: float
) -> tuple[GridColumn, list[GridColumn], list[str]]:
    """Each row is finer than the one above, and a heading starts a new study."""
    levels = (k for _, rows in groupby(sheet.rows, lambda row: row.headings) for k, _ in enumerate(rows))
    main = GridColumn(-1, "the rows", SIZE, tuple(ratio**-k for k in levels))
    for each in (each for each in offered if each.plausible and each.rank == 0):
        if not each.follows(main, _SAME_SIZE) or not math.isclose(
            each.distinct[1] / each.distinct[0], ratio, rel_tol=0.02
        ):
            raise InputError(f"{quoted(each.name)} gives grids of another ratio than --ratio {ratio:g}; leave that out")
    beside = [
        each
        for each in offered
        if each.constant or (each.plausible and each.follows(main) and (each.kind != SIZE or each.rank == 0))
    ]
    return main, beside, [f"each row is taken to be {ratio:g} times finer than the one above it"]


def _given(
    sheet: Sheet, columns: Sequence[int], mark: DecimalMark, choices: Choices, offered: Sequence[GridColumn]
) -> GridColumn:
    exact = [k for k in columns if choices.names(sheet.columns[k].name)]
    if not (found := exact or [k for k in columns if choices.resembles(sheet.columns[k].name)]):
        raise InputError(f"--grid: there is no column {quoted(choices.grid)}")
    counts = grid_column(sheet, found[0], mark, INTERVALS, -1)
    whole = counts.distinct and all(value.is_integer() and value > 1 for value in counts.distinct)
    unknown = counts if whole else grid_column(sheet, found[0], mark, SIZE, -1)
    known = next((each for each in offered if each.column == found[0]), unknown)
    return known if whole or known.kind == SIZE or bare(known.name) in (INTERVALS, CELLS) else unknown


def _likeliest(offered: Sequence[GridColumn], dimension: int | None) -> GridColumn:
    """A column with one of our own names is the grid, unless it repeats a value or "H" is its rival."""
    # A k that counts is the degree of the elements.
    offered = [k for k in offered if k.name != "k" or not all(map(float.is_integer, k.distinct))] or offered
    varied = [each for each in offered if len(each.distinct) > 1]
    if not (candidates := [each for each in offered if each.plausible] or varied or offered):
        raise InputError("no column is named like a grid; name it with --grid")
    ours = ("h", INTERVALS, "l", *[CELLS] * bool(dimension))
    own = [each for each in varied if each.name == "h"] or [each for each in candidates if each.name.lower() in ours]
    first = (own or candidates)[0]
    if own and first.name != "H" and len(first.distinct) == len(first.values):
        return first
    for other in candidates:
        if other != first and not other.follows(first):
            raise InputError(
                f"{quoted(first.name)} and {quoted(other.name)} could each be the grid; choose one with --grid"
            )
    return first


def _of_kind(grids: GridColumn, choices: Choices, sheet: Sheet) -> tuple[GridColumn, list[str]]:
    """A name such as N does not say what is counted."""
    if (directions := _directions(sheet, grids)) and not (choices.dimension and choices.kind in (None, CELLS)):
        grids = replace(grids, values=tuple(round(each ** (1 / directions), 9) for each in grids.values))
        grids = replace(grids, kind=INTERVALS) if grids.kind == CELLS else grids
    if choices.kind:
        return replace(grids, kind=choices.kind), []
    plain = bare(grids.name)
    if directions and choices.dimension:
        return replace(grids, kind=CELLS), []
    if grids.kind in (SIZE, CELLS) or plain in (INTERVALS, "l") or plain.startswith("1/"):
        guessed = grids.rank < 0 and all(value.is_integer() for value in grids.distinct)
        return grids, [f"{quoted(grids.name)} is taken as a size; for a count give --grid-is intervals"] * guessed
    one_direction = re.fullmatch("n[xyzt]|.*steps", plain) or directions
    if choices.dimension and not one_direction:
        return replace(grids, kind=CELLS), []
    steady = [kind for kind in (grids.kind, *_EXTRA_INTERVALS) if _one_ratio(replace(grids, kind=kind))]
    kind = (steady or [grids.kind])[0]
    if kind == grids.kind == INTERVALS and one_direction:
        return grids, []
    note = f"{quoted(grids.name)} is taken as a number of {_IN_WORDS[kind]}"
    return replace(grids, kind=kind), [f"{note}; for all the cells of a mesh give --dimension, or else --grid-is"]


def _one_ratio(grids: GridColumn) -> bool:
    sizes = sorted({size for size in grids.sizes(1) if size > 0})
    return len({round(coarse / fine, 9) for fine, coarse in pairwise(sizes)}) == 1
