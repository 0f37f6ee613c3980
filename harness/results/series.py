"""The numbers that a result may carry as its `data`, for a figure."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from harness.support.plain import UNSAVED

# What is refined from one run of a solver under test to the next. A run at the case's own settings stands alone.
SPACE, TIME, OWN = "space", "time", "none"
RUN_COLUMNS = ("case", "check", "quantity", "refined", "intervals", "tau", "value", "error", "order", "cpu_seconds")


@dataclass(frozen=True)
class Convergence:
    """Errors on grids or steps of these sizes, and the order that theory gives them."""

    size: Sequence[float]
    error: Sequence[float]
    order: float


@dataclass(frozen=True)
class RoundOff:
    """The fast solver's distance from the reference over time."""

    time: Sequence[float | None]
    error: Sequence[float]
    tolerance: Sequence[float]


@dataclass(frozen=True)
class Measurement:
    """One run of a solver under test. It is one of a sequence that is `refined` in space or in time, or of none.

    `value` is the number that it gave, if the quantity is one. `error` is relative, and in time it is the change since
    the run with twice the step. `cpu_seconds` is what the run took.
    """

    refined: str
    intervals: int
    tau: float | None
    value: float | None
    error: float
    order: float | None = None
    cpu_seconds: float | None = None
    case: str = ""
    check: str = ""
    quantity: str = ""


@dataclass(frozen=True)
class Refinement:
    """The relative errors of a solver under test on its grids, and the order between each grid and the one before.

    `about` says in a sentence what they are the errors of. What they are measured against was found by `method`, to
    within the absolute error `bar`.
    """

    about: str
    intervals: Sequence[int]
    error: Sequence[float]
    order: Sequence[float | None]
    method: str = ""
    bar: float = 0.0
    runs: Sequence[Measurement] = field(default=(), metadata=UNSAVED)

    @classmethod
    def of(cls, about: str, runs: Sequence[Measurement], method: str = "", bar: float = 0.0) -> "Refinement":
        intervals, errors, orders = ([getattr(each, name) for each in runs] for name in ("intervals", "error", "order"))
        return cls(about, intervals, errors, orders, method, bar, runs)
