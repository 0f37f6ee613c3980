"""Corollary 3.1 (v increases at every step) and Theorem 3.2 (Sv + p stays positive as well)."""

from collections.abc import Iterator
from dataclasses import replace

from cases.case import Case
from harness.checks.theory import along_run, bearings, settle, unmet_along_run
from harness.measure.both import Solvers
from harness.results.result import NOT_APPLICABLE, Result


def check(case: Case, solvers: Solvers) -> Iterator[Result]:
    problem = case.problem
    solution, trace, _ = solvers.run
    if trace is None or not solution.steps or solution.status == "unstable" or problem.forcing != "0":
        why = "the statements have no forcing" if problem.forcing != "0" else f"the run is {solution.status} at once"
        yield Result(NOT_APPLICABLE, "min_increment", why, source="corollary-3.1")
        return
    unmet, corrected = unmet_along_run(case, trace)
    proven = corrected and trace.must_keep_rising
    ours = "corrected-backward-euler" if case.scheme.is_backward_euler else "corrected-monotonicity"
    for quantity, least, claim in (
        ("min_increment", trace.increment, "corollary-3.1"),
        ("min_rate", trace.rate, "theorem-3.2"),
    ):
        measured = Result("", quantity, "", "> 0", least.value, least.noise, claim, least.value, least.where)
        # A positive rate supports Theorem 3.2 only together with an increasing v.
        inside = not unmet and (trace.increment.holds or not least.holds)
        measured, certified = along_run(claim, case, measured, least, inside)
        claims = {**measured.claims, **bearings({ours: least.holds if proven else None})}
        yield settle(replace(measured, claims=claims), least.holds, unmet, proven, certified)
