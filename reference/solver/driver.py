"""One run of the reference solver."""

from typing import Any

import numpy as np

from cases import Problem, Scheme, Solution
from cases.runnable import require_reference_grid, require_runnable
from cases.solution import PLATEAU, by_axis
from reference.arithmetic.precision import DIGITS, Integers, Precision
from reference.solver.extrapolation import integrate
from reference.solver.operator import Discretisation
from reference.solver.run import Observer, Run
from reference.solver.stepping import march


def solve(
    problem: Problem, scheme: Scheme | None = None, digits: int = DIGITS, *, observer: Observer | None = None
) -> Solution:
    """Solve the problem in mpmath numbers of at least `digits` digits.

    With `scheme.tau` every digit is that of scheme (2.8). Without it the time error is `scheme.tol`.

    >>> problem = Problem(sigma="1.8", length="2", b="0.5")
    >>> str(solve(problem, Scheme(intervals=10, tau="0.01", until="0.1")).v[5])[:32]
    '0.103276890749314381291969833393'
    """
    scheme = scheme or Scheme()
    require_runnable(problem, scheme)
    require_reference_grid(problem, scheme)
    precision = Precision(problem, digits)
    run = Run(Discretisation(precision, scheme), observer)
    status = "unstable" if run.grows(0) else (integrate if scheme.tau is None else march)(run)
    if problem.matrix_varies and run.grows(run.time):
        status = "unstable"
    axes = run.grid.nodes()
    v, v_t = (_with_boundary(run, values) for values in (run.v, run.rate))
    if status != "quenched":
        return Solution(status, run.time, v=v, steps=run.steps, v_t=v_t, **by_axis(axes))
    place = [axis[k] for axis, k in zip(axes, _peak(run), strict=True)]
    return Solution(
        status, run.time, v=v, quenching_time=run.quenching_time, steps=run.steps, v_t=v_t, **by_axis(axes, place)
    )


def _with_boundary(run: Run, values: Integers) -> list[Any]:
    padded = np.pad(values.reshape([L - 1 for L in run.grid.intervals]), 1)
    return np.frompyfunc(lambda value: run.precision.number(int(value)), 1, 1)(padded).tolist()


def _peak(run: Run) -> list[int]:
    """Return the node at which v is highest; of several that tie, the middle one."""
    top, precision = run.v.max(), run.precision
    margin = precision.times(precision.fixed(precision.constant(PLATEAU)), abs(top))
    tied = [place for place, value in zip(run.grid.places, run.v, strict=True) if top - value <= margin]
    for axis in range(len(run.grid.intervals)):
        shares = sorted({place[axis] for place in tied})
        tied = [place for place in tied if place[axis] == shares[(len(shares) - 1) // 2]]
    return [int(share * L) for share, L in zip(tied[0], run.grid.intervals, strict=True)]
