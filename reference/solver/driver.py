"""One run of the reference solver."""

from cases import Problem, Scheme, Solution, limits
from cases.model import require_grid_within, require_runnable
from cases.solution import PLATEAU
from reference.arithmetic.precision import DIGITS, Precision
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
    require_grid_within(scheme, limits.REFERENCE_INTERVALS, "the reference solver")
    precision = Precision(problem, digits)
    run = Run(Discretisation(precision, scheme), observer)
    status = "unstable" if run.grows(0) else (integrate if scheme.tau is None else march)(run)
    if problem.matrix_varies and run.grows(run.time):
        status = "unstable"
    x = run.grid.nodes()
    v, v_t = ([precision.number(value) for value in (0, *values, 0)] for values in (run.v, run.rate))
    if status != "quenched":
        return Solution(status, run.time, x, v, steps=run.steps, v_t=v_t)
    top = max(v[1:-1])
    tied = [k for k in range(1, len(x) - 1) if top - v[k] <= precision.constant(PLATEAU) * abs(top)]
    return Solution(status, run.time, x, v, run.quenching_time, x[tied[(len(tied) - 1) // 2]], run.steps, v_t)
