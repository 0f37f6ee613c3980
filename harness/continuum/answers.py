"""The equation's own values, as commands and functions give them. The attributes are the keys of the JSON."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from cases.folds import CriticalLoad
from cases.printing import beside_bar, ended_at, widened
from cases.solution import LOCATIONS, CriticalLength, Solution

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from cases.numerics.arrays import FloatArray

_ENDS = ("v_at_left_end", "v_at_right_end")
# Each error bar, and the values that it is the bar of.
_BARS = {
    "uncertainty": ("quenching_time", "critical_length", "critical_load"),
    "location_uncertainty": LOCATIONS,
    "v_uncertainty": _ENDS,
}


class Note(str):
    """A warning, of which a table has room for the `finding` alone."""

    finding: str

    @classmethod
    def of(cls, finding: str, consequence: str) -> "Note":
        note = cls(f"{finding}, {consequence}")
        note.finding = finding
        return note


def _with_bars(values: Mapping[str, Any]) -> dict[str, str]:
    """Return the values cut to the digits that their bars leave, and the bars widened by that rounding."""
    texts: dict[str, str] = {}
    for name, members in _BARS.items():
        if (bar := values.get(name)) is not None:
            shown = {each: beside_bar(values[each], bar) for each in members if values.get(each) is not None}
            texts |= shown | {name: widened(bar, map(values.__getitem__, shown))}
    if area := values.get("critical_area"):
        texts["critical_area"] = beside_bar(area, 2 * area * values["uncertainty"] / values["critical_length"])
    if values.get("quenching_time"):
        texts["time"] = beside_bar(values["time"], values["uncertainty"])
    elif values.get("time") and (values["status"] != "stopped" or values["uncertainty"] is None):
        texts["time"] = ended_at(values["time"])
    for name in () if values["meets_target"] else ("status", *_BARS["uncertainty"], "critical_area"):
        if values.get(name) is not None:
            texts[name] = f"{texts.get(name, values[name])} (not converged)"
    return texts


@dataclass(frozen=True, repr=False, kw_only=True)
class ConvergedRun(Solution[float, "FloatArray"]):
    """The differential equation's own run. It is a `Solution`, with these attributes too.

    Each error bar is an estimate of an absolute error.

    Attributes
    ----------
    uncertainty : float or None
        The bar on T, or on v if the run does not quench. It is None if no value can be given.
    meets_target : bool
        Whether that is at most 1e-5 of T or of κ, or on a rectangle 1e-4. Only then is the value converged.
    method : str
        The name of the method.
    accuracy : float or None
        The relative bar that was asked for in place of that target.
    location_uncertainty : float or None
        The bar on x*, and on a rectangle on y* too.
    v_uncertainty : float or None
        The bar on v at every node.
    v_at_left_end, v_at_right_end : float or None
        v(0⁺) and v(a⁻), where an equation on an interval loses its condition at that end.

    Examples
    --------
    >>> import harness
    >>> from cases import Problem
    >>> run = harness.converged(Problem(length=1, reaction="v^2", kappa="inf", psi="20*sin(pi*x)"))
    >>> print(run.status, round(run.quenching_time, 7), run.meets_target)
    blown-up 0.0824374 True
    """

    uncertainty: float | None
    method: str
    meets_target: bool = False
    accuracy: float | None = None
    location_uncertainty: float | None = None
    v_at_left_end: float | None = None
    v_at_right_end: float | None = None
    v_uncertainty: float | None = None
    critical_length: ClassVar[None] = None

    _optional = (*Solution._optional, "accuracy", "location_uncertainty", *_ENDS)

    def at(self, x: "ArrayLike", t: "ArrayLike", y: "ArrayLike | None" = None) -> "FloatArray":
        """Return the equation's v at any points and times. The first call repeats the run.

        Parameters
        ----------
        x, t, y : array_like
            They are broadcast together, and only a rectangle has `y`. A time lies between 0 and the end of the run,
            which is T at quenching. A run that is steady has no end.

        Returns
        -------
        ndarray or float
            v in the shape of the arguments. On the boundary it is the limit from inside.

        Examples
        --------
        >>> import harness
        >>> from cases import Problem
        >>> harness.converged(Problem(length=2)).at([0.1, 0.37, 1.0], 0.5).round(6)
        array([0.091304, 0.290042, 0.485243])
        """
        return self._followed().at(x, t, y)

    def uncertainty_at(self, x: "ArrayLike", t: "ArrayLike", y: "ArrayLike | None" = None) -> float:
        """Return one error bar for all the values that `at` gives.

        Parameters
        ----------
        x, t, y : array_like
            As for `at`.

        Returns
        -------
        float
            An estimate that their absolute errors should not exceed.

        Examples
        --------
        >>> import harness
        >>> from cases import Problem
        >>> print(harness.converged(Problem(length=2)).uncertainty_at([0.1, 0.37, 1.0], 0.5) < 1e-7)
        True
        """
        return self._followed().uncertainty_at(x, t, y)

    def _established(self) -> Mapping[str, str]:
        return _with_bars(vars(self))


@dataclass(frozen=True, repr=False, kw_only=True)
class ConvergedLength(CriticalLength[float]):
    """The differential equation's own a*. It is a `CriticalLength`, with these attributes too.

    Attributes
    ----------
    uncertainty : float or None
        The error bar, which is an estimate of the absolute error. It is None if no value can be given.
    meets_target : bool
        Whether that is at most 1e-6 of the value. Only then is the value converged.
    method : str
        The name of the method.
    accuracy : float or None
        The relative bar that was asked for in place of that target.
    v_at_left_end, v_at_right_end, v_uncertainty : float or None
        Where the equation loses its condition at an end, v there in the critical steady state, and its bar.

    Examples
    --------
    >>> import harness
    >>> from cases import Problem
    >>> found = harness.converged(Problem())
    >>> print(round(found.critical_length, 8), found.meets_target)
    1.53030416 True
    """

    uncertainty: float | None
    method: str
    meets_target: bool = False
    accuracy: float | None = None
    v_at_left_end: float | None = None
    v_at_right_end: float | None = None
    v_uncertainty: float | None = None
    quenching_time: ClassVar[None] = None

    _optional = (*CriticalLength._optional, "accuracy", *_ENDS, "v_uncertainty")

    def _established(self) -> Mapping[str, str]:
        return _with_bars(vars(self))


@dataclass(frozen=True, repr=False, kw_only=True)
class ConvergedLoad(CriticalLoad[float]):
    """The differential equation's own λ*. It is a `CriticalLoad`, with these attributes too.

    Attributes
    ----------
    uncertainty : float or None
        The error bar, which is an estimate of the absolute error. It is None if no value can be given.
    meets_target : bool
        Whether that is at most 1e-6 of the value. Only then is the value converged.
    method : str
        The name of the method.
    accuracy : float or None
        The relative bar that was asked for in place of that target.
    v_at_left_end, v_at_right_end, v_uncertainty : float or None
        Where the equation loses its condition at an end, v there in the critical steady state, and its bar.

    Examples
    --------
    >>> import harness
    >>> from cases import Problem
    >>> found = harness.converged(Problem(length=1, load="critical", reaction="exp(v)", kappa="inf"))
    >>> print(round(found.critical_load, 8), found.meets_target)
    3.51383072 True
    """

    uncertainty: float | None
    method: str
    meets_target: bool = False
    accuracy: float | None = None
    v_at_left_end: float | None = None
    v_at_right_end: float | None = None
    v_uncertainty: float | None = None
    quenching_time: ClassVar[None] = None
    critical_length: ClassVar[None] = None

    _optional = ("accuracy", *_ENDS, "v_uncertainty")

    def _established(self) -> Mapping[str, str]:
        return _with_bars(vars(self))


ConvergedFold = ConvergedLength | ConvergedLoad
