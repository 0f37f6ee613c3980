"""A run of the equation between its steps: v at any point and time, and when and where its peak reaches a height."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import scipy

from cases import Problem
from cases.numerics.arrays import FloatArray
from harness.continuum.chart import chart_of
from harness.continuum.singularity import around_peak, highest
from harness.continuum.space import Points
from harness.continuum.trajectory import State, Trajectory


class DenseOutput:
    """Interpolates the clock in time, which unlike v stays smooth up to quenching."""

    def __init__(self, problem: Problem, run: Trajectory) -> None:
        self._sides, self._charts = problem.sides(), list(map(chart_of, problem.axes))
        self._clock = problem.nonlinearity.clock
        self._states = run.states
        self._times = np.array([state.t for state in run.states])

    @property
    def end(self) -> float:
        return float(self._times[-1])

    def v(self, axes: Sequence[FloatArray], t: float) -> FloatArray:
        """Return v on a grid inside the domain. From the last step on, it is that step's."""
        s = [chart.s(x / side) for chart, x, side in zip(self._charts, axes, self._sides, strict=True)]
        if t >= self.end:
            return self._states[-1].space.at(self._states[-1].v, s)
        step = int(np.searchsorted(self._times[1:], t))
        values, rates = zip(*(self._smooth(state, s) for state in self._states[step : step + 2]), strict=True)
        between = scipy.interpolate.CubicHermiteSpline(self._times[step : step + 2], values, rates)(t)
        return self._clock.level(between)

    def peak(self, t: float) -> float:
        return self._clock.level(float(self._peaks(t)))

    def time_of_peak(self, height: float) -> float:
        """Return when max v last passes this height, or else the end of the run at which it is nearer to it."""
        level = self._clock.time_left(height)
        if len(crossings := self._peaks.solve(level, extrapolate=False)):
            return float(np.nanmax(crossings))
        return float(min(self._times[[0, -1]], key=lambda t: abs(self._peaks(t) - level)))

    def place_of_peak(self, t: float, axis: int) -> float:
        """Return a coordinate of the point where v is highest at the last step up to this time."""
        s = self._places[np.searchsorted(self._times[1:], t, side="right")][axis]
        return self._sides[axis] * self._charts[axis].share(s).item()

    @cached_property
    def _places(self) -> list[Points]:
        return [highest(*around_peak(state)) for state in self._states]

    @cached_property
    def _peaks(self) -> "scipy.interpolate.CubicHermiteSpline":
        values, rates = np.reshape(list(map(self._smooth, self._states, self._places)), (-1, 2)).T
        return scipy.interpolate.CubicHermiteSpline(self._times, values, rates)

    def _smooth(self, state: State, s: Points) -> tuple[FloatArray, FloatArray]:
        v = state.space.at(state.v, s)
        return self._clock.time_left(v), -self._clock.slowness(v) * state.space.at(state.change, s)
