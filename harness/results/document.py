"""The document of one run, from which every report is made. Its fields are the keys of results.json."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from harness.results.result import INCONCLUSIVE, STATUSES, Record, Result, Witness
from harness.results.series import Measurement

FORMAT = 1
SUPPORTED, REFUTED, NOT_REPRODUCED, UNTESTED = VERDICTS = ("supported", "refuted", "not-reproduced", "untested")
# What became of a case that was given to a solver under test.
PASSED, FAILED, UNSUPPORTED, UNCHECKED = "passed", "failed", "declined", "unchecked"
CASE_VERDICTS = (PASSED, FAILED, INCONCLUSIVE, UNSUPPORTED, UNCHECKED)

Environment = Mapping[str, str | int]


@dataclass(frozen=True)
class Evidence:
    """A result that decides a claim, and which way it bears on it."""

    case: str
    check: str
    quantity: str
    expected: float | str | None
    computed: float | str | None
    where: str
    message: str
    command: str
    bearing: str
    witness: Witness | None = None


@dataclass(frozen=True)
class Judgement:
    """A verdict, its reason in words, and for each check the cases that it rests on."""

    verdict: str
    summary: str
    evidence: Sequence[Evidence]
    cases: Mapping[str, Sequence[str]]


@dataclass(frozen=True)
class Claim(Judgement):
    """The verdict is on the kindest `reading`. `harsher` judges the `harsher_reading`, and `equation` judges the
    statement on the equation's own values. `same_as` names the claim that the same counterexamples refute.
    """

    id: str
    group: str
    title: str
    statement: str
    reading: str
    checks: Sequence[str]
    equation: Judgement | None = None
    harsher: Judgement | None = None
    harsher_reading: str = ""
    same_as: str = ""


@dataclass(frozen=True)
class Reproduced:
    reproduced: int
    printed: int


@dataclass(frozen=True)
class Summary:
    """`counts` has the number of results of each status. In JSON each status is a key of the summary itself.

    `findings` is the number of refuted claims, with those that fall to the same counterexamples counted once.

    Of a solver under test, `case_counts` has the number of cases with each verdict. `untested` has the keys that no
    verified case took off their defaults, and `untried` the ways of setting a key that none tried.
    """

    green: bool
    headline: str
    cases: int
    catalogue: str
    solver: str | None
    own_scheme: bool
    counts: Mapping[str, int]
    names: Mapping[str, str]
    left_out: int = 0
    judges_paper: bool = False
    reproduced: Mapping[str, Reproduced] = field(default_factory=dict)
    within: Mapping[str, str] = field(default_factory=dict)
    digits: Mapping[str, int] = field(default_factory=dict)
    verdicts: Mapping[str, int] = field(default_factory=dict)
    verified: int = 0
    findings: int = 0
    case_counts: Mapping[str, int] = field(default_factory=dict)
    declined: Sequence[str] = ()
    untested: Sequence[str] | None = None
    untried: Sequence[str] = ()

    @property
    def standing(self) -> str:
        """The status that the headline stands for."""
        unsure = self.case_counts and (self.case_counts[INCONCLUSIVE] or not self.case_counts[PASSED])
        return "fail" if not self.green else INCONCLUSIVE if unsure else "pass"

    @property
    def tally(self) -> str:
        return ", ".join(f"{self.counts[each]} {each}" for each in STATUSES if self.counts[each]) or "no results"

    @property
    def judged(self) -> int:
        """The number of claims that the run has tested."""
        return sum(count for verdict, count in self.verdicts.items() if verdict != UNTESTED)

    def reproductions(self) -> dict[str, str]:
        """Say for each quantity how many printed values are reproduced, and how closely."""
        return {
            name: f"{count.reproduced} of {count.printed} {self.names[name]} {self.within.get(name, '')}".rstrip()
            for name, count in self.reproduced.items()
        }


@dataclass(frozen=True)
class Reason:
    """When, why and with which versions a stored table was written."""

    date: str
    reason: str
    environment: Environment


@dataclass(frozen=True)
class Curves:
    """The history of a run, thinned out for figures, and its last levels whole."""

    x: Sequence[float]
    time: Sequence[float]
    step: Sequence[float]
    peak: Sequence[float | None]
    peak_rate: Sequence[float | None]
    last_times: Sequence[float]
    last_levels: Sequence[Sequence[float | None]]


@dataclass(frozen=True)
class Surface:
    """The last level of a run on a rectangle, thinned out for figures. A row belongs to one x."""

    x: Sequence[float]
    y: Sequence[float]
    time: float
    v: Sequence[Sequence[float | None]]
    v_t: Sequence[Sequence[float | None]]


@dataclass(frozen=True)
class Inputs:
    """What a case asks for. The values of the problem and the scheme are exact text."""

    id: str
    tags: Sequence[str]
    kind: str
    problem: Mapping[str, str | None]
    scheme: Mapping[str, str | int | bool | None]


@dataclass(frozen=True)
class CaseRun(Inputs):
    """A case, the commands that repeat it, each solver's main values, and the reasons for its tables.

    It has a `verdict` if it was given to a solver under test.
    """

    command: str
    solve_command: str
    reference_origin: str
    fast: Record
    reference: Record
    tables: Mapping[str, Reason | None]
    curves: Curves | None
    surface: Surface | None = None
    verdict: str = ""


@dataclass(frozen=True)
class ChangedResult:
    case: str
    check: str
    quantity: str
    old_status: str | None
    new_status: str | None
    old: float | str | None
    new: float | str | None


@dataclass(frozen=True)
class ChangedVerdict:
    id: str
    old: str | None
    new: str


@dataclass(frozen=True)
class ChangedTable:
    case: str
    solver: str
    reason: str


@dataclass(frozen=True)
class Changes:
    """What differs from the run at `commit`. `added` and `removed` are cases."""

    commit: str
    checks: Sequence[ChangedResult]
    claims: Sequence[ChangedVerdict]
    tables: Sequence[ChangedTable]
    added: Sequence[str]
    removed: Sequence[str]


@dataclass(frozen=True)
class Subject:
    """A solver under test: the SHA-256 of each of its `files`, and how it was judged."""

    files: Mapping[str, str]
    options: str
    accuracy: float
    exact_only: bool


@dataclass(frozen=True)
class Document:
    """The paper fills `claims` and the three fields after it, and gives those their types.

    `runs` are those of the `solver` under test. They hold CPU times, so unlike the checks they differ from run to run.
    """

    format: int
    environment: Environment
    summary: Summary
    checks: Sequence[Result]
    cases: Sequence[CaseRun]
    claims: Sequence[Claim] = ()
    studies: Mapping[str, object] = field(default_factory=dict)
    printed: Sequence[object] = ()
    benchmark: Sequence[object] = ()
    changes: Changes | None = None
    solver: Subject | None = None
    runs: Sequence[Measurement] = ()
