"""What is known of v before anything is solved. A result that contradicts it is wrong, whoever computed it.

The operator cannot raise a maximum or lower a minimum. So max v stays below the solution of
u' = max(f/w) p(u) + max(forcing/w) from max ψ, and v stays above zero unless the forcing outweighs the source.
"""

import math
from functools import lru_cache

import numpy as np

from cases.expression import Expression
from cases.problem import Problem
from cases.spans import Span, crossed, span_of

# In each direction, for one dimension and for two.
_CELLS = (256, 64)
_TIMES = 16
_SIZES = (1e-60, 1e60)


def contradiction(problem: Problem, t: float, lowest: float, highest: float, lag: float, tol: float) -> str | None:
    """Say why v cannot have reached these values by time t, allowing for `lag` in time and the share `tol` of both."""
    kappa, theta = problem.parameters["kappa"], problem.parameters["theta"]
    start, height = _extremes(problem, "psi", 0.0)[1], min(highest, kappa)
    needed = least_time(problem, start, height - (height < kappa) * tol * kappa, t + lag)
    if t * (1 + tol) + lag < needed:
        event = "quenching" if height == kappa else f"max v = {highest:.4g}"
        limit = "never get there" if needed == math.inf else f"need until t = {needed:.6g}"
        return f"{event} at t = {t:.6g} is impossible: even with no loss through the ends, v would {limit}"
    weakest = max(_extremes(problem, "profile", 0.0)[0], 0)
    if lowest < -tol * kappa and _extremes(problem, "forcing", t + lag)[0] >= -weakest * kappa**-theta:
        return f"min v = {lowest:.4g} is impossible: the equation keeps v at or above zero"
    return None


def least_time(problem: Problem, start: float, height: float, end: float) -> float:
    """Return the least time in which max v can rise from `start` to `height`, before the time `end`."""
    profile, forcing = (_extremes(problem, name, end, per_weight=True)[1] for name in ("profile", "forcing"))
    if height <= start or math.inf in (profile, forcing):
        return 0.0
    kappa, theta = problem.parameters["kappa"], problem.parameters["theta"]
    if profile * (kappa - start) ** -theta + forcing <= 0:
        return math.inf
    if forcing == 0:
        return ((kappa - start) ** (1 + theta) - (kappa - height) ** (1 + theta)) / (1 + theta) / profile
    if profile == 0:
        return (height - start) / forcing
    # 1/u' falls as u rises, so its values at the upper ends of the pieces give a bound from below.
    slowness = (kappa - np.linspace(start, height, 10_001)[1:]) ** theta
    return float((slowness / (profile + forcing * slowness)).mean() * (height - start))


def least_duration(problem: Problem, intervals: int) -> float:
    """Return about the least time in which a weighted run on this grid can quench or settle."""
    a, sigma, kappa, theta = (problem.parameters[name] for name in ("length", "sigma", "kappa", "theta"))
    x = a * np.arange(1, intervals) / intervals
    w, f, forcing, psi, c, *d = (
        problem.evaluate(name, x) for name in ("weight", "profile", "forcing", "psi", "c", "d_plus", "d_minus")
    )
    with np.errstate(all="ignore"):
        gap = kappa - psi.max()
        quenching = gap ** (1 + theta) / (1 + theta) / ((f + np.maximum(forcing, 0) * gap**theta) / w).max()
        settling = 1 / ((sum(d) / a**sigma + abs(c) / a) / w).max() if problem.autonomous else math.inf
    # What is not a number here is refused with its place once the run starts.
    return float(np.nan_to_num(min(quenching, settling), posinf=0.0))


@lru_cache(maxsize=256)
def usual_sizes(problem: Problem) -> tuple[float, float]:
    """Return about max f and mean w, away from any pole. A problem without a length is taken on (0, 1)."""
    if problem.profile == problem.weight == "1":
        return 1.0, 1.0
    f, w = (_on_cells(problem, each, 0.0).high for each in (problem.profile, problem.weight))
    sizes = (
        pick(each[np.isfinite(each)]) if np.isfinite(each).any() else 1 for pick, each in ((np.max, f), (np.mean, w))
    )
    profile, weight = (float(np.clip(size if size > 0 else 1, *_SIZES)) for size in sizes)
    return profile, weight


def pace_of(problem: Problem) -> float:
    profile, weight = usual_sizes(problem)
    return 2.0 ** round(math.log2(profile / weight))


def _extremes(problem: Problem, name: str, end: float, per_weight: bool = False) -> tuple[float, float]:
    """Return bounds on an expression over the whole domain, up to a time."""
    expression = problem.coefficient(name)
    if per_weight and problem.weight != "1" and expression != "0":
        span = _on_cells(problem, expression, end)
        with np.errstate(all="ignore"):
            span = span / _on_cells(problem, problem.weight, end)
    elif expression.names & {"x", "y", "t"}:
        span = _on_cells(problem, expression, end)
    else:
        return (expression.at(problem.parameters),) * 2
    return float(span.low.min()), float(span.high.max())


def _on_cells(problem: Problem, expression: Expression, end: float) -> Span:
    parameters = {"length": 1.0} | problem.parameters
    edges = [np.linspace(0, side, _CELLS[problem.dimensions - 1] + 1) for side in problem.sides(parameters["length"])]
    times = np.linspace(0, end, _TIMES + 1 if "t" in expression.names else 2)
    t, x, *y = crossed([(each[:-1], each[1:]) for each in (times, *edges)])
    return span_of(expression, parameters, x, t, *y)
