"""Expressions that change their shape with the length a, so that steady states can vanish and come back as a grows."""

import math
from collections.abc import Iterator

import numpy as np

from cases import limits
from cases.numerics.intervals import crossed
from cases.problem import INTERVAL, RECTANGLE, Problem
from harness.apriori.events import unsampled

# The longest and the shortest move in log a.
_STRIDES = (0.4, 1e-7)
# A move is this share of a range of lengths on which no expression can do anything that samples would miss.
_SHARE_OF_TAME = 1 / 8
# That range may still hide this share of an expression, in the mean over so many points in each direction.
_NEGLIGIBLE, _POINTS = 0.02, {INTERVAL: 200, RECTANGLE: 30}


def stride_from(problem: Problem, length: float) -> float:
    """Return how far log a may move up from this length without passing over anything in those expressions."""
    names, (stride, shortest) = problem.reshaped_by_length, _STRIDES
    shares = (np.arange(count := _POINTS[problem.domain]) + 0.5) / count
    while names and stride > shortest:
        ends = length, length * math.exp(stride / _SHARE_OF_TAME)
        boxes = crossed([(low * shares, high * shares) for low, high in zip(*map(problem.sides, ends), strict=True)])
        if np.minimum(unsampled(problem, names, boxes, (0.0, 0.0), ends), 1e9).mean() < _NEGLIGIBLE:
            break
        stride /= 2
    return stride


def lengths_to_examine(problem: Problem) -> Iterator[float]:
    """Yield lengths from the least to the greatest that a problem may have, each a `stride_from` the last."""
    sides = problem.sides(1.0)
    length = 1.001 * limits.LENGTH[0] / min(sides)
    while length < limits.LENGTH[1] / max(sides):
        yield length
        length *= math.exp(stride_from(problem, length))
