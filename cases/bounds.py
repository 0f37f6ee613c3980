"""What is known of v before anything is solved. A result that contradicts it is wrong, whoever computed it.

The operator cannot raise a maximum or lower a minimum. So max v stays below the solution of w' = p(w) + max forcing
that starts at max ψ, and v stays above zero unless the forcing outweighs the source.
"""

import math

import numpy as np

from cases.model import Problem
from cases.spans import span_of

_CELLS = 256
_TIMES = 16


def contradiction(problem: Problem, t: float, lowest: float, highest: float, lag: float, tol: float) -> str | None:
    """Say why v cannot have reached these values by time t, allowing for `lag` in time and the share `tol` of both."""
    kappa, theta = problem.parameters["kappa"], problem.parameters["theta"]
    least, most = _extremes(problem, "forcing", t + lag)
    start, height = _extremes(problem, "psi", 0.0)[1], min(highest, kappa)
    needed = _time_to_rise(problem, start, height - (height < kappa) * tol * kappa, most)
    if t * (1 + tol) + lag < needed:
        event = "quenching" if height == kappa else f"max v = {highest:.4g}"
        limit = "never get there" if needed == math.inf else f"need until t = {needed:.6g}"
        return f"{event} at t = {t:.6g} is impossible: even with no loss through the ends, v would {limit}"
    if lowest < -tol * kappa and least >= -(kappa**-theta):
        return f"min v = {lowest:.4g} is impossible: the equation keeps v at or above zero"
    return None


def least_time(problem: Problem, start: float, height: float, end: float) -> float:
    """Return the least time in which max v can rise from `start` to `height`, before the time `end`."""
    return _time_to_rise(problem, start, height, _extremes(problem, "forcing", end)[1])


def _extremes(problem: Problem, name: str, end: float) -> tuple[float, float]:
    """Return bounds on an expression over the whole interval, up to a time."""
    expression = problem.coefficient(name)
    if not expression.names & {"x", "t"}:
        return (expression.at(problem.parameters),) * 2
    x, t = np.linspace(0, problem.parameters["length"], _CELLS + 1), np.linspace(0, end, _TIMES + 1)[:, None]
    span = span_of(expression, problem.parameters, (x[:-1], x[1:]), (t[:-1], t[1:]))
    return float(span.low.min()), float(span.high.max())


def _time_to_rise(problem: Problem, start: float, height: float, forcing: float) -> float:
    if height <= start or forcing == math.inf:
        return 0.0
    kappa, theta = problem.parameters["kappa"], problem.parameters["theta"]
    if forcing == 0:
        return ((kappa - start) ** (1 + theta) - (kappa - height) ** (1 + theta)) / (1 + theta)
    if (kappa - start) ** -theta + forcing <= 0:
        return math.inf
    # 1/w' falls as w rises, so its values at the upper ends of the pieces give a bound from below.
    slowness = (kappa - np.linspace(start, height, 10_001)[1:]) ** theta
    return float((slowness / (1 + forcing * slowness)).mean() * (height - start))
