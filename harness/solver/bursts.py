"""Many equal steps in a row, for the power law in an equation that does not depend on t.

A step costs little more than its calls into NumPy, so these loops rearrange it to need few, and
leave the search for the quenching level to the caller. Levels past quenching are meaningless.
"""

from collections.abc import Callable

import numpy as np

from cases import Problem, Scheme
from cases.numerics.arrays import FloatArray
from cases.scheme import BACKWARD_EULER, CRANK_NICOLSON, source_in_effect
from harness.solver.equation import Equation
from harness.solver.operator import LinearMap
from harness.solver.steppers import Stepper
from harness.solver.systems import system_of

# Takes a level and a count; returns that many further levels, with NaN in one that does not exist.
Burst = Callable[[FloatArray, int], FloatArray]


def can_burst(problem: Problem, scheme: Scheme) -> bool:
    source = source_in_effect(scheme)
    closed_form = problem.nonlinearity.name == "power_law" and (
        source != "implicit" or problem.parameters["theta"] == 1
    )
    return closed_form and (scheme.stepping, source) in _LOOPS and problem.autonomous and not scheme.adaptive


def burst_for(stepper: Stepper, tau: float) -> Burst:
    equation, scheme, given = stepper.equation, stepper.equation.scheme, stepper.equation.problem.parameters
    loop = _LOOPS[scheme.stepping, source_in_effect(scheme)]
    return loop(
        equation, np.full_like(equation.initial, given["kappa"]), given["theta"], stepper.propagator(0.0, tau), tau
    )


def _backward_euler(equation: Equation, kappa: FloatArray, theta: float, propagate: LinearMap, tau: float) -> Burst:
    push, taus = tau * equation.forcing(0.0), tau * equation.profile

    def burst(v: FloatArray, count: int) -> FloatArray:
        levels = np.empty((count, len(v)))
        for row in levels:
            gap = kappa - v
            row[:] = v = propagate(v + push + taus / (gap if theta == 1 else gap**theta))
        return levels

    return burst


def _predicted(equation: Equation, kappa: FloatArray, theta: float, propagate: LinearMap, tau: float) -> Burst:
    apply, taus = system_of(equation.operators(0.0)).apply, np.full_like(kappa, tau)
    push, half_tau = tau / 2 * equation.forcing(0.0), tau / 2 * equation.profile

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


def _crank_nicolson(equation: Equation, kappa: FloatArray, theta: float, propagate: LinearMap, tau: float) -> Burst:
    push = tau / 2 * equation.forcing(0.0)
    offset = kappa - push - propagate(kappa + push)
    add, subtract, multiply, sqrt = np.add, np.subtract, np.multiply, np.sqrt
    half_tau, twice_tau = tau / 2 * equation.profile, 2 * tau * equation.profile

    def lagged(v: FloatArray, count: int) -> FloatArray:
        """With q = (τ/2) f gap^−θ, the gap κ − v becomes offset + P⁻¹Q (gap − q) − q."""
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


_LOOPS = {
    (BACKWARD_EULER, "lagged"): _backward_euler,
    (CRANK_NICOLSON, "predictor"): _predicted,
    (CRANK_NICOLSON, "lagged"): _crank_nicolson,
    (CRANK_NICOLSON, "implicit"): _crank_nicolson,
}
