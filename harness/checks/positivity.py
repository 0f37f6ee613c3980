"""No level is negative: a claim of the paper, and proven under the corrected hypotheses."""

from collections.abc import Iterator

from cases.case import Case
from harness.checks.theory import along_run, settle, unmet_along_run
from harness.measure.both import Solvers
from harness.results.result import NOT_APPLICABLE, Result


def check(case: Case, solvers: Solvers) -> Iterator[Result]:
    solution, trace, _ = solvers.run
    if trace is None or not solution.steps or solution.status == "unstable":
        yield Result(NOT_APPLICABLE, "min_value", f"the run is {solution.status} at once")
        return
    unmet, corrected = unmet_along_run(case, trace)
    unforced, least = case.problem.forcing == "0", trace.value
    unmet += [] if unforced else ["there is a forcing"]
    measured = Result("", "min_value", "", "> 0", least.value, least.noise, "positivity", least.value, least.where)
    measured, certified = along_run("positivity", case, measured, least, not unmet)
    yield settle(measured, least.holds, unmet, corrected and unforced, certified)
