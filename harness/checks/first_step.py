"""Lemma 3.4: from v⁰ = 0, the first level lies strictly between 0 and 1.

The lemma takes p¹ as p(τ p⁰), which is the predictor, so that is what is tested whatever the case's source.
"""

from collections.abc import Iterator
from dataclasses import replace

from cases.case import Case
from harness.measure.both import Solvers
from harness.results.result import Grounds, Result, by_margin
from harness.theory.first_step import first_margin, step_is_small
from harness.theory.hypotheses import hypotheses_during
from harness.theory.status import settle
from reference.certificates.trajectories import certify_steps, is_affordable


def check(case: Case, solvers: Solvers) -> Iterator[Result]:
    problem, scheme = case.problem, replace(case.scheme, adaptive=False, until=None, source="predictor")
    if problem.psi != "0" or problem.forcing != "0":
        yield Result.not_applicable("first_level", "the lemma needs psi = 0 and no forcing", source="lemma-3.4")
        return
    margin, where = first_margin(problem, scheme)
    unmet, corrected = hypotheses_during(case.problem, case.scheme)
    small = step_is_small(problem, scheme)
    unmet += [] if small else ["tau is not below 1/p(τ p⁰)"]
    measured = by_margin("first_level", margin, expected="0 < v¹ < 1", computed=margin, source="lemma-3.4", where=where)
    facts = None
    if not unmet and not margin > 0 and is_affordable(scheme, 1):
        facts = certify_steps(problem, scheme, 1).facts
    grounds = Grounds(margin > 0, not unmet, corrected and small, facts)
    yield settle(measured, grounds, unmet, facts["first_step_bounded"] if facts else None)
