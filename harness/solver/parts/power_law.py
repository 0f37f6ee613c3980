"""g(v) = (κ − v)^−θ, in the gap κ − v and with closed forms at θ = 1."""

import numpy as np

from cases import Problem
from cases.numerics.arrays import FloatArray
from harness.solver.parts import EPSILON, NEWTON_ITERATIONS, Reaction


class PowerClock:
    def __init__(self, problem: Problem) -> None:
        self._kappa, self._theta = np.array(problem.parameters["kappa"]), problem.parameters["theta"]
        self.factor = 1 + self._theta

    def time_left(self, v: FloatArray) -> FloatArray:
        return (self._kappa - v) ** self.factor / self.factor

    def state(self, scaled: FloatArray) -> tuple[FloatArray, FloatArray]:
        gap = np.sqrt(scaled) if self._theta == 1 else scaled ** (1 / self.factor)
        return self._kappa - gap, gap if self._theta == 1 else scaled / gap

    def growth(self, u: FloatArray, slowness: FloatArray) -> FloatArray:
        return np.reciprocal(slowness) if self._theta == 1 else self._theta / self.factor * slowness / u


class PowerLaw(Reaction):
    clocked = True

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.theta, self.clock = problem.parameters["theta"], PowerClock(problem)

    def value(self, v: FloatArray) -> FloatArray:
        return (self.limit - v) ** -self.theta

    def slope(self, v: FloatArray) -> FloatArray:
        return self.theta * (self.limit - v) ** (-1 - self.theta)

    def root(self, known: FloatArray, factor: FloatArray) -> FloatArray | None:
        """The gap is the larger root of gap + factor · gap^−θ = m, where m = κ − known."""
        m, theta = self.limit - known, self.theta

        def least_m(each: FloatArray) -> FloatArray:
            return (theta * each) ** (1 / (1 + theta)) * (1 + 1 / theta)

        if not (least := m.min()) > 0 or (least < least_m(factor.max()) and (m < least_m(factor)).any()):
            return None
        gap = (m + np.sqrt(np.maximum(m * m - 4 * factor, 0))) / 2 if theta == 1 else m.copy()
        for _ in range(0 if theta == 1 else NEWTON_ITERATIONS):
            push = factor * gap**-theta
            residual = gap + push - m
            gap -= residual / (1 - theta * push / gap)
            if (residual <= 4 * EPSILON * m).all():
                break
        return known + factor * gap**-theta
