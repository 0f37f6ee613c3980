"""One Rosenbrock step of (2.7) in the clock u, the time that the source alone would still need.

Its equation, u' = −f − (Sv + forcing)/g, has no singular term: u reaches zero at a finite slope, so the steps need
not crowd towards quenching. If the clock is that of another G, then G takes the place of g, and f (g − G) joins the
forcing.

On small grids the time goes into calling NumPy, so the stages make few calls, into arrays that are kept.
"""

import math
from typing import NamedTuple

import numpy as np

from cases.numerics.arrays import FloatArray
from harness.solver import rodas
from harness.solver.equation import Equation
from harness.solver.parts import EPSILON
from harness.solver.systems import System, system_of

# After a step this many times 1/‖S‖, rates are filtered over this share of the step.
_STIFF, _FILTER = 1e7, 1e-3


class State(NamedTuple):
    """A level in the clock and in v, with 1/G, and with all of v_t but f G."""

    u: FloatArray
    v: FloatArray
    slowness: FloatArray
    rest: FloatArray


class RosenbrockStepper:
    def __init__(self, equation: Equation, accuracy: float) -> None:
        self._equation, self._accuracy = equation, accuracy
        self._autonomous, self._varies = equation.problem.autonomous, equation.problem.matrix_varies
        self.clock, self._clocked, self._norm = equation.reaction.clock, equation.reaction.clocked, equation.norm
        self._system = system_of(equation.operators(0.0), accuracy)
        self._jacobian = self._jacobian_at(0.0)
        self._forced = equation.problem.forcing != "0"
        # Rows: u, the constant −f, ∂u'/∂t and k_1 … k_8. One product with those that are known then gives a
        # stage's argument (times the clock's factor) and all of its right side but the term with S.
        self._rows = np.zeros((3 + rodas.STAGES, len(equation.initial)))
        self._rows[1] = -equation.profile
        self._mix = np.zeros((rodas.STAGES, 2, 3 + rodas.STAGES))
        self._mix[:, 0, 3:], self._mix[:, 0, 0], self._mix[:, 1, 1] = self.clock.factor * rodas.A, self.clock.factor, 1
        self._stages = list(zip(rodas.NODES, self._mix, self._rows[3:], strict=True))
        self._combined = np.zeros((2, len(equation.initial)))

    def state(self, u: FloatArray, t: float) -> State:
        v, slowness = self.clock.state(self.clock.factor * u)
        return State(u, v, slowness, self._rest(v, slowness, t))

    def _rest(self, v: FloatArray, slowness: FloatArray, t: float) -> FloatArray:
        equation = self._equation
        rest = (system_of(equation.operators(t), self._accuracy) if self._varies else self._system).apply(v)
        rest = rest + equation.forcing(t) if self._forced else rest
        return rest if self._clocked else rest + equation.source(v) - equation.profile / slowness

    def speed(self, state: State, t: float, h: float) -> FloatArray:
        """Return −u' without what would die out in a small part of the last step, h.

        Where the weight is small, S multiplies the least error of v into a rate that dwarfs the true one. With
        F = (I − εJ)⁻¹, the filter 2F − F² removes that, and changes a smooth rate only by O(ε²).
        """
        profile, (u, _, slowness, rest) = self._equation.profile, state
        speed = profile + slowness * rest
        if h * self._norm < _STIFF:
            return speed
        system, balance = self._jacobian_at(t) if self._varies else self._jacobian
        shift, scale = 1 / (_FILTER * h), slowness * balance
        solve = system.factor(shift - profile * self.clock.growth(u, slowness) / slowness)
        once = shift * solve(speed / scale)
        return (2 * once - shift * solve(once)) * scale

    def step(self, state: State, t: float, h: float) -> tuple[FloatArray, FloatArray]:
        """Return u(t + h) and its error estimate; they hold NaN if a stage stepped past quenching."""
        (u, _, slowness, rest), rows, combined = state, self._rows, self._combined
        system, balance = self._jacobian_at(t) if self._varies else self._jacobian
        solve, scale = system.factor(1 / (rodas.GAMMA * h) + self._decay(state)), slowness * balance
        rows[0], rows[3:] = u, 0
        np.divide(rodas.C, h, self._mix[:, 1, 3:])
        if not self._autonomous:
            rows[2] = -slowness * self._time_derivative(state, t, h)
            self._mix[:, 1, 2] = np.multiply(h, rodas.TIME_WEIGHTS)
        argument, rhs, state_of, rest_of = combined[0], combined[1], self.clock.state, self._rest
        for node, mix, k in self._stages:
            mix.dot(rows, combined)
            if node:
                v, slowness = state_of(argument)
                rest = rest_of(v, slowness, t + node * h)
            rhs -= slowness * rest
            rhs /= scale
            np.multiply(solve(rhs), scale, k)
        return argument / self.clock.factor + k, k

    def _decay(self, state: State) -> FloatArray:
        """Return d, for which the Jacobian is D S D⁻¹ − diag(d) with D = diag(1/G)."""
        equation, growth = self._equation, self.clock.growth(state.u, state.slowness)
        if self._clocked:
            return growth * state.rest
        return growth * (state.rest + equation.profile / state.slowness) - equation.source_slope(state.v)

    def _jacobian_at(self, t: float) -> tuple[System, FloatArray | float]:
        """Return the system of a matrix that is similar to S, and the diagonal of the similarity."""
        first, *others = self._equation.operators(t)
        similar, balance = (first, 1.0) if others else first.balanced()
        if similar is first and not self._varies:
            return self._system, balance
        return system_of([similar, *others], self._accuracy), balance

    def _time_derivative(self, state: State, t: float, h: float) -> FloatArray:
        # One-sided, because a coefficient need not exist before t = 0.
        delta = min(h / 4, math.cbrt(EPSILON) * max(h, self._equation.problem.time_scale))
        near, far = (self._rest(state.v, state.slowness, t + k * delta) for k in (1, 2))
        return (4 * near - far - 3 * state.rest) / (2 * delta)
