"""One step in time.

Scheme (2.8) is vⁿ = P⁻¹Q (vⁿ⁻¹ + (τ/2) pⁿ⁻¹) + (τ/2) pⁿ, with P = I − (τ/2) S and Q = I + (τ/2) S.
Backward Euler is vⁿ = P⁻¹ (vⁿ⁻¹ + τ pⁿ⁻¹), with P = I − τS and Q = I.
In two dimensions P⁻¹Q is the product of those of the two directions.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.linalg.lapack import dgetrf, dgetri

from cases import Scheme
from cases.scheme import source_in_effect
from harness.solver.equation import Equation
from harness.solver.operator import EPSILON, FloatArray, LinearMap, Operator
from harness.solver.systems import System, system_for, system_of

# Up to these sizes a product with P⁻¹Q, formed once, is measured to beat a structured solve.
_FORMED_SIZE = 600
_FORMED_TRIDIAGONAL_SIZE = 180
# Entries below this are dropped from a formed matrix: subnormal numbers slow every product.
_NEGLIGIBLE = 1e-100
_NEWTON_ITERATIONS = 100


def implicit_share(scheme: Scheme) -> float:
    """Return w, for which P = I − wτS and Q = I + (1 − w)τS."""
    return 1.0 if scheme.is_backward_euler else 0.5


def solving_propagator(system: System, tau: float, share: float) -> LinearMap:
    """Return the map z → P⁻¹Q z for the implicit share w. It is (wP)⁻¹z − (1/w − 1) z, as (1 − w)P + wQ = I."""
    solve, scale, excess = system.factor(1 / (share * tau)), 1 / (share**2 * tau), 1 / share - 1
    return (lambda z: scale * solve(z) - excess * z) if excess else (lambda z: scale * solve(z))


def _propagator(operator: Operator, tau: float, share: float, formed: bool) -> LinearMap:
    if not formed:
        return solving_propagator(system_for(operator), tau, share)
    size, scaled = operator.size, operator.dense()
    scaled *= -tau * share**2
    scaled.flat[:: size + 1] += share
    lu, pivots, _ = dgetrf(scaled.T, overwrite_a=True)
    matrix = dgetri(lu, pivots, lwork=32 * size, overwrite_lu=True)[0].T
    matrix.flat[:: size + 1] -= 1 / share - 1
    matrix[np.abs(matrix) < _NEGLIGIBLE] = 0
    return matrix.dot


def _split_propagator(operators: Sequence[Operator], tau: float, share: float, reused: bool) -> LinearMap:
    """Return the product of the propagators of all directions."""

    def is_small(operator: Operator) -> bool:
        return operator.size <= (_FORMED_TRIDIAGONAL_SIZE if operator.is_tridiagonal else _FORMED_SIZE)

    if len(operators) == 1:
        return _propagator(operators[0], tau, share, reused and is_small(operators[0]))
    # Each is applied to every line of nodes, which repays forming it at once.
    in_x, in_y = (_propagator(each, tau, share, is_small(each) or not each.is_tridiagonal) for each in operators)
    shape = [each.size for each in operators]
    return lambda z: in_x(in_y(z.reshape(shape).T).T).ravel()


def implicit_gap(m: FloatArray, half_tau: FloatArray, theta: float) -> FloatArray | None:
    """Return the larger root g = κ − u of g + (τ/2) f g^−θ = m, given (τ/2) f, or None if a node has no root."""
    least = m.min()
    if not least > 0 or (least < _least_target(half_tau.max(), theta) and (m < _least_target(half_tau, theta)).any()):
        return None
    if theta == 1:
        return (m + np.sqrt(np.maximum(m * m - 4 * half_tau, 0))) / 2
    # The left side is convex, so Newton's method descends from g = m to the root without overshooting.
    gap = m.copy()
    for _ in range(_NEWTON_ITERATIONS):
        push = half_tau * gap**-theta
        residual = gap + push - m
        gap -= residual / (1 - theta * push / gap)
        if (residual <= 4 * EPSILON * m).all():
            break
    return gap


def _least_target(half_tau: Any, theta: float) -> Any:
    return (theta * half_tau) ** (1 / (1 + theta)) * (1 + 1 / theta)


class Stepper:
    """Takes steps of any size, and factors once for each size while S is constant."""

    def __init__(self, equation: Equation) -> None:
        self.equation = equation
        self._share = implicit_share(equation.scheme)
        self._propagators: dict[float, LinearMap] = {}
        self._system = system_of(equation.operators(0.0)) if source_in_effect(equation.scheme) == "predictor" else None

    def propagator(self, t: float, tau: float) -> LinearMap:
        if self.equation.problem.matrix_varies:
            return self._made(t + tau / 2, tau)
        if tau not in self._propagators:
            self._propagators[tau] = self._made(t, tau)
        return self._propagators[tau]

    def _made(self, t: float, tau: float) -> LinearMap:
        reused = not self.equation.problem.matrix_varies
        return _split_propagator(self.equation.operators(t), tau, self._share, reused)

    def step(self, v: FloatArray, t: float, tau: float) -> FloatArray | None:
        """Return the next level, or None where it does not exist because the solution has quenched."""
        equation = self.equation
        p = equation.source(v)
        total = p + equation.forcing(t)
        if equation.scheme.is_backward_euler:
            return self.propagator(t, tau)(v + tau * total)
        known = self.propagator(t, tau)(v + tau / 2 * total) + tau / 2 * equation.forcing(t + tau)
        if equation.scheme.source == "implicit":
            half_tau = tau / 2 * equation.profile
            gap = implicit_gap(equation.kappa - known, half_tau, equation.theta)
            return None if gap is None else known + half_tau * gap**-equation.theta
        if self._system is not None:
            if equation.problem.matrix_varies:
                self._system = system_of(equation.operators(t + tau / 2))
            predicted = v + tau * (self._system.apply(v) + total)
            if predicted.max() >= equation.kappa:
                return None
            p = equation.source(predicted)
        return known + tau / 2 * p
