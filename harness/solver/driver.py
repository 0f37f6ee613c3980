"""One run of the fast solver."""

from dataclasses import replace

import numpy as np

from cases import Problem, Scheme, Solution
from cases.runnable import require_runnable
from cases.solution import by_axis
from harness.solver.equation import Ending, Equation, Observer
from harness.solver.integration import integrate
from harness.solver.marching import march
from harness.solver.scrutiny import warnings_on
from harness.solver.step import Stepper


def solve(problem: Problem, scheme: Scheme, observer: Observer | None = None, *, warn: bool = True) -> Solution:
    """Solve the problem. Only the last level is kept; an observer sees them all.

    Looking for warnings can take longer than a short run, so those who would not read them leave it out.
    """
    require_runnable(problem, scheme)
    equation = Equation(problem, scheme)
    observe = observer or (lambda times, levels: None)
    observe(np.zeros(1), equation.initial[None])
    # Trial steps past quenching give NaN, which the integrators look for.
    with np.errstate(all="ignore"):
        if equation.grows(0.0):
            ending = Ending("unstable", 0.0, equation.initial, np.zeros_like(equation.initial), 0)
        else:
            ending = integrate(equation, observer) if scheme.tau is None else march(Stepper(equation), observe)
    if problem.matrix_varies and equation.grows(ending.time):
        ending = replace(ending, status="unstable", quenching_time=None)
    grid = equation.grid
    solution = Solution(
        status=ending.status,
        time=ending.time,
        v=grid.with_boundary(ending.v),
        quenching_time=ending.quenching_time,
        steps=ending.steps,
        v_t=grid.with_boundary(ending.rate),
        **by_axis(grid.axes, grid.peak(ending.v) if ending.status == "quenched" else ()),
    )
    return replace(solution, warnings=warnings_on(equation, solution)) if warn else solution
