"""The register of claims, and the verdict that the results give each."""

import tomllib
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from harness.paper import summaries
from harness.results.result import AGAINST, FAILING, FOR, INCONCLUSIVE, OF_EQUATION, OPEN, UNMATCHED, Result

SUPPORTED, REFUTED, NOT_REPRODUCED, UNTESTED = VERDICTS = ("supported", "refuted", "not-reproduced", "untested")
_WITNESSES = 6
_EVIDENCE_KEYS = ("case", "check", "quantity", "expected", "computed", "where", "message", "command", "witness")

Claim = dict[str, Any]


@cache
def register() -> list[Claim]:
    return tomllib.loads((Path(__file__).parent / "claims.toml").read_text(encoding="utf-8"))["claim"]


def judge_claims(results: Sequence[Result]) -> list[Claim]:
    """Return every claim with its verdict and evidence, and for a trend also the verdict on the equation."""
    # A case on which the software is wrong says nothing about the paper.
    broken = {result.case for result in results if result.status in FAILING and result.check != "regression"}
    # The comparison of methods has only the fast solver to go by.
    broken |= {"rivals" for result in results if result.status in FAILING and result.check == "reference"}
    judged = []
    for claim in register():
        entry = {key: claim.get(key, "") for key in ("id", "group", "title", "statement", "reading", "checks")}
        entry |= _judge(claim, _bearing_on(claim, claim.get("parts", [claim["id"]]), results), broken)
        if digits := [each for each in results if each.match and each.source == claim["id"]]:
            entry["summary"] += f" {summaries.digits(digits)}"
        on_equation = _bearing_on(claim, [claim["id"] + OF_EQUATION], results)
        judged.append(entry | {"equation": _judge(claim, on_equation, broken, strict=True) if on_equation else None})
    return judged


def _bearing_on(claim: Claim, names: Sequence[str], results: Sequence[Result]) -> list[Result]:
    """Return the results that bear on one of the names, with that bearing under the claim's id."""
    return [
        replace(each, claims={claim["id"]: each.claims[name]})
        for each in results
        for name in names
        if name in each.claims and each.check in claim["checks"]
    ]


def _judge(claim: Claim, bearing: list[Result], broken: set[str], strict: bool = False) -> Claim:
    """With `strict`, one result that can tell neither way leaves the claim inconclusive."""
    sound = [result for result in bearing if result.case not in broken]
    by = {kind: [r for r in sound if r.claims[claim["id"]] == kind] for kind in (FOR, AGAINST, UNMATCHED, OPEN)}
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
    return {
        "verdict": verdict,
        "summary": summaries.summary(claim, by, failed),
        "evidence": [
            {key: getattr(each, key) for key in _EVIDENCE_KEYS} | {"bearing": each.claims[claim["id"]]}
            for each in decisive
            if any(each is kept for kept in shown.values())
        ][:_WITNESSES],
        "cases": {check: sorted({each.case for each in sound if each.check == check}) for check in claim["checks"]},
    }
