"""One run of the fast solver."""

from dataclasses import replace

import numpy as np

from cases import Problem, Scheme, Solution
from cases.model import require_runnable
from cases.solution import PLATEAU
from harness.solver.equation import Ending, Equation, Observer
from harness.solver.integration import integrate
from harness.solver.marching import march
from harness.solver.operator import FloatArray
from harness.solver.scrutiny import warnings_on


def solve(problem: Problem, scheme: Scheme, observer: Observer | None = None) -> Solution:
    """Solve the problem. Only the last level is kept; an observer sees them all."""
    require_runnable(problem, scheme)
    equation = Equation(problem, scheme)
    observer = observer or (lambda times, levels: None)
    observer(np.zeros(1), equation.initial[None])
    # Trial steps past quenching give NaN, which the integrators look for.
    with np.errstate(all="ignore"):
        if equation.grows(0.0):
            ending = Ending("unstable", 0.0, equation.initial, np.zeros_like(equation.initial), 0)
        else:
            ending = (integrate if scheme.tau is None else march)(equation, observer)
    if problem.matrix_varies and equation.grows(ending.time):
        ending = replace(ending, status="unstable", quenching_time=None)
    quenched = ending.status == "quenched"
    solution = Solution(
        status=ending.status,
        time=ending.time,
        x=equation.nodes,
        v=_with_boundary(ending.v),
        quenching_time=ending.quenching_time,
        quenching_location=float(equation.nodes[1 + peak_node(ending.v)]) if quenched else None,
        steps=ending.steps,
        v_t=_with_boundary(ending.rate),
    )
    return replace(solution, warnings=warnings_on(equation, solution))


def peak_node(v: FloatArray) -> int:
    """Return the index of the maximum; of several that tie, the middle one."""
    ties = np.flatnonzero(v >= v.max() - float(PLATEAU) * abs(v.max()))
    return int(ties[(len(ties) - 1) // 2])


def _with_boundary(values: FloatArray) -> FloatArray:
    return np.concatenate([[0.0], values, [0.0]])
