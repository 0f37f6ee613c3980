"""The equation's own values, as commands and functions give them. The attributes are the keys of the JSON."""

from dataclasses import dataclass
from typing import ClassVar

from cases.solution import CriticalLength, Solution

_ENDS = ("v_at_left_end", "v_at_right_end")


@dataclass(frozen=True, repr=False, kw_only=True)
class ConvergedRun(Solution):
    """The equation's own run. Each uncertainty bounds an absolute error.

    Attributes
    ----------
    uncertainty
        That of T, or if the run does not quench, that of v. None if no value can be given.
    meets_target
        Whether that is at most 1e-5 of T or of κ, in two dimensions 1e-4. Only then is the value converged.
    location_uncertainty
        That of x*, and in two dimensions of y* too.
    v_at_left_end, v_at_right_end
        v(0⁺) and v(a⁻), where a one-dimensional equation loses its condition at that end. `v_uncertainty` covers them.
    """

    uncertainty: float | None
    method: str
    meets_target: bool = False
    location_uncertainty: float | None = None
    v_at_left_end: float | None = None
    v_at_right_end: float | None = None
    v_uncertainty: float | None = None
    critical_length: ClassVar[None] = None

    _optional = (*Solution._optional, "location_uncertainty", *_ENDS)


@dataclass(frozen=True, repr=False, kw_only=True)
class ConvergedLength(CriticalLength):
    """The equation's own a*. It is a converged value, and `meets_target`, if `uncertainty` is at most 1e-6 of it.

    Where the equation loses its condition at an end, v there is that of the steady state on the critical length.
    """

    uncertainty: float | None
    method: str
    meets_target: bool = False
    v_at_left_end: float | None = None
    v_at_right_end: float | None = None
    v_uncertainty: float | None = None
    quenching_time: ClassVar[None] = None

    _optional = (*CriticalLength._optional, *_ENDS, "v_uncertainty")
