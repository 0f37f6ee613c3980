"""Watching a run of either solver, and keeping only its history."""

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from cases import Problem, Scheme
from cases.numerics.arrays import FloatArray
from harness.results.history import history_of
from harness.solver.equation import Equation

if TYPE_CHECKING:
    import pandas as pd


class Watcher:
    """v_t is what a `Solution` gives: a backward difference with `tau`, and otherwise Sv + p."""

    def __init__(self, problem: Problem, scheme: Scheme) -> None:
        self._problem, self._scheme = problem, scheme
        self._steps: list[tuple[float, ...]] = []
        self._last: tuple[float, FloatArray] | None = None

    @cached_property
    def _equation(self) -> Equation:
        return Equation(self._problem, self._scheme)

    def see_block(self, times: FloatArray, levels: FloatArray) -> None:
        for t, v in zip(times.tolist(), levels, strict=True):
            if self._last is not None:
                self._steps.append((t, v.max(), *self._equation.grid.peak(v), self._rate(t, v, *self._last).max()))
            self._last = t, v.copy()

    def see_level(self, time: Any, values: Callable[[slice], list[Any]]) -> None:
        self.see_block(np.array([time], dtype=float), np.array([values(slice(None))], dtype=float))

    def _rate(self, t: float, v: FloatArray, earlier: float, before: FloatArray) -> FloatArray:
        if self._scheme.tau is not None:
            return (v - before) / (t - earlier)
        with np.errstate(all="ignore"):
            return self._equation.system(t).apply(v) + self._equation.source(v, t) + self._equation.forcing(t)

    @property
    def history(self) -> "pd.DataFrame":
        return history_of(self._steps, len(self._problem.axes))
