"""The source g(v) in floats, for the scales of a problem, the checks and the continuum method."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, ClassVar, TypeVar

if TYPE_CHECKING:
    from cases.numerics.arrays import FloatArray

Values = TypeVar("Values", float, "FloatArray")


class Clock(ABC):
    """The time u(v) = ∫ dv/G that v′ = G(v) has left until v reaches its limit. G is g, or tends to it there.

    Unlike v, u reaches its end at a finite slope, so it is the variable in which to extrapolate.
    """

    @abstractmethod
    def time_left(self, v: Values) -> Values:
        """Return u, which is zero beyond the limit."""

    @abstractmethod
    def level(self, u: Values) -> Values:
        """Return the v that has this time left."""

    @abstractmethod
    def slowness(self, v: Values) -> Values:
        """Return 1/G, which is −du/dv."""

    @abstractmethod
    def reach(self, v: Values) -> Values:
        """Return u G: how far v would rise in the time left if it kept its rate."""


class Reaction(ABC):
    """A positive, rising and convex g(v), for v below `limit`. Errors in v count against `scale`."""

    name: ClassVar[str]
    # g in the language of expressions, with {v} for its argument.
    formula: ClassVar[str]
    limit: float
    scale: float
    clock: Clock

    @abstractmethod
    def value(self, v: Values) -> Values: ...

    @abstractmethod
    def slope(self, v: Values) -> Values: ...
