"""Problem (2.1) and the choices that turn it into scheme (2.8)."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from decimal import Decimal
from functools import cached_property
from typing import TYPE_CHECKING, Any

from cases import limits
from cases.errors import InputError, located, quoted, unknown
from cases.expression import PARAMETERS, Expression

if TYPE_CHECKING:
    Value = Any
else:
    Value = str | int | float | Decimal | None

SOURCES = ("implicit", "predictor", "lagged")
CONVECTIONS = ("forward", "upwind", "central")
CRANK_NICOLSON, BACKWARD_EULER = STEPPINGS = ("crank-nicolson", "backward-euler")
COEFFICIENTS = ("d_plus", "d_minus", "c", "psi", "forcing")
# Points at which coefficients are tried when a problem is made; the solvers test their own nodes too.
_SAMPLES = 20
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


@dataclass(frozen=True)
class Problem:
    """v_t = d₊ D₊^σ v + d₋ D₋^σ v + c v_x + (κ − v)^−θ + forcing on (0, a), v = 0 at both ends, v(x, 0) = ψ.

    Values may be strings, integers, Decimals or floats (taken by their repr). Each is kept as exact
    text, and `float()` gives the value of a constant one. Give `b` for c = b/x, or `c`, not both.
    """

    sigma: Value = "2"
    length: Value = None
    theta: Value = "1"
    kappa: Value = "1"
    d_plus: Value = "0.5"
    d_minus: Value = "0.5"
    b: Value = None
    c: Value = None
    psi: Value = "0"
    forcing: Value = "0"

    def __post_init__(self) -> None:
        _make_exact(self, PROBLEM_KEYS)
        if self.c is not None and self.b not in (None, "0"):
            raise InputError("give b (for c = b/x) or c, not both")
        object.__setattr__(self, "b", None if self.c is not None else self.b or Expression(0))
        for name in PARAMETERS:
            _require_constant(name, getattr(self, name))
        if not 1 < float(self.sigma) <= 2 or (_is_decimal(self.sigma) and Decimal(self.sigma) > 2):
            raise InputError(f"sigma is {self.sigma}; it must lie in (1, 2]")
        _require_within("theta", self.theta, limits.THETA)
        _require_within("kappa", self.kappa, limits.KAPPA)
        _require_within("length", self.length, limits.LENGTH)
        if self.b is None and any("b" in self.coefficient(name).names for name in COEFFICIENTS):
            raise InputError("an expression uses b, but the problem gives c instead of b")
        if "t" in self.psi.names:
            raise InputError(f"psi is {quoted(self.psi)}; the initial value cannot depend on t")
        if self.length is not None:
            self._try_coefficients()

    @cached_property
    def parameters(self) -> dict[str, float]:
        """σ, a, θ, κ and b as floats, where they are set."""
        return {name: float(getattr(self, name)) for name in PARAMETERS if getattr(self, name) is not None}

    def coefficient(self, name: str) -> Expression:
        """Return the expression of d_plus, d_minus, c, psi or forcing; c is b/x where b was given."""
        if name == "c" and self.c is None:
            if self.b == "0":
                return self.b
            return Expression(f"{self.b}/x" if _is_decimal(self.b) else f"({self.b})/x")
        return getattr(self, name)

    def evaluate(self, name: str, x: Any, t: float = 0.0) -> Any:
        """Return d_plus, d_minus, c, psi or forcing at the points x, as a NumPy array of floats."""
        from cases.arrays import on_array

        return on_array(self.coefficient(name), self.parameters, x, t)

    @cached_property
    def matrix_varies(self) -> bool:
        """Whether S depends on t."""
        return any("t" in self.coefficient(name).names for name in ("d_plus", "d_minus", "c"))

    @cached_property
    def autonomous(self) -> bool:
        """Whether nothing in the equation depends on t."""
        return not self.matrix_varies and "t" not in self.forcing.names

    @property
    def time_scale(self) -> float:
        """κ^(1+θ)/(1 + θ), the quenching time of v' = p(v) from v = 0."""
        power = 1 + self.parameters["theta"]
        return self.parameters["kappa"] ** power / power

    def require_valid(self, name: str, value: float, x: float, t: float = 0.0) -> None:
        """Refuse a coefficient's value at one point if the problem does not admit it."""
        if not math.isfinite(value):
            rule = "it must be a finite real number"
        elif name in ("d_plus", "d_minus", "psi") and value < 0:
            rule = "it must not be negative"
        elif name == "psi" and value >= self.parameters["kappa"]:
            rule = f"it must stay below kappa = {self.kappa}"
        else:
            return
        place = f"x = {x:.6g}" + (f", t = {t:.6g}" if t else "")
        raise InputError(f"{name} = {quoted(self.coefficient(name))} is {value:.6g} at {place}; {rule}")

    def _try_coefficients(self) -> None:
        length = self.parameters["length"]
        for name in COEFFICIENTS:
            expression = self.coefficient(name)
            count = _SAMPLES if "x" in expression.names else 2
            for x in (length * k / count for k in range(1, count)):
                value = expression.at({**self.parameters, "x": x, "t": 0.0})
                # A pole between the nodes of the real grid is no reason to refuse a problem.
                beside = {**self.parameters, "x": x * 1.01, "t": 0.0}
                if math.isfinite(value) or not math.isfinite(expression.at(beside)):
                    self.require_valid(name, value, x)


