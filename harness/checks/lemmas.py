"""Lemmas 3.1–3.3: the fast solver measures each margin and the reference certifies the conclusion."""

from collections.abc import Iterator

from cases import limits
from cases.case import Case
from harness.checks.theory import hypotheses_during, settle
from harness.measure.both import Solvers
from harness.results.result import NOT_APPLICABLE, Grounds, Result, fact
from harness.store.comparison import Tolerances

TOO_LARGE = Result(NOT_APPLICABLE, "matrices", f"matrices are examined on at most {limits.DENSE_INTERVALS} intervals")


def dominance(case: Case, solvers: Solvers) -> Iterator[Result]:
    yield matrix_property(case, solvers, "lemma_3_1", "dominance_margin", "> 0", "lemma-3.1")


def inverse_positive(case: Case, solvers: Solvers) -> Iterator[Result]:
    yield matrix_property(case, solvers, "lemma_3_2", "min_inverse_entry", "≥ 0", "lemma-3.2")


def explicit_part_positive(case: Case, solvers: Solvers) -> Iterator[Result]:
    yield matrix_property(case, solvers, "lemma_3_3", "min_q_entry", "≥ 0", "lemma-3.3")


def matrix_property(case: Case, solvers: Solvers, name: str, quantity: str, expected: str, source: str) -> Result:
    """Judge the fact `name`, which `quantity` decides by the inequality `expected`."""
    if case.scheme.intervals > limits.DENSE_INTERVALS:
        return TOO_LARGE
    report = solvers.matrices
    certified = {key: fact(solvers.reference, key) for key in report.facts}
    value, bound = report.values[quantity], float(expected.split()[1])
    margin = bound - value if expected[0] == "≤" else value - bound
    wanted = name != "growing_mode"
    conclusion = None if certified[name] is None else certified[name] == wanted
    # Within round-off of the bound only the certificate can decide.
    undecided = abs(margin) <= Tolerances(case, solvers.fast).of(quantity) and conclusion is not None
    holds = bool(conclusion) if undecided else report.facts[name] == wanted
    lead = "P is not an M-matrix:" if name == "lemma_3_2" and report.facts["negative_off_diagonal"] else ""
    measured = Result("", quantity, lead, expected, value, None, source, margin, report.places.get(quantity, ""))
    unmet, corrected = hypotheses_during(case, ())
    # Q may be singular at the corrected step bound; below half of it ‖(τ/2) S‖ < 1 rules that out.
    proven = corrected and (name != "lemma_3_3" or report.values["half_step_norm"] < 1 or holds)
    return settle(measured, Grounds(holds, not unmet, proven, certified), unmet, conclusion)
