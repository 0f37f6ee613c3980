"""Does a failed solver's answer fit the problem with a mistake in it? The fast solver solves each such problem."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import takewhile

import numpy as np

from cases import InputError, Problem, Scheme
from cases.folds import value_of
from cases.numerics.arrays import FloatArray
from harness.continuum.truth import Truth
from harness.extrapolation.limit import best_guess, size
from harness.outside.equation.trial import ending, our_answer
from harness.outside.equation.tuning import TUNING
from harness.outside.leads.mistakes import factors, mistakes, with_numbers
from harness.outside.protocol import Answer
from harness.outside.sampling import splined
from harness.support.words import percent

# The answers to one question, on one grid or on several from the coarsest on.
Asked = Mapping[Scheme, Answer]
# How a run ends, and its T, a*, λ* or v.
Signature = tuple[str | None, FloatArray]

# A mistaken problem fits if it is this near to the answer, and this much nearer than the right one. A factor can be
# chosen to fit, so it must come nearer still, and so must a single number, which one of many mistakes fits by chance.
_NEAR, _NEARER, _NEARER_BY_CHOICE, _NEARER_BY_CHANCE = 0.02, 0.1, 0.05, 0.02
# A solver of our scheme fits its true factor almost exactly. A rough fit is what another method would give too.
_NEARER_IN_OUR_SCHEME = 0.002
# Another mistake that is within this factor of the nearest is named too.
_TIE = 1.5
_POINTS = np.linspace(0.1, 0.9, 17)
# So many of the nearest on one coarse grid are solved again on three.
_SHORT_LIST = 3
_SECANT_STEPS, _WIDEST_FACTOR, _SETTLED = 6, 8.0, 1e-5


class Fits:
    """The questions are on one problem. With `truths`, one for each, the solver has a scheme of its own."""

    def __init__(self, problem: Problem, asked: Sequence[Asked], truths: Sequence[Truth] = ()) -> None:
        self._problem, self._asked = with_numbers(problem), asked
        self._due = [self._true(each) for each in truths]
        self._on_right = {fine: self._ours(self._problem, fine) for fine in (False, True)} if truths else {}
        self._theirs = [self._signature(each) for each in asked]
        self.has_profile = any(len(values) > 1 for _, values in self._theirs)
        self._unmistaken = self._predicted(self._problem, fine=True)
        self._right = self._distance(self._unmistaken)

    def mistake(self) -> str | None:
        """Return the lead for the usual mistake that fits, if one does."""
        coarse = [
            (self._distance(self._predicted(wrong, fine=False)), what, wrong)
            for what, wrong in mistakes(self._problem, next(iter(self._asked[0])))
        ]
        nearest = sorted((each for each in coarse if each[0] < self._right / 2), key=lambda each: each[0])
        found = [
            (self._distance(self._predicted(wrong, fine=True)), f"the problem {what}")
            for _, what, wrong in nearest[:_SHORT_LIST]
        ]
        return self._lead([*found, *self._misread()], _NEARER if self.has_profile else _NEARER_BY_CHANCE)

    def factor(self) -> str | None:
        """One number fits some factor whatever the mistake was, so a factor is sought only from a profile."""
        if not self.has_profile:
            return None
        coarse = [(*self._fitted(scaled, 1.0, fine=False), term, scaled) for term, scaled in factors(self._problem)]
        (_, ours), (_, theirs) = self._unmistaken[-1], self._theirs[-1]
        factor = float(ours @ theirs / (ours @ ours or 1)) if len(ours) == len(theirs) else 1.0
        found = [(self._returned(partial(np.multiply, factor)), f"{factor:.4g} times the right v")]
        for distance, start, term, scaled in sorted(coarse, key=lambda each: each[0])[:_SHORT_LIST]:
            if distance < self._right / 4:
                distance, factor = self._fitted(scaled, start, fine=True)
                digits = 3 + (abs(factor - 1) < 0.02)
                found.append((distance, f"the problem with {factor:.{digits}g} times {term}"))
        return self._lead(found, _NEARER_BY_CHOICE if self._due else _NEARER_IN_OUR_SCHEME)

    def _lead(self, found: Sequence[tuple[float, str]], nearer: float) -> str | None:
        fitting = sorted(
            (each for each in found if each[0] < min(_NEAR, nearer * self._right)), key=lambda each: each[0]
        )
        if not fitting:
            return None
        words = ", or ".join(what for distance, what in fitting if distance <= _TIE * fitting[0][0])
        return f"its answer fits {words}, to {percent(max(fitting[0][0], 1e-6))}"

    def _misread(self) -> Iterator[tuple[float, str]]:
        """Yield the distance of the right v as it would be returned by mistake."""
        ways: dict[str, Callable[[FloatArray], FloatArray]] = {
            "in the reverse order of x": lambda v: v[::-1],
            "in the reverse order of y": lambda v: v[..., ::-1],
            "with x and y exchanged": lambda v: v.T,
            "as κ − v": lambda v: self._problem.limit - v,
        }
        for words, way in list(ways.items())[:: 1 if self._problem.aspect else 3]:
            yield self._returned(way), f"the right v, returned {words}"

    def _returned(self, way: Callable[[FloatArray], FloatArray]) -> float:
        shape, right = [len(_POINTS)] * len(self._problem.axes), self._unmistaken
        return self._distance([(end, way(v.reshape(shape)).ravel() if len(v) > 1 else v) for end, v in right])

    def _fitted(self, scaled: Callable[[float], Problem], factor: float, fine: bool) -> tuple[float, float]:
        """Return the least distance that secant steps from this factor find, and its factor."""
        tried: list[tuple[float, float, FloatArray]] = []
        for _ in range(3 if fine else _SECANT_STEPS):
            try:
                predicted = self._predicted(scaled(factor), fine)
            except InputError:
                break
            tried.append((self._distance(predicted), factor, self._misfit(predicted)))
            if len(tried) == 1:
                factor *= 1.01 if fine else 1.05
                continue
            (_, before, earlier), (_, last, misfit) = tried[-2:]
            known = np.isfinite(misfit) & np.isfinite(earlier)
            if not (slope := misfit[known] - earlier[known]).any():
                break
            step = -float(slope @ misfit[known] / (slope @ slope)) * (last - before)
            factor = float(np.clip(last + step, max(last / 3, 1 / _WIDEST_FACTOR), min(3 * last, _WIDEST_FACTOR)))
            if abs(factor / last - 1) < _SETTLED:
                break
        return min(((distance, factor) for distance, factor, _ in tried), default=(math.inf, 1.0))

    def _misfit(self, predicted: Sequence[Signature]) -> FloatArray:
        """Return each value's relative distance from theirs, which is infinite where the runs end differently."""
        parts = []
        for (end, ours), (their_end, theirs) in zip(predicted, self._theirs, strict=True):
            alike = end == their_end and len(ours) == len(theirs) > 0
            parts.append(
                (ours - theirs) / (size(theirs) or size(ours) or 1) if alike else np.full(len(theirs) or 1, np.inf)
            )
        return np.concatenate(parts)

    def _distance(self, predicted: Sequence[Signature]) -> float:
        with np.errstate(invalid="ignore"):
            return float(np.nan_to_num(size(self._misfit(predicted)), nan=math.inf, posinf=math.inf))

    def _predicted(self, problem: Problem, fine: bool) -> list[Signature]:
        """Our error on the right problem is taken off, since it is nearly that on a mistaken one."""
        found = self._ours(problem, fine)
        if not self._due:
            return found
        return [
            (end, values + true - right if end == right_end and len(values) == len(right) == len(true) else values)
            for (end, values), (right_end, right), true in zip(found, self._on_right[fine], self._due, strict=True)
        ]

    def _ours(self, problem: Problem, fine: bool) -> list[Signature]:
        """Against a truth, we solve on grids of our own. Otherwise the solver has our scheme, and we use its grids."""
        found = []
        for asked in self._asked:
            schemes = list(asked)[-3:]
            if self._due:
                grids = TUNING[problem.domain].our_grids
                schemes = [Scheme(L, tol=1e-5, convection="upwind", until=schemes[0].until) for L in grids]
                schemes = schemes if fine else schemes[len(problem.axes) - 1 :][:1]
            found.append(self._signature({scheme: our_answer(problem, scheme) for scheme in schemes}))
        return found

    def _true(self, truth: Truth) -> FloatArray:
        if truth.numbers or truth.v is None:
            return np.array([value for value, _ in truth.numbers.values()][:1])
        return truth.v([side * _POINTS for side in self._problem.sides()], truth.end).ravel()

    def _signature(self, asked: Mapping[Scheme, Answer | None]) -> Signature:
        """Return how the finest run ends, and the limit of T, of a* or of v."""
        end = ending(list(asked.values())[-1])
        alike = list(takewhile(lambda item: ending(item[1]) == end, list(asked.items())[::-1]))[::-1]
        rows = [self._values(answer) for _, answer in alike if answer]
        if not rows or not len(rows[-1]):
            return end, np.zeros(0)
        return end, best_guess([scheme.intervals for scheme, _ in alike], np.array(rows))

    def _values(self, answer: Answer) -> FloatArray:
        if (value := value_of(answer) or answer.quenching_time) is not None:
            return np.array([value])
        if len(answer.x) < 2:
            return np.zeros(0)
        return splined(answer.axes, answer.v, [side * _POINTS for side in self._problem.sides()]).ravel()
