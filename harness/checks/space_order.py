"""The order in space against an exact solution."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cases.case import Case
from cases.numerics.arrays import on_grid
from cases.scheme import refined
from cases.solution import FloatSolution
from harness.checks.orders import observed_order, place_of_largest
from harness.measure.both import Solvers
from harness.results.result import Result
from harness.solver import driver

_TOL = "1e-9"


def error_of(case: Case, solution: FloatSolution) -> np.ndarray:
    assert case.exact is not None
    exact = on_grid(case.exact, case.problem.parameters, solution.axes, float(solution.time))
    return np.abs(np.asarray(solution.v, dtype=float) - exact)


def check(case: Case, solvers: Solvers) -> Iterator[Result]:
    scheme, sizes, errors = case.scheme, [], []
    for factor in (1, 2, 4):
        # τ falls as h², so that even a lagged source keeps up with second order in space.
        tau = None if scheme.tau is None else f"({scheme.tau})/{factor**2}"
        solution = driver.solve(case.problem, replace(refined(scheme, factor), tau=tau, tol=_TOL))
        if solution.status != "stopped":
            yield Result.failed("space_order", f"the run on {len(solution.x) - 1} intervals is {solution.status}")
            return
        error = error_of(case, solution)
        sizes.append(float(solution.x[1]))
        errors.append(float(error.max()))
    order, where = (
        2 if scheme.convection == "central" or not case.problem.has_convection else 1,
        place_of_largest(error, solution.axes),
    )
    yield observed_order("space_order", sizes, errors, order, source="exact solution", where=where)
