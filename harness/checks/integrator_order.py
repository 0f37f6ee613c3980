"""The order of the adaptive integrator, from how many more steps a tighter tolerance costs.

Error control hides a wrong Jacobian or tableau: the answer still meets `tol`, but at a lower order.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

from cases.case import Case
from harness.measure.both import Solvers
from harness.results.result import Result, at_least
from harness.solver import driver

_TOLS = (1e-6, 1e-8)
# The method has order 5 and asks tol^1.2 of a step, which gives 4.2. With a wrong Jacobian it gives 1.7.
_LEAST_ORDER = 3
_FEWEST_STEPS = 10


def check(case: Case, solvers: Solvers) -> Iterator[Result]:
    schemes = (replace(case.scheme, tau=None, adaptive=False, tol=tol) for tol in _TOLS)
    loose, tight = (driver.solve(case.problem, scheme).steps or 0 for scheme in schemes)
    steps = f"{loose} steps at tol = {_TOLS[0]:g} and {tight} at {_TOLS[1]:g}"
    if not 0 < loose < tight:
        yield Result.not_applicable("integrator_order", f"{steps}, which shows no order")
        return
    if tight < _FEWEST_STEPS:
        yield Result.inconclusive("integrator_order", f"{steps}, which are too few to show an order")
        return
    order = math.log(_TOLS[0] / _TOLS[1]) / math.log(tight / loose)
    yield at_least("integrator_order", order, _LEAST_ORDER, message=steps, source="theory")
