"""Values on the grid of a solver under test, which may be any product of points in each direction."""

from collections.abc import Sequence

import numpy as np
import scipy

from cases.numerics.arrays import FloatArray

Axes = Sequence[FloatArray]


def within(axes: Axes, values: FloatArray, masks: Sequence[np.ndarray]) -> tuple[Axes, FloatArray]:
    """Keep the points that a mask or a list of indices chooses in each direction."""
    return [axis[mask] for axis, mask in zip(axes, masks, strict=True)], values[np.ix_(*masks)]


def distinct(axes: Axes, values: FloatArray) -> tuple[Axes, FloatArray]:
    return within(axes, values, [np.unique(axis, return_index=True)[1] for axis in axes])


def resampled(axes: Axes, values: FloatArray, targets: Axes) -> FloatArray:
    """Interpolate to another grid, without making new extremes."""
    return _interpolated(scipy.interpolate.PchipInterpolator, axes, values, targets)


def splined(axes: Axes, values: FloatArray, targets: Axes) -> FloatArray:
    """Interpolate smooth values to another grid, at fourth order."""
    return _interpolated(scipy.interpolate.CubicSpline, axes, values, targets)


def _interpolated(kind: type, axes: Axes, values: FloatArray, targets: Axes) -> FloatArray:
    axes, values = distinct(axes, values)
    for k, (axis, target) in enumerate(zip(axes, targets, strict=True)):
        values = kind(axis, values, k)(target) if len(axis) > 1 else values.repeat(len(target), k)
    return values


def ridge(values: FloatArray, axis: int) -> FloatArray:
    """Return the largest value at each point of one direction."""
    return np.moveaxis(values, axis, 0).reshape(values.shape[axis], -1).max(axis=1)
