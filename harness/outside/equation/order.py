"""Holding a solver under test to the order that its author claims."""

from dataclasses import replace

from harness.checks.orders import BAND
from harness.extrapolation.bars import SAFETY
from harness.outside.equation.judging import Errors
from harness.outside.resolution import resolved
from harness.results.result import FAIL, INCONCLUSIVE, PASS, Result, by_margin

# Below this error, an order that falls by `_FALL` may be the solver's tolerance in time showing.
_FLOOR, _FALL = 1e-5, 0.5
# Below this share of the floor no order counts against a solver.
_NOISE = 1e-3


def judge_order(
    name: str, errors: Errors, required: float, remedy: str, band: float = BAND, floor: float = _FLOOR
) -> Result:
    """Judge the order between the finest two grids whose errors have not yet met a floor."""
    band = band_of(required, band)
    least, orders, floor = required - band, errors.orders, max(floor, SAFETY * errors.bar)
    for k in range(len(orders) - 1, 0, -1):
        order, before, fine = orders[k] or 0.0, orders[k - 1], errors.sizes[k]
        levels_off = fine < floor and order < max(_FALL, (before or 0) - _FALL)
        if order < least and (levels_off or fine < _NOISE * floor):
            continue
        status, message = PASS, f"{errors}; the order from {errors.grids[k - 1]} to {errors.grids[k]} is {order:.2f}"
        if order < least and before is not None and order + 2 * (order - before) >= least:
            status, message = INCONCLUSIVE, f"{message}, short of {required:g} but still rising: {remedy}"
        elif order < least:
            status, message = FAIL, f"{message}, but {required:g} is required"
        return order_result(name, order, required, band, status, message)
    message = f"{errors}; that is as small as its tolerance in time allows, so no lower order shows"
    return resolved(Result(status=PASS, quantity=name, message=message, expected=required, tolerance=band), floor, None)


def band_of(required: float, least: float = BAND) -> float:
    """Return how far an observed order may fall short."""
    return min(max(least, required / 10), required / 2)


def order_result(name: str, order: float, required: float, band: float, status: str, message: str) -> Result:
    """The resolution of an order is the share of the required one by which it may fall short."""
    message += f"; any order below {required - band:.3g} would have failed" * (status == PASS)
    numbers = {"expected": required, "computed": order, "tolerance": band, "resolution": band / required}
    return replace(by_margin(name, order - required + band, message=message, **numbers), status=status)
