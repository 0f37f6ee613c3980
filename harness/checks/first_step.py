"""Lemma 3.4: from v⁰ = 0, the first level lies strictly between 0 and 1.

The lemma takes p¹ as p(τ p⁰), which is the predictor, so that is what is tested whatever the case's source.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

from cases import Problem, Scheme
from cases.case import Case
from harness.checks.theory import bearings, hypotheses_during, settle
from harness.measure.both import Solvers
from harness.paper.decisions import decide, is_affordable
from harness.results.result import NOT_APPLICABLE, Result
from harness.solver.equation import Equation
from harness.solver.step import Stepper
from harness.support.repeat import command_line


def step_is_small(problem: Problem, scheme: Scheme) -> bool:
    """Return whether τ p(τ p⁰) < 1."""
    kappa, theta, tau = problem.parameters["kappa"], problem.parameters["theta"], float(scheme.tau)
    gap = kappa - tau * kappa**-theta
    return gap > 0 and tau * gap**-theta < 1


def first_margin(problem: Problem, scheme: Scheme) -> tuple[float, str]:
    """Return min(v¹, 1 − v¹) and its node; minus infinity if there is no first level."""
    equation = Equation(problem, replace(scheme, source="predictor"))
    level = Stepper(equation).step(equation.initial, 0.0, float(scheme.tau))
    if level is None:
        return -math.inf, "no first level exists"
    low, high = float(level.min()), 1 - float(level.max())
    return (low, f"node {level.argmin() + 1}") if low <= high else (high, f"node {level.argmax() + 1}")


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
    certified, holds = None, True if not unmet and margin > 0 else None
    if not unmet and not margin > 0 and is_affordable(scheme, 1):
        decision = decide("lemma-3.4", problem, scheme)
        certified, holds = decision.certificate.facts["first_step_bounded"], False if decision.witness else None
        command = command_line("certify lemma-3.4", problem, scheme)
        measured = replace(measured, command=command, witness=decision.witness)
    proven = corrected and small
    claims = bearings({"lemma-3.4": holds, "corrected-first-step": margin > 0 if proven else None})
    yield settle(replace(measured, claims=claims), margin > 0, unmet, proven, certified)
