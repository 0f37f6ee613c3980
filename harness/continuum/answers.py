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
    """The equation's own run. Each uncertainty bounds an absolute error.

    Attributes
    ----------
    uncertainty
        That of T, or if the run does not quench, that of v. None if no value can be given.
    meets_target
        Whether that is at most 1e-5 of T or of κ, in two dimensions 1e-4. Only then is the value converged.
    accuracy
        The share that was asked for in place of those, if any.
    location_uncertainty
        That of x*, and in two dimensions of y* too.
    v_at_left_end, v_at_right_end
        v(0⁺) and v(a⁻), where a one-dimensional equation loses its condition at that end. `v_uncertainty` covers them.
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
        """Return the equation's v at any points and times.

        Parameters
        ----------
        x, t, y
            Numbers or arrays, which are broadcast together. Only a rectangle has `y`. A time lies between 0 and the
            end of the run, which is T at quenching. A run that is steady has no end.

        Returns
        -------
        ndarray or float
            v in the shape of the arguments. On the boundary it is the limit from inside.
        """
        return self._followed().at(x, t, y)

    def uncertainty_at(self, x: "ArrayLike", t: "ArrayLike", y: "ArrayLike | None" = None) -> float:
        """Return one bound on the absolute errors of all the values that `at` gives for the same arguments."""
        return self._followed().uncertainty_at(x, t, y)

    def _established(self) -> Mapping[str, str]:
        return _with_bars(vars(self))


@dataclass(frozen=True, repr=False, kw_only=True)
class ConvergedLength(CriticalLength[float]):
    """The equation's own a*. It is a converged value, and `meets_target`, if `uncertainty` is at most 1e-6 of it.

    An `accuracy` that was asked for takes the place of that share.
    Where the equation loses its condition at an end, v there is that of the steady state on the critical length.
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
    """The equation's own λ*. Its other attributes are those of a converged a*."""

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
