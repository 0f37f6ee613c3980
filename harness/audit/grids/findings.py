"""The study of one quantity of a user's table, with the warnings that only its printed form can give."""

from dataclasses import replace
from typing import Any

from harness.audit.grids.block import Quantity
from harness.audit.grids.names import is_error
from harness.extrapolation.grid_study import GridStudy, study
from harness.support.plain import strict
from harness.tabular.numbers import last_unit

# The errors that round-off leaves in quantities of about 1, after many operations in double precision.
_ROUND_OFF = (1e-19, 1e-12)
_MANY_DIGITS = 4
# Errors have stalled if their limit is more than this share of the finest one.
_STALLED = 0.5


def findings(quantity: Quantity) -> dict[str, Any]:
    found = study(quantity.sizes, list(map(float, quantity.values)))
    finest, second, *_ = (value for _, value in sorted(zip(quantity.sizes, quantity.values, strict=True)))
    notes = []
    if _ROUND_OFF[0] < max(abs(finest), abs(second)) < _ROUND_OFF[1] and found.kind != "round-off":
        notes.append("these values are as small as round-off in double precision")
        if found.kind != "monotone":
            found, notes = GridStudy("round-off"), [f"{notes[0]}, and do not settle, so there is no order"]
    unit = min(map(last_unit, (finest, second)))
    if found.order and len(finest.as_tuple().digits) >= _MANY_DIGITS and abs(finest - second) < 1.5 * unit:
        notes.append("the two finest values differ by one unit of their last digit, so the order needs more digits")
    limit = found.extrapolated if found.kind == "monotone" and is_error(quantity.name) else None
    if limit and limit / float(finest) > _STALLED:
        notes.append(f"if these are errors, they tend to {limit:.2g}, not to zero; the order is of their changes")
    found = replace(found, notes=(*found.notes, *notes, *quantity.notes))
    return strict(found) | {"bracket": found.bracket and list(found.bracket), "rates_agree": quantity.rates_agree}
