"""Expressions evaluated on NumPy arrays. Imported on demand, so that reading cases needs no NumPy."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from cases.expression import CHOICES, FUNCTIONS, Arithmetic, Expression

if TYPE_CHECKING:
    from cases.problem import Problem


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


def on_array(expression: Expression, parameters: Mapping[str, float], x: Any, t: float, y: Any = None) -> Any:
    """Return the expression at the points x, or (x, y), with NaN or infinity where it has no value."""
    points = {name: np.asarray(each, dtype=float) for name, each in (("x", x), ("y", y)) if each is not None}
    values = {name: np.float64(value) for name, value in parameters.items()} | points | {"t": np.float64(t)}
    result = np.empty(points["x"].shape if y is None else np.broadcast_shapes(*map(np.shape, points.values())))
    with np.errstate(all="ignore"):
        result[...] = expression.evaluate(_NUMPY, values)
    return result


def on_grid(expression: Expression, parameters: Mapping[str, float], axes: Sequence[Any], t: float) -> Any:
    """Return the expression on the grid of these points in each direction, with an index for each."""
    x, *y = np.ix_(*axes)
    return on_array(expression, parameters, x, t, *y)


def admitted(problem: "Problem", name: str, values: Any, axes: Sequence[Any], t: float) -> Any:
    """Return a coefficient's values on a grid, unless the problem must refuse one of them."""
    # A NaN wins both searches, so the two extremes cover every way of being invalid.
    for flat in (values.argmin(), values.argmax()):
        index = divmod(flat, len(axes[1])) if len(axes) > 1 else (flat,)
        x, *y = (float(axis[k]) for axis, k in zip(axes, index, strict=True))
        problem.require_valid(name, float(values[index]), x, t, *y)
    return values
