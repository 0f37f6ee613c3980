"""The verdict on one quantity: do a solver's errors tend to zero as its grid is refined?"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from cases.numerics.arrays import FloatArray
from cases.solution import LOCATIONS
from harness.checks.orders import place_of_largest
from harness.extrapolation.bars import SAFETY
from harness.extrapolation.limit import Yardstick, limit_of, size
from harness.outside.equation.gauges import Gauge
from harness.outside.protocol import Answer
from harness.outside.resolution import BLUNTEST, resolved
from harness.outside.sampling import Axes, distinct, resampled, within
from harness.results.result import FAIL, INCONCLUSIVE, PASS, Result

FEWEST_GRIDS = 3
# An error that falls by less than this over two refinements is not shrinking.
_SHRINKING = 0.9
# Errors that are within this factor of each other on three grids stand still.
_STILL = 0.7
_ROUND_OFF = 1e-13
# Two ratios of grids within this factor count as one.
_ALIKE = 1.05


@dataclass(frozen=True)
class Errors:
    """A row a grid, in shares of a gauge's scale, at the points `axes` of the finest grid."""

    grids: list[int]
    axes: Axes
    rows: FloatArray
    sizes: list[float]
    bar: float
    kind: str = "errors"

    @property
    def orders(self) -> list[float | None]:
        """The order between each grid and the one before, where neither error is lost in that of the truth."""
        pairs = pairwise(zip(self.grids, self.sizes, strict=True))
        return [
            None,
            *(
                math.log(e / f) / math.log(M / L) if min(e, f) > max(self.bar, _ROUND_OFF) else None
                for (L, e), (M, f) in pairs
            ),
        ]

    def __str__(self) -> str:
        sizes, grids = ", ".join(f"{each:.2e}" for each in self.sizes), ", ".join(map(str, self.grids))
        return f"relative {self.kind} {sizes} on {grids} intervals"


def errors_of(gauge: Gauge, answers: Mapping[int, Answer], sides: Sequence[float], on: int = -1) -> Errors | None:
    """Return the errors, unless there are too few grids or a grid has no points to speak of.

    Each is taken at the solver's own nodes. Only errors are interpolated, to the grid with the index `on`, so that
    costs a solver no accuracy.
    """
    grids = sorted(answers)
    curves = [_curve(gauge, answers[L]) for L in grids]
    judged = [_inside(gauge, *curve, sides) for curve in curves]
    if len(grids) < FEWEST_GRIDS or not all(errors.size for _, errors in judged):
        return None
    at, sizes = judged[on][0], [size(errors) for _, errors in judged]
    return Errors(grids, at, np.array([resampled(*curve, at).ravel() for curve in curves]), sizes, gauge.bar)


def changes_of(gauge: Gauge, answers: Mapping[int, Answer], sides: Sequence[float]) -> Errors | None:
    """Return the changes from grid to grid, in which an error that all have in common cancels.

    They show an order only if the grids have one ratio. The coarsest grid's nodes are most likely shared by all.
    """
    ratios = [fine / coarse for coarse, fine in pairwise(sorted(answers))]
    if len({each.status for each in answers.values()}) != 1 or max(ratios, default=1) > _ALIKE * min(ratios, default=0):
        return None
    if (errors := errors_of(gauge, answers, sides, on=0)) is None:
        return None
    rows = np.diff(errors.rows, axis=0)
    return Errors(errors.grids[1:], errors.axes, rows, [*map(size, rows)], 0.0, "changes")


def error_of(gauge: Gauge, answer: Answer, sides: Sequence[float]) -> float | None:
    """Return the size of the error of one answer, unless it has no points to speak of."""
    _, errors = _inside(gauge, *_curve(gauge, answer), sides)
    return size(errors) if errors.size else None


def _curve(gauge: Gauge, answer: Answer) -> tuple[Axes, FloatArray]:
    axes, errors = distinct(*gauge.read(answer))
    return axes, np.clip(errors / gauge.scale, -1e100, 1e100)


def _inside(gauge: Gauge, axes: Axes, errors: FloatArray, sides: Sequence[float]) -> tuple[Axes, FloatArray]:
    inside = [
        (gauge.margin * side <= x * (1 + 1e-9)) & (x * (1 - 1e-9) <= (1 - gauge.margin) * side)
        for x, side in zip(axes, sides, strict=False)
    ]
    return within(axes, errors, inside)


