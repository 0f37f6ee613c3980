"""Corollary 3.1 (v increases at every step) and Theorem 3.2 (Sv + p stays positive as well)."""

from collections.abc import Iterator
from dataclasses import replace

from cases import Problem, Scheme
from cases.case import Case
from harness.checks.theory import bearings, hypotheses_during, settle
from harness.commands import command_line
from harness.results import NOT_APPLICABLE, Result
from harness.solvers import Solvers
from harness.statements import Facts, step_statements
from reference.trajectories import certify_steps

# A violation is certified if that takes no more than about this many interval operations.
_MOST_OPERATIONS = 500_000


def certificate_for(problem: Problem, scheme: Scheme, steps: int) -> Facts | None:
    if scheme.adaptive or steps * (scheme.intervals + 10) ** 2 > _MOST_OPERATIONS:
        return None
    return certify_steps(problem, scheme, steps).facts


def check(case: Case, solvers: Solvers) -> Iterator[Result]:
    problem, scheme = case.problem, case.scheme
    solution, trace, _ = solvers.run
    if trace is None or not solution.steps or solution.status == "unstable" or problem.forcing != "0":
        why = "the statements have no forcing" if problem.forcing != "0" else f"the run is {solution.status} at once"
        yield Result(NOT_APPLICABLE, "min_increment", why, source="corollary-3.1")
        return
    unmet, corrected = hypotheses_during(case, trace.times)
    unmet += [] if trace.starts_rising else ["Sv⁰ + p⁰ is not positive"]
    proven = corrected and trace.must_keep_rising
    for quantity, minimum, name, claim in (
        ("min_increment", trace.increment, "increasing", "corollary-3.1"),
        ("min_rate", trace.rate, "rate_positive", "theorem-3.2"),
    ):
        measured = Result("", quantity, "", "> 0", minimum.value, minimum.noise, claim, minimum.value, minimum.where)
        statements: Facts = {claim: True} if minimum.holds and trace.increment.holds and not unmet else {}
        certified = None
        step = minimum.first_negative
        if step and not unmet and (facts := certificate_for(problem, scheme, step)):
            certified, statements = facts[name], step_statements(facts, scheme)
            command = command_line(f"certify {claim} --steps {step}", problem, replace(scheme, until=None))
            measured = replace(measured, command=command, message=f"from step {step} it")
        corrected_claim = {"corrected-monotonicity": minimum.holds if proven else None}
        claims = bearings({**statements, **corrected_claim}, claim, "corrected-monotonicity")
        yield settle(replace(measured, claims=claims), minimum.holds, unmet, proven, certified)
