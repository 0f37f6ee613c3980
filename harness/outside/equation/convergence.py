"""A solver with a scheme of its own must converge to the equation's answer as its grid is refined."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from cases import Problem
from cases.case import Case
from cases.solution import SINGULAR
from harness.continuum.truth import EXACT, Truth, Unknown, equation_truth, exact_truth
from harness.outside.equation.own_run import with_own_run
from harness.outside.equation.own_settings import with_own_settings
from harness.outside.equation.sequence import ask_on_grids
from harness.outside.equation.trial import Trial
from harness.outside.equation.tuning import TUNING
from harness.outside.runs import DECLINED, OutsideRuns
from harness.results.result import FAIL, PASS, Result

# v is also compared once this share of T has passed, or of the way to the highest v.
_ON_THE_WAY = 0.6
NOT_KNOWN = "the equation's own value is not known, because"


def check(case: Case, runs: OutsideRuns) -> Iterator[Result]:
    try:
        trials = trials_of(case, runs)
    except Unknown as unknown:
        yield Result.inconclusive("all", f"{NOT_KNOWN} {unknown}")
        return
    if not trials:
        yield DECLINED
        return
    main = trials[0]
    results = list(with_own_run(main, list(with_own_settings(main, main.results()))))
    for trial in trials[1:]:
        results += [each for each in trial.results() if each.status != PASS or each.quantity != "status"]
    yield from (_beside_equation(trials[-1], each) for each in results)


def trials_of(case: Case, runs: OutsideRuns) -> list[Trial]:
    """Return the case's own run, and unless that ends at a given time, one that stops on the way."""
    if (main := trial_of(case, runs, case.scheme.until)) is None:
        return []
    with suppress(Unknown):
        if (until := _on_the_way(case, main.truth)) and (trial := trial_of(case, runs, until)):
            return [main, trial]
    return [main]


def trial_of(case: Case, runs: OutsideRuns, until: str | None) -> Trial | None:
    """Return the solver's runs to this time beside the truth, or None if it declines."""
    problem = case.problem
    if problem.sought:
        until = None
    truth = exact_truth(problem, case.exact, until) if case.exact and until else _truth(runs, problem, until)
    sequence = ask_on_grids(runs, problem, until, truth.end if truth.status in SINGULAR else None)
    return Trial(sequence, truth) if sequence else None


def _truth(runs: OutsideRuns, problem: Problem, until: str | None) -> Truth:
    tuning = TUNING[problem.domain]
    usual = tuning.bar_of_time if until is None else tuning.bar_of_v
    return equation_truth(problem, until, min(usual, runs.solver.tolerance / 5))


def _on_the_way(case: Case, truth: Truth) -> str | None:
    """Return a time at which to compare v, unless the case's own run ends at one."""
    if truth.interpolant is None or (truth.status == "stopped" and case.scheme.until is not None):
        return None
    time = _ON_THE_WAY * min(truth.end, np.inf if truth.status in SINGULAR else case.problem.time_scale)
    if truth.status == "steady":
        first, last = (truth.interpolant.peak(t) for t in (0.0, truth.end))
        time = truth.interpolant.time_of_peak(first + _ON_THE_WAY * (last - first)) or time
    return f"{time:.2g}"


def _beside_equation(trial: Trial, result: Result) -> Result:
    """Say so if the fault may lie with the case's exact solution."""
    if result.status == FAIL and result.source == EXACT and result.quantity in ("v", "status"):
        with suppress(Unknown):
            problem, exact = trial.sequence.problem, trial.truth
            truth = _truth(trial.sequence.runs, problem, trial.sequence.template.until)
            assert truth.v is not None and exact.v is not None
            x = [side * np.linspace(0, 1, 22)[1:-1] for side in problem.sides()]
            ours, given = truth.v(x, exact.end), exact.v(x, exact.end)
            if (
                not np.abs(ours - given).max()
                <= trial.sequence.runs.solver.tolerance * np.abs(ours).max() + truth.v_bar
            ):
                return replace(
                    result, message=f"{result.message}; the equation itself contradicts `exact`, so check that"
                )
    return result