def judge(gauge: Gauge, errors: Errors, ours: Yardstick, source: str, remedy: str, accuracy: float | None) -> Result:
    """Pass if the limit is within the tolerance, and fail if it is outside by more than its uncertainty.

    An `accuracy` that the user states is a promise, so a pass then needs all that is left open to fit within it too.
    """
    limit = limit_of(errors.grids, errors.rows, np.array([gauge.noise(L) for L in errors.grids]), ours)
    distance, uncertainty = size(limit.error), limit.uncertainty + gauge.uncertainty
    *_, first, second, last = errors.sizes
    stuck = (
        last > _SHRINKING * min(first, second)
        and last > gauge.tolerance + BLUNTEST + gauge.uncertainty + SAFETY * ours.error
    )
    if distance > gauge.tolerance + uncertainty:
        status, finding = FAIL, f"they tend to {distance:.2e} and not to zero"
    elif stuck:
        status, finding, distance = FAIL, "they do not shrink", last
    elif distance > gauge.tolerance:
        status, finding = (
            INCONCLUSIVE,
            f"they tend to {distance:.1e} ± {uncertainty:.1e}, which may be zero or not: {remedy}",
        )
    elif gauge.name in LOCATIONS and 0 < last <= 2 * gauge.noise(errors.grids[-1]):
        # A place that is a node has no limit to speak of.
        status, finding = PASS, "on the finest grid that is within one cell"
    else:
        status, finding = PASS, f"they tend to {distance:.1e}"
    floor = _floor(gauge, errors, distance, uncertainty) if status != FAIL and gauge.printed else None
    finding += f"; the error levels off at {floor:.1e}" if floor else ""
    worst_case = distance + uncertainty + gauge.tolerance - (accuracy or 0)
    if status == PASS and accuracy and gauge.printed and worst_case > accuracy:
        why = _obstacle(gauge, errors, accuracy) or remedy
        status, finding = INCONCLUSIVE, f"{finding}, but might be {worst_case:.1e}, above the accuracy: {why}"
    error = errors.rows[-1] if stuck else limit.error
    worst = place_of_largest(np.abs(error).reshape([len(axis) for axis in errors.axes]), errors.axes)
    result = Result(
        status=status,
        quantity=gauge.name,
        message=f"{gauge.about} has {errors}; {finding}",
        expected=gauge.due or 0.0,
        computed=distance * gauge.scale if gauge.due is None else gauge.due + float(error[0]) * gauge.scale,
        tolerance=gauge.tolerance * gauge.scale,
        source=source,
        margin=(gauge.tolerance - distance) * gauge.scale,
        where=gauge.where and f"{gauge.where}, {worst}",
        levels_off=floor,
    )
    if gauge.tolerance > BLUNTEST / 2 and gauge.name not in LOCATIONS:
        remedy = "the tolerance is that wide, because the value that it is held to is no surer"
    resolution = gauge.tolerance + uncertainty + min(distance, gauge.tolerance + uncertainty)
    return resolved(result, resolution, None if accuracy and gauge.printed else remedy)


def _floor(gauge: Gauge, errors: Errors, distance: float, uncertainty: float) -> float | None:
    """Return the error that refining leaves, if the limit is surely not zero or the last three errors stand still."""
    unseen, last = SAFETY * gauge.bar + gauge.noise(errors.grids[-1]) + _ROUND_OFF, errors.sizes[-FEWEST_GRIDS:]
    if distance > uncertainty + SAFETY * unseen:
        return distance
    return last[-1] if _STILL * max(last) < min(last) and last[-1] > unseen else None


def _obstacle(gauge: Gauge, errors: Errors, accuracy: float) -> str | None:
    """Say what stands in the way of an accuracy, if finer grids would not remove it."""
    if gauge.bar > accuracy / 2:
        return f"our own value is sure only to {gauge.bar:.1e}"
    if (noise := gauge.noise(errors.grids[-1])) < accuracy / 8:
        return None
    if gauge.name in LOCATIONS:
        return "it is a node, so interpolate between the nodes"
    return (
        f"it moves by {noise:.1e} with the last step, so interpolate within that step, or give the case a smaller tau"
    )
