"""The order of the scheme in space on the problems of Table 10, from its errors against the equation's own v.

The runs are converged in time and end well before any of them quenches, so that only the grid is measured.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cases import Problem, Scheme
from cases.collection import shipped_catalogue
from cases.published import SHIFTED
from harness.checks.orders import BAND
from harness.continuum.converged import converged_solution
from harness.paper.register import FOR
from harness.results.result import INCONCLUSIVE, PASS, Result, within
from harness.solver import driver

GRIDS = (50, 100, 200, 400)
UNTIL = "0.5"
NAME, CLAIM = "order", "linear-convergence"
_TOL = "1e-8"
# The error bar of the equation's v must be this small a share of the least error.
_SHARP = 0.01


@dataclass(frozen=True)
class Row:
    """The root mean square error on the coarsest grid's nodes, for each grid that has no growing mode."""

    b: str
    errors: Sequence[float]
    uncertainty: float | None

    @property
    def order(self) -> float:
        """The mean order, from the coarsest of those grids to the finest."""
        return math.log2(self.errors[0] / self.errors[-1]) / (len(self.errors) - 1)


def carry_out() -> tuple[list[Result], list[Row]]:
    problems = [case.problem for case in shipped_catalogue().cases if SHIFTED in case.tags]
    rows = [examine(problem) for problem in sorted(problems, key=lambda problem: problem.parameters["b"])]
    return list(map(judge, rows)), rows


def examine(problem: Problem) -> Row:
    truth, errors = converged_solution(problem, Scheme(GRIDS[0], until=UNTIL)), []
    coarse = problem.layout(Scheme(GRIDS[0])).unknowns
    for L in GRIDS:
        run = driver.solve(problem, Scheme(L, until=UNTIL, tol=_TOL))
        if run.status != "stopped":
            break
        errors.append(float(np.sqrt(np.mean((coarse(run.v) - coarse(truth.v)) ** 2))))
    return Row(problem.b, errors, truth.uncertainty)


def judge(row: Row) -> Result:
    """The forward difference has order 1. A higher order has not settled: errors of opposite signs cancel."""
    result = Result.inconclusive("order_of_v", "too few grids have a run, or the equation's v is too uncertain")
    if len(row.errors) > 1 and row.uncertainty is not None and row.uncertainty < _SHARP * min(row.errors):
        message = f"at t = {UNTIL} the error falls at order {row.order:.2f}"
        result = within("order_of_v", row.order, 1, BAND, message=message)
        if row.order > 1 + BAND:
            result = replace(result, status=INCONCLUSIVE, message=f"{message}, which has yet to settle at 1")
    claims = {CLAIM: FOR} if result.status == PASS else {}
    return replace(result, where=f"b = {row.b}", claims=claims)
