"""What a search for a critical length or load returns, and what all methods say when it has no fold."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Generic

from cases import limits
from cases.errors import InputError
from cases.printing import Printable
from cases.problem import Problem
from cases.solution import CriticalLength, MaybeNone, Number, critical_area

# The least and the greatest value at which a branch of steady states is examined.
RANGES = {"length": limits.LENGTH, "load": (1e-15, limits.LOAD[1])}
# A branch has no fold if it has met none at this many times the value at which v begins to rise.
FARTHEST = 1e6


@dataclass(frozen=True, repr=False)
class CriticalLoad(Printable, Generic[Number]):
    """The critical load on a grid.

    Attributes
    ----------
    critical_load : float or None
        The load λ* at which the lowest steady states end, or None if there is none.
    warnings : list of str
        Why there is none, or what kind of end it is if it is no plain fold.

    Examples
    --------
    >>> import harness
    >>> from cases import Problem
    >>> round(harness.critical_load(Problem(length=1, reaction="exp(v)", kappa="inf")).critical_load, 4)
    3.5136
    """

    critical_load: Number | MaybeNone
    warnings: Sequence[str] = ()


Critical = CriticalLength[Any] | CriticalLoad[Any]


class NoFold(Exception):
    """The message says why there is no critical value to give."""


def critical_value(problem: Problem, value: Any, warnings: Sequence[str] = (), sides: Sequence[Any] = ()) -> Critical:
    """Return the answer to a problem that asks for its critical length or load. `sides` are those at the length."""
    if problem.sought == "load":
        return CriticalLoad(value, warnings)
    return CriticalLength(value, warnings, critical_area(sides) if value else None)


def value_of(found: object) -> Any:
    """Return the critical length or load of an answer, if it has one."""
    return getattr(found, "critical_load", None) or getattr(found, "critical_length", None)


def none_up_to(problem: Problem, value: float) -> NoFold:
    key = problem.sought
    return NoFold(
        f"there is no fold, and so no critical {key}, on the steady states that were followed up to {value:.1e}"
    )


def none_small(problem: Problem) -> NoFold:
    return NoFold(f"no stable steady state was found even at a small {problem.sought}, so there is no critical one")


def notes_on_fold(problem: Problem, turned: bool) -> list[str]:
    """Return what to say of a critical value, if it is no fold or if steady states may outlast it."""
    if not turned:
        return [ends_at_limit(problem)] * (not problem.nonlinearity.is_convex or problem.ball is not None)
    outlast = "the source is not singular, so beyond this first fold v may jump to a higher steady state"
    return [outlast] * bool(not problem.nonlinearity.is_singular and problem.nonlinearity.value(0.0) > 0)


def ends_at_limit(problem: Problem) -> str:
    return f"the steady states have no fold: this is the {problem.sought} at which max v tends to {problem.kappa}"


def regular_at_limit(problem: Problem) -> InputError:
    return InputError(
        f"the steady states come to kappa = {problem.kappa} before any fold, but no reaction or flux is infinite "
        "there. Give as kappa the v at which the equation is singular, or inf"
    )
