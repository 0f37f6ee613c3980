"""Every statement on one problem, judged quickly in floats."""

from dataclasses import replace

from cases import Problem, Scheme
from cases.features import features
from harness.paper.statements import (
    CORRECTED_MATRICES,
    RUN_STATEMENTS,
    STATEMENTS,
    WIDER_CLAIMS,
    grows_under_refinement,
    monotonicity_claim,
    says,
)
from harness.paper.studies import wider
from harness.solver import driver
from harness.theory.first_step import first_margin, step_is_small
from harness.theory.hypotheses import meets_signed_bound, unmet_hypotheses
from harness.theory.matrices import examine_matrices
from harness.theory.trace import Trace

OURS = (
    "corrected-lemmas",
    "corrected-first-step",
    "corrected-monotonicity",
    "corrected-backward-euler",
    *WIDER_CLAIMS.values(),
)


def screen(problem: Problem, scheme: Scheme, steps: int) -> tuple[dict[str, bool | None], dict[str, int]]:
    """Return what floats say of every statement, and the steps that a violation needs to show.

    The paper's statements are tried only where the step bound is met under both readings of c_max.
    """
    if features(problem):
        return wider.screen(problem, scheme, steps), {}
    facts, tau = dict(examine_matrices(problem, scheme).facts), float(scheme.tau)
    trace = Trace(problem, scheme)
    run = driver.solve(problem, replace(scheme, until=f"{steps}*{scheme.tau}"), trace)

    def stated(t: float) -> bool:
        operator = trace.equation.operators(t)[0]
        return not unmet_hypotheses(problem, scheme, operator, t) and meets_signed_bound(problem, scheme, t)

    diverges = grows_under_refinement(problem)
    facts |= {
        "hypotheses_hold": stated(tau / 2),
        "growth_is_known": facts["growing_mode"] if diverges else facts["contractive"] and not problem.matrix_varies,
        "bounded": not diverges,
        "first_level_exists": True,
        "first_step_is_small": problem.psi == "0" and step_is_small(problem, scheme),
        "first_step_bounded": first_margin(problem, scheme)[0] > 0,
        # A run with a growing mode is left to Theorem 3.1: its loss of monotonicity would show nothing new.
        "rises_below_one": bool(run.status != "unstable" and run.steps and trace.starts_rising),
        "increasing": trace.increment.holds,
        "rate_positive": trace.rate.holds,
        "positive": trace.value.holds,
    }
    found = {claim: says(claim, facts, scheme) for claim in (*STATEMENTS, *CORRECTED_MATRICES)}
    if problem.matrix_varies and not all(stated(t - tau / 2) for t in trace.times[1:]):
        found |= dict.fromkeys(RUN_STATEMENTS)
    corrected, euler = facts["corrected_hypotheses_hold"], scheme.is_backward_euler
    if corrected and facts["first_step_is_small"] and not euler:
        found["corrected-first-step"] = facts["first_step_bounded"]
    if corrected and facts["rises_below_one"] and trace.must_keep_rising:
        claim = monotonicity_claim(problem, scheme)
        found[claim] = found.get(claim) is not False and trace.increment.holds and trace.rate.holds
    falls, stalls, sinks = (steps if each.holds else each.step for each in (trace.increment, trace.rate, trace.value))
    return found, {"corollary-3.1": falls, "theorem-3.2": min(falls, stalls), "positivity": sinks}
