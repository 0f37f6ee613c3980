"""A solver with a scheme of its own against the values that a case expects."""

from collections.abc import Iterator
from dataclasses import replace

from cases.case import Case, Expectation
from cases.expression import Expression
from cases.solution import LOCATIONS
from harness.checks.published import judge
from harness.continuum.truth import Unknown
from harness.outside.equation.convergence import NOT_KNOWN, trial_of
from harness.outside.equation.gauges import number_gauge
from harness.outside.equation.trial import Trial
from harness.outside.runs import DECLINED, OutsideRuns
from harness.results.result import FAIL, INCONCLUSIVE, PASS, Result, number

RETURNED = ("quenching_time", *LOCATIONS, "critical_length", "critical_load")


def check(case: Case, runs: OutsideRuns) -> Iterator[Result]:
    try:
        trial = trial_of(case, runs, case.scheme.until)
    except Unknown as unknown:
        yield Result.inconclusive("all", f"an expected value may be that of a grid, and {NOT_KNOWN} {unknown}")
        return
    if trial is None:
        yield DECLINED
        return
    ends = trial.results()[0]
    for expectation in case.expect:
        yield _judged(expectation, trial, ends)


def _judged(expectation: Expectation, trial: Trial, ends: Result) -> Result:
    name, value, tolerance = expectation.quantity, float(Expression(expectation.value)), expectation.tolerance
    shown = Result.not_applicable(name, "", expected=value, tolerance=tolerance, source=expectation.source)
    if tolerance is None:
        return judge(expectation, {})
    given = getattr(trial.sequence.finest, name, None)
    if name not in RETURNED or (given is None and name in LOCATIONS):
        return replace(shown, message="the solver under test does not return it")
    truth, bar = trial.truth.numbers.get(name, (None, 0.0))
    of_equation = "the equation has none" if truth is None else f"the equation's is {truth:.7g}"
    agrees = truth is not None and abs(truth - value) <= tolerance + bar
    if not agrees and (expectation.known or _of_the_grid(expectation, trial)):
        return replace(shown, message=f"it is a value of scheme (2.8) on the case's grid, and {of_equation}")
    blame = "" if agrees else f"; {of_equation}, so check the expected value"
    if given is None or ends.status != PASS:
        status = INCONCLUSIVE if ends.status == INCONCLUSIVE else FAIL
        return replace(shown, status=status, message=ends.message + blame)
    gauge = number_gauge(trial.sequence, trial.truth, name, value, bar, trial.early)
    # Beyond the case's tolerance but within ours, a right solver's own tolerances may be all that shows.
    ours, theirs = gauge.tolerance, tolerance / gauge.scale
    result = trial.judge(
        replace(gauge, tolerance=theirs, uncertainty=gauge.uncertainty + ours, printed=False), expectation.source
    )
    return replace(result, message=result.message + blame * (result.status != PASS), data=None)


def _of_the_grid(expectation: Expectation, trial: Trial) -> bool:
    ours = number(trial.sequence.runs.ours.fast, expectation.in_record)
    return judge(expectation, {"fast": ours}).status == PASS
