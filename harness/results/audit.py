"""What an audit found in somebody's table. The attributes are the keys of its JSON."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from cases import InputError
from cases.expression import Expression
from harness.support.plain import UNSAVED, strict

RIGHT, INEXACT, MISPRINT, IMPOSSIBLE, NOT_JUDGED = VERDICTS = (
    "right",
    "inexact",
    "misprint",
    "impossible",
    "not-judged",
)


@dataclass(frozen=True)
class Role:
    """What a column of a table was taken for, in words."""

    name: str
    role: str


@dataclass(frozen=True)
class Equation:
    """A problem in words. `values` gives the constants that it uses, and says which of them change from row to row.

    If no row could be judged, it is the problem that the table would have had, and is not `used`.
    """

    equation: str
    domain: str
    ends: str
    start: str
    values: str
    used: bool


@dataclass(frozen=True)
class Reading:
    """What a table was read as. `place` is that of its header."""

    place: str
    title: str
    equations: Sequence[Equation]
    columns: Sequence[Role]


@dataclass(frozen=True)
class Series:
    """One author's values. The digits and the error are those of the values that are right or inexact."""

    series: str
    values: int
    verdicts: Mapping[str, int]
    fewest_right_digits: int | None
    most_right_digits: int | None
    largest_error: float | None
    summary: str


@dataclass(frozen=True)
class Value:
    """One printed value. `relative_error` is printed over converged, less 1, and `uncertainty` is absolute.

    `parameters` holds the keys of its problem as exact text. `suggested` is what a misprint's neighbours lead one to
    expect, and `by_method` what the method that was identified gives. If the table prints a `formula` of its quantity,
    such as a*^2, all these numbers are of that. `label` names its row.
    `printed` is its text times 10 to the `scale`.
    """

    place: str
    series: str
    quantity: str | None
    parameters: Mapping[str, str] = field(metadata=UNSAVED)
    printed: float | None
    printed_text: str
    converged: float | None = None
    uncertainty: float | None = None
    relative_error: float | None = None
    digits: int | None = None
    right_digits: int | None = None
    verdict: str = NOT_JUDGED
    suggested: float | None = None
    by_method: float | None = None
    note: str = ""
    formula: str | None = None
    label: str = ""
    scale: int = field(default=0, metadata=UNSAVED)
    # Whether the computation of the equation's value gave nothing.
    failed: bool = field(default=False, metadata=UNSAVED)


@dataclass(frozen=True)
class Method:
    """A method with how many printed values it gives, `of` those that it was tried on, to `within` units.

    `settings` are scheme keys. With a `spacing` the number of intervals follows the length, and with `one_step_before`
    the time is that of the last level below the threshold. `chance` bounds the probability that some candidate would
    match as well by accident. `undecided` gives the settings on which equally good candidates differ. With
    `step_alone` the match is beyond chance only because the times are multiples of the step: the other settings fit,
    but so might those of a method that we cannot run.
    """

    settings: Mapping[str, Any]
    matched: int
    of: int
    within: float = 0.5
    spacing: float | None = None
    one_step_before: bool = False
    chance: float | None = None
    undecided: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    description: str = ""
    step_alone: bool = False

    def establishes(self, key: str) -> bool:
        return key not in self.undecided and (key == "tau" or not self.step_alone)


@dataclass(frozen=True)
class Search:
    """The search for the method of one series. `finding` says the outcome in words."""

    series: str
    method: Method | None
    runners_up: Sequence[Method]
    candidates: int
    finding: str


@dataclass(frozen=True)
class Findings:
    """`searches` is None unless a method was sought. `notes` say how the table was read."""

    source: str
    values: Sequence[Value]
    summary: str
    notes: Sequence[str]
    reading: Reading
    series: Sequence[Series]
    searches: Sequence[Search] | None = None

    @property
    def computed_nothing(self) -> bool:
        """Whether no value was judged, and a computation that failed is among the causes."""
        unjudged = all(each.verdict == NOT_JUDGED for each in self.values)
        return unjudged and any(each.failed for each in self.values)

    def as_json(self) -> dict[str, Any]:
        keys = list(dict.fromkeys(key for each in self.values for key in each.parameters))
        rows = [
            {"place": each.place, **{key: _plain(each.parameters.get(key)) for key in keys}, **strict(each)}
            for each in self.values
        ]
        document = {"rows": rows, "summary": self.summary, "notes": list(self.notes)}
        document |= {"reading": strict(self.reading), "series": strict(self.series)}
        if self.searches is None:
            return document
        first = strict(self.searches[0]) if self.searches else {"method": None, "runners_up": []}
        return document | {name: first[name] for name in ("method", "runners_up")} | {"searches": strict(self.searches)}


def _plain(text: str | None) -> float | str | None:
    """A constant is a number, and a coefficient that varies stays text."""
    try:
        return strict(float(Expression(text)))
    except (InputError, TypeError):
        return text
