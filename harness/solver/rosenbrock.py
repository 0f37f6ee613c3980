"""One Rosenbrock step of (2.7) in the variable u = (κ − v)^(1+θ)/(1 + θ).

u is the time that v' = p(v) would still need to quench. Its equation, u' = −f − (κ − v)^θ (Sv + forcing),
has no singular term: u reaches zero at a finite slope, so the steps need not crowd towards quenching.

On small grids the time goes into calling NumPy, so the stages make few calls, into arrays that are kept.
"""

import math

import numpy as np

from harness.solver import rodas
from harness.solver.equation import Equation
from harness.solver.operator import EPSILON, FloatArray
from harness.solver.systems import System, system_of

# After a step this many times 1/‖S‖, rates are filtered over this share of the step.
_STIFF, _FILTER = 1e7, 1e-3


class RosenbrockStepper:
    def __init__(self, equation: Equation, accuracy: float) -> None:
        self._equation, self._accuracy = equation, accuracy
        self._autonomous, self._varies = equation.problem.autonomous, equation.problem.matrix_varies
        self._theta, self._power, self._norm = equation.theta, 1 + equation.theta, equation.norm
        self._system = system_of(equation.operators(0.0), accuracy)
        self._jacobian = self._jacobian_at(0.0)
        self._kappa = np.full_like(equation.initial, equation.kappa)
        self._forced = equation.problem.forcing != "0"
        # Rows: u, the constant −f, ∂u'/∂t and k_1 … k_8. One product with those that are known then gives a
        # stage's argument (as g^(1+θ)) and all of its right side but the term with S.
        self._rows = np.zeros((3 + rodas.STAGES, len(equation.initial)))
        self._rows[1] = -equation.profile
        self._mix = np.zeros((rodas.STAGES, 2, 3 + rodas.STAGES))
        self._mix[:, 0, 3:], self._mix[:, 0, 0], self._mix[:, 1, 1] = self._power * rodas.A, self._power, 1
        self._stages = list(zip(rodas.NODES, self._mix, self._rows[3:], strict=True))
        self._combined = np.zeros((2, len(equation.initial)))

    def variable(self, v: FloatArray) -> FloatArray:
        return (self._kappa - v) ** self._power / self._power

    def gap(self, u: FloatArray) -> FloatArray:
        return np.sqrt(u + u) if self._theta == 1 else (self._power * u) ** (1 / self._power)

    def linear_part(self, gap: FloatArray, t: float) -> FloatArray:
        """Return Sv + forcing."""
        system = system_of(self._equation.operators(t), self._accuracy) if self._varies else self._system
        product = system.apply(self._kappa - gap)
        return product + self._equation.forcing(t) if self._forced else product

    def filtered(self, speed: FloatArray, gap: FloatArray, t: float, h: float) -> FloatArray:
        """Return −u' without what would die out in a small part of the last step, h.

        Where the weight is small, S multiplies the least error of v into a rate that dwarfs the true one. With
        F = (I − εJ)⁻¹, the filter 2F − F² removes that, and changes a smooth rate only by O(ε²).
        """
        if h * self._norm < _STIFF:
            return speed
        system, balance = self._jacobian_at(t) if self._varies else self._jacobian
        shift, scale = 1 / (_FILTER * h), gap**self._theta * balance
        solve = system.factor(shift - self._theta * self._equation.profile * gap**-self._power)
        once = shift * solve(speed / scale)
        return (2 * once - shift * solve(once)) * scale

    def step(
        self, u: FloatArray, gap: FloatArray, linear: FloatArray, t: float, h: float
    ) -> tuple[FloatArray, FloatArray]:
        """Return u(t + h) and its error estimate; they hold NaN if a stage stepped past quenching."""
        theta, rows, combined = self._theta, self._rows, self._combined
        weight, slope = (gap, linear / gap) if theta == 1 else (gap**theta, theta * linear / gap)
        # The Jacobian is D S D⁻¹ − diag(θ (Sv + forcing)/g) with D = diag(g^θ).
        system, balance = self._jacobian_at(t) if self._varies else self._jacobian
        solve, scale = system.factor(1 / (rodas.GAMMA * h) + slope), weight * balance
        rows[0], rows[3:] = u, 0
        np.divide(rodas.C, h, self._mix[:, 1, 3:])
        if not self._autonomous:
            rows[2] = -weight * self._time_derivative(gap, linear, t, h)
            self._mix[:, 1, 2] = np.multiply(h, rodas.TIME_WEIGHTS)
        argument, rhs = combined[0], combined[1]
        for node, mix, k in self._stages:
            mix.dot(rows, combined)
            if node:
                gap = np.sqrt(argument) if theta == 1 else argument ** (1 / self._power)
                weight = gap if theta == 1 else argument / gap
                linear = self.linear_part(gap, t + node * h)
            rhs -= weight * linear
            rhs /= scale
            np.multiply(solve(rhs), scale, k)
        return argument / self._power + k, k

    def _jacobian_at(self, t: float) -> tuple[System, FloatArray | float]:
        """Return the system of a matrix that is similar to S, and the diagonal of the similarity."""
        first, *others = self._equation.operators(t)
        similar, balance = (first, 1.0) if others else first.balanced()
        if similar is first and not self._varies:
            return self._system, balance
        return system_of([similar, *others], self._accuracy), balance

    def _time_derivative(self, gap: FloatArray, linear: FloatArray, t: float, h: float) -> FloatArray:
        # One-sided, because a coefficient need not exist before t = 0.
        delta = min(h / 4, math.cbrt(EPSILON) * max(h, self._equation.problem.time_scale))
        near, far = (self.linear_part(gap, t + k * delta) for k in (1, 2))
        return (4 * near - far - 3 * linear) / (2 * delta)
