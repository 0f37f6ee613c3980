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
    name: str, errors: Errors, required: float, remedies: tuple[str, str], band: float = BAND, floor: float = _FLOOR
) -> Result:
    """Judge the order between the finest two grids whose errors have not yet met a floor."""
    band = min(max(band, required / 10), required / 2)
    least, orders, floor = required - band, errors.orders, max(floor, SAFETY * errors.bar)
    for k in range(len(orders) - 1, 0, -1):
        order, before, (coarse, fine) = orders[k] or 0.0, orders[k - 1], errors.sizes[k - 1 : k + 1]
        levels_off = fine < floor and order < max(_FALL, (before or 0) - _FALL)
        if order < least and (levels_off or fine < _NOISE * floor):
            continue
        status, message = PASS, f"{errors}; the order from {errors.grids[k - 1]} to {errors.grids[k]} is {order:.2f}"
        if order < least and before is not None and order + 2 * (order - before) >= least:
            status, message = INCONCLUSIVE, f"{message}, short of {required:g} but still rising: {remedies[0]}"
        elif order < least:
            status, message = FAIL, f"{message}, but {required:g} is required{remedies[1]}"
        # The error that does not shrink and would spoil this order, even if it first cancels the solver's own.
        fall = (errors.grids[k] / errors.grids[k - 1]) ** least
        spoiling = max((coarse + fall * fine) / (fall + 1), (coarse - fall * fine) / (fall - 1), floor)
        result = by_margin(name, order - least, message=message, expected=required, computed=order, tolerance=band)
        return resolved(replace(result, status=status), spoiling, None)
    message = f"{errors}; that is as small as its tolerance in time allows, so no lower order shows"
    return resolved(Result(status=PASS, quantity=name, message=message, expected=required, tolerance=band), floor, None)