@dataclass(frozen=True)
class Scheme:
    """How a problem is discretised. With `tau` it takes steps of `stepping`; without, time is converged to `tol`.

    `crank-nicolson` is scheme (2.8). `backward-euler` is (I − τS) vⁿ = vⁿ⁻¹ + τ pⁿ⁻¹, which ignores `source`.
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

    def __post_init__(self) -> None:
        numbers = ("tau", "tol", "threshold", "until")
        _make_exact(self, numbers)
        object.__setattr__(self, "intervals", _intervals(self.intervals))
        object.__setattr__(self, "adaptive", _truth(self.adaptive))
        for name, choices in (("source", SOURCES), ("convection", CONVECTIONS), ("stepping", STEPPINGS)):
            choice = str(getattr(self, name)).strip().lower()
            if choice not in choices:
                raise unknown(name, choice, choices)
            object.__setattr__(self, name, choice)
        for name in numbers:
            value = getattr(self, name)
            _require_constant(name, value)
            if value is not None and float(value) <= 0:
                raise InputError(f"{name} is {value}; it must be positive")
        _require_within("tol", self.tol, limits.TOL)
        if float(self.threshold) > 1:
            raise InputError(f"threshold is {self.threshold}; it is a share of kappa and must lie in (0, 1]")
        if self.adaptive and self.tau is None:
            raise InputError("adaptive steps need tau, the largest step")

    @property
    def is_backward_euler(self) -> bool:
        """Whether steps of backward Euler are taken, which needs `tau`."""
        return self.stepping == BACKWARD_EULER and self.tau is not None


PROBLEM_KEYS = tuple(field.name for field in fields(Problem))
SCHEME_KEYS = tuple(field.name for field in fields(Scheme))
# Keys that the first release lacks. A program or a file from before such a key meets it only on request.
LATER_KEYS = ("stepping",)
ALIASES = {"a": "length", "L": "intervals"}


def from_settings(settings: Mapping[str, Any]) -> tuple[Problem, Scheme]:
    """Build a problem and a scheme from one flat mapping of their keys; None means the default."""
    given = {name: value for name, value in settings.items() if value is not None}
    if "b" in given and "c" in given:
        raise InputError("give b (for c = b/x) or c, not both")
    problem = Problem(**{name: given[name] for name in PROBLEM_KEYS if name in given})
    return problem, Scheme(**{name: given[name] for name in SCHEME_KEYS if name in given})


def to_settings(problem: Problem, scheme: Scheme) -> dict[str, Any]:
    """Return the keys whose values are not the defaults: the inverse of `from_settings`."""
    pairs = ((problem, Problem(), PROBLEM_KEYS), (scheme, Scheme(), SCHEME_KEYS))
    return {
        name: getattr(given, name)
        for given, default, names in pairs
        for name in names
        if getattr(given, name) not in (None, getattr(default, name))
    }


def source_in_effect(scheme: Scheme) -> str:
    """Return how a step gets its source. Backward Euler takes that of the old level, whatever `source` says."""
    return "lagged" if scheme.is_backward_euler else scheme.source


def digits_within(tol: Value) -> int:
    """Return how many digits a run that is converged to `tol` vouches for."""
    return math.floor(-math.log10(float(Expression(tol))) + 1e-9)


def refined(scheme: Scheme, factor: int) -> Scheme:
    """Return the same scheme on a grid `factor` times finer."""
    return replace(scheme, intervals=scheme.intervals * factor)


def require_runnable(problem: Problem, scheme: Scheme) -> None:
    """Refuse a run that has no length or that cannot end within the limit on steps."""
    if problem.length is None:
        raise InputError("length is not set; give the length a of the interval")
    if scheme.tau is not None:
        span = problem.time_scale if scheme.until is None else float(scheme.until)
        if (steps := span / float(scheme.tau)) > limits.STEPS:
            raise InputError(
                f"tau is {scheme.tau}, which needs about {steps:.1e} steps; the limit is {limits.STEPS:.0e}"
            )


def require_grid_within(scheme: Scheme, limit: int, work: str) -> None:
    """Refuse a grid that is too fine for `work`."""
    if scheme.intervals > limit:
        raise InputError(f"intervals is {scheme.intervals}; the limit for {work} is {limit}")


def _make_exact(owner: object, names: Iterable[str]) -> None:
    for name in names:
        value = getattr(owner, name)
        value = getattr(type(owner), name) if value is None else value
        with located(name):
            object.__setattr__(owner, name, None if value is None else Expression(value))


def _is_decimal(value: Expression) -> bool:
    return value.tree[0] == "number" and "(" not in value


def _require_constant(name: str, value: Expression | None) -> None:
    if value is None:
        return
    if value.names:
        raise InputError(f"{name} is {quoted(value)}; it must be a constant")
    if not math.isfinite(float(value)):
        raise InputError(f"{name} is {quoted(value)}, which is not a finite real number")


def _require_within(name: str, value: Expression | None, bounds: tuple[float, float]) -> None:
    if value is not None and not bounds[0] <= float(value) <= bounds[1]:
        raise InputError(f"{name} is {value}; it must lie in [{bounds[0]:g}, {bounds[1]:g}]")


def _intervals(value: object) -> int:
    with located("intervals"):
        text = Expression(value)
    _require_constant("intervals", text)
    if not (float(text).is_integer() and 2 <= float(text) <= limits.INTERVALS):
        raise InputError(f"intervals is {text}; it must be a whole number from 2 to {limits.INTERVALS}")
    return int(float(text))


def _truth(value: object) -> bool:
    word = str(value).strip().lower()
    if word not in _TRUTH:
        raise InputError(f"adaptive is {quoted(value)}; it must be true or false")
    return _TRUTH[word]
