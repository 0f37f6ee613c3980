"""The columns of one study: its results, their printed rates, and the groups into which its rows fall."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from cases import InputError
from cases.entries import setting_name
from cases.errors import located, quoted
from cases.features import WIDER, feature_of
from cases.settings import KEYS
from harness.audit.grids import names
from harness.audit.grids.column import Choices, GridColumn, choose
from harness.audit.grids.rates import check_rates
from harness.tabular.numbers import DecimalMark, datum, exact_result, is_missing, is_value
from harness.tabular.table import Sheet

FEWEST_GRIDS = 3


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


class Block:
    def __init__(self, sheet: Sheet, columns: Sequence[int], mark: DecimalMark, choices: Choices) -> None:
        self._sheet, self._mark = sheet, mark
        self._grids, beside, self.notes = choose(sheet, columns, mark, choices)
        self._sizes = self._grids.sizes(choices.dimension)
        self._scales = [self._sizes, *(each.sizes(1) for each in (self._grids, *beside))]
        rest = [k for k in columns if k not in {each.column for each in (self._grids, *beside)}]
        self._keys = self._keys_of(rest, self._grids) if len(set(self._sizes)) < len(self._sizes) else []
        self._results = [k for k in rest if k not in self._keys and not is_label(sheet, k)]

    def quantities(self) -> list[Quantity]:
        rated = self._rated()
        if not rated:
            raise InputError(f"there is no column of results beside {self._grids.name}")
        return [
            self._quantity(self._name(column, list(rated)) + f" ({key})" * bool(key), column, rates, rows)
            for key, rows in self._groups().items()
            for column, rates in rated.items()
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
        """An empty key repeats the one above it."""
        groups, last, seen = dict[str, list[int]](), dict[int, str](), dict[tuple[str, float], str]()
        repeats = len(set(self._sizes)) < len(self._sizes)
        for at, (row, size) in enumerate(zip(self._sheet.rows, self._sizes, strict=True)):
            last |= {k: row.cells[k] for k in self._keys if row.cells[k]}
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
        if any(not (datum(cell.replace(",", ".")) or exact_result(cell)) for cell in (cells[0], cells[-1])):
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
                values.append(self._mark.number(name, row.cells[column], exact=True))
        if len(values) < FEWEST_GRIDS:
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
