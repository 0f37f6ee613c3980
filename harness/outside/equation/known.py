"""A solver under test against what a case knows of its solution. Our solvers take no part, so any equation will do."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from cases.case import Case, Expectation
from cases.expression import Expression
from cases.numerics.arrays import FloatArray
from cases.solution import FOUND, LOCATIONS, singular_status
from harness.checks.published import judge
from harness.continuum.truth import Truth, exact_truth
from harness.extrapolation.limit import Yardstick
from harness.outside.equation.expectations import RETURNED
from harness.outside.equation.gauges import Gauge, number_gauge
from harness.outside.equation.own_settings import with_own_settings
from harness.outside.equation.sequence import ask_on_grids
from harness.outside.equation.trial import Trial
from harness.outside.protocol import Answer
from harness.outside.runs import DECLINED, OutsideRuns
from harness.outside.sampling import Axes, resampled
from harness.results.result import INCONCLUSIVE, PASS, Result

# Second differences are off by up to this over L² on a solution with one hump.
_SECOND_ORDER = 20.0


class AgainstKnown(Trial):
    """All of v is judged, up to the ends, and the whole of the order is required."""

    def _gauges(self, early: float) -> Iterator[Gauge]:
        return (replace(gauge, margin=0.0) for gauge in super()._gauges(early))

    def _yardstick(self, name: str, grids: list[int]) -> Yardstick:
        """An extrapolation is trusted, and only an error of second order can turn."""
        return Yardstick(_SECOND_ORDER / grids[-1] ** 2, 0.0, 0.0)

    def _delicate(self, intervals: int) -> bool:
        return False

    def _order(self, gauge: Gauge) -> Iterator[Result]:
        if self.errors(gauge) and (required := self.sequence.runs.solver.order):
            yield self._attains("order", gauge, required)


def against_exact(case: Case, runs: OutsideRuns) -> Iterator[Result]:
    assert case.exact is not None and case.scheme.until is not None
    if (sequence := ask_on_grids(runs, case.problem, case.scheme.until)) is None:
        yield DECLINED
        return
    trial = AgainstKnown(sequence, exact_truth(case.problem, case.exact, case.scheme.until))
    yield from with_own_settings(trial, trial.results())


@dataclass
class _AgainstValue(AgainstKnown):
    """The truth is one expected value, and its tolerance is the bar. A value of v stands at `x`, or is the largest."""

    x: Axes | None

    def _gauges(self, early: float) -> Iterator[Gauge]:
        ((name, (due, bar)),), x = self.truth.numbers.items(), self.x
        gauge = number_gauge(self.sequence, None, name, due, bar, 0.0)

        def read(answer: Answer) -> tuple[Axes, FloatArray]:
            value = answer.v.max() if x is None else resampled(answer.axes, answer.v, x).item()
            return [np.zeros(1)], np.array([value - due])

        yield gauge if name in RETURNED else replace(gauge, read=read)

    def _order(self, gauge: Gauge) -> Iterator[Result]:
        """Nothing says that a single value converges at the order of the scheme."""
        return iter(())


def against_expected(case: Case, runs: OutsideRuns) -> Iterator[Result]:
    for expectation in case.expect:
        yield from _against(case, expectation, runs)


def _against(case: Case, expectation: Expectation, runs: OutsideRuns) -> Iterator[Result]:
    name, value, tolerance = expectation.quantity, float(Expression(expectation.value)), expectation.tolerance
    shown = Result.not_applicable(name, "", expected=value, tolerance=tolerance, source=expectation.source)
    time = next((float(Expression(each.value)) for each in case.expect if each.quantity == "quenching_time"), None)
    # The last level of a run that quenches is a convention.
    of_v = not time and (expectation.node is not None or (name == "peak_value" and case.scheme.until is not None))
    if tolerance is None:
        yield judge(expectation, {})
        return
    if expectation.known or not (name in RETURNED or of_v):
        why = (
            "it is a known discrepancy of our own" if expectation.known else "the solver under test does not return it"
        )
        yield replace(shown, message=why)
        return
    status = FOUND if case.problem.sought else "stopped" if of_v else singular_status(case.problem)
    until = None if case.problem.sought else case.scheme.until
    if (sequence := ask_on_grids(runs, case.problem, until, time)) is None:
        yield DECLINED
        return
    if name in LOCATIONS and sequence.finest.status == status and getattr(sequence.finest, name) is None:
        yield replace(shown, message="the solver under test does not return it")
        return
    trial = _AgainstValue(
        sequence, Truth(status, expectation.source, {name: (value, tolerance)}), _place(case, expectation)
    )
    *_, result = with_own_settings(trial, trial.results())
    if result.status == PASS and result.levels_off:
        result = replace(result, status=INCONCLUSIVE, message=f"{result.message}, but the case's tolerance is missed")
    yield replace(result, quantity=name)


def _place(case: Case, expectation: Expectation) -> Axes | None:
    if expectation.node is None:
        return None
    layout = case.problem.layout(case.scheme)
    axes = (np.linspace(0, side, L + 1) for side, L in zip(case.problem.sides(), layout.intervals, strict=True))
    return [layout.unknowns(each)[[expectation.node - 1]] for each in np.meshgrid(*axes, indexing="ij")]
