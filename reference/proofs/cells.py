"""Cells of the unit square of place and time, and what can be shown of a function by halving them."""

import heapq
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

from flint import arb, fmpq

from reference.proofs.models import Model

# An inequality is given up after this many halvings for each cell that it began with, and this many more.
_HALVINGS, _SPARE = 1, 3000
_DEEPEST, _ROUNDS = 120, 40


class NotProven(Exception):
    """A hypothesis or an inequality could not be shown. That does not make it false."""


def require(holds: object, otherwise: str) -> None:
    if not holds:
        raise NotProven(otherwise)


class Cell(NamedTuple):
    """left ≤ y ≤ right within one `piece` between knots, and start ≤ s ≤ end, where s runs from 0 to 1 in a `slab`."""

    piece: int
    left: fmpq
    right: fmpq
    slab: int = 0
    start: fmpq = fmpq(0)
    end: fmpq = fmpq(0)

    @property
    def y(self) -> Model:
        return Model.with_coefficients([[arb(self.right + self.left) / 2], [arb(self.right - self.left) / 2]], True)

    def halves(self, merit: Callable[["Cell"], arb]) -> list["Cell"]:
        """Halve it in place or in time. Either is right, so take the one in which no extent has the greater merit."""
        if self.left == self.right and self.start == self.end:
            # Two copies of a point would count twice in a sum.
            return [self]
        y, s = (self.left + self.right) / 2, (self.start + self.end) / 2
        if self.start < self.end and (
            self.left == self.right or merit(self._replace(start=s, end=s)) > merit(self._replace(left=y, right=y))
        ):
            return [self._replace(end=s), self._replace(start=s)]
        return [self._replace(right=y), self._replace(left=y)]


Function = Callable[[Cell], Model]


def require_positive(claim: str, function: Function, cells: Iterable[Cell], or_zero: bool = False) -> None:
    """Show that a function is finite and positive on every cell, edges and all. With `or_zero` it may also vanish."""
    pending = [([cell], 0) for cell in cells]
    halvings = _HALVINGS * len(pending) + _SPARE
    while pending:
        parts, depth = pending.pop()
        judged = [(model.least, model, cell) for cell, model in zip(parts, map(function, parts), strict=True)]
        # The worse of two halves is taken up first, so that a place where the claim is false is soon met.
        for least, model, cell in sorted(judged, key=lambda each: -float(each[0])):
            if model.range.is_finite() and (least > 0 or (or_zero and model.nonnegative)):
                continue
            place, halvings = f"near y = {float(arb(cell.left)):.6g}", halvings - 1
            require(not model.centre < 0, f"{claim} fails {place}")
            require(halvings > 0 and depth < _DEEPEST, f"{claim} could not be shown {place}")
            pending.append((cell.halves(lambda part: function(part).least), depth + 1))


@dataclass(frozen=True)
class Integral:
    """That of a function over cells, each of which has the `measure`."""

    function: Function
    cells: Iterable[Cell]
    measure: Callable[[Cell], arb]

    def halves(self, cell: Cell) -> list[Cell]:
        return cell.halves(lambda part: -self.function(part).mean.rad())


def total(integrals: Iterable[Integral], is_enough: Callable[[arb], bool]) -> arb:
    """Enclose a sum of integrals. The cells with the widest enclosures are halved until that `is_enough`."""
    heap: list[tuple[float, int, arb, Integral, Cell]] = []
    serial = count()

    def enclose(integral: Integral, cells: Iterable[Cell]) -> None:
        for cell in cells:
            value = integral.function(cell).mean * integral.measure(cell)
            width = float(value.rad()) if value.is_finite() else math.inf
            heapq.heappush(heap, (-width, next(serial), value, integral, cell))

    for integral in integrals:
        enclose(integral, integral.cells)
    for _ in range(_ROUNDS):
        if is_enough(sum((entry[2] for entry in heap), arb(0))):
            break
        for *_, integral, cell in [heapq.heappop(heap) for _ in range(min(len(heap) // _ROUNDS + 8, len(heap)))]:
            enclose(integral, integral.halves(cell))
    return sum((entry[2] for entry in heap), arb(0))
