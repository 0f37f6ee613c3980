"""No level is negative: this is proven under the corrected hypotheses."""

from collections.abc import Iterator

from cases.case import Case
from harness.measure.both import Solvers
from harness.results.result import Result
from harness.theory.status import stays_positive, unmet_along_run


def check(case: Case, solvers: Solvers) -> Iterator[Result]:
    solution, trace, _ = solvers.run
    if trace is None or not solution.steps or solution.status == "unstable":
        yield Result.not_applicable("min_value", f"the run is {solution.status} at once")
        return
    unmet, corrected = unmet_along_run(case, trace)
    unforced = case.problem.forcing == "0"
    unmet += [] if unforced else ["there is a forcing"]
    yield stays_positive(case, "min_value", trace.value, "positive", "positivity", unmet, corrected and unforced)
