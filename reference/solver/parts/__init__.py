"""What the reference asks of a source and of an end. Each has a file here, under the name of its part."""

from abc import ABC, abstractmethod

from cases.features import WIDER, Consumer
from cases.parts import axis
from reference.arithmetic.precision import Fixed, Integers, Number, Precision

REFERENCE = Consumer("the reference solver", WIDER, __name__)


class Reaction(ABC):
    """g(v) for v below `limit`. Vectors are in fixed point."""

    def __init__(self, precision: Precision) -> None:
        self.precision, self.limit = precision, precision.fixed(precision.parameters["kappa"])

    @abstractmethod
    def value(self, v: Integers) -> Integers: ...

    @abstractmethod
    def slope(self, v: Integers, value: Integers) -> Integers:
        """Return g′, given g too."""

    @abstractmethod
    def time_left(self, v: Fixed) -> Number:
        """Return the clock: about ∫ dv/g from v to the limit, and exactly that as v nears it."""

    def root(self, known: Integers, factor: Integers) -> Integers | None:
        """Return the least v with v = known + factor · g(v) at every node, or None if a node has none.

        g is convex, so Newton's method rises to the root, or else to where factor · g′ passes 1.
        """
        precision, v = self.precision, known
        for _ in range(precision.bits):
            if v.max() >= self.limit:
                return None
            value = self.value(v)
            if (damping := precision.one - precision.times(factor, self.slope(v, value))).min() <= 0:
                return None
            change = precision.over(known + precision.times(factor, value) - v, damping)
            v = v + change
            # Convergence is quadratic, so what remains is the square of this change.
            if change.max() <= self.limit >> (precision.mp.prec // 2 + 8):
                break
        return v


class End(ABC):
    def __init__(self, precision: Precision, end: axis.End) -> None:
        self.precision, self.end = precision, end

    @abstractmethod
    def outer_node(self, spacing: Number) -> tuple[Number, Number]:
        """Return α and β, for which v beyond the unknowns is α times the last of them plus β times the one before."""
