"""Milne orders: the grids L, 2L and 4L must converge, and to the equation's solution. `expect` holds them to values.

An order says only that the grids approach each other. A scheme for another equation has one too.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cases.case import Case
from cases.scheme import refined
from harness.checks.orders import BAND, NOISE
from harness.continuum.converged import converged_solution
from harness.measure.both import Solvers
from harness.results.result import BLUNT, FAIL, INCONCLUSIVE, NOT_APPLICABLE, PASS, Result
from harness.solver import driver

_NEAR_QUENCHING = (
    "shown, not judged: so close to quenching a right scheme can have any order, since the grid that quenches first "
    "dominates; give until"
)
# Errors that keep this share of their size when the grid is halved do not fall.
_STUCK = 0.97
# Errors of either sign can cancel on one grid, but they then leave no more than this many times the last difference.
_CANCELLED = 3
# v_t has other constants than v, so on three grids their orders agree only to this.
_RATE_BAND = 0.5


def check(case: Case, solvers: Solvers) -> Iterator[Result]:
    orders, until = solvers.orders, case.scheme.until
    if orders.order_v is None:
        for quantity in ("milne_order_v", "milne_order_vt"):
            yield Result.not_applicable(quantity, orders.warnings[0], source="milne")
        return
    where = f"t = {until}" if until else f"mean of the last {len(orders.by_step)} common steps"
    of_v, of_rate = (
        Result.inconclusive(
            quantity, _NEAR_QUENCHING, expected="> 0", computed=order, source="milne", margin=order, where=where
        )
        for quantity, order in (("milne_order_v", orders.order_v), ("milne_order_vt", orders.order_vt))
    )
    if until is None:
        yield from (replace(of_v, data=orders.by_step), of_rate)
        return
    status, message = _against_equation(case, orders.order_v)
    yield replace(of_v, status=status, message=message)
    if status != NOT_APPLICABLE and not orders.order_vt > 0:
        yield replace(of_rate, status=FAIL, message="the differences between grids grow")
    elif status == PASS and abs(orders.order_vt - orders.order_v) <= _RATE_BAND:
        yield replace(of_rate, status=PASS, message=f"it is within {_RATE_BAND} of the order of v, which has passed")
    else:
        yield replace(of_rate, message=f"it is not within {_RATE_BAND} of an order of v that has passed")


def _against_equation(case: Case, order: float) -> tuple[str, str]:
    """Return the status of the order of v, from how the true errors fall. The error of the steps is left out."""
    scheme = replace(case.scheme, tau=None, adaptive=False, tol="1e-9")
    runs, layout = (
        [driver.solve(case.problem, refined(scheme, factor)) for factor in (2, 4)],
        case.problem.layout(scheme),
    )
    middle, fine = (layout.unknowns(run.v) for run in runs)
    size, last_difference = np.linalg.norm(fine), np.linalg.norm(fine - middle)
    if last_difference <= 100 * NOISE * size:
        return NOT_APPLICABLE, "the grids differ by round-off, which has no order"
    if not order > 0:
        return FAIL, "the differences between grids grow"
    truth = converged_solution(case.problem, scheme)
    if truth.uncertainty is None or {each.status for each in (truth, *runs)} != {"stopped"}:
        return INCONCLUSIVE, "the grids approach each other, but the equation's v at that time is not known"
    before, error = (float(np.linalg.norm(v - layout.unknowns(truth.v))) for v in (middle, fine))
    bar, true_order = truth.uncertainty * math.sqrt(len(fine)), math.log2(before / error)
    message = f"against the equation's v, the error on the finest grid is {error / size:.1e} of v"
    if error <= 2 * bar <= BLUNT * size:
        return PASS, f"{message}, which is within the equation's error bar"
    if error > max(_STUCK * before, _CANCELLED * last_difference) + bar:
        return FAIL, f"{message} and does not fall, so the grids converge to something else"
    message += f", and falls at order {true_order:.2f}"
    # A singularity at an end can leave a term of first order, which shows in the error before it does in differences.
    if true_order >= max(min(order, 1) - BAND, BAND):
        return PASS, message
    return INCONCLUSIVE, f"{message}; these grids do not show that it tends to zero"
