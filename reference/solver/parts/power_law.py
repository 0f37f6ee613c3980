"""g(v) = (κ − v)^−θ."""

from functools import cached_property

from gmpy2 import isqrt

from reference.arithmetic.precision import Fixed, Integers, Number, integers
from reference.solver.parts import Reaction


class PowerLaw(Reaction):
    def value(self, v: Integers) -> Integers:
        precision, gap = self.precision, self.limit - v
        if power := self._whole_theta:
            return (precision.one << precision.bits * power) // (gap if power == 1 else gap**power)
        return precision.vector(precision.number(each) ** -precision.parameters["theta"] for each in gap)

    def root(self, known: Integers, factor: Integers) -> Integers | None:
        """At θ = 1 the gap κ − v is the larger root of a quadratic."""
        if self._whole_theta != 1:
            return super().root(known, factor)
        gap = self.limit - known
        square = gap * gap - (factor << self.precision.bits + 2)
        if gap.min() <= 0 or square.min() <= 0:
            return None
        return self.limit - (gap + integers(map(isqrt, square)) >> 1)

    @cached_property
    def _whole_theta(self) -> int | None:
        theta = self.precision.parameters["theta"]
        return int(theta) if self.precision.mp.isint(theta) else None

    def slope(self, v: Integers, value: Integers) -> Integers:
        return self.precision.fixed(self.precision.parameters["theta"]) * value // (self.limit - v)

    def time_left(self, v: Fixed) -> Number:
        power = 1 + self.precision.parameters["theta"]
        return self.precision.number(self.limit - v) ** power / power
