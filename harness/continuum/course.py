"""The whole course of the equation's run, for a user: v at any points and times, and its history."""

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from cases import InputError, Problem, Scheme
from cases.errors import SolverError
from cases.numerics.arrays import FloatArray
from harness.continuum.answers import ConvergedRun
from harness.continuum.chart import chart_of
from harness.continuum.converged import followed_solution, least_bar_of_v
from harness.continuum.evolution import states_at
from harness.continuum.singularity import around_peak, highest
from harness.continuum.space import Moving
from harness.continuum.trajectory import State, Trajectory
from harness.extrapolation import bars
from harness.results.history import history_of
from harness.support.threads import one_thread

if TYPE_CHECKING:
    import pandas as pd

# A point or a time that is beyond its range by this share has only been rounded.
_ROUNDED = 1e-12
_FOR_A_BAR = 3


def with_course(problem: Problem, scheme: Scheme, found: Any) -> Any:
    """Give the answer of a run its course. A critical value has none."""
    return found._follow(Course(problem, scheme, found)) if isinstance(found, ConvergedRun) else found


class Course:
    """The run is repeated on first use, so that an answer which is never asked holds none of its states."""

    def __init__(self, problem: Problem, scheme: Scheme, found: ConvergedRun) -> None:
        self._problem, self._scheme, self._charts = problem, scheme, list(map(chart_of, problem.axes))
        self._lack = found.warnings[-1] if found.uncertainty is None else None
        self._time, self._v_bar, self._accuracy = found.time, found.v_uncertainty or 0.0, found.accuracy
        # A quenched v is continuous up to T, and a steady one stays.
        self._end = {"quenched": found.quenching_time, "steady": np.inf}.get(found.status, found.time)

    @cached_property
    def _runs(self) -> list[Trajectory]:
        if self._lack:
            raise SolverError(f"the equation's run is not known: {self._lack}")
        with one_thread():
            return followed_solution(self._problem, self._scheme, accuracy=self._accuracy)[1][-_FOR_A_BAR:]

    @cached_property
    def history(self) -> "pd.DataFrame":
        return history_of(map(self._step, self._runs[-1].states[1:]), len(self._charts))

    def _step(self, state: State) -> tuple[float, ...]:
        points, v = around_peak(state)
        pairs = zip(self._problem.sides(), self._charts, highest(points, v), strict=True)
        rate = around_peak(Moving(state.space, state.direction, state.direction))[1].max()
        return state.t, v.max(), *(side * chart.share(s).item() for side, chart, s in pairs), rate

    def at(self, x: ArrayLike, t: ArrayLike, y: ArrayLike | None) -> FloatArray:
        return self._values(self._runs[-1], self._checked(x, t, y))[()]

    def uncertainty_at(self, x: ArrayLike, t: ArrayLike, y: ArrayLike | None) -> float:
        *_, t = points = self._checked(x, t, y)
        values = [self._values(run, points) for run in self._runs]
        if not t.size:
            return 0.0
        beyond = self._v_bar if t.max() > self._time else 0.0
        return float(bars.bar(values) + least_bar_of_v(self._problem, self._runs[-1], values[-1]) + beyond)

    def _values(self, run: Trajectory, points: list[FloatArray]) -> FloatArray:
        *places, t = points
        values, times = np.zeros(t.shape), np.unique(t[t > 0])
        values[t == 0] = self._problem.evaluate("psi", places[0][t == 0], 0.0, *(y[t == 0] for y in places[1:]))
        with one_thread():
            for time, state in zip(times, states_at(self._problem, run, times.tolist()), strict=True):
                grid, indices = zip(*self._distinct([each[t == time] for each in places]), strict=True)
                values[t == time] = state.space.at(state.v, list(grid))[indices]
        return values

    def _distinct(self, places: list[FloatArray]) -> Iterator[tuple[FloatArray, np.ndarray]]:
        for chart, side, x in zip(self._charts, self._problem.sides(), places, strict=True):
            shares, index = np.unique(np.clip(x / side, 0, 1), return_inverse=True)
            yield chart.s(shares), index

    def _checked(self, x: ArrayLike, t: ArrayLike, y: ArrayLike | None) -> list[FloatArray]:
        """Return x, y if there is one, and t in one shape."""
        if (y is None) != (len(self._charts) == 1):
            raise InputError("on a rectangle give y too, as at(x, t, y)" if y is None else "this problem has no y")
        given = {"x": x, **({} if y is None else {"y": y}), "t": t}
        try:
            points = np.broadcast_arrays(*(np.asarray(each, dtype=float) for each in given.values()))
        except (TypeError, ValueError):
            raise InputError(
                f"{', '.join(given)} must be numbers whose shapes broadcast; for a row a time, give t[:, None]"
            ) from None
        for name, values, top in zip(given, points, (*self._problem.sides(), self._end), strict=True):
            slack = _ROUNDED * min(top, self._time if name == "t" else top)
            for value in values[~((values >= -slack) & (values <= top + slack))][:1]:
                what = "the run" if name == "t" else "the domain"
                raise InputError(f"{name} = {value:.10g} is outside {what}, which goes from 0 to {top:.10g}")
        return [np.asarray(np.maximum(each, 0.0)) for each in points]
