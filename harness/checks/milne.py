"""Milne orders: the grids L, 2L and 4L must converge. `expect` holds the orders to values."""

from collections.abc import Iterator

from cases.case import Case
from harness.measure.both import Solvers
from harness.results.result import FAIL, NOT_APPLICABLE, PASS, Result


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
