"""One question on all its grids, against one truth: how the run ends, and then every number."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import takewhile
from typing import Self

import numpy as np

from cases import InputError, Problem, Scheme
from cases.errors import SolverError
from cases.folds import value_of
from cases.rewriting import diffusing
from cases.solution import LOCATIONS, SINGULAR, by_axis
from harness.continuum.truth import Truth
from harness.extrapolation.bars import SAFETY
from harness.extrapolation.limit import NO_YARDSTICK, Yardstick, yardstick_of
from harness.outside.equation.gauges import Gauge, gauges_of, stops_early
from harness.outside.equation.judging import FEWEST_GRIDS, Errors, changes_of, error_of, errors_of, judge
from harness.outside.equation.manufactured import is_regular
from harness.outside.equation.order import judge_order
from harness.outside.equation.sequence import GridSequence
from harness.outside.equation.tuning import TUNING
from harness.outside.protocol import Answer, critical_as_answer
from harness.outside.sampling import ridge
from harness.results.result import FAIL, INCONCLUSIVE, PASS, Result, led
from harness.results.series import OWN, SPACE, Measurement, Refinement
from harness.solver import driver
from harness.solver.fold import critical

# How a run ends is delicate if it changes when the operator and `until` change by these factors.
_NUDGES = ((1.0, 1.0), (1.1, 0.95), (0.9, 1.05))
_MAIN = ("quenching_time", "critical_length", "critical_load", "v")
# On the case itself an order is blurred by the corners of the solution and by its peak, so only a plain loss counts.
_ORDER_BAND, _ORDER_FLOOR = 0.5, 1e-4


@lru_cache(maxsize=1024)
def our_answer(problem: Problem, scheme: Scheme) -> Answer | None:
    """Return the fast solver's answer, if it has one."""
    with suppress(SolverError, InputError):
        if problem.sought:
            return critical_as_answer(value_of(critical(problem, scheme)), problem.sought)
        run = Answer(**vars(driver.solve(problem, scheme)))
        if run.status not in SINGULAR:
            return run
        return replace(run, **by_axis((), [_between_nodes(problem, run, axis) for axis in range(len(run.axes))]))
    return None


def _between_nodes(problem: Problem, run: Answer, axis: int) -> float:
    """Return the vertex of a parabola through the clock at x* and beside it."""
    x, top = run.axes[axis], int(np.searchsorted(run.axes[axis], run.place[axis]))
    if top in (0, len(x) - 1):
        return float(x[top])
    left, middle, right = problem.nonlinearity.clock.time_left(ridge(run.v, axis)[top - 1 : top + 2])
    shift = (left - right) / (2 * (left - 2 * middle + right)) if left + right > 2 * middle else 0.0
    return float(x[top] + np.clip(shift, -0.5, 0.5) * x[1])


def ending(answer: Answer | None) -> str | None:
    """A solver may take a steady state for the end of its run, or stop at a horizon of its own."""
    if answer is None:
        return None
    return "stopped" if answer.status == "steady" else answer.status


def _value(gauge: Gauge, answer: Answer) -> float | None:
    if gauge.due is None or getattr(answer, gauge.name, 0.0) is None:
        return None
    return getattr(answer, gauge.name) if hasattr(answer, gauge.name) else gauge.due + float(gauge.read(answer)[1][0])


