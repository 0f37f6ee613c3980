"""One statement of section 3 on one problem: judged quickly in floats, or decided in interval arithmetic."""

from dataclasses import replace

from cases import Problem, Scheme
from harness.checks.first_step import first_margin, step_is_small
from harness.solver import driver
from harness.solver.matrices import examine_matrices, unmet_hypotheses
from harness.statements import MATRIX_STATEMENTS, matrix_statements, step_statements
from harness.trace import Trace
from reference.certificates import Certificate, certify_matrices
from reference.precision import DIGITS
from reference.trajectories import certify_steps


def certify(
    claim: str, problem: Problem, scheme: Scheme, steps: int, digits: int = DIGITS
) -> tuple[bool | None, Certificate]:
    """Return what the problem proves of the claim (False: it is a counterexample), with the certificate."""
    if claim in MATRIX_STATEMENTS:
        certificate = certify_matrices(problem, scheme, digits)
        return matrix_statements(certificate.facts, scheme)[claim], certificate
    if claim == "lemma-3.4":
        scheme, steps = replace(scheme, source="predictor"), 1
    certificate = certify_steps(problem, scheme, steps, digits)
    return step_statements(certificate.facts, scheme)[claim], certificate


def screen(problem: Problem, scheme: Scheme, steps: int) -> tuple[dict[str, bool | None], dict[str, int]]:
    """Return what floats say of every statement, and the steps that a violation needs to show."""
    facts = examine_matrices(problem, scheme).facts
    trace = Trace(problem, scheme)
    run = driver.solve(problem, replace(scheme, until=f"{steps}*{scheme.tau}"), trace)
    middles = [t - float(scheme.tau) / 2 for t in trace.times[1:]] if problem.matrix_varies else []
    stated = facts["hypotheses_hold"] and not any(
        unmet_hypotheses(problem, scheme, trace.equation.operator(t), t) for t in middles
    )
    # A run with a growing mode is left to Theorem 3.1: its loss of monotonicity would show nothing new.
    rising = run.status != "unstable" and trace.starts_rising
    step_facts = {
        "first_step_hypotheses_hold": facts["hypotheses_hold"]
        and problem.psi == "0"
        and step_is_small(problem, scheme),
        "first_step_bounded": first_margin(problem, scheme)[0] > 0,
        "monotone_hypotheses_hold": stated and rising,
        "increasing": trace.increment.holds,
        "rate_positive": trace.rate.holds,
    }
    proven = facts["corrected_hypotheses_hold"] and rising and trace.must_keep_rising
    statements = matrix_statements(facts, scheme) | step_statements(step_facts, scheme)
    statements["corrected-monotonicity"] = trace.increment.holds and trace.rate.holds if proven else None
    falls = trace.increment.first_negative or steps
    return statements, {"corollary-3.1": falls, "theorem-3.2": min(falls, trace.rate.first_negative or steps)}
