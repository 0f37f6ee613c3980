"""A run of the equation between its steps: v at any point and time, and when and where its peak reaches a height."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import scipy
from scipy.special import expit, logit

from cases import Problem
from harness.continuum.ending import around_peak, highest
from harness.continuum.evolution import Run, State
from harness.continuum.mesh import Array
from harness.continuum.space import Points


class Course:
    """Interpolates (κ − v)^(1+θ) in time, which unlike v stays smooth up to quenching."""

    def __init__(self, problem: Problem, run: Run) -> None:
        self._sides, self._kappa = problem.sides(), problem.parameters["kappa"]
        self._power = 1 + problem.parameters["theta"]
        self._states = run.states
        self._times = np.array([state.t for state in run.states])

    @property
    def end(self) -> float:
        return float(self._times[-1])

    def v(self, axes: Sequence[Array], t: float) -> Array:
        """Return v on a grid inside the domain. From the last step on, it is that step's."""
        s = [logit(x / side) for x, side in zip(axes, self._sides, strict=True)]
        if t >= self.end:
            return self._states[-1].space.at(self._states[-1].v, s)
        step = int(np.searchsorted(self._times[1:], t))
        values, rates = zip(*(self._smooth(state, s) for state in self._states[step : step + 2]), strict=True)
        between = scipy.interpolate.CubicHermiteSpline(self._times[step : step + 2], values, rates)(t)
        return self._kappa - np.maximum(between, 0) ** (1 / self._power)

    def peak(self, t: float) -> float:
        return self._kappa - max(float(self._peaks(t)), 0) ** (1 / self._power)

    def time_of_peak(self, height: float) -> float:
        """Return when max v last passes this height, or else the end of the run at which it is nearer to it."""
        level = max(self._kappa - height, 0) ** self._power
        if len(crossings := self._peaks.solve(level, extrapolate=False)):
            return float(np.nanmax(crossings))
        return float(min(self._times[[0, -1]], key=lambda t: abs(self._peaks(t) - level)))

    def place_of_peak(self, t: float, axis: int) -> float:
        """Return a coordinate of the point where v is highest at the last step up to this time."""
        return self._sides[axis] * expit(self._places[np.searchsorted(self._times[1:], t, side="right")][axis]).item()

    @cached_property
    def _places(self) -> list[Points]:
        return [highest(*around_peak(state)) for state in self._states]

    @cached_property
    def _peaks(self) -> "scipy.interpolate.CubicHermiteSpline":
        values, rates = np.reshape(list(map(self._smooth, self._states, self._places)), (-1, 2)).T
        return scipy.interpolate.CubicHermiteSpline(self._times, values, rates)

    def _smooth(self, state: State, s: Points) -> tuple[Array, Array]:
        gap = np.maximum(self._kappa - state.space.at(state.v, s), 0)
        return gap**self._power, -self._power * gap ** (self._power - 1) * state.space.at(state.v_t, s)
