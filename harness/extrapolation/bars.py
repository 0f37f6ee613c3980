"""Turning a sequence of ever finer results into an error bar."""

from collections.abc import Sequence

import numpy as np

from cases.numerics.arrays import FloatArray

# The usual factor of safety where the rate of convergence is assumed and not confirmed.
SAFETY = 3.0
# A change that is smaller than the one before by more than this may be small by accident.
_FASTEST = 100.0
# Changes that fall by this factor or faster add up to less than SAFETY times the first.
_SLOWEST = 0.7


def bar(results: Sequence[float] | Sequence[FloatArray]) -> float:
    """Return a bound on the error of the last of three or more results, if they converge."""
    *_, before, last = _changes(results)
    return SAFETY * max(last, before / _FASTEST)


def converges(results: Sequence[float] | Sequence[FloatArray]) -> bool:
    """Return whether the last change is small enough, beside those before it, for the bar to mean anything."""
    *_, first, second, last = np.inf, *_changes(results)
    return bool(last <= _SLOWEST * second or (first < np.inf and last <= _SLOWEST**2 * first))


def _changes(results: Sequence[float] | Sequence[FloatArray]) -> list[float]:
    return np.abs(np.diff(np.reshape(results, (len(results), -1)), axis=0)).max(axis=1).tolist()
