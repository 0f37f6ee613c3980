"""What a run gives: its quenching time and place, and v."""

from collections.abc import Sequence

import numpy as np
from scipy.special import expit, logit

from cases import Problem
from harness.continuum.evolution import Run, State, time_left
from harness.continuum.mesh import Array
from harness.continuum.space import Points

_ZOOMS = 3
_SAMPLES = 33
# Tied points form a plateau once they cover this share of the interval.
_PLATEAU = 0.05


def quenching_time(problem: Problem, run: Run) -> float:
    """Extrapolate from the last state of a run, at its highest point."""
    state, (points, v) = run.last, around_peak(run.last)
    return float(state.t + time_left(problem, v.max(), state.space.at(state.v_t, highest(points, v)).max()))


def location(problem: Problem, run: Run, noise: float) -> list[tuple[float, float]]:
    """Return x*, and how far from it points lie that may quench first if times are uncertain by `noise`.

    The same follows for y*, if there is one.
    """
    kappa, theta = problem.parameters["kappa"], problem.parameters["theta"]
    points, v = around_peak(run.last)
    # The time that the source alone would need, which unlike v is smooth at the peak.
    needs = np.maximum(kappa - v, 0) ** (1 + theta) / (1 + theta) / drive(problem, run.last)
    least = (np.moveaxis(needs, axis, 0).reshape(len(s), -1).min(axis=1) for axis, s in enumerate(points))
    return [
        _along(side * expit(s), side, each, noise) for side, s, each in zip(problem.sides(), points, least, strict=True)
    ]


def drive(problem: Problem, state: State) -> float:
    """Return about f/w at the peak of a state that is close to quenching, where the source is nearly all of v_t."""
    if problem.profile == problem.weight == "1":
        return 1.0
    v, v_t = (each[state.v.argmax()] for each in (state.v, state.v_t))
    return max(v_t * abs(problem.parameters["kappa"] - v) ** problem.parameters["theta"], problem.source_rate)


def _along(x: Array, side: float, needs: Array, noise: float) -> tuple[float, float]:
    top = int(needs.argmin())
    apart = np.flatnonzero(needs > needs[top] + noise)
    first, last = apart[apart < top].max(initial=0), apart[apart > top].min(initial=len(x) - 1)
    # On a plateau the highest point is an accident, so the middle is given.
    place = (x[first] + x[last]) / 2 if x[last] - x[first] > _PLATEAU * side else x[top]
    return float(place), float(np.abs(np.append(np.delete(x, apart), x[[first, last]]) - place).max())


def highest(points: Points, v: Array) -> Points:
    return [s[[k]] for s, k in zip(points, np.unravel_index(v.argmax(), v.shape), strict=True)]


def around_peak(state: State) -> tuple[Points, Array]:
    """Return a grid that crowds towards the highest point, and v on it."""
    points = [np.concatenate([mesh.edges[:1], mesh.nodes, mesh.edges[-1:]]) for mesh in state.space.meshes]
    for _ in range(_ZOOMS):
        v = state.space.at(state.v, points)
        points = [
            np.union1d(s, np.linspace(s[max(top - 1, 0)], s[min(top + 1, len(s) - 1)], _SAMPLES))
            for s, top in zip(points, map(int, np.unravel_index(v.argmax(), v.shape)), strict=True)
        ]
    return points, state.space.at(state.v, points)


def profile(run: Run, intervals: Sequence[int]) -> Array:
    """Return v at the nodes of a uniform grid. On the boundary it is the limit from inside."""
    return run.last.space.at(run.last.v, [logit(np.arange(L + 1) / L) for L in intervals])
