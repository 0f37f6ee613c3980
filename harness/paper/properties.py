"""What a checked property of the matrices or of a run says about the statements of section 3."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from cases import Scheme
from cases.case import Case
from cases.numerics.arrays import FloatArray
from harness.measure.both import Solvers
from harness.paper.decisions import HOLDS, conclude, decide
from harness.paper.register import AGAINST, FOR
from harness.paper.statements import CORRECTED_MATRICES, RUN_STATEMENTS, monotonicity_claim, says
from harness.results.result import KNOWN, NOT_APPLICABLE, PASS, Result
from harness.solver.operator import assemble
from harness.support.repeat import command_line
from reference.certificates.certificate import Certificate

_ON_MATRICES = {
    "dominance_margin": ("lemma-3.1", "lemma-3.1-bound", *CORRECTED_MATRICES),
    "min_inverse_entry": ("lemma-3.2", *CORRECTED_MATRICES),
    "min_q_entry": ("lemma-3.3", "lemma-3.3-bound"),
    "amplification_norm": ("theorem-3.1-bound", *CORRECTED_MATRICES),
}


@dataclass(frozen=True)
class Signs:
    """The signs of the entries of S and of P⁻¹, for a figure."""

    S: FloatArray
    inverse: FloatArray


def of_matrices(case: Case, solvers: Solvers, results: list[Result]) -> Iterator[Result]:
    scheme = replace(case.scheme, adaptive=False, tol=None, source="implicit", threshold=None, until=None)
    for result in results:
        facts = result.grounds.facts if result.grounds else None
        claims = _ON_MATRICES.get(result.quantity, ())
        result = _bearing(result, case, scheme, {claim: says(claim, facts, scheme) for claim in claims if facts})
        if "figure" in case.tags and result.claims.get("lemma-3.2") == AGAINST:
            S = assemble(case.problem, scheme).dense()
            inverse = np.linalg.inv(np.eye(len(S)) - float(scheme.tau) / 2 * S)
            result = replace(result, data=Signs(np.sign(S), np.sign(inverse)))
        yield result


def of_first_step(case: Case, solvers: Solvers, results: list[Result]) -> Iterator[Result]:
    scheme = replace(case.scheme, adaptive=False, until=None, source="predictor")
    for result in results:
        yield _on_steps(result, case, scheme, "corrected-first-step")


def along_run(case: Case, solvers: Solvers, results: list[Result]) -> Iterator[Result]:
    scheme = replace(case.scheme, until=None)
    ours = monotonicity_claim(case.problem, scheme)
    # A positive rate supports Theorem 3.2 only together with an increasing v, which is the first result.
    first = results[0].grounds
    for result in results:
        corrected = None if result.source == "positivity" else ours
        yield _on_steps(result, case, scheme, corrected, supports=bool(first and first.holds))


def under_refinement(case: Case, solvers: Solvers, results: list[Result]) -> Iterator[Result]:
    for result in results:
        if result.status != NOT_APPLICABLE:
            decision = decide("theorem-3.1", case.problem, case.scheme)
            bearing = AGAINST if decision.witness else FOR if decision.outcome == HOLDS else None
            result = replace(
                result,
                status=KNOWN if result.status == PASS and decision.witness else result.status,
                claims={"theorem-3.1": bearing} if bearing else {},
                command=command_line("certify theorem-3.1", case.problem, case.scheme),
                witness=decision.witness,
            )
        yield result


def _on_steps(result: Result, case: Case, scheme: Scheme, corrected: str | None, supports: bool = True) -> Result:
    """Floats may support the statement that is the result's source, but only a certificate refutes it."""
    if not (grounds := result.grounds):
        return result
    supported = (supports and grounds.stated and grounds.holds) or None
    statements = {result.source: says(result.source, grounds.facts, scheme) if grounds.facts else supported}
    if corrected and grounds.proven:
        statements[corrected] = grounds.holds
    return _bearing(result, case, scheme, statements)


def _bearing(result: Result, case: Case, scheme: Scheme, statements: Mapping[str, bool | None]) -> Result:
    """Return the result with its claims, and for a certified counterexample with its witness and command."""
    if not (grounds := result.grounds) or result.status == NOT_APPLICABLE:
        return result
    claims = {name: FOR if holds else AGAINST for name, holds in statements.items() if holds is not None}
    refuted = next((name for name in claims if claims[name] == AGAINST and not name.startswith("corrected")), None)
    if refuted and grounds.facts:
        decision = conclude(refuted, case.problem, scheme, Certificate(grounds.facts, {}), grounds.steps)
        words = f"certify {refuted}" + f" --steps {grounds.steps}" * (refuted in RUN_STATEMENTS)
        result = replace(result, command=command_line(words, case.problem, scheme), witness=decision.witness)
    return replace(result, claims=claims)
