"""Many equal steps in a row, for an equation that does not depend on t.

A step costs little more than its calls into NumPy, so these loops rearrange it to need few, and
leave the search for the quenching level to the caller. Levels past quenching are meaningless.
"""

from collections.abc import Callable

import numpy as np

from cases.scheme import source_in_effect
from harness.solver.equation import Equation
from harness.solver.operator import FloatArray, LinearMap
from harness.solver.systems import system_of

# Takes a level and a count; returns that many further levels, with NaN in one that does not exist.
Burst = Callable[[FloatArray, int], FloatArray]


def can_burst(equation: Equation) -> bool:
    scheme, source = equation.scheme, source_in_effect(equation.scheme)
    closed_form = source != "implicit" or equation.theta == 1
    return closed_form and equation.problem.autonomous and not scheme.adaptive


def burst_for(equation: Equation, propagate: LinearMap, tau: float) -> Burst:
    if equation.scheme.is_backward_euler:
        return _backward_euler(equation, propagate, tau)
    return (_predicted if equation.scheme.source == "predictor" else _crank_nicolson)(equation, propagate, tau)


def _backward_euler(equation: Equation, propagate: LinearMap, tau: float) -> Burst:
    theta, push = equation.theta, tau * equation.forcing(0.0)
    kappa, taus = np.full_like(push, equation.kappa), tau * equation.profile

    def burst(v: FloatArray, count: int) -> FloatArray:
        levels = np.empty((count, len(v)))
        for row in levels:
            gap = kappa - v
            row[:] = v = propagate(v + push + taus / (gap if theta == 1 else gap**theta))
        return levels

    return burst


def _predicted(equation: Equation, propagate: LinearMap, tau: float) -> Burst:
    theta, apply = equation.theta, system_of(equation.operators(0.0)).apply
    push, half_tau = tau / 2 * equation.forcing(0.0), tau / 2 * equation.profile
    kappa, taus = np.full_like(push, equation.kappa), np.full_like(push, tau)

    def burst(v: FloatArray, count: int) -> FloatArray:
        levels, predicted_gaps = np.empty((2, count, len(v)))
        for row, predicted in zip(levels, predicted_gaps, strict=True):
            gap = kappa - v
            q = push + half_tau / (gap if theta == 1 else gap**theta)
            np.subtract(gap - q - q, taus * apply(v), predicted)
            v = np.add(propagate(v + q) + push, half_tau / (predicted if theta == 1 else predicted**theta), row)
        levels[~(predicted_gaps.min(axis=1) > 0)] = np.nan
        return levels

    return burst


def _crank_nicolson(equation: Equation, propagate: LinearMap, tau: float) -> Burst:
    kappa, theta = equation.kappa, equation.theta
    push = tau / 2 * equation.forcing(0.0)
    offset = kappa - push - propagate(kappa + push)
    add, subtract, multiply, sqrt = np.add, np.subtract, np.multiply, np.sqrt
    half_tau, twice_tau = tau / 2 * equation.profile, 2 * tau * equation.profile

    def lagged(v: FloatArray, count: int) -> FloatArray:
        """In the gap g = κ − v, with q = (τ/2) f g^−θ: gⁿ = offset + P⁻¹Q (gⁿ⁻¹ − q) − q."""
        gaps = np.empty((count, len(v)))
        gap = kappa - v
        for row in gaps:
            q = half_tau / (gap if theta == 1 else gap**theta)
            gap = add(propagate(gap - q), offset - q, row)
        return subtract(kappa, gaps, gaps)

    def implicit(v: FloatArray, count: int) -> FloatArray:
        """At θ = 1 the gap is (m + y)/2 with y = √(m² − 2τf), and mⁿ = offset + P⁻¹Q yⁿ⁻¹."""
        ms = np.empty((count, len(v)))
        ys = np.empty_like(ms)
        y = kappa - v - half_tau / (kappa - v)
        for m, next_y in zip(ms, ys, strict=True):
            add(propagate(y), offset, m)
            y = sqrt(subtract(multiply(m, m, next_y), twice_tau, next_y), next_y)
        if not ms.min() > 0:
            ms[ms < 0] = np.nan
        ms += ys
        ms *= -0.5
        return add(ms, kappa, ms)

    return lagged if equation.scheme.source == "lagged" else implicit
