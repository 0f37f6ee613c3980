"""How likely it is that a table agrees with some candidate by accident."""

from collections.abc import Sequence

import numpy as np

from cases.numerics.arrays import FloatArray
from harness.audit.identify.candidates import Target


def chance(
    targets: Sequence[Target], values: FloatArray, matched: int, candidates: int, within: float, step: float = 0.0
) -> float:
    """Bound the chance of so many matches, if the table were the equation's values with a bias and with noise.

    Noise that is symmetric and falls off from its centre, whatever its size, lands in a cell of width w at a distance
    d with a chance of at most w/2d. The bias is none, or the candidate's median error as a sum or as a factor.
    With a `step`, the times are taken to be multiples of it anyway.
    """
    due = np.array([each.converged for each in targets])
    widths = np.array([max(each.unit, step) if each.timed else 2 * within * each.unit for each in targets])
    centres = (due, due + np.nanmedian(values - due), due * np.nanmedian(values / due))
    # Rows that hold the same value for the same reason, as on long intervals, count once.
    first = {(each.value, round(each.converged / each.unit)): k for k, each in reversed(list(enumerate(targets)))}
    new = np.isin(np.arange(len(targets)), list(first.values()))
    tails = []
    for centre in centres:
        distribution = np.ones(1)
        for p in np.where(new, np.nan_to_num(widths / np.maximum(2 * np.abs(values - centre), widths)), 1):
            distribution = np.convolve(distribution, [1 - p, p])
        tails.append(distribution[matched:].sum())
    return min(1.0, candidates * float(max(tails)))
