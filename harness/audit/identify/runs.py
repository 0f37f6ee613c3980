"""Runs of the fast solver for a search. One run gives the time for every stopping rule."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cases import InputError, Problem, Scheme
from cases.errors import SolverError
from cases.numerics.arrays import FloatArray
from cases.problem import RECTANGLE
from cases.scheme import source_in_effect
from harness.audit.identify.candidates import Target
from harness.solver import driver
from harness.solver.bursts import can_burst
from harness.solver.fold import critical_length

# A run that has not quenched this long after the printed time is of no interest.
_PATIENCE = 1.25
_LAST_LEVELS = 3


@dataclass(frozen=True)
class Request:
    problem: Problem
    scheme: Scheme
    thresholds: tuple[float, ...]

    @property
    def seconds(self) -> float:
        """Roughly what the run costs. Work is limited by this and not by a clock, so that results repeat."""
        problem, scheme = self.problem, self.scheme
        L, dense = scheme.intervals, problem.sigma != "2"
        nodes = math.prod(problem.layout(scheme).intervals) * (problem.domain == RECTANGLE)
        if scheme.tau is None:
            if nodes:
                return 0.1 + 5e-5 * nodes
            return 0.006 + 0.03 * (problem.length is None) + 4e-7 * L**2 * dense
        products = 1 + (source_in_effect(scheme) == "predictor")
        calls = 4 if products == 1 and can_burst(problem, scheme) else 30 if scheme.source == "predictor" else 60
        step = calls + products * (L if dense else min(L, 180)) ** 2 / 5000
        step += bool(nodes) * 10 + nodes * calls / 1000 + products * nodes * L / 5000
        step += problem.matrix_varies * (200 + L**2 / 50 * dense)
        return 0.003 + 1e-6 * (6 if scheme.adaptive else 1) * step * float(scheme.until) / _PATIENCE / float(scheme.tau)


@dataclass(frozen=True)
class Crossings:
    """`times` has a row a threshold: the time of the first level that reaches it, and of the level before.

    Without steps both are the moment of the crossing, and `value` is T or a*. NaN stands for no such time.
    """

    times: FloatArray
    value: float = math.nan
    last_levels: Sequence[tuple[float, FloatArray]] = ()
    unstable: bool = False


# Applies a function to each task, in any order. The third argument answers for a task that killed its worker.
Mapper = Callable[[Callable[[Any], Any], Sequence[Any], Callable[[Any, str], Any]], Iterator[tuple[Any, Any]]]


def in_turn(function: Callable[[Any], Any], tasks: Sequence[Any], lost: object) -> Iterator[tuple[Any, Any]]:
    return ((task, function(task)) for task in tasks)


def request(target: Target, keys: Mapping[str, Any]) -> Request:
    settings = target.settings(keys)
    if settings.get("tau") is None:
        tol = min(max(target.unit / target.converged / 100, 1e-10), 1e-6)
        return Request(target.problem, Scheme(**settings, tol=f"{tol:.0e}"), target.thresholds)
    until = f"{_PATIENCE * float(np.clip(target.value, 0.9 * target.converged, 2 * target.converged)):.3g}"
    return Request(target.problem, Scheme(**settings, threshold=1, until=until), target.thresholds)


def no_crossings(request: Request, cause: str = "") -> Crossings:
    return Crossings(np.full((len(request.thresholds), 2), np.nan))


def crossings_of(request: Request) -> Crossings:
    try:
        if request.problem.length is not None:
            return _run(request)
        length = critical_length(request.problem, request.scheme).critical_length or math.nan
        return Crossings(np.full((len(request.thresholds), 2), length), length)
    except (InputError, SolverError):
        return no_crossings(request)


def _run(request: Request) -> Crossings:
    problem, scheme = request.problem, request.scheme
    kappa, clock = problem.nonlinearity.limit, problem.nonlinearity.clock
    blocks: list[tuple[FloatArray, FloatArray]] = []
    last: list[tuple[float, FloatArray]] = []

    def keep(times: FloatArray, levels: FloatArray) -> None:
        blocks.append((times, levels.max(axis=1)))
        last[:] = [*last, *zip(times[-_LAST_LEVELS:], levels[-_LAST_LEVELS:].copy(), strict=True)][-_LAST_LEVELS:]

    solution = driver.solve(problem, scheme, keep)
    if solution.status != "quenched":
        return Crossings(no_crossings(request).times, unstable=solution.status == "unstable")
    times, peaks = map(np.concatenate, zip(*blocks, strict=True))
    if solution.quenching_time > times[-1]:
        times, peaks = np.append(times, solution.quenching_time), np.append(peaks, kappa)
    heights = kappa * np.array(request.thresholds)
    first = np.clip(np.searchsorted(np.maximum.accumulate(peaks), heights), 1, len(times) - 1)
    if scheme.tau is not None:
        return Crossings(np.c_[times[first], times[first - 1]], solution.quenching_time, last)
    # The clock at max v is nearly linear in t.
    before, after, due = map(clock.time_left, (peaks[first - 1], peaks[first], heights))
    crossings = times[first - 1] + (times[first] - times[first - 1]) * (before - due) / np.maximum(
        before - after, 1e-300
    )
    return Crossings(np.c_[crossings, crossings], solution.quenching_time)


@dataclass
class Runs:
    """Makes each run once, and counts what the runs have cost."""

    mapper: Mapper = in_turn
    seconds: float = 0.0
    _done: dict[Request, Crossings] = field(default_factory=dict)

    def cost(self, requests: Iterable[Request]) -> float:
        return sum(each.seconds for each in requests if each not in self._done)

    def make(self, requests: Iterable[Request]) -> list[Crossings]:
        requests = list(requests)
        new = sorted({each: None for each in requests if each not in self._done}, key=lambda each: -each.seconds)
        self.seconds += self.cost(new)
        self._done.update(self.mapper(crossings_of, new, no_crossings))
        return [self._done[each] for each in requests]
