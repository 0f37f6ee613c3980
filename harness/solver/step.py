"""One step in time.

Scheme (2.8) is vⁿ = P⁻¹Q (vⁿ⁻¹ + (τ/2) pⁿ⁻¹) + (τ/2) pⁿ, with P = I − (τ/2) S and Q = I + (τ/2) S.
Backward Euler is vⁿ = P⁻¹ (vⁿ⁻¹ + τ pⁿ⁻¹), with P = I − τS and Q = I.
"""

import numpy as np
from scipy.linalg.lapack import dgetrf, dgetri

from cases import Scheme
from cases.model import source_in_effect
from harness.solver.equation import Equation
from harness.solver.operator import EPSILON, FloatArray, LinearMap, Operator
from harness.solver.systems import system_for

# Up to these sizes a product with P⁻¹Q, formed once, is measured to beat a structured solve.
_FORMED_SIZE = 600
_FORMED_TRIDIAGONAL_SIZE = 180
# Entries below this are dropped from a formed matrix: subnormal numbers slow every product.
_NEGLIGIBLE = 1e-100
_NEWTON_ITERATIONS = 100


def implicit_share(scheme: Scheme) -> float:
    """Return w, for which P = I − wτS and Q = I + (1 − w)τS."""
    return 1.0 if scheme.is_backward_euler else 0.5


def propagator(operator: Operator, tau: float, share: float, reused: bool = True) -> LinearMap:
    """Return the map z → P⁻¹Q z for the implicit share w. It is (wP)⁻¹z − (1/w − 1) z, as (1 − w)P + wQ = I."""
    size, excess = operator.size, 1 / share - 1
    if reused and size <= (_FORMED_TRIDIAGONAL_SIZE if operator.is_tridiagonal else _FORMED_SIZE):
        scaled = operator.dense()
        scaled *= -tau * share**2
        scaled.flat[:: size + 1] += share
        lu, pivots, _ = dgetrf(scaled.T, overwrite_a=True)
        matrix = dgetri(lu, pivots, lwork=32 * size, overwrite_lu=True)[0].T
        matrix.flat[:: size + 1] -= excess
        matrix[np.abs(matrix) < _NEGLIGIBLE] = 0
        return matrix.dot
    solve, scale = system_for(operator).factor(1 / (share * tau)), 1 / (share**2 * tau)
    return (lambda z: scale * solve(z) - excess * z) if excess else (lambda z: scale * solve(z))


def implicit_gap(m: FloatArray, half_tau: float, theta: float) -> FloatArray | None:
    """Return the larger root g = κ − u of g + (τ/2) g^−θ = m, or None if a node has no root."""
    smallest = (theta * half_tau) ** (1 / (1 + theta)) * (1 + 1 / theta)
    if not m.min() >= smallest:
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


class Stepper:
    """Takes steps of any size, and factors once for each size while S is constant."""

    def __init__(self, equation: Equation) -> None:
        self.equation = equation
        self._share = implicit_share(equation.scheme)
        self._propagators: dict[float, LinearMap] = {}
        self._system = system_for(equation.operator(0.0)) if source_in_effect(equation.scheme) == "predictor" else None

    def propagator(self, t: float, tau: float) -> LinearMap:
        if self.equation.problem.matrix_varies:
            return propagator(self.equation.operator(t + tau / 2), tau, self._share, reused=False)
        if tau not in self._propagators:
            self._propagators[tau] = propagator(self.equation.operator(t), tau, self._share)
        return self._propagators[tau]

    def step(self, v: FloatArray, t: float, tau: float) -> FloatArray | None:
        """Return the next level, or None where it does not exist because the solution has quenched."""
        equation = self.equation
        p = equation.source(v)
        total = p + equation.forcing(t)
        if equation.scheme.is_backward_euler:
            return self.propagator(t, tau)(v + tau * total)
        known = self.propagator(t, tau)(v + tau / 2 * total) + tau / 2 * equation.forcing(t + tau)
        if equation.scheme.source == "implicit":
            gap = implicit_gap(equation.kappa - known, tau / 2, equation.theta)
            return None if gap is None else known + tau / 2 * gap**-equation.theta
        if self._system is not None:
            if equation.problem.matrix_varies:
                self._system = system_for(equation.operator(t + tau / 2))
            predicted = v + tau * (self._system.apply(v) + total)
            if predicted.max() >= equation.kappa:
                return None
            p = equation.source(predicted)
        return known + tau / 2 * p
