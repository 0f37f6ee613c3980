"""Warnings for what a fixed step or a grid is too coarse to see in a problem's expressions."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from cases import Problem, Scheme
from cases.events import depending_on, doubt, doubtful_times
from harness.solver.operator import nodes

# What is passed over earns a warning if it could change the result by about this share.
_NOTICEABLE = 1e-3
# The cells next to the ends are cut into this many pieces, each √2 times the last, so that a power of x is tame.
_END_PIECES = 60
_MOST_JUMPS = 100


def passed_over(problem: Problem, scheme: Scheme, end: float) -> Iterator[str]:
    """Examine a run up to the time `end`."""
    x = nodes(problem, scheme.intervals)
    for name in depending_on(problem, "t") if scheme.tau is not None else ():
        tau = float(scheme.tau)
        for t in doubtful_times(problem, name, (x[1:-1], x[1:-1]), end, tau, _NOTICEABLE * problem.time_scale / tau):
            yield (
                f"{name} changes near t = {t:.4g} faster than tau = {scheme.tau} can follow, so the steps may pass "
                "over it; take a shorter tau, or leave tau out"
            )
            break
    for name in depending_on(problem, "x"):
        if (name != "c" or problem.b is None) and (place := _between_nodes(problem, name, x, end)):
            yield (
                f"{name} changes near x = {place:.4g} faster than {scheme.intervals} intervals can follow, so the "
                "nodes may miss it; take more intervals, or use --converged"
            )


def _between_nodes(problem: Problem, name: str, x: np.ndarray, end: float) -> float | None:
    near = x[1] * 2 ** (-np.arange(1, _END_PIECES) / 2)
    edges = np.unique(np.concatenate([near, x[1:-1], x[-1] - near[near > 1e-12 * x[-1]]]))
    cells, limits = (edges[:-1], edges[1:]), _NOTICEABLE * x[-1] / np.diff(edges)
    step = end * 1e-9 if name in depending_on(problem, "t") else end
    for t in islice(doubtful_times(problem, name, cells, end, step, limits), _MOST_JUMPS):
        # At one instant, so that a jump in time does not count.
        missed = doubt(problem, [name], cells, (t, t)) / limits
        if missed.max() > 0.5:
            return float(edges[missed.argmax()] + edges[missed.argmax() + 1]) / 2
    return None
