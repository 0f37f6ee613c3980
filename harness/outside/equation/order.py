"""Holding a solver under test to the order that its author claims."""

from harness.checks.orders import BAND
from harness.continuum.estimates import SAFETY
from harness.outside.equation.judging import Errors
from harness.outside.resolution import resolved
from harness.results.result import FAIL, INCONCLUSIVE, PASS, Result

# Below the first a falling order may be the solver's tolerance in time showing. Below the second nothing has an order.
FLOOR, _NOISE = 1e-5, 1e-8
_FALL = 0.5


def judge_order(name: str, errors: Errors, required: float, source: str, remedy: str, floor: float = FLOOR) -> Result:
    """Judge the order between the finest two grids whose errors have not yet met a floor."""
    band, orders, floor = max(BAND, required / 10), errors.orders, max(floor, SAFETY * errors.bar)
    least = required - band
    for k in range(len(orders) - 1, 0, -1):
        order, error, before = orders[k], errors.sizes[k], orders[k - 1]
        if order is None and error < floor:
            continue
        order = order or 0.0
        levels_off = error < floor and order < max(_FALL, (before or 0) - _FALL)
        if order < least and (levels_off or error < _NOISE * floor / FLOOR):
            continue
        message = f"{errors}; the order from {errors.grids[k - 1]} to {errors.grids[k]} is {order:.2f}"
        status = PASS
        if order < least and before is not None and order + 2 * (order - before) >= least:
            status, message = INCONCLUSIVE, f"{message}, short of {required:g} but still rising: {remedy}"
        elif order < least:
            status, message = FAIL, f"{message}, but {required:g} is required"
        # An error that does not shrink, of the sign that first cancels the solver's own.
        fall = (errors.grids[k] / errors.grids[k - 1]) ** least
        resolution = max(
            (errors.sizes[k - 1] + fall * error) / (1 + fall),
            (errors.sizes[k - 1] - fall * error) / max(fall - 1, 1e-3),
        )
        result = Result(status, name, message, required, order, band, source, order - least)
        return resolved(result, max(resolution, floor), None)
    message = f"{errors}; that is as small as its tolerance in time allows, so no lower order shows"
    return resolved(Result(PASS, name, message, required, None, band, source), floor, None)
