"""What a solver returns, and the rules on which all solvers must agree to return the same."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Self, SupportsFloat, TypeAlias, TypeVar

from cases.errors import InputError, SolverError
from cases.expression import Expression
from cases.printing import Printable
from cases.problem import Problem

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

    from cases.numerics.arrays import FloatArray


# A solver's kind of number, and of values on a grid.
Number = TypeVar("Number", bound=SupportsFloat)
Values = TypeVar("Values")
# As in typeshed: None is possible, but the status says when, so a type checker need not insist on a test.
MaybeNone = Any

STATUSES = ("quenched", "steady", "stopped", "unstable", "blown-up")
# The statuses of a run that has a T and an x*.
SINGULAR = ("quenched", "blown-up")
# The two statuses of an answer about a critical length or load.
FOUND, NOT_FOUND = "found", "not found"
LOCATIONS = ("quenching_location", "quenching_location_y")

# A run may be steady once max |v_t| is below this share of the source at v = 0, times the problem's source rate.
STEADY_RATE = "1e-8"
# With `tau` it is steady if a level that is lifted by this share of κ − v then comes half way back. That may take as
# many steps as the run has made, or this many. After a failure the test waits until the run is twice as long.
STEADY_LIFT, STEADY_PATIENCE = "1e-4", 1000
# Arc-length steps are tau / 2^k with k from 0 to this.
ADAPTIVE_HALVINGS = 6
# A last step shorter than this share of tau is not taken: `until` counts as reached.
UNTIL_SLACK = "1e-9"
# A run that depends on t and has no `until` stops after this many of the problem's time scales.
HORIZON = 200
# Under a formula, a run that does not is given up after this many, once its steps no longer keep pace with t.
LATEST = 1e9
# A formula that depends on t is examined again after every so many steps, since a pole may have moved into its range.
SURVEY_STRIDE = 200
# A matrix that depends on t is tested for a growing mode at the first step, every so many, and the last.
STABILITY_STRIDE = 32
# Nodes within this share of the maximum tie for the quenching location, and the middle one is taken: first
# in x, and then in y.
PLATEAU = "1e-12"
NO_END = "the run neither quenched nor settled within its limit on time or steps; give until to choose the end"
NOT_SHOWN = "v has stopped changing, but no stable steady state is near it: the problem is too close to critical to say"
LOST_BRANCH = "the branch of steady states was lost before it reached a fold"


@dataclass(frozen=True, repr=False)
class Solution(Printable, Generic[Number, Values]):
    """The end of one run. The fast solver gives floats and arrays, the reference mpmath numbers and lists.

    Attributes
    ----------
    status
        `quenched`, `blown-up` (if κ is inf), `steady`, `stopped` (at `until`) or `unstable` (S has a growing mode).
    time, x, v
        The last level that exists: its time, and L + 1 nodes and values.
    quenching_time, quenching_location
        Set only when quenched or blown up. The time is later than `time` if the quenching level has no values.
    steps
        The number of steps that led to the last level.
    v_t
        The rate at the last level: a backward difference with `tau`, otherwise Sv + p.
    y, quenching_location_y
        Set only in two dimensions, where `v[i][j]` and `v_t[i][j]` are at (x_i, y_j).
    """

    status: str
    time: Number
    x: Values
    v: Values
    quenching_time: Number | MaybeNone = None
    quenching_location: Number | MaybeNone = None
    steps: int | None = None
    v_t: Values | MaybeNone = None
    warnings: Sequence[str] = ()
    y: Values | MaybeNone = None
    quenching_location_y: Number | MaybeNone = None

    _optional: ClassVar[tuple[str, ...]] = ("steps", "v_t", "y", "quenching_location_y")

    @property
    def axes(self) -> tuple[Values, ...]:
        """The nodes in each direction."""
        return (self.x,) if self.y is None else (self.x, self.y)

    @property
    def place(self) -> tuple[Number | MaybeNone, ...]:
        """The quenching location in each direction."""
        return (self.quenching_location, self.quenching_location_y)[: len(self.axes)]

    @property
    def history(self) -> "pd.DataFrame":
        """A row a step, in floats: its end `t`, its length `tau`, max v as `peak`, its `location`, and max v_t.

        That is the column `peak_rate`, and a rectangle has `location_y` too. The run is repeated on first use.
        """
        return self._followed().history

    def _follow(self, course: Any) -> Self:
        """Give the solution the object that can repeat its run."""
        object.__setattr__(self, "_course", course)
        return self

    def _followed(self) -> Any:
        if (course := getattr(self, "_course", None)) is None:
            raise AttributeError("only what harness.solve or harness.converged returns knows its run; a copy does not")
        return course

    def to_frame(self) -> "pd.DataFrame":
        """Return the last level with a row a node: x, y if there is one, v and, where the method has it, v_t."""
        import numpy as np
        import pandas as pd

        columns = dict(zip("xy", np.meshgrid(*self.axes, indexing="ij"), strict=False)) | {"v": self.v, "v_t": self.v_t}
        return pd.DataFrame(
            {name: np.asarray(values).ravel() for name, values in columns.items() if values is not None}
        )

    def plot(self, axes: "Axes | None" = None, **style: Any) -> "Axes":
        """Draw v over x at the last level, on these axes or on new ones. `style` goes to Matplotlib's `plot`.

        In two dimensions v is drawn in colours over the rectangle, and `style` goes to `pcolormesh`.
        """
        import numpy as np

        if axes is None:
            from matplotlib import pyplot

            axes = pyplot.figure(layout="constrained").add_subplot()
        x, v = (np.array(values, dtype=float) for values in (self.x, self.v))
        style.setdefault("label", f"{self.status}, t = {float(self.time):.6g}")
        if self.y is not None:
            colours = axes.pcolormesh(x, np.array(self.y, dtype=float), v.T, **{"shading": "gouraud", **style})
            axes.figure.colorbar(colours, ax=axes, label="v")
            axes.set(xlabel="x", ylabel="y", title=style["label"])
            return axes
        axes.plot(x, v, **style)
        axes.set(xlabel="x", ylabel="v")
        axes.legend()
        return axes


@dataclass(frozen=True, repr=False)
class CriticalLength(Printable, Generic[Number]):
    """The length a* beyond which no steady state exists, or None if it was not found. The warnings say why.

    In two dimensions `critical_area` is that of the rectangle, aspect · a*².
    """

    critical_length: Number | MaybeNone
    warnings: Sequence[str] = ()
    critical_area: Number | MaybeNone = None

    _optional: ClassVar[tuple[str, ...]] = ("critical_area",)


FloatSolution: TypeAlias = "Solution[float, FloatArray]"
FloatLength = CriticalLength[float]


def singular_status(problem: Problem) -> str:
    """Return the status of a run in which v reaches κ."""
    return SINGULAR[problem.limit == math.inf]


def not_singular(problem: Problem, t: float) -> InputError:
    """Return the error for a run in which v reaches κ at no singular time."""
    return InputError(
        f"v comes to kappa = {problem.kappa} near t = {t:.2g}, but no reaction or flux is infinite there, so that is "
        "no quenching. Give as kappa the v at which the equation is singular, or inf for blow-up; or give until"
    )


def never_ends(t: float, peak: float) -> SolverError:
    """Return the error for a run that is still moving at a time beyond all its scales."""
    return SolverError(f"at t = {t:.2g} v is {peak:.3g}, and has neither settled nor become singular; give until")


def no_level(t: float) -> SolverError:
    """Return the error for a step that does not exist, although the source is not singular."""
    return SolverError(
        f"the step to t = {t:.6g} gives no v within its range, and that is no sign of a singularity; "
        "take a shorter tau, or leave it out to see what the equation does"
    )


def out_of_reach(problem: Problem, t: float, lowest: float, highest: float) -> SolverError:
    """Return the error for a run that floats cannot follow, although it is not shown to be singular."""
    why = "if that is a singularity, it is too weak or too sudden for its time to be found; give until"
    if not problem.nonlinearity.is_singular:
        why = "no term can make it singular, unless too weakly for floats to find a T; give until"
    if -lowest > highest:
        why = (
            "only a v that rises can be followed to a singular time. If v should fall so far, write the problem for -v;"
            " if not, the run may have left a solution that is too unstable to follow"
        )
    return SolverError(f"v reaches {max(highest, lowest, key=abs):.3g} near t = {t:.4g} and cannot be followed: {why}")


def end_of_run(problem: Problem, until: Expression | float | None) -> float:
    """Return the time at which a run stops, unless it ends by itself."""
    return float(until) if until else math.inf if problem.autonomous else HORIZON * problem.time_scale


def by_axis(axes: Sequence[Any], place: Sequence[Any] = ()) -> dict[str, Any]:
    """Return the nodes of each direction, and the quenching location if there is one, as fields of a `Solution`."""
    return dict(zip("xy", axes, strict=False)) | dict(zip(LOCATIONS, place, strict=False))


def critical_area(sides: Sequence[Any]) -> Any:
    """Return the area of the domain with these sides, or None for an interval."""
    return math.prod(sides) if len(sides) > 1 else None
