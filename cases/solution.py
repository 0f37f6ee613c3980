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
    """The end of one run. Your own solver returns one too, with the first four attributes and T if there is one.

    The fast solver gives floats and arrays, and the reference gives mpmath numbers and lists.

    Attributes
    ----------
    status : str
        `quenched`, `blown-up` (if κ is inf), `steady`, `stopped` (at `until`) or `unstable` (a step amplifies a mode).
    time : float
        The time of the last level that exists.
    x, v : array
        Its L + 1 nodes and values. A solver with a scheme of its own may give any points, such as cell centres.
    quenching_time, quenching_location : float or None
        T and x*, if the run has quenched or blown up. T is later than `time` if the quenching level has no values.
    steps : int
        The number of steps that led to the last level.
    v_t : array
        The rate at the last level. With `tau` it is a backward difference.
    warnings : list of str
        Reasons to doubt the result.
    y, quenching_location_y
        On a rectangle, where `v[i][j]` and `v_t[i][j]` are at (x_i, y_j), the nodes and the place in y.

    Examples
    --------
    >>> import harness
    >>> from cases import Problem
    >>> harness.solve(Problem(length=2))
    status              quenched
    time                0.77889
    quenching time      0.778894
    quenching location  1
    steps               29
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
        """A DataFrame with a row for each step, without error bars. Its first use repeats the run, and a copy has none.

        The columns are the time `t`, the step `tau`, max v as `peak`, its `location`, and max v_t as `peak_rate`.
        A rectangle has `location_y` too. While v has a plateau, the location may be any point of it.

        Examples
        --------
        >>> import harness
        >>> from cases import Problem, Scheme
        >>> harness.solve(Problem(length=2), Scheme(tau=0.1, until=0.2)).history.round(3)
             t  tau   peak  location  peak_rate
        0  0.1  0.1  0.103       1.0      1.035
        1  0.2  0.1  0.209       1.0      1.052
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
        """Return the last level as a table.

        Returns
        -------
        DataFrame
            It has a row for each node, with x, y if there is one, v and, where the method has it, v_t.

        Examples
        --------
        >>> import harness
        >>> from cases import Problem, Scheme
        >>> harness.solve(Problem(length=2), Scheme(intervals=2, until=0.3)).to_frame().round(3)
             x      v   v_t
        0  0.0  0.000  0.00
        1  1.0  0.268  0.83
        2  2.0  0.000  0.00
        """
        import numpy as np
        import pandas as pd

        columns = dict(zip("xy", np.meshgrid(*self.axes, indexing="ij"), strict=False)) | {"v": self.v, "v_t": self.v_t}
        return pd.DataFrame(
            {name: np.asarray(values).ravel() for name, values in columns.items() if values is not None}
        )

    def plot(self, axes: "Axes | None" = None, **style: Any) -> "Axes":
        """Draw v at the last level: as a curve over x, or in colours over a rectangle.

        Parameters
        ----------
        axes : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.
        **style
            These go to Matplotlib's `plot`, or on a rectangle to `pcolormesh`.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.

        Examples
        --------
        >>> import harness
        >>> from cases import Problem
        >>> harness.solve(Problem(length=2)).plot(color="black").figure.savefig("last-level.png")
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
    """The critical length on a grid.

    Attributes
    ----------
    critical_length : float or None
        The length a* at the first fold of the steady states, or None if it was not found.
    warnings : list of str
        Why it was not found, or reasons to doubt it.
    critical_area : float or None
        On a rectangle, the area at that length, which is aspect · a*².

    Examples
    --------
    >>> import harness
    >>> from cases import Problem, Scheme
    >>> round(harness.critical_length(Problem(aspect=1), Scheme(intervals=20)).critical_area, 3)
    4.454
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