@dataclass
class Trial:
    sequence: GridSequence
    truth: Truth

    def results(self) -> list[Result]:
        """Judge the planned grids, and unless everything passes, judge again with a finer one."""
        results = list(self.judged())
        if any(each.status != PASS for each in results) and self.sequence.refine():
            return list(self.judged())
        return results

    def refined(self) -> Self:
        """Return the trial with all the grids that `results` has."""
        self.results()
        return self

    @cached_property
    def early(self) -> float:
        return stops_early(self.sequence, self.truth)

    @property
    def due(self) -> str | None:
        return ending(Answer(self.truth.status, 0.0, [], []))

    def errors(self, gauge: Gauge) -> Errors | None:
        return self._errors(gauge, self.sequence.answers)

    def judge(self, gauge: Gauge, source: str) -> Result:
        if (errors := self.errors(gauge)) is None:
            why = f"fewer than {FEWEST_GRIDS} grids give {gauge.about} inside the interval: {self.sequence.remedy()}"
            return Result.inconclusive(gauge.name, why, source=source)
        ours = self._yardstick(gauge.name, errors.grids)
        if gauge.name in LOCATIONS and gauge.noise(errors.grids[-1]):
            # x* moves by whole nodes, so one that stands still need not have converged.
            gauge = replace(gauge, uncertainty=gauge.uncertainty + SAFETY * ours.error)
        result = judge(gauge, errors, ours, source, self.sequence.remedy(), self.sequence.runs.solver.accuracy)
        if not gauge.printed:
            return result
        steps, answers = map(self.sequence.step, errors.grids), map(self.sequence.answers.__getitem__, errors.grids)
        runs = [
            Measurement(SPACE, L, tau or None, _value(gauge, answer), error, order, answer.seconds)
            for L, tau, answer, error, order in zip(
                errors.grids, steps, answers, errors.sizes, errors.orders, strict=True
            )
        ]
        return replace(result, data=Refinement.of(self._about(gauge), runs, self.truth.method, gauge.bar * gauge.scale))

    def measured(self, name: str, scheme: Scheme, answer: Answer) -> Measurement | None:
        """Return the error of one more answer that ends as it should, against the true T and not a threshold's."""
        gauge = next(each for each in self._gauges(0.0) if each.name == name)
        if (gauge.due is not None and _value(gauge, answer) is None) or (
            error := error_of(gauge, answer, self._sides)
        ) is None:
            return None
        tau = None if scheme.tau is None else float(scheme.tau)
        return Measurement(OWN, scheme.intervals, tau, _value(gauge, answer), error, cpu_seconds=answer.seconds)

    @property
    def _sides(self) -> tuple[float, ...]:
        return self.sequence.problem.sides(self.sequence.problem.parameters.get("length", 1.0))

    def _about(self, gauge: Gauge) -> str:
        if gauge.due is not None:
            unseen = f" An error below {gauge.bar:.0e} is within the error bar of that value." * bool(gauge.bar)
            return f"The error of {gauge.about}, as a share of {gauge.scale:.7g}.{unseen}"
        return (
            f"The largest error of {gauge.about} from x = {gauge.margin:g} a to {1 - gauge.margin:g} a"
            f"{' and likewise in y' * (len(self._sides) > 1)}, against the "
            f"{self.truth.source} and as a share of its largest value, {gauge.scale:.4g}."
        )

    def judged(self) -> Iterator[Result]:
        yield (status := self._status())
        if status.status != PASS:
            return
        for gauge in self._gauges(self.early):
            yield self.judge(gauge, self.truth.source)
            if self.sequence.runs.solver.order and gauge.name in _MAIN:
                yield from self._order(gauge)

    def _gauges(self, early: float) -> Iterator[Gauge]:
        return gauges_of(self.sequence, self.truth, early)

    def _status(self) -> Result:
        answer, L, due = self.sequence.finest, max(self.sequence.answers), self.truth.status
        time = self.truth.numbers.get("quenching_time")
        message = f"on {L} intervals the answer is {answer.status}, and the equation's is {due}"
        message += f" at T = {time[0]:.7g}" if time else ""
        result = Result(
            status=PASS,
            quantity="status",
            message=message,
            expected=due,
            computed=answer.status,
            source=self.truth.source,
        )
        for name, x, side in zip("xy", answer.axes, self._sides, strict=False):
            # A ghost cell or two may lie beyond each end.
            if len(x) > 4 and not -1e-9 * side <= x[2] <= x[-3] <= side * (1 + 1e-9):
                message = f"{name} runs from {x[0]:.6g} to {x[-1]:.6g}, but the interval from 0 to {side:.6g}"
                return Result.failed(name, message, source=self.truth.source)
        if ending(answer) == self.due:
            return result
        if answer.status == "unstable":
            return replace(result, status=INCONCLUSIVE, message=f"{message}: choose grids on which it is stable")
        if self._delicate(L):
            message += f", but a small error changes that, so this case cannot judge it: {self.sequence.remedy()}"
            return replace(result, status=INCONCLUSIVE, message=message)
        return replace(result, status=FAIL)

    def _delicate(self, intervals: int) -> bool:
        problem, until = self.sequence.problem, self.sequence.template.until
        for factor, later in _NUDGES:
            with suppress(InputError):
                nudged = diffusing(problem, factor)
                scheme = replace(self._our_scheme(intervals), until=until and float(until) * later)
                if ending(our_answer(nudged, scheme)) != self.due:
                    return True
        return False

    def _our_scheme(self, intervals: int, convection: str = "upwind") -> Scheme:
        return Scheme(convection=convection, until=self.sequence.template.until, **self.sequence.grid(intervals))

    def _errors(self, gauge: Gauge, answers: dict[int, Answer]) -> Errors | None:
        """Leave out the coarse grids up to the last on which the run ends otherwise."""
        alike = dict(takewhile(lambda item: ending(item[1]) == self.due, sorted(answers.items(), reverse=True)))
        return errors_of(gauge, alike, self._sides)

    def _our_errors(self, name: str, grids: list[int], convection: str) -> Errors | None:
        shrink = max(1.0, grids[-1] / TUNING[self.sequence.problem.domain].our_finest)
        sizes = [max(2, round(L / shrink)) for L in grids[-FEWEST_GRIDS:]]
        answers = {L: our_answer(self.sequence.problem, self._our_scheme(L, convection)) for L in sizes}
        gauge = next((each for each in self._gauges(0.0) if each.name == name), None)
        return self._errors(gauge, {L: answer for L, answer in answers.items() if answer}) if gauge else None

    def _yardstick(self, name: str, grids: list[int]) -> Yardstick:
        errors = self._our_errors(name, grids, "upwind")
        return yardstick_of(errors.grids, errors.rows) if errors else NO_YARDSTICK

    def _order(self, gauge: Gauge) -> Iterator[Result]:
        """Require the order up to 2, where nothing is singular, no step blurs it, and our own scheme attains it."""
        required, errors = min(self.sequence.runs.solver.order or 0, 2), self.errors(gauge)
        stepped = gauge.name == "quenching_time" and self.sequence.template.tau is not None
        if errors is None or stepped or not is_regular(self.sequence.problem):
            return
        ours = self._our_errors(gauge.name, errors.grids, "central")
        if ours and judge_order("", ours, 2, "", floor=_ORDER_FLOOR).status == PASS:
            yield self._attains(f"order of {gauge.name}", gauge, required, band=_ORDER_BAND, floor=_ORDER_FLOOR)

    def _attains(self, name: str, gauge: Gauge, required: float, **limits: float) -> Result:
        """Judge an order. If it is short, see whether our request is to blame: its step, or its convection."""
        sequence, errors = self.sequence, self.errors(gauge)
        assert errors is not None

        def judged(errors: Errors) -> Result:
            return replace(judge_order(name, errors, required, sequence.remedy(), **limits), source=self.truth.source)

        if (result := judged(errors)).status == PASS:
            return result
        if (tau := sequence.scheme(errors.grids[-1]).tau) is not None:
            changes = changes_of(gauge, sequence.again(tau=tau), self._sides)
            if changes and (alone := judged(changes)).status == PASS and alone.computed is not None:
                return replace(alone, message=f"with tau fixed at {float(tau):.3g}, {alone.message}")
        if result.status == FAIL and sequence.template.convection != "central" and sequence.problem.has_convection:
            central = self._errors(gauge, sequence.again(convection="central"))
            if central and judged(central).status == PASS:
                return led(result, "it attains that order with `convection = central`, so set that in the case")
        return result
