"""The hypothesis and the conclusion of Lemma 3.4."""

import math
from dataclasses import replace

import numpy as np

from cases import Problem, Scheme
from harness.solver.equation import Equation
from harness.solver.steppers import stepper_for

_NOISE = 1e-13


def step_is_small(problem: Problem, scheme: Scheme) -> bool:
    """Return whether τ p(τ p⁰) < 1, with τ multiplied by the largest profile over weight."""
    g, tau = problem.nonlinearity, float(scheme.tau) * float(Equation(problem, scheme).profile.max())
    return (first := tau * g.value(0.0)) < g.limit and tau * g.value(first) < 1


def first_margin(problem: Problem, scheme: Scheme) -> tuple[float, str]:
    """Return min(v¹, 1 − v¹) and its node; minus infinity if there is no first level."""
    equation = Equation(problem, replace(scheme, source="predictor"))
    level = stepper_for(equation).step(equation.initial, 0.0, float(scheme.tau))
    if level is None:
        return -math.inf, "no first level exists"
    # Where the profile vanishes v¹ may be zero, or too small for floats.
    lowest = np.where(equation.profile > 0, level, np.where(level < -_NOISE * level.max(), level, np.inf))
    low, high = float(lowest.min()), 1 - float(level.max())
    return (low, f"node {lowest.argmin() + 1}") if low <= high else (high, f"node {level.argmax() + 1}")
