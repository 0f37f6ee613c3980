"""Lemmas 3.1–3.3: the fast solver measures each margin and the reference certifies the conclusion."""

from collections.abc import Iterator
from dataclasses import replace

from cases import limits
from cases.case import Case
from harness.measure.both import Solvers
from harness.results.result import Grounds, Result, by_margin, fact
from harness.store.comparison import Tolerances
from harness.theory.hypotheses import hypotheses_during
from harness.theory.matrices import DECIDED_BY, SPECTRAL
from harness.theory.status import settle

TOO_LARGE = Result.not_applicable("matrices", f"matrices are examined on at most {limits.DENSE_INTERVALS} intervals")


def dominance(case: Case, solvers: Solvers) -> Iterator[Result]:
    yield matrix_property(case, solvers, "lemma_3_1", "lemma-3.1")


def inverse_positive(case: Case, solvers: Solvers) -> Iterator[Result]:
    yield matrix_property(case, solvers, "lemma_3_2", "lemma-3.2")


def explicit_part_positive(case: Case, solvers: Solvers) -> Iterator[Result]:
    yield matrix_property(case, solvers, "lemma_3_3", "lemma-3.3")


def matrix_property(case: Case, solvers: Solvers, name: str, source: str) -> Result:
    """Judge one fact about the matrices."""
    if case.scheme.intervals > limits.DENSE_INTERVALS:
        return TOO_LARGE
    report = solvers.matrices
    certified = {key: fact(solvers.reference, key) for key in report.facts}
    rule = DECIDED_BY.get(name) or [each for each in SPECTRAL if each.quantity in report.values][-1]
    quantity, margin = rule.quantity, rule.margin(value := report.values[rule.quantity])
    wanted = name != "growing_mode"
    conclusion = None if certified[name] is None else certified[name] == wanted
    # Within round-off of the bound only the certificate can decide.
    undecided = abs(margin) <= Tolerances(case, solvers.fast).of(quantity) and conclusion is not None
    holds = bool(conclusion) if undecided else report.facts[name] == wanted
    lead = "P is not an M-matrix:" if name == "lemma_3_2" and report.facts["negative_off_diagonal"] else ""
    measured = by_margin(quantity, margin, message=lead, expected=str(rule), computed=value, source=source)
    measured = replace(measured, where=report.places.get(quantity, ""))
    unmet, corrected = hypotheses_during(case.problem, case.scheme)
    # Q may be singular at the corrected step bound; below half of it ‖(τ/2) S‖ < 1 rules that out.
    proven = corrected and (name != "lemma_3_3" or report.values["half_step_norm"] < 1 or holds)
    return settle(measured, Grounds(holds, not unmet, proven, certified), unmet, conclusion)
