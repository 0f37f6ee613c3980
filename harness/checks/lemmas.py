"""Lemmas 3.1–3.3: the fast solver measures each margin and the reference certifies the conclusion."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cases import limits
from cases.case import Case
from harness.checks.theory import bearings, hypotheses_during, settle
from harness.measure.both import Solvers
from harness.paper.decisions import witness_of
from harness.paper.statements import CORRECTED_MATRICES, says
from harness.results.result import AGAINST, NOT_APPLICABLE, Result, fact
from harness.solver.operator import assemble
from harness.store.comparison import Tolerances
from harness.support.repeat import command_line

TOO_LARGE = Result(NOT_APPLICABLE, "matrices", f"matrices are examined on at most {limits.DENSE_INTERVALS} intervals")


def dominance(case: Case, solvers: Solvers) -> Iterator[Result]:
    claims = ("lemma-3.1", "lemma-3.1-bound", *CORRECTED_MATRICES)
    yield matrix_property(case, solvers, "lemma_3_1", "dominance_margin", "> 0", claims)


def inverse_positive(case: Case, solvers: Solvers) -> Iterator[Result]:
    result = matrix_property(case, solvers, "lemma_3_2", "min_inverse_entry", "≥ 0", ("lemma-3.2", *CORRECTED_MATRICES))
    if "figure" in case.tags and result.claims.get("lemma-3.2") == AGAINST:
        S = assemble(case.problem, case.scheme).dense()
        inverse = np.linalg.inv(np.eye(len(S)) - float(case.scheme.tau) / 2 * S)
        result = replace(result, data={"S": np.sign(S), "inverse": np.sign(inverse)})
    yield result


def explicit_part_positive(case: Case, solvers: Solvers) -> Iterator[Result]:
    yield matrix_property(case, solvers, "lemma_3_3", "min_q_entry", "≥ 0", ("lemma-3.3", "lemma-3.3-bound"))


def matrix_property(
    case: Case, solvers: Solvers, name: str, quantity: str, expected: str, claims: tuple[str, ...]
) -> Result:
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
    evidence = bearings({claim: says(claim, certified, case.scheme) for claim in claims})
    refuted = [claim for claim, bearing in evidence.items() if bearing == AGAINST]
    plain = replace(case.scheme, adaptive=False, tol=None, source="implicit", threshold=None, until=None)
    measured = Result(
        "",
        quantity,
        "P is not an M-matrix:" if name == "lemma_3_2" and report.facts["negative_off_diagonal"] else "",
        expected,
        value,
        source=claims[0] if claims else "theorem-3.1",
        margin=margin,
        where=report.places.get(quantity, ""),
        claims=evidence,
        command=command_line(f"certify {refuted[0]}", case.problem, plain) if refuted else "",
        witness=witness_of(refuted[0], case.problem, case.scheme) if refuted else None,
    )
    unmet, corrected = hypotheses_during(case, ())
    # Q may be singular at the corrected step bound; below half of it ‖(τ/2) S‖ < 1 rules that out.
    proven = corrected and (name != "lemma_3_3" or report.values["half_step_norm"] < 1 or holds)
    return settle(measured, holds, unmet, proven, conclusion)
