"""Finding and checking proofs. Every bound that leaves here has just been through the checker."""

import sys
from collections.abc import Callable
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

import msgspec

from cases import InputError, Problem, Scheme
from cases.errors import SolverError, quoted
from cases.expression import plain_number
from cases.settings import unused
from harness.proofs.files import read_claim
from harness.proofs.proof import ASSUMED, NOT_COVERED, Proof, count_of_bounds, keys_of
from harness.proofs.statement import statement
from reference.proofs import checker
from reference.proofs.cells import NotProven
from reference.proofs.witnesses import Witnesses

_CHECKS = {"lower": checker.lower_bound, "upper": checker.upper_bound}
# The relative widths that are aimed at: of a critical value, and of a time for σ = 2 and for σ < 2.
_CRITICAL, _LOCAL, _FRACTIONAL = 1e-6, 1e-4, 1e-3
_STEADY = (
    "in floats the run does not quench, but is steady. To prove that, show that the length is below a* (give no "
    "length) or that the load is below its critical value (give the load as critical)"
)

Say = Callable[[str], None]


def prove(problem: Problem, accuracy: float | None, progress: bool) -> Proof:
    from harness.continuum.converged import converged_values
    from harness.continuum.course import with_course
    from harness.witnesses.search import candidates

    problem, best = _posed(problem)
    accuracy = accuracy or (_CRITICAL if problem.sought else _LOCAL if problem.sigma == "2" else _FRACTIONAL)
    if best.reason:
        return best
    say = _announcer(problem, progress)
    say("searching for witnesses")
    try:
        estimate = with_course(problem, Scheme(), converged_values(problem, Scheme()))
        if getattr(estimate, best.quantity) is None:
            ended = _STEADY if getattr(estimate, "status", "") == "steady" else None
            return replace(best, reason=f"there is no value to enclose: {ended or '; '.join(estimate.warnings)}")
        for witnesses in candidates(problem, estimate, accuracy):
            found = _enclosed(best, problem, witnesses, say)
            best = best if best.reason and count_of_bounds(best) >= count_of_bounds(found) else found
            if best.proven:
                break
            say(f"{found.reason}; looking for other witnesses")
    except SolverError as failure:
        best = replace(best, reason=best.reason or f"no witnesses were found: {failure}")
    if best.relative_width and best.relative_width > accuracy:
        note = f"the bounds are proven, but are further apart than the {accuracy:g} that was aimed at"
        best = replace(best, warnings=(*best.warnings, note))
    return best


def check(path: Path, progress: bool) -> Proof:
    claim = read_claim(path)
    problem, proof = _posed(claim.problem)
    if proof.reason:
        return proof
    if claim.quantity not in (None, proof.quantity):
        return replace(proof, reason=f"the file says {quoted(claim.quantity)}, which its problem does not ask for")
    if claim.witnesses is None:
        return replace(proof, reason="the file has no witnesses")
    try:
        witnesses = msgspec.convert(claim.witnesses, Witnesses, strict=False)
    except (msgspec.ValidationError, InputError, RecursionError, UnicodeError) as error:
        return replace(proof, reason=f"the witnesses are damaged: {error}")

    def stored(side: str, bound: Fraction) -> Decimal:
        if (claimed := getattr(claim, side)) is None:
            raise NotProven("the file has none")
        if Fraction(claimed) > bound if side == "lower" else Fraction(claimed) < bound:
            given = Decimal(bound.numerator) / bound.denominator
            raise NotProven(f"its witness is one for {given:.12g}, which does not give {claimed}")
        return claimed

    return _verified(proof, problem, witnesses, stored, _announcer(problem, progress))


def _announcer(problem: Problem, progress: bool) -> Say:
    """Only the stages of a time are long enough to be announced."""
    return partial(print, file=sys.stderr, flush=True) if progress and not problem.sought else lambda _: None


def _posed(problem: Problem) -> tuple[Problem, Proof]:
    """Return the problem without what cannot matter to its quantity, and an answer that proves nothing yet.

    That has a `reason` if the theorem does not cover the problem.
    """
    notes = unused(problem, Scheme())
    if problem.sought:
        idle = (key for key in ("psi", "weight") if getattr(problem, key) != getattr(Problem, key))
        notes += [
            f"{key} has no effect, because a critical value is that of the run from v = 0 with a weight of 1"
            for key in idle
        ]
        problem = replace(problem, psi=0, weight=1)
    quantity = f"critical_{problem.sought}" if problem.sought else "quenching_time"
    proof = Proof(problem=keys_of(problem), quantity=quantity, warnings=tuple(notes))
    try:
        return problem, replace(proof, **statement(checker.require_hypotheses(problem)))
    except NotProven as lack:
        return problem, replace(proof, reason=f"{NOT_COVERED}: {lack}")


def _enclosed(proof: Proof, problem: Problem, witnesses: Witnesses, say: Say) -> Proof:
    """Return what the witnesses prove, rounded outwards to two or three digits more than the bounds share."""
    assert witnesses.test is not None
    lower, upper = Decimal(witnesses.barrier.at), Decimal(witnesses.test.at)
    digits = min(max(lower.adjusted() - (upper - lower).adjusted() + 3, 4), 16)

    def rounded(side: str, bound: Fraction) -> Decimal:
        context = Context(digits, ROUND_FLOOR if side == "lower" else ROUND_CEILING)
        return context.divide(Decimal(bound.numerator), Decimal(bound.denominator))

    return _verified(proof, problem, witnesses, rounded, say)


def _verified(
    proof: Proof, problem: Problem, witnesses: Witnesses, stated: Callable[[str, Fraction], Decimal], say: Say
) -> Proof:
    """Check both witnesses. `stated` gives a decimal number that a proven bound implies."""
    bounds: dict[str, Any] = dict.fromkeys(_CHECKS)
    reasons = []
    for side, bound_from in _CHECKS.items():
        try:
            if witness := witnesses.barrier if side == "lower" else witnesses.test:
                # No witness gives more than it was made for, and that is seen at once.
                stated(side, Fraction(Decimal(str(plain_number(witness.at)))))
            say(f"checking the {side} bound")
            bound = bound_from(problem, witnesses)
            bounds[side] = stated(side, Fraction(int(bound.p), int(bound.q)))
        except NotProven as lack:
            reasons.append(f"the {side} bound: {lack}")
    assumes = ASSUMED if len(reasons) < len(bounds) else None
    width = None if reasons or bounds["lower"] <= 0 else float(bounds["upper"] / bounds["lower"] - 1)
    proof = replace(proof, **bounds, relative_width=width, assumes=assumes, witnesses=witnesses)
    return replace(proof, proven=not reasons, reason="; ".join(reasons) or None)
