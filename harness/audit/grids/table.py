"""A user's table of results on several grids, as the quantities to study."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING

from cases import InputError
from cases.entries import setting_name
from cases.errors import located, quoted
from cases.model import PROBLEM_KEYS, SCHEME_KEYS
from cases.sheets.numbers import DecimalMark, datum, is_missing, is_value
from cases.sheets.page import Layout
from cases.sheets.table import Column, Sheet, is_remark, read_sheet
from harness.audit.grids import names
from harness.audit.grids.axis import Axis, Choices, choose
from harness.audit.grids.rates import check_rates

if TYPE_CHECKING:
    import pandas as pd

_WANTED = "one column must be named h, intervals, cells or the like, or be named by --grid"
_SWEPT = ("quenching_time", "quenching_location", "critical_length")
_FEWEST_GRIDS = 3
_WITH_RATE = re.compile(r"(.*\d) ?[(\[]([-−]?\d+\.\d+|[-–—]*)[)\]]")


@dataclass(frozen=True)
class Quantity:
    """`rates_agree` is None if the table prints no rates for it, or if rounding leaves that open."""

    name: str
    sizes: list[float]
    values: list[Decimal]
    rates_agree: bool | None = None
    notes: tuple[str, ...] = ()


def read_grids(
    source: "Path | pd.DataFrame", choices: Choices, which: str | int | None = None
) -> tuple[list[Quantity], list[str]]:
    """Return the quantities, and notes on how the table was read. An empty cell leaves that grid out."""

    def anchor(cell: str) -> bool:
        return choices.resembles(cell) if choices.grid else names.grid_named(cell) is not None

    wanted = f"--grid names {quoted(choices.grid)}, which heads no column" if choices.grid else _WANTED
    with located(str(source) if isinstance(source, Path) else "the table"):
        sheet = read_sheet(source, Layout(anchor, wanted, names.may_be_rate), which)
        if not sheet.rows:
            raise InputError(f"there are no numbers below the header on {sheet.place}")
        for row in sheet.rows:
            row.require_whole()
        sheet, notes = _without_summary(_with_rates_apart(sheet), anchor)
        used = [k for k in _worth_reading(sheet) if anchor(sheet.columns[k].name) or any(sheet.cells(k))]
        mark = DecimalMark.of(
            (cell for k in used if not _is_label(sheet, k) for cell in sheet.cells(k)), sheet.separator
        )
        found = []
        for block in _blocks(sheet, used, choices):
            reading = _Block(sheet, block, mark, choices)
            found += reading.quantities()
            notes += reading.notes
    counts = Counter(each.name for each in found)
    seen = Counter[str]()
    for k, each in enumerate(found):
        seen[each.name] += 1
        found[k] = replace(each, name=f"{each.name} ({seen[each.name]})") if counts[each.name] > 1 else each
    return found, list(dict.fromkeys(notes))


def _with_rates_apart(sheet: Sheet) -> Sheet:
    """Give a rate that stands in brackets after its error a column of its own."""
    for k in reversed(range(len(sheet.columns))):
        split = [_WITH_RATE.fullmatch(cell[:200]) for cell in sheet.cells(k)]
        if sum(map(bool, split)) > 1 and not (split[0] and datum(split[0][2])):
            pairs = [each.groups() if each else (cell, "") for each, cell in zip(split, sheet.cells(k), strict=True)]
            rows = [
                replace(row, cells=[*row.cells[:k], *pair, *row.cells[k + 1 :]])
                for row, pair in zip(sheet.rows, pairs, strict=True)
            ]
            sheet = replace(sheet, columns=[*sheet.columns[: k + 1], Column(""), *sheet.columns[k + 1 :]], rows=rows)
    return sheet


def _without_summary(sheet: Sheet, anchor: Callable[[str], bool]) -> tuple[Sheet, list[str]]:
    """Leave out last rows such as "exact" or "order"."""
    rows, notes = list(sheet.rows), []
    grids = [k for k, column in enumerate(sheet.columns) if anchor(column.name)]
    while len(rows) > _FEWEST_GRIDS and not any(re.search(r"\d", rows[-1].cells[k]) for k in grids):
        if not re.search(r"[^\W\d]|∞", rows[-1].cells[0]):
            break
        notes.append(f"{rows.pop().place} names no grid, and is passed over")
    return replace(sheet, rows=rows), notes


def _worth_reading(sheet: Sheet) -> Iterator[int]:
    """Of a sweep, that is its results and the settings that vary."""
    written = [column.name for column in sheet.columns]
    sweep = {"status", "message"} <= set(written) and not set(_SWEPT).isdisjoint(written)
    for k, name in enumerate(written):
        varies = name in PROBLEM_KEYS + SCHEME_KEYS and len(set(sheet.cells(k))) > 1
        if (name in _SWEPT or varies) if sweep else not (is_remark(name) or _is_index(sheet, k)):
            yield k


def _is_index(sheet: Sheet, column: int) -> bool:
    cells, name = sheet.cells(column), " ".join(sheet.columns[column].parts)
    if not names.may_be_index(name) or not all(re.fullmatch(r"\d{1,9}", cell) for cell in cells):
        return False
    counting = all(abs(int(second) - int(first)) == 1 for first, second in pairwise(cells))
    others = any(names.grid_named(each.name) for k, each in enumerate(sheet.columns) if k != column)
    return others and (counting or not names.grid_named(name))


def _is_label(sheet: Sheet, column: int) -> bool:
    """A column of numbers that are all misspelt is no label."""
    cells = [cell for cell in sheet.cells(column) if not is_missing(cell)]
    numeric = re.compile(
        r"[-+−(=]*[\d.]*([\d\s.,+\-−*/^()±×%]|\d[eEdD][-+\d])*|[-+]?(nan|inf(inity)?)|#.*", re.IGNORECASE
    )
    return not any(is_value(cell) or numeric.fullmatch(cell[:200]) for cell in cells)


def _blocks(sheet: Sheet, used: Sequence[int], choices: Choices) -> Iterator[list[int]]:
    """Studies that stand side by side each start with a grid of their own."""
    starts, first = [0], ""
    for at, k in enumerate(used[:-1]):
        name = sheet.columns[k].name
        if not (grid := names.grid_named(name)):
            continue
        after_results = at and not names.grid_named(sheet.columns[used[at - 1]].name)
        again = name == first or (
            grid[1] == names.SIZE and not choices.grid and names.may_be_rate(sheet.columns[used[at - 1]].name)
        )
        if first and after_results and again:
            starts.append(at)
        first = first or name
    return (list(used[start:end]) for start, end in pairwise([*starts, len(used)]))


class _Block:
    """The columns of one study."""

    def __init__(self, sheet: Sheet, columns: Sequence[int], mark: DecimalMark, choices: Choices) -> None:
        self._sheet, self._mark = sheet, mark
        self._axis, beside, self.notes = choose(sheet, columns, mark, choices)
        self._sizes = self._axis.sizes(choices.dimension)
        self._scales = [self._sizes, *(each.sizes(1) for each in (self._axis, *beside))]
        rest = [k for k in columns if k not in {each.column for each in (self._axis, *beside)}]
        self._keys = self._keys_of(rest, self._axis) if len(set(self._sizes)) < len(self._sizes) else []
        self._results = [k for k in rest if k not in self._keys and not _is_label(sheet, k)]

    def quantities(self) -> list[Quantity]:
        rated = self._rated()
        if not rated:
            raise InputError(f"there is no column of results beside {self._axis.name}")
        return [
            self._quantity(self._name(column, list(rated)) + f" ({key})" * bool(key), column, rates, rows)
            for key, rows in self._groups().items()
            for column, rates in rated.items()
        ]

    def _keys_of(self, rest: Sequence[int], axis: Axis) -> list[int]:
        """Where grids repeat, the columns that may tell the studies apart."""
        return [
            k
            for k in rest
            if k < axis.column
            or setting_name(self._sheet.columns[k].name) in PROBLEM_KEYS + SCHEME_KEYS
            or (_is_label(self._sheet, k) and 2 * len(set(self._sheet.cells(k))) <= len(self._sizes))
        ]

    def _groups(self) -> dict[str, list[int]]:
        """An empty key repeats the one above it."""
        groups, last, seen = dict[str, list[int]](), dict[int, str](), dict[tuple[str, float], str]()
        repeats = len(set(self._sizes)) < len(self._sizes)
        for at, (row, size) in enumerate(zip(self._sheet.rows, self._sizes, strict=True)):
            last |= {k: row.cells[k] for k in self._keys if row.cells[k]}
            words = (f"{name}={cell}" if (name := self._sheet.columns[k].name) else cell for k, cell in last.items())
            key = ", ".join(filter(None, (row.section * repeats, *words)))
            if not size > 0:
                raise InputError(f"{row.place}: {self._axis.name} is too small for a grid")
            if (key, size) in seen:
                raise InputError(f"{row.place}: this grid is already on {seen[key, size]}")
            seen[key, size] = row.place
            groups.setdefault(key, []).append(at)
        if len(groups) > 1 and max(map(len, groups.values())) < _FEWEST_GRIDS:
            at = next(at for at, size in enumerate(self._sizes) if self._sizes.index(size) < at)
            first, second = (self._sheet.rows[k].place for k in (self._sizes.index(self._sizes[at]), at))
            raise InputError(f"{second}: this grid is already on {first}")
        return groups

    def _rated(self) -> dict[int, list[int]]:
        """Return each column of results with its columns of rates. Two after two belong to one each."""
        rated: dict[int, list[int]] = {}
        waiting: list[int] = []
        for k in (*self._results, None):
            if k is not None and rated and self._holds_rates(k, list(rated)[-1]):
                waiting.append(k)
                continue
            owners = list(rated)[-len(waiting) :] if waiting else []
            if len(owners) < len(waiting) or any(rated[each] for each in owners):
                owners = owners[-1:] * len(waiting)
            for owner, rate in zip(owners, waiting, strict=True):
                rated[owner].append(rate)
            waiting = []
            if k is not None:
                rated[k] = []
        return self._with_the_errors(rated)

    def _with_the_errors(self, rated: dict[int, list[int]]) -> dict[int, list[int]]:
        """A rate between two grids is that of an error, even if another column stands between them."""
        errors = [k for k in rated if names.is_error(" ".join(self._sheet.columns[k].parts))]
        owners = [k for k, rates in rated.items() if rates]
        if len(errors) == len(owners) == 1 and errors != owners:
            gaps = sum(not datum(cell.replace(",", ".")) for cell in self._sheet.cells(rated[owners[0]][0])[:2])
            return rated | {errors[0]: rated[owners[0]], owners[0]: []} if gaps < 2 else rated
        return rated

    def _holds_rates(self, column: int, owner: int) -> bool:
        """A growth rate is a result like any other, so the name alone does not decide."""
        parts, cells = self._sheet.columns[column].parts, self._sheet.cells(column)
        if parts and not names.may_be_rate(" ".join(parts)) and not names.may_be_rate(parts[-1]):
            return False
        if any(not datum(cell.replace(",", ".")) for cell in (cells[0], cells[-1])):
            return True
        return names.is_error(" ".join(self._sheet.columns[owner].parts)) and names.bare(parts[-1]) not in ("p", "r")

    def _name(self, column: int, results: Sequence[int]) -> str:
        own = self._sheet.columns[column]
        shared = sum(self._sheet.columns[k].name == own.name for k in results) > 1
        return " ".join(own.parts) if shared or own.above or not own.name else own.name

    def _quantity(self, name: str, column: int, rates: list[int], rows: list[int]) -> Quantity:
        rows = [at for at in rows if not is_missing(self._sheet.rows[at].cells[column])]
        values = []
        for row in (self._sheet.rows[at] for at in rows):
            with located(row.place):
                values.append(self._mark.number(name, row.cells[column]))
        if len(values) < _FEWEST_GRIDS:
            raise InputError(f"{quoted(name)} has values on {len(values)} grids; an order needs at least three")
        places, scales = (
            [self._sheet.rows[at].place for at in rows],
            [[each[at] for at in rows] for each in self._scales],
        )
        checks = [
            check_rates(places, scales, values, self._rates([self._sheet.rows[at].cells[k] for at in rows]))
            for k in rates
        ]
        agree = {each for each, _ in checks}
        verdict = False if False in agree else True if agree == {True} else None
        return Quantity(name, scales[0], values, verdict, tuple(note for _, note in checks if note))

    def _rates(self, cells: Sequence[str]) -> list[Decimal | None]:
        """A first rate of zero stands for none."""
        first, *rest = (datum(cell.strip("()[]").replace(",", ".")) for cell in cells)
        return [first or None, *rest]
