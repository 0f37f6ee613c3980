"""What the fast solver asks of a source and of an end. Each has a file here, under the name of its part."""

from abc import ABC, abstractmethod
from typing import Protocol

import numpy as np

from cases import Problem
from cases.features import WIDER, Consumer
from cases.numerics.arrays import FloatArray
from cases.parts import axis

FAST = Consumer("the fast solver", WIDER, __name__)
EPSILON = float(np.finfo(float).eps)
NEWTON_ITERATIONS = 100


class Clock(Protocol):
    """u = ∫ dv/G from v to the limit. Close to the limit v has lost its digits, so all is computed from u."""

    # `state` takes u times this, which can spare it a product.
    factor: float

    def time_left(self, v: FloatArray) -> FloatArray: ...

    def state(self, scaled: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return v and the slowness 1/G."""

    def growth(self, u: FloatArray, slowness: FloatArray) -> FloatArray:
        """Return G′/G."""


class Reaction(ABC):
    """g(v), made from the problem. It is `clocked` if the G of its clock is g itself."""

    clock: Clock
    clocked = False

    def __init__(self, problem: Problem) -> None:
        self.limit, self.scale = problem.nonlinearity.limit, problem.nonlinearity.scale

    @abstractmethod
    def value(self, v: FloatArray) -> FloatArray: ...

    @abstractmethod
    def slope(self, v: FloatArray) -> FloatArray: ...

    def root(self, known: FloatArray, factor: FloatArray) -> FloatArray | None:
        """Return the least v with v = known + factor · g(v), or None if a node has none.

        g is convex, so Newton's method rises to the root without overshooting.
        """
        v, noise = known, 4 * EPSILON * (self.scale + np.abs(known))
        for _ in range(NEWTON_ITERATIONS):
            if not (v.max() < self.limit and (damping := 1 - factor * self.slope(v)).min() > 0):
                return None
            residual = known + factor * self.value(v) - v
            v = v + residual / damping
            if (residual <= noise).all():
                break
        return v


class End(ABC):
    def __init__(self, end: axis.End) -> None:
        self.end = end

    @abstractmethod
    def closed(self, outer: float, diagonal: float, inner: float, spacing: float) -> tuple[float, float]:
        """Return the diagonal and the inner entry of the row next to this end, once its outer node is eliminated."""
