"""Showing that a run without `tau` has settled, and has not merely slowed down."""

import numpy as np

from reference.arithmetic.precision import Integers, Number
from reference.solver.linear import Factored
from reference.solver.operator import whole
from reference.solver.run import Run


def lies_under_barrier(run: Run, tol: Number) -> bool:
    """Return whether two levels enclose v, within `tol` of it, of which the upper must fall and the lower rise.

    Both come from Newton's step, moved along the response to more source. They are then tested as they stand.
    """
    precision, S = run.precision, whole(run.matrices(0))

    def rate(v: Integers) -> Integers:
        return run.forced(run.product(v, 0) + run.source(v), 0)

    try:
        solve = Factored(-S - np.diag(run.source_slope()), precision.bits).solve
    except ZeroDivisionError:
        return False
    # A push in proportion to the diagonal is the same whatever the weight.
    correction, response = solve(rate(run.v)), solve(abs(S.diagonal()) + run.profile)
    size, monotone = abs(correction).max(), (S[~np.eye(len(S), dtype=bool)] >= 0).all()
    if not size:
        return not monotone or response.min() > 0
    if 2 * size > precision.times(precision.fixed(tol), abs(run.v).max()) + (run.limit >> precision.bits // 2):
        return False
    if monotone and response.min() <= 0:
        return False
    margin = response * (abs(correction) * precision.one // (abs(response) + 1) + 1).max() >> precision.bits
    upper, lower = run.v + correction + 2 * margin, run.v + correction - 2 * margin
    return bool(max(upper.max(), lower.max()) < run.limit and rate(upper).max() < 0 < rate(lower).min())
