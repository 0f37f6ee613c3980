"""Finding what a step in time or a cell in space would pass over in the forcing, a coefficient or ψ."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from cases.errors import SolverError
from cases.model import COEFFICIENTS, Problem
from cases.spans import Range, span_of

# No step is cut below this share of the time. Only a jump or a pole takes one that far.
_SHORTEST = 1e-13
# A step may pass over what could change the result by this share of the tolerance.
_NEGLIGIBLE = 0.01
# Ranges that are bounded in one call.
_BATCH = 2**16


def depending_on(problem: Problem, variable: str) -> list[str]:
    return [name for name in COEFFICIENTS if variable in problem.coefficient(name).names]


def doubt(problem: Problem, names: Iterable[str], x: Range, t: Range, length: float | None = None) -> Any:
    """Return how much of these expressions samples could miss on each range, as a share of their size."""
    parameters = problem.parameters | ({"length": length} if length else {})
    worst = np.zeros(np.broadcast_shapes(np.shape(x[0]), np.shape(t[0])))
    for name in names:
        span = span_of(problem.coefficient(name), parameters, x, t)
        size = np.minimum(span.smallest, 1e300) + _least_size(name, parameters, problem.time_scale)
        worst = np.maximum(worst, span.doubt / size)
    return worst


def _least_size(name: str, parameters: Mapping[str, float], time_scale: float) -> float:
    """Return the size against which a change counts where the expression itself is near zero."""
    if name in ("forcing", "psi"):
        return parameters["kappa"] ** (1 if name == "psi" else -parameters["theta"])
    # A coefficient of this size acts across a hundredth of the interval.
    return (parameters["length"] / 100) ** (1 if name == "c" else parameters["sigma"]) / time_scale


def step_without_event(
    problem: Problem, x: Range, shares: Any, t: float, step: float, duration: float, tol: float
) -> float:
    """Halve a step from t until it passes over nothing that could move a run of this duration by `tol`.

    Each range of x counts with its share.
    """
    if problem.autonomous:
        return step
    names = depending_on(problem, "t")
    while True:
        missed = float((shares * doubt(problem, names, x, (t, t + step))).max()) * step / duration
        if missed <= _NEGLIGIBLE * tol:
            break
        if step < _SHORTEST * max(t, duration):
            if tol < missed < np.inf:
                raise SolverError(f"{' or '.join(names)} changes faster at t = {t:.6g} than any step can follow")
            break
        step /= 2
    return step


def doubtful_times(problem: Problem, name: str, x: Range, end: float, step: float, limit: Any) -> Iterator[float]:
    """Yield the middles of spans of time, no longer than `step`, on which the doubt somewhere in x exceeds a limit."""
    batch = max(1, _BATCH // len(x[0]))
    pending = [(np.zeros(1), end)]
    while pending:
        starts, length = pending.pop()
        starts = starts[(doubt(problem, [name], x, (starts[:, None], starts[:, None] + length)) > limit).any(axis=1)]
        if length <= step:
            yield from starts + length / 2
            continue
        halves = np.sort(np.append(starts, starts + length / 2))
        pending += [(halves[first : first + batch], length / 2) for first in range(0, len(halves), batch)][::-1]
