"""The result of one check, and of one case."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from harness.support.plain import UNSAVED

PASS, FAIL, DIFF, ERROR = "pass", "fail", "diff", "error"
KNOWN, INCONCLUSIVE, NOT_APPLICABLE = "known-discrepancy", "inconclusive", "not-applicable"
STATUSES = (PASS, FAIL, DIFF, ERROR, KNOWN, INCONCLUSIVE, NOT_APPLICABLE)
FAILING = (FAIL, DIFF, ERROR)
# A tolerance above this share of a value's size rules out too little for a pass.
BLUNT = 0.01

# The sources of results that hold a solver under test to itself.
OWN_RUN, OWN_TABLE = "its own run", "its stored table"

# The fields of a result that a table of them starts with.
COLUMNS: tuple[str, ...] = (
    "case",
    "check",
    "status",
    "quantity",
    "expected",
    "computed",
    "tolerance",
    "source",
    "message",
)
COLUMNS += ("margin", "where", "resolution")

# What a solver measured on a case, as text: a float's repr, or a decimal at the reference's precision.
Record = dict[str, str]


@dataclass(frozen=True)
class Witness:
    """The readings of c_max under which a counterexample meets the step bound, and whether a short step cures it."""

    readings: tuple[str, ...]
    needs_large_tau: bool | None

    @property
    def meets_both(self) -> bool:
        return len(self.readings) == 2

    @property
    def is_firm(self) -> bool:
        """Whether it stands on the kindest reading: with either c_max, and with a small step."""
        return self.meets_both and self.needs_large_tau is False


@dataclass(frozen=True)
class Grounds:
    """What the status of a property rests on: whether it holds, and under which hypotheses it was due to.

    `facts` are those of a certificate, if one was made, on the first `steps` steps.
    """

    holds: bool
    stated: bool
    proven: bool
    facts: Mapping[str, bool | None] | None = None
    steps: int = 1


@dataclass(frozen=True, kw_only=True)
class Result:
    """One judged quantity. The runner fills in `case` and `check`.

    `margin` is the distance to failing, positive inside; `where` is the place of the worst value.
    `claims` maps the id of a claim to this result's bearing on it, and `data` feeds a figure.
    `match` grades a time that is held to its last digit, and `witness` describes a counterexample.
    `resolution` is the smallest relative error, of either sign, for which a solver under test would have failed.
    `levels_off` is the relative error that refining leaves in a result that did not fail, and `lead` the mistake
    that fits one that did.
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
    data: object = None
    case: str = ""
    check: str = ""
    match: str = ""
    witness: Witness | None = None
    grounds: Grounds | None = field(default=None, metadata=UNSAVED)
    resolution: float | None = None
    levels_off: float | None = None
    lead: str = ""

    @classmethod
    def not_applicable(cls, quantity: str, why: str, **more: Any) -> "Result":
        return cls(status=NOT_APPLICABLE, quantity=quantity, message=why, **more)

    @classmethod
    def inconclusive(cls, quantity: str, why: str, **more: Any) -> "Result":
        return cls(status=INCONCLUSIVE, quantity=quantity, message=why, **more)

    @classmethod
    def failed(cls, quantity: str, why: str, **more: Any) -> "Result":
        return cls(status=FAIL, quantity=quantity, message=why, **more)

    @classmethod
    def error(cls, cause: str, **more: Any) -> "Result":
        return cls(status=ERROR, quantity="all", message=cause, **more)


@dataclass(frozen=True)
class Outcome:
    """Everything that one case, or one study, contributes to a report."""

    case: str
    results: tuple[Result, ...]
    fast: Record = field(default_factory=dict)
    reference: Record = field(default_factory=dict)
    reference_origin: str = ""
    data: object = None


# Returns its results, and what it found for the report.
Study = Callable[[], tuple[Iterable[Result], object]]


def by_margin(quantity: str, margin: float, **more: Any) -> Result:
    """Return `pass` or `fail` by the sign of the margin. NaN fails."""
    return Result(status=PASS if margin >= 0 else FAIL, quantity=quantity, margin=margin, **more)


def within(quantity: str, computed: float, expected: float, tolerance: float, **more: Any) -> Result:
    margin = tolerance - abs(computed - expected)
    return by_margin(quantity, margin, expected=expected, computed=computed, tolerance=tolerance, **more)


def at_least(quantity: str, computed: float, least: float, slack: float | None = None, **more: Any) -> Result:
    margin = computed - least + (slack or 0)
    return by_margin(quantity, margin, expected=f"≥ {least:g}", computed=computed, tolerance=slack, **more)


def unless_blunt(result: Result, size: float) -> Result:
    """Return the result, but `inconclusive` for a pass whose tolerance is too wide for a value of this size."""
    if result.status != PASS or (result.tolerance or 0) <= BLUNT * abs(size):
        return result
    why = f"a tolerance of {result.tolerance:.1e} rules out too little"
    return replace(result, status=INCONCLUSIVE, message=f"{result.message}; {why}".removeprefix("; "))


def led(result: Result, lead: str) -> Result:
    """Return a failure with the mistake that fits it."""
    return replace(result, message=f"{result.message}; {lead}", lead=lead)


def verifies(result: Result) -> bool:
    """Return whether this is a passed check of a number. A sign is not one, nor the time of a level.

    Nor is a solver's agreement with itself.
    """
    numbers = as_number(result.expected) is not None and isinstance(result.computed, float)
    numbers = numbers and result.source not in (OWN_RUN, OWN_TABLE)
    return result.status == PASS and numbers and result.quantity not in ("time", "final_time")


def departs_from_scheme(results: Iterable[Result]) -> bool:
    """Return whether a solver was held to scheme (2.8), and gave other numbers."""
    return any((each.check, each.status) == ("reference", FAIL) for each in results)


def verified_cases(results: Iterable[Result], ids: Iterable[str]) -> int:
    return len({result.case for result in results if verifies(result)}.intersection(ids))


def as_number(value: float | str | None) -> float | None:
    try:
        return None if value is None else float(value)
    except ValueError:
        return None


def number(record: Record, name: str) -> float | None:
    """Return a record's entry as a float, or None if it is absent or not a number."""
    return as_number(record.get(name))


def fact(record: Record, name: str) -> bool | None:
    return {"true": True, "false": False}.get(record.get(name, ""))
