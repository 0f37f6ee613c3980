"""The register of claims, and the verdict that the results give each."""

import tomllib
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

from harness.results import AGAINST, FAILING, FOR, UNMATCHED, Result

SUPPORTED, REFUTED, NOT_REPRODUCED, UNTESTED = VERDICTS = (
    "supported",
    "refuted",
    "not-reproduced",
    "untested",
)
_WITNESSES = 6


@cache
def register() -> list[dict[str, Any]]:
    return tomllib.loads((Path(__file__).parent / "claims.toml").read_text(encoding="utf-8"))["claim"]


def judge_claims(results: Sequence[Result]) -> list[dict[str, Any]]:
    """Return every claim with its verdict and evidence."""
    # A case on which the software is wrong says nothing about the paper.
    broken = {result.case for result in results if result.status in FAILING and result.check != "regression"}
    return [
        _judge(
            claim,
            [each for each in results if claim["id"] in each.claims and each.check in claim["checks"]],
            broken,
        )
        for claim in register()
    ]


def _judge(claim: dict[str, Any], bearing: list[Result], broken: set[str]) -> dict[str, Any]:
    sound = [result for result in bearing if result.case not in broken]
    by = {kind: [each for each in sound if each.claims[claim["id"]] == kind] for kind in (FOR, AGAINST, UNMATCHED)}
    unit = "series" if claim.get("trend", {}).get("along") else "case"
    holds, fails = (_count(by[kind], unit) for kind in (FOR, AGAINST))
    if by[AGAINST]:
        verdict, summary = REFUTED, f"Fails on {fails}" + (f"; holds on {holds}." if by[FOR] else ".")
    elif len(sound) < len(bearing):
        verdict, summary = (
            UNTESTED,
            f"No verdict: checks failed on {_count([r for r in bearing if r.case in broken], unit)}.",
        )
    elif by[UNMATCHED]:
        values = [[each for each in by[kind] if each.check == "published"] for kind in (FOR, UNMATCHED)]
        verdict, summary = (
            NOT_REPRODUCED,
            f"{len(values[0])} of {sum(map(len, values))} printed values are reproduced.",
        )
        if claim["id"] == "peak-values":
            summary = f"{len(values[1])} printed values are shown beside ours and not judged."
    elif by[FOR]:
        verdict, summary = SUPPORTED, f"Holds on {holds}; this is not a proof."
    else:
        verdict, summary = UNTESTED, "No case of this run bears on it."
    decisive = by[AGAINST] or by[UNMATCHED] or by[FOR]
    # Small counterexamples first, because a reader can check those by hand.
    decisive = sorted(
        decisive,
        key=lambda each: (not each.case.startswith(("negative", "found", "coarse")), each.case != "search"),
    )
    shown = {(each.command if by[AGAINST] else (each.case, each.quantity)): each for each in reversed(decisive)}
    evidence = [_evidence(each, claim["id"]) for each in decisive if any(each is kept for kept in shown.values())]
    return {
        **{key: claim.get(key, "") for key in ("id", "group", "title", "statement", "reading", "checks")},
        "verdict": verdict,
        "summary": summary,
        "evidence": evidence[:_WITNESSES],
        "cases": {check: sorted({each.case for each in sound if each.check == check}) for check in claim["checks"]},
    }


def _count(results: Sequence[Result], unit: str) -> str:
    count = len({each.where if unit == "series" else each.case for each in results if each.case != "search"})
    words = [f"{count} {unit}{'s' * (count != 1 and unit != 'series')}"] * bool(count)
    return " and ".join(words + ["problems of the random search"] * any(each.case == "search" for each in results))


def _evidence(result: Result, claim: str) -> dict[str, Any]:
    keys = ("case", "check", "quantity", "expected", "computed", "where", "message", "command")
    return {key: getattr(result, key) for key in keys} | {"bearing": result.claims[claim]}
