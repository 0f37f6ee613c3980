"""The order of the splitting error: a split run against one that takes the same steps with the S of the whole grid.

It is 2 for scheme (2.8). For backward Euler it is 1, like the error of the step itself.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cases.case import Case
from harness.checks.orders import observed_order, place_of_largest
from harness.measure.both import Solvers
from harness.results.result import Result
from harness.solver import driver
from harness.solver.equation import Equation
from harness.solver.marching import march
from harness.solver.steppers import stepper_for


def check(case: Case, solvers: Solvers) -> Iterator[Result]:
    sizes, errors = [], []
    for factor in (1, 2, 4):
        scheme = replace(case.scheme, tau=f"({case.scheme.tau})/{factor}")
        split, equation = driver.solve(case.problem, scheme), Equation(case.problem, scheme)
        with np.errstate(all="ignore"):
            whole = march(stepper := stepper_for(equation, split=False), lambda times, levels: None)
        if {split.status, whole.status} != {"stopped"}:
            yield Result.not_applicable("splitting_order", "a run ends before until")
            return
        error = np.abs(split.v - whole.v)
        sizes.append(float(scheme.tau))
        errors.append(float(error.max()))
    order, where = stepper.order, place_of_largest(error, split.axes)
    yield observed_order("splitting_order", sizes, errors, order, source="unsplit steps", where=where)
