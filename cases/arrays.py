"""Expressions evaluated on NumPy arrays. Imported on demand, so that reading cases needs no NumPy."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from cases.expression import CHOICES, FUNCTIONS, Arithmetic, Expression

if TYPE_CHECKING:
    from cases.model import Problem


def _gamma(value: float) -> float:
    try:
        return math.gamma(value)
    except (ValueError, OverflowError):
        return math.nan


_OTHER_NAMES: dict[str, Any] = {
    "gamma": np.vectorize(_gamma, otypes=[float]),
    "atan": np.arctan,
    "min": np.minimum,
    "max": np.maximum,
}
_NUMPY = Arithmetic(
    np.float64, np.float64(np.pi), {name: _OTHER_NAMES.get(name) or getattr(np, name) for name in FUNCTIONS + CHOICES}
)


def on_array(expression: Expression, parameters: Mapping[str, float], x: Any, t: float) -> Any:
    """Return the expression at the points x, with NaN or infinity where it has no value."""
    x = np.asarray(x, dtype=float)
    values = {name: np.float64(value) for name, value in parameters.items()} | {"x": x, "t": np.float64(t)}
    result = np.empty(x.shape)
    with np.errstate(all="ignore"):
        result[...] = expression.evaluate(_NUMPY, values)
    return result


def admitted(problem: "Problem", name: str, values: Any, x: Any, t: float) -> Any:
    """Return a coefficient's values at the points x, unless the problem must refuse one of them."""
    # A NaN wins both searches, so the two extremes cover every way of being invalid.
    for index in (values.argmin(), values.argmax()):
        problem.require_valid(name, float(values[index]), float(x[index]), t)
    return values
