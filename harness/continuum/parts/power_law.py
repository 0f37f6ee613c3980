"""g(v) = (κ − v)^−θ."""

from cases.numerics.arrays import FloatArray
from harness.continuum.parts import Reaction


class PowerLaw(Reaction):
    def value(self, v: FloatArray) -> FloatArray:
        return (self.problem.parameters["kappa"] - v) ** -self.problem.parameters["theta"]

    def slope(self, v: FloatArray) -> FloatArray:
        return self.problem.parameters["theta"] * self.value(v) / (self.problem.parameters["kappa"] - v)
