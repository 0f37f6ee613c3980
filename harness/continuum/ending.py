"""What a run gives: its quenching time and place, and v."""

from collections.abc import Sequence

import numpy as np

from cases import Problem
from cases.numerics.arrays import FloatArray
from cases.parts.axis import Axis
from harness.continuum.chart import chart_of
from harness.continuum.singularity import around_peak, highest
from harness.continuum.trajectory import State, Trajectory, time_left

# Tied points form a plateau once they cover this share of the interval.
_PLATEAU = 0.05


def quenching_time(problem: Problem, run: Trajectory) -> float:
    """Extrapolate from the last state of a run, at its highest point."""
    if run.left is not None:
        return run.last.t + run.left
    state, (points, v) = run.last, around_peak(run.last)
    return float(state.t + time_left(problem, v.max(), state.space.at(state.change, highest(points, v)).max()))


def location(problem: Problem, run: Trajectory, noise: float) -> list[tuple[float, float]]:
    """Return x*, and how far from it points lie that may quench first if times are uncertain by `noise`.

    The same follows for y*, if there is one.
    """
    points, v = around_peak(run.last)
    # The time that the source alone would need, which unlike v is smooth at the peak.
    needs = problem.nonlinearity.clock.time_left(v) / drive(problem, run.last)
    least = (np.moveaxis(needs, axis, 0).reshape(len(s), -1).min(axis=1) for axis, s in enumerate(points))
    shares = (chart_of(axis).share(s) for axis, s in zip(problem.axes, points, strict=True))
    along = zip(problem.axes, problem.sides(), shares, least, strict=True)
    return [_along(axis, side * x, side, each, noise) for axis, side, x, each in along]


def drive(problem: Problem, state: State) -> float:
    """Return about f/w at the peak of a state that is close to quenching, where the source is nearly all of v_t."""
    if problem.profile == problem.weight == problem.load == "1" and problem.nonlinearity.is_convex:
        return 1.0
    v, v_t = (each[state.v.argmax()] for each in (state.v, state.change))
    rate = v_t * problem.nonlinearity.clock.slowness(v)
    return max(rate, problem.source_rate) if problem.nonlinearity.is_convex else rate


def _along(axis: Axis, x: FloatArray, side: float, needs: FloatArray, noise: float) -> tuple[float, float]:
    top = int(needs.argmin())
    apart = np.flatnonzero(needs > needs[top] + noise)
    first, last = apart[apart < top].max(initial=0), apart[apart > top].min(initial=len(x) - 1)
    # On a plateau the highest point is an accident, so the middle is given.
    place = (x[first] + x[last]) / 2 if x[last] - x[first] > _PLATEAU * side else x[top]
    for end, k, at in zip(axis.ends, (0, len(x) - 1), (0.0, side), strict=True):
        if end.free and k in (first, last) and k not in apart and x[last] - x[first] <= _PLATEAU * side:
            place = at
    return float(place), float(np.abs(np.append(np.delete(x, apart), x[[first, last]]) - place).max())


def on_uniform_grid(problem: Problem, run: Trajectory, intervals: Sequence[int]) -> FloatArray:
    """Return v at the nodes of a uniform grid. On the boundary it is the limit from inside."""
    points = [chart_of(axis).s(np.arange(L + 1) / L) for axis, L in zip(problem.axes, intervals, strict=True)]
    return run.last.space.at(run.last.v, points)
