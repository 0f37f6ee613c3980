"""One Rosenbrock step of (2.7) in the variable u = (κ − v)^(1+θ)/(1 + θ).

u is the time that v' = p(v) would still need to quench. Its equation, u' = −f − (κ − v)^θ (Sv + forcing),
has no singular term: u reaches zero at a finite slope, so the steps need not crowd towards quenching.
"""

import math

import numpy as np

from harness.solver import rodas
from harness.solver.equation import Equation
from harness.solver.operator import EPSILON, FloatArray
from harness.solver.systems import System, system_of


class RosenbrockStepper:
    def __init__(self, equation: Equation, accuracy: float) -> None:
        self._equation, self._accuracy = equation, accuracy
        self._autonomous = equation.problem.autonomous
        self._power = 1 + equation.theta
        self._system = system_of(equation.operators(0.0), accuracy)
        self._kappa = np.full_like(equation.initial, equation.kappa)
        self._forced = equation.problem.forcing != "0"
        # Rows: k_1 … k_8, u, the constant −f and ∂u'/∂t. One product then gives a stage's argument
        # (as g^(1+θ)) and all of its right side that is known beforehand.
        self._rows = np.zeros((rodas.STAGES + 3, len(equation.initial)))
        self._rows[-2] = -equation.profile
        self._mix = np.zeros((rodas.STAGES, 2, rodas.STAGES + 3))
        self._mix[:, 0, : rodas.STAGES], self._mix[:, 0, -3] = self._power * rodas.A, self._power
        self._mix[:, 1, -2] = 1

    def variable(self, v: FloatArray) -> FloatArray:
        return (self._kappa - v) ** self._power / self._power

    def gap(self, u: FloatArray) -> FloatArray:
        return (self._power * u) ** (1 / self._power)

    def linear_part(self, gap: FloatArray, t: float) -> FloatArray:
        """Return Sv + forcing."""
        product = self._system_at(t).apply(self._kappa - gap)
        return product + self._equation.forcing(t) if self._forced else product

    def step(
        self, u: FloatArray, gap: FloatArray, linear: FloatArray, t: float, h: float
    ) -> tuple[FloatArray, FloatArray]:
        """Return u(t + h) and its error estimate; they hold NaN if a stage stepped past quenching."""
        theta, rows, mix = self._equation.theta, self._rows, self._mix
        scale = gap**theta
        # The Jacobian is D S D⁻¹ − diag(θ (Sv + forcing)/g) with D = diag(g^θ).
        solve = self._system_at(t).factor(1 / (rodas.GAMMA * h) + theta * linear / gap)
        rows[: rodas.STAGES], rows[-3] = 0, u
        mix[:, 1, : rodas.STAGES] = rodas.C / h
        if not self._autonomous:
            rows[-1] = -scale * self._time_derivative(gap, linear, t, h)
            mix[:, 1, -1] = np.multiply(h, rodas.TIME_WEIGHTS)
        weight = scale
        for stage, node in enumerate(rodas.NODES):
            combined = mix[stage].dot(rows)
            argument, rhs = combined[0], combined[1]
            if stage:
                gap = np.sqrt(argument) if theta == 1 else argument ** (1 / self._power)
                weight = gap if theta == 1 else argument / gap
                linear = self.linear_part(gap, t + node * h)
            rhs -= weight * linear
            rhs /= scale
            np.multiply(solve(rhs), scale, rows[stage])
        error = rows[rodas.STAGES - 1]
        return argument / self._power + error, error

    def _system_at(self, t: float) -> System:
        if self._autonomous or not self._equation.problem.matrix_varies:
            return self._system
        return system_of(self._equation.operators(t), self._accuracy)

    def _time_derivative(self, gap: FloatArray, linear: FloatArray, t: float, h: float) -> FloatArray:
        # One-sided, because a coefficient need not exist before t = 0.
        delta = min(h / 4, math.cbrt(EPSILON) * max(h, self._equation.problem.time_scale))
        near, far = (self.linear_part(gap, t + k * delta) for k in (1, 2))
        return (4 * near - far - 3 * linear) / (2 * delta)
