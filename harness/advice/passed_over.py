"""Warnings for what a fixed step or a grid is too coarse to see in a problem's expressions."""

from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import islice

import numpy as np

from cases import Problem, Scheme
from cases.numerics.arrays import FloatArray, on_grid
from cases.numerics.intervals import crossed
from cases.problem import INTERVAL, RECTANGLE
from harness.apriori.events import depending_on, unsampled, unsampled_times
from harness.solver.grid import Grid

# What is passed over earns a warning if it could change the result by about this share.
_NOTICEABLE = 1e-3
# The cells next to the ends are cut into this many pieces, each √2 times the last, so that a power of x is tame.
_END_PIECES = 60
_MOST_JUMPS = 100
# A grid this many times finer is searched for a gap κ − ψ below this share of ours.
_FINER, _NEARER = {INTERVAL: 8, RECTANGLE: 2}, 0.7


def passed_over(problem: Problem, scheme: Scheme, end: float) -> Iterator[str]:
    """Examine a run up to the time `end`."""
    grid = Grid(problem, scheme)
    for name in depending_on(problem, "t") if scheme.tau is not None else ():
        tau, nodes = float(scheme.tau), crossed([(x, x) for x in _used(problem, name, grid.unknown)])
        for t in unsampled_times(problem, name, nodes, end, tau, _NOTICEABLE * problem.time_scale / tau):
            yield (
                f"{name} changes near t = {t:.4g} faster than tau = {scheme.tau} can follow, so the steps may pass "
                "over it; take a shorter tau, or leave tau out"
            )
            break
    counts = " by ".join(str(len(axis) - 1) for axis in grid.axes)
    for name in depending_on(problem, "x", "y"):
        # A pole that is given as b has a warning of its own.
        if getattr(problem, name) is None:
            continue
        if place := _between_nodes(problem, name, grid, end) or (name == "psi" and _higher_peak(problem, grid)):
            yield (
                f"{name} changes near {place} faster than {counts} intervals can follow, so the "
                "nodes may miss it; take more intervals, or use --converged"
            )


def _higher_peak(problem: Problem, grid: Grid) -> str | None:
    """Return where ψ comes much nearer to κ than on any node. There a little more ψ is far more source."""
    finer = [np.linspace(0, axis[-1], _FINER[problem.domain] * (len(axis) - 1) + 1)[1:-1] for axis in grid.axes]
    values, kappa = on_grid(problem.psi, problem.parameters, finer, 0.0), problem.nonlinearity.limit
    if not kappa - values.max() < _NEARER * (kappa - grid.sample("psi").max()):
        return None
    place = zip("xy", finer, np.unravel_index(values.argmax(), values.shape), strict=False)
    return ", ".join(f"{name} = {axis[k]:.4g}" for name, axis, k in place)


def _used(problem: Problem, name: str, axes: Sequence[FloatArray], count: int = 1) -> list[FloatArray]:
    """Cut short the directions on which an expression does not depend."""
    names = problem.coefficient(name).names
    return [axis if variable in names else axis[:count] for variable, axis in zip("xy", axes, strict=False)]


def _edges(x: FloatArray) -> FloatArray:
    near = x[1] * 2 ** (-np.arange(1, _END_PIECES) / 2)
    return np.unique(np.concatenate([near, x[1:-1], x[-1] - near[near > 1e-12 * x[-1]]]))


def _between_nodes(problem: Problem, name: str, grid: Grid, end: float) -> str | None:
    edges = _used(problem, name, [_edges(axis) for axis in grid.axes], 2)
    cells = crossed([(each[:-1], each[1:]) for each in edges])
    used = [k for k, variable in enumerate("xy") if variable in problem.coefficient(name).names]
    # A ridge is as easily missed as a peak, so a cell counts by its shorter side.
    limits = _NOTICEABLE * reduce(np.maximum, (grid.axes[k][-1] / (cells[k][1] - cells[k][0]) for k in used))
    step = end * 1e-9 if name in depending_on(problem, "t") else end
    for t in islice(unsampled_times(problem, name, cells, end, step, limits), _MOST_JUMPS):
        # At one instant, so that a jump in time does not count.
        missed = unsampled(problem, [name], cells, (t, t)) / limits
        if missed.max() > 0.5:
            worst = np.unravel_index(missed.argmax(), missed.shape)
            return ", ".join(f"{'xy'[k]} = {edges[k][worst[k] : worst[k] + 2].mean():.4g}" for k in used)
    return None
