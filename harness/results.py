"""The result of one check, and of one case."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

RESULTS_FORMAT = 1

PASS, FAIL, DIFF, ERROR = "pass", "fail", "diff", "error"
KNOWN, NOT_APPLICABLE = "known-discrepancy", "not-applicable"
STATUSES = (PASS, FAIL, DIFF, ERROR, KNOWN, NOT_APPLICABLE)
FAILING = (FAIL, DIFF, ERROR)

# How a result bears on a claim of the paper.
FOR, AGAINST, UNMATCHED = "for", "against", "unmatched"

# What a solver measured on a case, as text: a float's repr, or a decimal at the reference's precision.
Record = dict[str, str]


@dataclass(frozen=True)
class Result:
    """One judged quantity. The runner fills in `case` and `check`.

    `margin` is the distance to failing, positive inside; `where` is the place of the worst value.
    `claims` maps the id of a claim to this result's bearing on it, and `data` feeds a figure.
    """

    status: str
    quantity: str
    message: str = ""
    expected: float | str | None = None
    computed: float | str | None = None
    tolerance: float | None = None
    source: str = ""
    margin: float | None = None
    where: str = ""
    claims: Mapping[str, str] = field(default_factory=dict)
    command: str = ""
    data: Any = None
    case: str = ""
    check: str = ""


@dataclass(frozen=True)
class Outcome:
    """Everything that one case, or one study, contributes to a report."""

    case: str
    results: tuple[Result, ...]
    fast: Record = field(default_factory=dict)
    reference: Record = field(default_factory=dict)
    reference_origin: str = ""
    data: Any = None

    @property
    def failures(self) -> list[Result]:
        return [result for result in self.results if result.status in FAILING]


def within(quantity: str, computed: float, expected: float, tolerance: float, **more: Any) -> Result:
    """Return `pass` or `fail` by the distance between two numbers. NaN fails."""
    margin = tolerance - abs(computed - expected)
    status = PASS if margin >= 0 else FAIL
    return Result(status, quantity, expected=expected, computed=computed, tolerance=tolerance, margin=margin, **more)


def number(record: Record, name: str) -> float | None:
    """Return a record's entry as a float, or None if it is absent or not a number."""
    try:
        return float(record[name])
    except (KeyError, ValueError):
        return None


def fact(record: Record, name: str) -> bool | None:
    return {"true": True, "false": False}.get(record.get(name, ""))


def strict(value: Any) -> Any:
    """Return `value` as strict JSON: plain containers, and null for NaN and infinity."""
    if isinstance(value, Mapping):
        return {str(key): strict(item) for key, item in value.items()}
    if hasattr(value, "tolist"):
        return strict(value.tolist())
    if isinstance(value, list | tuple):
        return [strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
