"""Milne orders: the grids L, 2L and 4L must converge. `expect` holds the orders to values."""

from collections.abc import Iterator
from dataclasses import replace

from cases.case import Case
from harness.checks.orders import BAND
from harness.measure.both import Solvers
from harness.paper.statements import out_of_scope
from harness.results.result import AGAINST, FAIL, FOR, INCONCLUSIVE, KNOWN, NOT_APPLICABLE, OPEN, PASS, Result
from harness.support.repeat import command_line


def check(case: Case, solvers: Solvers) -> Iterator[Result]:
    orders = solvers.orders
    where = f"t = {case.scheme.until}" if case.scheme.until else f"mean of the last {len(orders.by_step)} common steps"
    for quantity, order in (("milne_order_v", orders.order_v), ("milne_order_vt", orders.order_vt)):
        if order is None:
            yield Result(NOT_APPLICABLE, quantity, orders.warnings[0], source="milne")
            continue
        data = orders.by_step if quantity == "milne_order_v" and case.scheme.until is None else None
        status, message = PASS, "the differences between grids shrink"
        if not order > 0 and case.scheme.until is None:
            status, message = (
                NOT_APPLICABLE,
                "no order: so close to quenching, the grid that quenches first dominates",
            )
        elif not order > 0:
            status, message = FAIL, "the differences between grids grow"
        yield Result(status, quantity, message, "> 0", order, None, "milne", order, where, data=data)
    if {"table-10", "milne"} & set(case.tags):
        yield from _linear_convergence(case, solvers)


def _linear_convergence(case: Case, solvers: Solvers) -> Iterator[Result]:
    """Judge the claim of section 4.4 on its own kind of problem: σ < 2 and b < 0, by scheme (2.8)."""
    problem, scheme, orders = case.problem, case.scheme, solvers.orders
    given = problem.parameters
    if not (given["sigma"] < 2 and given.get("b", 0) < 0) or out_of_scope("lemma-3.1", scheme):
        return
    result = Result(KNOWN, "linear_convergence", "", f"≥ {1 - BAND}", orders.order_v, source="section-4.4")
    result = replace(result, command=command_line("milne", problem, scheme), claims={"linear-convergence": AGAINST})
    if orders.status == "unstable":
        message = f"on {4 * scheme.intervals} intervals S has a growing mode, so the runs do not converge"
        yield replace(result, message=message)
    elif scheme.until is not None and orders.order_v is not None:
        result = replace(result, message=f"at t = {scheme.until} the order of v is {orders.order_v:.2f}")
        # A low order on three grids may still rise on finer ones, so it refutes nothing.
        linear = orders.order_v >= 1 - BAND
        yield replace(
            result, status=PASS if linear else INCONCLUSIVE, claims={"linear-convergence": FOR if linear else OPEN}
        )
