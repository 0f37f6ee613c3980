"""The order in time, from steps τ, τ/2 and τ/4 against the time-converged solution on the same grid."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cases.case import Case
from cases.scheme import source_in_effect
from harness.checks.orders import observed_order, place_of_largest
from harness.measure.both import Solvers
from harness.results.result import Result
from harness.solver import driver
from harness.solver.steppers import STEPPERS

_TOL = "1e-11"


def check(case: Case, solvers: Solvers) -> Iterator[Result]:
    scheme = case.scheme
    schemes = [replace(scheme, tau=f"({scheme.tau})/{factor}") for factor in (1, 2, 4)]
    converged = replace(scheme, tau=None, tol=_TOL)
    *runs, limit = (driver.solve(case.problem, each) for each in (*schemes, converged))
    if any(run.status != "stopped" for run in (*runs, limit)):
        yield Result.not_applicable("time_order", "a run ends before until")
        return
    errors = [np.abs(run.v - limit.v) for run in runs]
    sizes = [float(each.tau) for each in schemes]
    order = 1 if source_in_effect(scheme) == "lagged" else STEPPERS[scheme.stepping].order
    where = place_of_largest(errors[-1], limit.axes)
    largest = [float(error.max()) for error in errors]
    yield observed_order("time_order", sizes, largest, order, source="time-converged solution", where=where)
