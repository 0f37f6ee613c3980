"""A run of the equation between its steps: v at any point and time, and when and where its peak reaches a height."""

from functools import cached_property

import numpy as np
from scipy.interpolate import CubicHermiteSpline
from scipy.special import expit, logit

from cases import Problem
from harness.continuum.ending import around_peak
from harness.continuum.evolution import Run, State
from harness.continuum.mesh import Array


class Course:
    """Interpolates (κ − v)^(1+θ) in time, which unlike v stays smooth up to quenching."""

    def __init__(self, problem: Problem, run: Run) -> None:
        self._length, self._kappa = problem.parameters["length"], problem.parameters["kappa"]
        self._power = 1 + problem.parameters["theta"]
        self._states = run.states
        self._times = np.array([state.t for state in run.states])

    @property
    def end(self) -> float:
        return float(self._times[-1])

    def v(self, x: Array, t: float) -> Array:
        """Return v at points inside the interval. From the last step on, it is that step's."""
        s = logit(x / self._length)
        if t >= self.end:
            return self._states[-1].mesh.at(self._states[-1].v, s)
        step = int(np.searchsorted(self._times[1:], t))
        values, rates = zip(*(self._smooth(state, s) for state in self._states[step : step + 2]), strict=True)
        between = CubicHermiteSpline(self._times[step : step + 2], values, rates)(t)
        return self._kappa - np.maximum(between, 0) ** (1 / self._power)

    def peak(self, t: float) -> float:
        return self._kappa - max(float(self._peaks(t)), 0) ** (1 / self._power)

    def time_of_peak(self, height: float) -> float:
        """Return when max v last passes this height, or else the end of the run at which it is nearer to it."""
        level = max(self._kappa - height, 0) ** self._power
        if len(crossings := self._peaks.solve(level, extrapolate=False)):
            return float(np.nanmax(crossings))
        return float(min(self._times[[0, -1]], key=lambda t: abs(self._peaks(t) - level)))

    def place_of_peak(self, t: float) -> float:
        """Return where v is highest at the last step up to this time."""
        return float(self._length * expit(self._places[np.searchsorted(self._times[1:], t, side="right")]))

    @cached_property
    def _places(self) -> Array:
        return np.array([s[v.argmax()] for s, v in map(around_peak, self._states)])

    @cached_property
    def _peaks(self) -> CubicHermiteSpline:
        return CubicHermiteSpline(self._times, *zip(*map(self._smooth, self._states, self._places), strict=True))

    def _smooth(self, state: State, s: Array) -> tuple[Array, Array]:
        gap = np.maximum(self._kappa - state.mesh.at(state.v, s), 0)
        return gap**self._power, -self._power * gap ** (self._power - 1) * state.mesh.at(state.v_t, s)
