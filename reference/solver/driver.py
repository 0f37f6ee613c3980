"""One run of the reference solver."""

from itertools import product

import numpy as np

from cases import Problem, Scheme, Solution
from cases.runnable import require_reference_grid, require_runnable
from cases.solution import PLATEAU, SINGULAR, by_axis
from reference.arithmetic.precision import DIGITS, Number, Precision
from reference.solver.extrapolation import integrate
from reference.solver.following import follow
from reference.solver.marching import march
from reference.solver.operator import Discretisation
from reference.solver.run import Observer, Run
from reference.solver.steppers import STEPPERS


def solve(
    problem: Problem, scheme: Scheme | None = None, digits: int = DIGITS, *, observer: Observer | None = None
) -> Solution[Number, list[Number]]:
    """Solve a problem on a grid, in mpmath numbers.

    Parameters
    ----------
    problem : Problem
        It needs a length.
    scheme : Scheme, optional
        With `tau` every digit is that of the scheme. Without it the error in time is about `tol`.
    digits : int
        The least number of digits to compute with.
    observer : callable, optional
        For the harness's own use: it is shown each level of the run.

    Returns
    -------
    Solution
        Its numbers have all the working digits of this one run.

    Examples
    --------
    >>> import reference
    >>> from cases import Problem, Scheme
    >>> problem = Problem(sigma="1.8", length="2", b="0.5")
    >>> str(reference.solve(problem, Scheme(intervals=10, tau="0.01", until="0.1")).v[5])[:32]
    '0.103276890749314381291969833393'
    """
    scheme = scheme or Scheme()
    require_runnable(problem, scheme)
    require_reference_grid(problem, scheme)
    problem.nonlinearity.require_defined()
    precision = Precision(problem, digits)
    run = Run(Discretisation(precision, scheme), observer)
    if stepper := scheme.tau and STEPPERS[scheme.stepping](run):
        run.damping = stepper.damping()
    status = (
        "unstable" if run.grows(0) else march(stepper) if stepper else integrate(run) if run.is_convex else follow(run)
    )
    if problem.matrix_varies and run.grows(run.time):
        status = "unstable"
    axes, to_numbers = run.grid.nodes(), np.frompyfunc(lambda value: precision.number(int(value)), 1, 1)
    v, v_t = (to_numbers(run.grid.layout.whole(values)).tolist() for values in (run.v, run.rate))
    time, place = (run.quenching_time, _peak(run, axes)) if status in SINGULAR else (None, [])
    return Solution(status, run.time, v=v, quenching_time=time, steps=run.steps, v_t=v_t, **by_axis(axes, place))


def _peak(run: Run, axes: list[list[Number]]) -> list[Number]:
    """Return where v is highest; of several nodes that tie, the middle one."""
    top, precision = run.v.max(), run.precision
    margin = precision.times(precision.fixed(precision.constant(PLATEAU)), abs(top))
    tied = [node for node, value in zip(product(*run.grid.layout.unknown), run.v, strict=True) if top - value <= margin]
    for axis in range(len(axes)):
        numbers = sorted({node[axis] for node in tied})
        tied = [node for node in tied if node[axis] == numbers[(len(numbers) - 1) // 2]]
    return [x[k] for x, k in zip(axes, tied[0], strict=True)]
