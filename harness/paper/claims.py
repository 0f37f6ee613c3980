"""The verdict that the results give each claim."""

from collections.abc import Sequence
from dataclasses import replace

from harness.paper import summaries
from harness.paper.register import AGAINST, FOR, HARSHER, OF_EQUATION, OPEN, UNMATCHED, Entry, register
from harness.results.document import NOT_REPRODUCED, REFUTED, SUPPORTED, UNTESTED, Claim, Evidence, Judgement
from harness.results.result import FAILING, INCONCLUSIVE, Result

_WITNESSES = 6


def judge_claims(results: Sequence[Result]) -> list[Claim]:
    """Return every claim with its verdict and evidence, and any verdict on a harsher reading or on the equation.

    A counterexample that needs a large step, or one reading of c_max, counts only on the harsher reading.
    """
    # A case on which the software is wrong says nothing about the paper.
    broken = {result.case for result in results if result.status in FAILING and result.check != "regression"}
    # These studies have only the fast solver to go by.
    if any(result.status in FAILING and result.check == "reference" for result in results):
        broken |= {"rivals", "readings", "order"}
    judged = []
    for claim in register():
        every = _bearing_on(claim, claim.parts or [claim.id], results)
        kind = [each for each in every if not each.witness or each.witness.is_firm]
        found, harsher = _judge(claim, kind, broken), None
        if harsh := _bearing_on(claim, [claim.id + HARSHER, *claim.harsher_parts], results):
            harsher = _judge(claim, harsh, broken)
        elif len(kind) < len(every) and found.verdict != REFUTED:
            harsher = _judge(claim, every, broken)
        on_equation = _bearing_on(claim, [claim.id + OF_EQUATION], results)
        equation = _judge(claim, on_equation, broken, strict=True) if on_equation else None
        stated = (claim.id, claim.group, claim.title, claim.statement, claim.reading, claim.checks)
        others = (equation, harsher, claim.harsher, claim.same_as)
        judged.append(Claim(found.verdict, found.summary, found.evidence, found.cases, *stated, *others))
    return judged


def _bearing_on(claim: Entry, names: Sequence[str], results: Sequence[Result]) -> list[Result]:
    """Return the results that bear on one of the names, with that bearing under the claim's id."""
    return [
        replace(each, claims={claim.id: each.claims[name]})
        for each in results
        for name in names
        if name in each.claims and each.check in claim.checks
    ]


def _judge(claim: Entry, bearing: list[Result], broken: set[str], strict: bool = False) -> Judgement:
    """With `strict`, one result that can tell neither way leaves the claim inconclusive."""
    sound = [result for result in bearing if result.case not in broken]
    by = {kind: [r for r in sound if r.claims[claim.id] == kind] for kind in (FOR, AGAINST, UNMATCHED, OPEN)}
    if by[AGAINST]:
        verdict = REFUTED
    elif len(sound) < len(bearing):
        verdict = UNTESTED
    elif by[UNMATCHED]:
        verdict = NOT_REPRODUCED
    elif strict and by[OPEN]:
        verdict = INCONCLUSIVE
    else:
        verdict = SUPPORTED if by[FOR] else UNTESTED
    failed = [each for each in bearing if each.case in broken] if verdict == UNTESTED else []
    decisive = summaries.strongest(by[AGAINST]) or by[UNMATCHED] or (by[OPEN] if verdict == INCONCLUSIVE else by[FOR])
    # Small counterexamples first, because a reader can check those by hand. Of trends, the largest contradiction.
    decisive = sorted(
        decisive,
        key=lambda each: (
            not each.case.startswith(("negative", "either", "found", "coarse")),
            each.case != "search",
            -float(each.computed or 0) if each.check == "trend" else 0,
        ),
    )
    shown = {(each.command if by[AGAINST] else (each.case, each.quantity)): each for each in reversed(decisive)}
    evidence = [_evidence(each, claim) for each in decisive if any(each is kept for kept in shown.values())]
    cases = {check: sorted({each.case for each in sound if each.check == check}) for check in claim.checks}
    return Judgement(verdict, summaries.summary(claim, by, failed), evidence[:_WITNESSES], cases)


def _evidence(result: Result, claim: Entry) -> Evidence:
    found = (result.quantity, result.expected, result.computed, result.where, result.message, result.command)
    return Evidence(result.case, result.check, *found, result.claims[claim.id], result.witness)
