"""Holding an observed order of convergence to a band around the theoretical one."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from harness.results.result import Result, within
from harness.results.series import Convergence
from harness.support.words import point

# Wide enough for the next term of the error on coarse grids, and far from the neighbouring order.
BAND = 0.2
# Errors below this share of the solution are round-off or the integrator's, and have no order.
NOISE = 1e-11


def place_of_largest(errors: np.ndarray, axes: Sequence[np.ndarray]) -> str:
    return point(axis[k] for axis, k in zip(axes, np.unravel_index(errors.argmax(), errors.shape), strict=True))


def observed_order(quantity: str, sizes: Sequence[float], errors: Sequence[float], order: float, **more: Any) -> Result:
    """Judge the slope of the last two errors, where each size is half the one before."""
    if errors[-1] < NOISE:
        return Result.not_applicable(quantity, f"the error is {errors[-1]:.1e}, which is round-off and has no order")
    message = "errors " + ", ".join(f"{error:.3e}" for error in errors)
    data = Convergence(sizes, errors, order)
    return within(quantity, math.log2(errors[-2] / errors[-1]), order, BAND, message=message, data=data, **more)
