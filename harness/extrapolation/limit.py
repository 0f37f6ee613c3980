"""Where a sequence of errors on ever finer grids is heading, and how sure that is.

An error is a row of numbers: one for T, or one a point for v. Its size is the largest of them.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.polynomial import polyfit

from cases.numerics.arrays import FloatArray
from harness.extrapolation.bars import SAFETY
from harness.extrapolation.grid_study import study

# Three grids that show a higher order than this may have met a turning point of the error.
_HIGHEST_PLAUSIBLE = 2.5
# No error is taken to be more than this many times its last change.
_FARTHEST = 50.0
# A change that is at least this share of what the two before it predict continues their trend.
_STEADY_TREND = 0.75


@dataclass(frozen=True)
class Yardstick:
    """How a solver that is known to be right fares on the same grids.

    `error` is its error on the finest, and `miss` that of its limit. `change` is its last change. On a `smooth`
    problem the errors of a scheme are a power series in h.
    """

    error: float
    miss: float
    change: float
    smooth: bool = False

    def per_change(self, size: float) -> float:
        return min(size / self.change, _FARTHEST) if self.change else 0.0


# For a problem on which our own scheme does not even end as the equation does.
NO_YARDSTICK = Yardstick(_FARTHEST, _FARTHEST, 1.0)


@dataclass(frozen=True)
class Limit:
    """The error that refining will leave, which may be off by `uncertainty` in size."""

    error: FloatArray
    uncertainty: float


def size(error: FloatArray) -> float:
    return float(np.abs(error).max())


def extrapolated(grids: Sequence[int], rows: FloatArray, highest_order: float = np.inf) -> FloatArray | None:
    """Return Richardson's limit of the last three rows at their observed order, if they are monotone."""
    before, last = np.diff(rows[-3:], axis=0)
    if not last.any():
        return None
    found = study([1 / L for L in grids[-3:]], [-before @ last / (last @ last), 0.0, 1.0])
    if found.kind != "monotone" or found.extrapolated is None or (found.order or 0) > highest_order:
        return None
    return rows[-2] + min(found.extrapolated, _FARTHEST) * last


def series_limit(grids: Sequence[int], rows: FloatArray) -> FloatArray:
    """Return Richardson's limit of rows whose errors are a power series in h. Each grid removes one more term."""
    return polyfit(1 / np.array(grids), rows, len(grids) - 1)[0]


def best_guess(grids: Sequence[int], rows: FloatArray) -> FloatArray:
    limit = extrapolated(grids, rows) if len(rows) > 2 else None
    return rows[-1] if limit is None else limit


def yardstick_of(grids: Sequence[int], errors: FloatArray) -> Yardstick:
    # Either error may be small by accident, where it changes its sign.
    error = max(size(errors[-1]), size(errors[-2]) / 4)
    return Yardstick(error, size(best_guess(grids, errors)), _change(*map(size, np.diff(errors[-3:], axis=0))))


def limit_of(grids: Sequence[int], errors: FloatArray, noise: FloatArray, ours: Yardstick) -> Limit:
    """Return the surest reading: the finest error as it stands, or an extrapolation that the one before confirms.

    A change within the `noise` of its two grids is no sign of further changes.
    """
    *first, before, last = np.maximum(np.abs(np.diff(errors, axis=0)).max(axis=1) - noise[1:] - noise[:-1], 0)
    reach = max(1 / (grids[-1] / grids[-2] - 1), ours.per_change(ours.error))
    # The last change is small at a turning point too. A coarse grid can excuse no more than we need ourselves.
    turning = min(reach * before, SAFETY * ours.error)
    readings = [Limit(errors[-1], SAFETY * reach * last + turning)]
    if len(errors) > 3:
        limit, earlier = extrapolated(grids, errors), extrapolated(grids[:-1], errors[:-1])
    else:
        limit = extrapolated(grids, errors, _HIGHEST_PLAUSIBLE)
        earlier = None if limit is None else limit + (errors[-1] - limit) / 2 / SAFETY
    if limit is not None and earlier is not None:
        # On a singular problem the extrapolations of a right solver can agree with each other, and all be off.
        drift = 2 * min(ours.miss, ours.per_change(ours.miss) * _change(before, last))
        # A last change far below the trend may come from a switch within the method, as from central to upwind.
        sudden = max(1 - first[-1] * last / before**2 / _STEADY_TREND, 0) if first and before else 0.0
        unsure = max(SAFETY * size(limit - earlier), _beyond_the_sizes(grids, errors, limit) * (len(errors) == 3))
        readings.append(Limit(limit, unsure + drift + sudden * turning))
    if ours.smooth and len(errors) > 3:
        limit, earlier = (series_limit(grids[part], errors[part]) for part in np.s_[-3:, -4:-1])
        readings.append(Limit(limit, SAFETY * size(limit - earlier)))
    return min(readings, key=lambda reading: reading.uncertainty)


def _beyond_the_sizes(grids: Sequence[int], errors: FloatArray, limit: FloatArray) -> float:
    """Return by how much a limit exceeds that of the errors' sizes, which on three grids is all that can confirm it."""
    return size(limit) - max(float(best_guess(grids, np.array([[size(row)] for row in errors]))[0]), 0)


def _change(before: float, last: float) -> float:
    return max(last, before / 4)
