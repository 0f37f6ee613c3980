"""Showing that a run without `tau` has settled, and has not merely slowed down."""

from contextlib import suppress

import numpy as np

from reference.arithmetic.precision import Fixed, Integers, Number
from reference.solver.linear import Inverse
from reference.solver.parts import Undefined
from reference.solver.run import Run


def lies_between_constants(run: Run, tol: Number) -> bool:
    """Return whether v lies within `tol` of a constant that cannot fall, below it, and one that cannot rise, above."""
    margin, low, high = run.precision.times(run.precision.fixed(tol), run.reaction.scale), run.v.min(), run.v.max()
    # S leaves a few units of round-off of a constant.
    noise = (abs(high) + abs(low) >> run.precision.bits - 4) + 16

    def holds(level: Fixed, sign: int) -> bool:
        with suppress(Undefined):
            return level < run.limit and (sign * run.rate_of(0 * run.v + level, 0)).min() >= -noise
        return False

    lows, highs = [low, low - margin, *[0] * (0 <= low <= margin)], [high, high + margin, *[0] * (-margin <= high <= 0)]
    return high - low <= margin and any(holds(each, 1) for each in lows) and any(holds(each, -1) for each in highs)


def lies_under_barrier(run: Run, tol: Number) -> bool:
    """Return whether two levels enclose v, within `tol` of it, of which the upper must fall and the lower rise.

    Both come from Newton's step, moved along the response to more source. They are then tested as they stand.
    """
    precision, S = run.precision, run.whole(0)
    if not run.is_convex and lies_between_constants(run, tol):
        return True

    def rate(v: Integers) -> Integers:
        return run.rate_of(v, 0)

    solve = Inverse(-S - np.diag(run.source_slope()), precision.bits).solve
    try:
        # A push in proportion to the diagonal is the same whatever the weight.
        correction, response = solve(rate(run.v)), solve(abs(S.diagonal()) + run.profile)
    except ZeroDivisionError:
        return False
    size, monotone = abs(correction).max(), (S[~np.eye(len(S), dtype=bool)] >= 0).all()
    if not size:
        return not monotone or response.min() > 0
    if 2 * size > precision.times(precision.fixed(tol), abs(run.v).max()) + (
        run.reaction.scale >> precision.mp.prec // 2
    ):
        return False
    if monotone and response.min() <= 0:
        return False
    margin = response * (abs(correction) * precision.one // (abs(response) + 1) + 1).max() >> precision.bits
    upper, lower = run.v + correction + 2 * margin, run.v + correction - 2 * margin
    return bool(max(upper.max(), lower.max()) < run.limit and rate(upper).max() < 0 < rate(lower).min())
