"""The choices that turn a problem into scheme (2.8)."""

import math
from dataclasses import dataclass, fields, replace
from fractions import Fraction

from cases import limits
from cases.errors import InputError, located, quoted, unknown
from cases.exact import Value, make_exact, require_constant, require_within
from cases.expression import Expression

SOURCES = ("implicit", "predictor", "lagged")
CONVECTIONS = ("forward", "upwind", "central")
CRANK_NICOLSON, BACKWARD_EULER = STEPPINGS = ("crank-nicolson", "backward-euler")
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


@dataclass(frozen=True)
class Scheme:
    """How a problem is discretised: the grid, the time step and the difference formulas.

    Parameters
    ----------
    intervals : int, default 100
        The number L of intervals of the grid.
    tau : optional
        The time step. Without it, the steps are chosen to meet `tol`.
    adaptive : bool, default False
        With `tau`, take arc-length steps of which `tau` is the longest.
    tol : default 1e-6
        Without `tau`, the relative error in time to aim at.
    source : {"implicit", "predictor", "lagged"}
        How a Crank–Nicolson step gets the source at its new level.
    convection : {"forward", "upwind", "central"}
        The difference formula for v_x.
    threshold : default 0.99
        With `tau`, the share of κ at which a run counts as quenched.
    until : optional
        The time at which to stop.
    stepping : {"crank-nicolson", "backward-euler"}
        With `tau`, the step. The first is scheme (2.8) of Dong, Zhu, Sheng and Zhao. The second is
        (I − τS) vⁿ = vⁿ⁻¹ + τ pⁿ⁻¹, which ignores `source`. On a rectangle either is split by direction.
    intervals_y : int, optional
        On a rectangle, the number of intervals in y. By default it is `intervals`.

    Examples
    --------
    >>> from cases import Scheme
    >>> float(Scheme(intervals=50, tau="1/400").tau)
    0.0025
    """

    intervals: int = 100
    tau: Value = None
    adaptive: bool = False
    tol: Value = "1e-6"
    source: str = "implicit"
    convection: str = "forward"
    threshold: Value = "0.99"
    until: Value = None
    stepping: str = CRANK_NICOLSON
    intervals_y: int | None = None

    def __post_init__(self) -> None:
        numbers = ("tau", "tol", "threshold", "until")
        make_exact(self, numbers)
        object.__setattr__(self, "intervals", _intervals("intervals", self.intervals))
        if self.intervals_y is not None:
            object.__setattr__(self, "intervals_y", _intervals("intervals_y", self.intervals_y))
        object.__setattr__(self, "adaptive", _truth(self.adaptive))
        for name, choices in (("source", SOURCES), ("convection", CONVECTIONS), ("stepping", STEPPINGS)):
            choice = str(getattr(self, name)).strip().lower()
            if choice not in choices:
                raise unknown(name, choice, choices)
            object.__setattr__(self, name, choice)
        for name in numbers:
            value = getattr(self, name)
            require_constant(name, value)
            if value is not None and float(value) <= 0:
                raise InputError(f"{name} is {value}; it must be positive")
        require_within("tol", self.tol, limits.TOL)
        if float(self.threshold) > 1:
            raise InputError(f"threshold is {self.threshold}; it is a share of kappa and must lie in (0, 1]")
        if self.adaptive and self.tau is None:
            raise InputError("adaptive steps need tau, the largest step")

    @property
    def is_backward_euler(self) -> bool:
        """Whether steps of backward Euler are taken, which needs `tau`."""
        return self.stepping == BACKWARD_EULER and self.tau is not None


SCHEME_KEYS = tuple(field.name for field in fields(Scheme))


def source_in_effect(scheme: Scheme) -> str:
    """Return how a step gets its source. Backward Euler takes that of the old level, whatever `source` says."""
    return "lagged" if scheme.is_backward_euler else scheme.source


def digits_within(tol: Value) -> int:
    """Return how many digits a run without `tau` aims at."""
    return math.floor(-math.log10(float(Expression(tol))) + 1e-9)


def refined(scheme: Scheme, factor: int | Fraction) -> Scheme:
    """Return the same scheme on a grid `factor` times finer in each direction."""
    in_y = scheme.intervals_y and int(scheme.intervals_y * factor)
    return replace(scheme, intervals=int(scheme.intervals * factor), intervals_y=in_y)


def _intervals(name: str, value: object) -> int:
    with located(name):
        text = Expression(value)
    require_constant(name, text)
    if not (float(text).is_integer() and 2 <= float(text) <= limits.INTERVALS):
        raise InputError(f"{name} is {text}; it must be a whole number from 2 to {limits.INTERVALS}")
    return int(float(text))


def _truth(value: object) -> bool:
    word = str(value).strip().lower()
    if word not in _TRUTH:
        raise InputError(f"adaptive is {quoted(value)}; it must be true or false")
    return _TRUTH[word]
