"""One run of the fast solver."""

from dataclasses import replace

import numpy as np

from cases import Problem, Scheme, Solution
from cases.model import require_runnable
from cases.solution import PLATEAU
from harness.solver.advice import warnings_for
from harness.solver.equation import Ending, Equation, Observer
from harness.solver.integration import integrate
from harness.solver.marching import march
from harness.solver.operator import FloatArray
from harness.solver.spectrum import has_growing_mode

UNSTABLE = "S has a growing mode, so a run would blow up for reasons that are not the equation's"
DAMPED = "S has a growing mode that this step of backward Euler damps; a shorter step can make the run unstable"
NO_END = "the run neither quenched nor settled within its limit on time or steps; give until to choose the end"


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
    return Solution(
        status=ending.status,
        time=ending.time,
        x=equation.nodes,
        v=_with_boundary(ending.v),
        quenching_time=ending.quenching_time,
        quenching_location=float(equation.nodes[1 + peak_node(ending.v)]) if quenched else None,
        steps=ending.steps,
        v_t=_with_boundary(ending.rate),
        warnings=_warnings(equation, ending.status, ending.time),
    )


def warnings_on(problem: Problem, scheme: Scheme, status: str, time: float) -> tuple[str, ...]:
    """Return the warnings for any solver's run that ended with this status at this time."""
    return _warnings(Equation(problem, scheme), status, time)


def _warnings(equation: Equation, status: str, time: float) -> tuple[str, ...]:
    scheme = equation.scheme
    due = {
        UNSTABLE: status == "unstable",
        DAMPED: scheme.is_backward_euler and status != "unstable" and has_growing_mode(equation.operator(time)),
        NO_END: status == "stopped" and (scheme.until is None or time < 0.999 * float(scheme.until)),
    }
    return (*filter(due.get, due), *warnings_for(equation.problem, scheme, equation.operator(0.0)))


def peak_node(v: FloatArray) -> int:
    """Return the index of the maximum; of several that tie, the middle one."""
    ties = np.flatnonzero(v >= v.max() - float(PLATEAU) * abs(v.max()))
    return int(ties[(len(ties) - 1) // 2])


def _with_boundary(values: FloatArray) -> FloatArray:
    return np.concatenate([[0.0], values, [0.0]])
