"""Lemma 3.4: from v⁰ = 0, the first level lies strictly between 0 and 1.

The lemma takes p¹ as p(τ p⁰), which is the predictor, so that is what is tested whatever the case's source.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cases import Problem, Scheme
from cases.case import Case
from harness.checks.theory import hypotheses_during, settle
from harness.measure.both import Solvers
from harness.results.result import NOT_APPLICABLE, Grounds, Result
from harness.solver.equation import Equation
from harness.solver.step import Stepper
from reference.certificates.trajectories import certify_steps, is_affordable

_NOISE = 1e-13


def step_is_small(problem: Problem, scheme: Scheme) -> bool:
    """Return whether τ p(τ p⁰) < 1, with τ multiplied by the largest profile over weight."""
    kappa, theta = problem.parameters["kappa"], problem.parameters["theta"]
    tau = float(scheme.tau) * (1.0 if problem.is_plain else float(Equation(problem, scheme).profile.max()))
    gap = kappa - tau * kappa**-theta
    return gap > 0 and tau * gap**-theta < 1


def first_margin(problem: Problem, scheme: Scheme) -> tuple[float, str]:
    """Return min(v¹, 1 − v¹) and its node; minus infinity if there is no first level."""
    equation = Equation(problem, replace(scheme, source="predictor"))
    level = Stepper(equation).step(equation.initial, 0.0, float(scheme.tau))
    if level is None:
        return -math.inf, "no first level exists"
    # Where the profile vanishes v¹ may be zero, or too small for floats.
    lowest = np.where(equation.profile > 0, level, np.where(level < -_NOISE * level.max(), level, np.inf))
    low, high = float(lowest.min()), 1 - float(level.max())
    return (low, f"node {lowest.argmin() + 1}") if low <= high else (high, f"node {level.argmax() + 1}")


def check(case: Case, solvers: Solvers) -> Iterator[Result]:
    problem, scheme = case.problem, replace(case.scheme, adaptive=False, until=None, source="predictor")
    if problem.psi != "0" or problem.forcing != "0":
        yield Result(NOT_APPLICABLE, "first_level", "the lemma needs psi = 0 and no forcing", source="lemma-3.4")
        return
    margin, where = first_margin(problem, scheme)
    unmet, corrected = hypotheses_during(case, ())
    small = step_is_small(problem, scheme)
    unmet += [] if small else ["tau is not below 1/p(τ p⁰)"]
    measured = Result("", "first_level", "", "0 < v¹ < 1", margin, None, "lemma-3.4", margin, where)
    facts = None
    if not unmet and not margin > 0 and is_affordable(scheme, 1):
        facts = certify_steps(problem, scheme, 1).facts
    grounds = Grounds(margin > 0, not unmet, corrected and small, facts)
    yield settle(measured, grounds, unmet, facts["first_step_bounded"] if facts else None)
