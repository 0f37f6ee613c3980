"""g(v) = (κ − v)^−θ."""

from reference.arithmetic.precision import Fixed, Integers, Number
from reference.solver.parts import Reaction


class PowerLaw(Reaction):
    def value(self, v: Integers) -> Integers:
        precision, theta, gap = self.precision, self.precision.parameters["theta"], self.limit - v
        if precision.mp.isint(theta):
            return (precision.one << precision.bits * int(theta)) // (gap if theta == 1 else gap ** int(theta))
        return precision.vector(precision.number(each) ** -theta for each in gap)

    def slope(self, v: Integers, value: Integers) -> Integers:
        return self.precision.fixed(self.precision.parameters["theta"]) * value // (self.limit - v)

    def time_left(self, v: Fixed) -> Number:
        power = 1 + self.precision.parameters["theta"]
        return self.precision.number(self.limit - v) ** power / power
