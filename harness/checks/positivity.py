"""No level is negative, wherever the corrected hypotheses prove that none can be."""

from collections.abc import Iterator

from cases.case import Case
from harness.checks.theory import hypotheses_during, settle
from harness.results import NOT_APPLICABLE, Result
from harness.solvers import Solvers


def check(case: Case, solvers: Solvers) -> Iterator[Result]:
    solution, trace, _ = solvers.run
    if trace is None or not solution.steps or solution.status == "unstable":
        yield Result(NOT_APPLICABLE, "min_value", f"the run is {solution.status} at once")
        return
    _, corrected = hypotheses_during(case, trace.times)
    unmet = [] if corrected else ["the corrected hypotheses fail"]
    unmet += [] if case.problem.forcing == "0" else ["there is a forcing"]
    least = trace.value
    measured = Result(
        "", "min_value", "", "> 0", least.value, least.noise, "corrected-lemmas", least.value, least.where
    )
    yield settle(measured, least.holds, unmet or ["the paper states none for positivity"], not unmet, None)
