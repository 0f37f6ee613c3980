"""Corollary 3.1 (v increases at every step) and Theorem 3.2 (Sv + p stays positive as well)."""

from collections.abc import Iterator

from cases.case import Case
from harness.measure.both import Solvers
from harness.results.result import Result
from harness.theory.status import stays_positive, unmet_along_run


def check(case: Case, solvers: Solvers) -> Iterator[Result]:
    problem = case.problem
    solution, trace, _ = solvers.run
    if trace is None or not solution.steps or solution.status == "unstable" or problem.forcing != "0":
        why = "the statements have no forcing" if problem.forcing != "0" else f"the run is {solution.status} at once"
        yield Result.not_applicable("min_increment", why, source="corollary-3.1")
        return
    unmet, corrected = unmet_along_run(case, trace)
    proven = corrected and trace.must_keep_rising
    yield stays_positive(case, "min_increment", trace.increment, "increasing", "corollary-3.1", unmet, proven)
    # A split step settles where Sv + p is of the size of the splitting error, and of either sign.
    proven = proven and not trace.is_split
    yield stays_positive(case, "min_rate", trace.rate, "rate_positive", "theorem-3.2", unmet, proven)
