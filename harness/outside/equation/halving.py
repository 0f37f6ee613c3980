"""One problem on one grid, solved with ever half the step. The changes in v fall at the solver's order in time."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from cases import Problem, Scheme
from cases.expression import Expression
from harness.outside.equation.sequence import GridSequence, templates
from harness.outside.equation.tuning import TUNING
from harness.outside.process import TimedOut
from harness.outside.protocol import Answer
from harness.outside.runs import OutsideRuns
from harness.outside.sampling import resampled
from harness.results.series import TIME, Measurement

IGNORES_TAU = "its answer does not depend on tau"
# The numbers of steps. Halving ends from `_ENOUGH` on, once two orders agree to `_CONSTANT`.
_STEPS, _ENOUGH, _CONSTANT = [2**k for k in range(3, 14)], 512, 0.03
# Two orders that agree to this are one order.
_SETTLED = 0.12
# A change below the first is round-off. One below the second that hardly falls is the solver's own tolerance.
_ROUND_OFF, _SMALL, _FALLING = 2e-13, 1e-6, 0.5


@dataclass(frozen=True)
class Halving:
    """The runs whose changes show an order, or `why` there are none. If that is `final`, no other try will do."""

    runs: list[Measurement]
    why: str = ""
    final: bool = False

    @cached_property
    def orders(self) -> list[float]:
        return [each.order for each in self.runs if each.order is not None]

    @property
    def is_settled(self) -> bool:
        return len(self.orders) > 1 and abs(self.orders[-1] - self.orders[-2]) <= _SETTLED

    def __str__(self) -> str:
        shown = self.runs[-4:]
        changes = ", ".join(f"{each.error:.2e}" for each in shown)
        return (
            f"on {shown[0].intervals} intervals, halving tau down to {shown[-1].tau:.3g} changes v by {changes}; "
            f"the last order is {self.orders[-1]:.2f}"
        )


def halved(runs: OutsideRuns, problem: Problem, until: str) -> Halving:
    """Halve the step on the coarsest grid. Stability can leave a high order no room there, so a coarser one is next."""
    first = (runs.solver.grids or TUNING[problem.domain].grids)[0]
    found = _on_grid(runs, problem, until, first)
    if found.is_settled or found.final or runs.solver.grids:
        return found
    coarser = _on_grid(runs, problem, until, first // 5 * 2)
    return coarser if coarser.is_settled else found


def _on_grid(runs: OutsideRuns, problem: Problem, until: str, intervals: int) -> Halving:
    end, found = float(Expression(until)), Halving([])
    for template in dict.fromkeys(replace(each, tau=None) for each in templates(runs, problem, until, None)):
        scheme = replace(template, **GridSequence(runs, problem, template, intervals, False).grid(intervals))
        try:
            found = _Steps(runs, problem, scheme, end).halving()
        except TimedOut as error:
            return Halving([], str(error), final=True)
        if found.runs or found.final:
            break
    return found


@dataclass(frozen=True)
class _Steps:
    runs: OutsideRuns
    problem: Problem
    scheme: Scheme
    end: float

    def halving(self) -> Halving:
        """A solver may cut a long step short, or fail with it, so the finest shows whether it heeds tau at all."""
        first, second = map(self._answer, _STEPS[:2])
        if not _change(first, second):
            if isinstance(last := self._answer(_STEPS[-1]), str):
                return Halving([], last)
            if _change(first, last) == 0:
                return Halving([], IGNORES_TAU, final=True)
        found: list[Measurement] = []
        for fewer, count in pairwise(_STEPS):
            answer = self._answer(count)
            if not (change := _change(self._answer(fewer), answer)) or isinstance(answer, str):
                continue
            tau, before = self.end / count, found[-1] if found else None
            order = math.log2(before.error / change) if before and before.tau == 2 * tau else None
            found.append(Measurement(TIME, self.scheme.intervals, tau, None, change, order, answer.seconds))
            halving = Halving(found)
            constant = len(halving.orders) > 1 and abs(halving.orders[-1] - halving.orders[-2]) <= _CONSTANT
            if (count >= _ENOUGH and constant) or (len(found) > 2 and all(map(_is_noise, found[-2:]))):
                break
        return _without_noise(found)

    def _answer(self, count: int) -> Answer | str:
        answer = self.runs.probe(replace(self.scheme, tau=repr(self.end / count)), self.problem)
        if isinstance(answer, str) or (
            answer.status == "stopped" and math.isclose(answer.time, self.end, rel_tol=1e-6)
        ):
            return answer
        return f"asked to stop at t = {self.end:.6g}, the run is {answer.status} at t = {answer.time:.6g}"


def _change(before: Answer | str, after: Answer | str) -> float | None:
    """Return the largest change in v as a share of max |v|, if both runs have one."""
    if isinstance(before, str) or isinstance(after, str):
        return None
    change = np.abs(resampled(before.axes, before.v, after.axes) - resampled(after.axes, after.v, after.axes)).max()
    return float(change / (np.abs(after.v).max() or 1))


def _is_noise(run: Measurement) -> bool:
    return run.error < _ROUND_OFF or (run.error < _SMALL and run.order is not None and run.order < _FALLING)


def _without_noise(runs: list[Measurement]) -> Halving:
    """Leave out the changes that are noise, and then the small ones that noise has already disturbed."""
    kept = runs[: next((k for k, each in enumerate(runs) if all(map(_is_noise, runs[k:]))), len(runs))]
    if len(kept) < len(runs):
        while len(kept) > 3 and kept[-1].error < _SMALL and not Halving(kept).is_settled:
            kept = kept[:-1]
    if len(Halving(kept).orders) > 1:
        return Halving(kept)
    if runs and runs[-1].error < _SMALL:
        return Halving([], f"halving tau soon changes v by only {runs[-1].error:.0e}, which is too little to show one")
    return Halving([], "too few steps give an answer at the time that was asked for")
