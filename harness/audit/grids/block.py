"""The columns of one study: its results, their printed rates, and the groups into which its rows fall."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise

from cases import InputError
from cases.entries import setting_name
from cases.errors import located, quoted
from cases.features import WIDER, feature_of
from cases.settings import KEYS
from harness.audit.grids import names
from harness.audit.grids.across import FEWEST_GRIDS
from harness.audit.grids.column import Choices, GridColumn, choose
from harness.audit.grids.pairing import paired
from harness.audit.grids.rates import Scales, check_rates, count_explained
from harness.tabular.numbers import DecimalMark, any_datum, exact_result, is_missing, is_value
from harness.tabular.table import Sheet


@dataclass(frozen=True)
class Quantity:
    """`rates_agree` is None if the table prints no rates for it, or if rounding leaves that open."""

    name: str
    sizes: list[float]
    values: list[Decimal]
    rates_agree: bool | None = None
    notes: tuple[str, ...] = ()


def is_label(sheet: Sheet, column: int) -> bool:
    """A column of numbers that are all misspelt is no label."""
    cells = [cell for cell in sheet.cells(column) if not is_missing(cell)]
    numeric = re.compile(
        r"[-+−(=]*[\d.]*([\d\s.,+\-−*/^()±×%]|\d[eEdD][-+\d])*|[-+]?(nan|inf(inity)?)|#.*|[-+−]?\d*\.\d+ .*",
        re.IGNORECASE,
    )
    return not any(is_value(cell) or exact_result(cell) is not None or numeric.fullmatch(cell[:200]) for cell in cells)


def _spread(cells: Sequence[str], sizes: Sequence[float]) -> Sequence[str]:
    """Give every row the one key that its study prints, if the first row has none. A study ends where grids turn."""
    turns = [k for k in range(2, len(sizes)) if (sizes[k] < sizes[k - 1]) != (sizes[1] < sizes[0])]
    studies = [cells[start:end] for start, end in pairwise([0, *turns, len(sizes)])]
    if cells[0] or any(sum(map(bool, each)) != 1 for each in studies):
        return cells
    return [max(each) for each in studies for _ in each]


class Block:
    """`roles` says in words what each of its columns was taken for."""

    def __init__(self, sheet: Sheet, columns: Sequence[int], mark: DecimalMark, choices: Choices) -> None:
        self._sheet, self._mark = sheet, mark
        self._grids, beside, self.notes = choose(sheet, columns, mark, choices)
        self._sizes = self._grids.sizes(choices.dimension)
        self._scales = [self._sizes, *(each.sizes(1) for each in (self._grids, *beside))]
        self._measure_names = [quoted(each.name) for each in (self._grids, self._grids, *beside)]
        self._measure_names[1] += " as one direction's count"
        rest = [k for k in columns if k not in {each.column for each in (self._grids, *beside)}]
        self._keys = self._keys_of(rest, self._grids) if len(set(self._sizes)) < len(self._sizes) else []
        numbers = [k for k in rest if k not in self._keys and not is_label(sheet, k)]
        if not numbers:
            raise InputError(f"there is no column of results beside {self._grids.name}")
        self._studies = self._groups()
        self._results, self._owners = paired(sheet, numbers, self._share)
        self.roles = {each.column: f"not used: it follows {self._grids.name} or is constant" for each in beside}
        self.roles |= dict.fromkeys(rest, "not used: it holds labels") | dict.fromkeys(self._results, "a result")
        self.roles |= dict.fromkeys(self._keys, "tells the studies apart")
        self.roles[self._grids.column] = f"the grids, as {self._grids.in_words(choices.dimension)}"
        for k, owner in self._owners.items():
            unknown = "not used: rates of no result in the table"
            self.roles[k] = f"the rates of {quoted(self._name(owner[0]))}, {owner[1]}" if owner else unknown

    def quantities(self) -> list[Quantity]:
        return [
            self._quantity(self._name(column) + f" ({key})" * bool(key), column, rows)
            for key, rows in self._studies.items()
            for column in self._results
        ]

    def _keys_of(self, rest: Sequence[int], grids: GridColumn) -> list[int]:
        """Where grids repeat, the columns that may tell the studies apart."""
        keys = {k: name for k in rest if (name := setting_name(self._sheet.columns[k].name)) in KEYS}
        return [
            k
            for k in rest
            if k < grids.column
            # A load, a reaction or a λ may as well be a result.
            or (k in keys and feature_of(keys[k]) in (None, *WIDER))
            or ((k in keys or is_label(self._sheet, k)) and 2 * len(set(self._sheet.cells(k))) <= len(self._sizes))
        ]

    def _groups(self) -> dict[str, list[int]]:
        """An empty key repeats the one above it, unless each study has its key in the middle."""
        keys = {k: _spread(self._sheet.cells(k), self._sizes) for k in self._keys}
        groups, last, seen = dict[str, list[int]](), dict[int, str](), dict[tuple[str, float], str]()
        repeats = len(set(self._sizes)) < len(self._sizes)
        for at, (row, size) in enumerate(zip(self._sheet.rows, self._sizes, strict=True)):
            last |= {k: cells[at] for k, cells in keys.items() if cells[at]}
            words = (f"{name}={cell}" if (name := self._sheet.columns[k].name) else cell for k, cell in last.items())
            key = ", ".join(filter(None, (*row.headings * repeats, *words)))
            if not size > 0:
                raise InputError(f"{row.place}: {self._grids.name} is too small for a grid")
            if (key, size) in seen:
                raise InputError(f"{row.place}: this grid is already on {seen[key, size]}")
            seen[key, size] = row.place
            groups.setdefault(key, []).append(at)
        if len(groups) > 1 and max(map(len, groups.values())) < FEWEST_GRIDS:
            at = next(at for at, size in enumerate(self._sizes) if self._sizes.index(size) < at)
            first, second = (self._sheet.rows[k].place for k in (self._sizes.index(self._sizes[at]), at))
            raise InputError(f"{second}: this grid is already on {first}")
        return groups

    def _name(self, column: int) -> str:
        own = self._sheet.columns[column]
        shared = sum(self._sheet.columns[k].name == own.name for k in self._results) > 1
        name = " ".join(own.parts) if shared or own.above or not own.name else own.name
        # In a table on its side, headings tell equal names apart.
        return name + f" ({', '.join(own.headings)})" * bool(shared and own.headings)

    def _values(self, name: str, column: int, rows: list[int]) -> tuple[list[int], list[Decimal], list[list[float]]]:
        """Return the rows that have a value, those values, and every measure of their grids."""
        rows = [at for at in rows if not is_missing(self._sheet.rows[at].cells[column])]
        values = []
        for row in (self._sheet.rows[at] for at in rows):
            with located(row.place):
                values.append(self._mark.number(name, row.cells[column], exact=True))
        if len(values) < FEWEST_GRIDS:
            raise InputError(f"{quoted(name)} has values on {len(values)} grids; an order needs at least three")
        return rows, values, [[each[at] for at in rows] for each in self._scales]

    def _share(self, rates: int, column: int) -> float:
        explained = 0
        for study in self._studies.values():
            with suppress(InputError):
                rows, values, scales = self._values("", column, study)
                explained += count_explained(self._measures(rates, scales), values, self._rates(rates, rows))
        printed = sum(each is not None for rows in self._studies.values() for each in self._rates(rates, rows))
        return explained / max(printed, 1)

    def _quantity(self, name: str, column: int, study: list[int]) -> Quantity:
        rows, values, scales = self._values(name, column, study)
        places = [self._sheet.rows[at].place for at in rows]
        own = [k for k, owner in self._owners.items() if owner and owner[0] == column]
        checks = [check_rates(places, self._measures(k, scales), values, self._rates(k, rows)) for k in own]
        agree = {each for each, _ in checks}
        verdict = False if False in agree else True if agree == {True} else None
        notes = [note for _, note in checks if note]
        for k in own if verdict else ():
            notes += self._other_measure(self._measures(k, scales), values, self._rates(k, rows))
        return Quantity(name, scales[0], values, verdict, tuple(notes))

    def _measures(self, rates: int, scales: Scales) -> Scales:
        """Errors of order 1 fall by the ratio 2, which must not pass for an order of 2."""
        halving = [2.0 ** -min(k, 1000) for k in range(len(scales[0] or ()))]
        return [*scales, halving, *[None] * (not names.is_order(self._sheet.name_of(rates)))]

    def _other_measure(self, scales: Scales, values: list[Decimal], rates: list[Decimal | None]) -> Iterator[str]:
        """Rates that agree may still be of another order than ours."""
        counts = [count_explained([each], values, rates) for each in scales if each]
        if counts[0] < max(counts):
            other = [*self._measure_names, "the number of halvings"][counts.index(max(counts))]
            yield f"the printed rates are orders in {other}, and ours is in {self._measure_names[0]}"

    def _rates(self, column: int, rows: Sequence[int]) -> list[Decimal | None]:
        """A first rate of zero stands for none."""
        cells = (self._sheet.rows[at].cells[column] for at in rows)
        first, *rest = (any_datum(cell.strip("()[]")) for cell in cells)
        return [first or None, *rest]
