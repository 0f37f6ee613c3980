"""The choices that turn a problem into scheme (2.8), and a problem and a scheme as one set of keys."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

from cases import limits
from cases.errors import InputError, located, quoted, unknown
from cases.exact import Value, make_exact, require_constant, require_within
from cases.expression import Expression
from cases.problem import KEYS_IN_Y, PROBLEM_KEYS, Problem

SOURCES = ("implicit", "predictor", "lagged")
CONVECTIONS = ("forward", "upwind", "central")
CRANK_NICOLSON, BACKWARD_EULER = STEPPINGS = ("crank-nicolson", "backward-euler")
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


@dataclass(frozen=True)
class Scheme:
    """How a problem is discretised. With `tau` it takes steps of `stepping`; without, time is converged to `tol`.

    `crank-nicolson` is scheme (2.8). `backward-euler` is (I − τS) vⁿ = vⁿ⁻¹ + τ pⁿ⁻¹, which ignores `source`.
    In two dimensions a step is split by direction, and `intervals_y` is by default `intervals`.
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
# Keys that the first release lacks, each with the word by which a solver says that it understands it. A program or a
# file from before such a key meets it only on request.
LATER_KEYS = {
    **{name: name for name in ("stepping", "profile", "weight", "aspect")},
    **dict.fromkeys((*KEYS_IN_Y, "intervals_y"), "aspect"),
}
ALIASES = {"a": "length", "L": "intervals", "L_y": "intervals_y"}


def from_settings(settings: Mapping[str, Any]) -> tuple[Problem, Scheme]:
    """Build a problem and a scheme from one flat mapping of their keys; None means the default."""
    given = {name: value for name, value in settings.items() if value is not None}
    if "b" in given and "c" in given:
        raise InputError("give b (for c = b/x) or c, not both")
    if "b_y" in given and "c_y" in given:
        raise InputError("give b_y (for c_y = b_y/y) or c_y, not both")
    problem = Problem(**{name: given[name] for name in PROBLEM_KEYS if name in given})
    return problem, Scheme(**{name: given[name] for name in SCHEME_KEYS if name in given})


def to_settings(problem: Problem, scheme: Scheme) -> dict[str, Any]:
    """Return the keys whose values are not the defaults: the inverse of `from_settings`."""
    pairs = ((problem, Problem(), PROBLEM_KEYS), (scheme, Scheme(), SCHEME_KEYS))
    followed = {"sigma_y": problem.sigma, "intervals_y": scheme.intervals}
    return {
        name: getattr(given, name)
        for given, default, names in pairs
        for name in names
        if getattr(given, name) not in (None, getattr(default, name), followed.get(name))
    }


def source_in_effect(scheme: Scheme) -> str:
    """Return how a step gets its source. Backward Euler takes that of the old level, whatever `source` says."""
    return "lagged" if scheme.is_backward_euler else scheme.source


def digits_within(tol: Value) -> int:
    """Return how many digits a run without `tau` aims at."""
    return math.floor(-math.log10(float(Expression(tol))) + 1e-9)


def refined(scheme: Scheme, factor: int) -> Scheme:
    """Return the same scheme on a grid `factor` times finer in each direction."""
    in_y = scheme.intervals_y and scheme.intervals_y * factor
    return replace(scheme, intervals=scheme.intervals * factor, intervals_y=in_y)


def intervals_of(problem: Problem, scheme: Scheme) -> tuple[int, ...]:
    """Return the number of intervals in each direction."""
    return (scheme.intervals, scheme.intervals_y or scheme.intervals)[: problem.dimensions]


def by_direction(problem: Problem, scheme: Scheme) -> list[tuple[Problem, Scheme]]:
    """Return for each direction the one-dimensional problem and scheme that give its matrix S."""
    if problem.aspect is None:
        return [(problem, scheme)]
    pairs = zip(problem.directions, intervals_of(problem, scheme), strict=True)
    return [(each, replace(scheme, intervals=intervals, intervals_y=None)) for each, intervals in pairs]


def require_matching(problem: Problem, scheme: Scheme) -> None:
    """Refuse a grid that does not fit the problem's dimension."""
    if problem.aspect is not None:
        require_directions_within(problem, scheme, limits.PLANE_INTERVALS, "two dimensions")
    elif scheme.intervals_y not in (None, scheme.intervals):
        raise InputError("intervals_y is given, but the problem is one-dimensional; give aspect")


def require_runnable(problem: Problem, scheme: Scheme) -> None:
    """Refuse a run that has no length or that cannot end within the limit on steps."""
    if problem.length is None:
        raise InputError("length is not set; give the length a of the interval")
    require_matching(problem, scheme)
    if scheme.tau is not None and (steps := _expected_steps(problem, scheme)) > limits.STEPS:
        remedy = "" if scheme.until else "; take a longer tau, or give until"
        raise InputError(
            f"tau is {scheme.tau}, which needs about {steps:.1e} steps; the limit is {limits.STEPS:.0e}{remedy}"
        )


def _expected_steps(problem: Problem, scheme: Scheme) -> float:
    """The profile and the weight are examined only where they can matter, since that takes NumPy."""
    if scheme.until is not None:
        return float(scheme.until) / float(scheme.tau)
    given, power = problem.parameters, 1 + problem.parameters["theta"]
    usual = given["kappa"] ** power / power / float(scheme.tau)
    # A strong profile shortens a run. A weak one is no reason to refuse it, since such a run soon settles.
    steps = usual / max(problem.pace, 1) if usual > limits.STEPS else usual
    if problem.weight == "1" or usual * problem.weight.at(given | {"x": given["length"] / 2}) <= limits.STEPS:
        return steps
    from cases.bounds import least_duration

    return max(steps, least_duration(problem, scheme.intervals) / float(scheme.tau))


def require_directions_within(problem: Problem, scheme: Scheme, limit: int, work: str) -> None:
    """Refuse a grid that is too fine for `work` in some direction."""
    for name, intervals in zip(("intervals", "intervals_y"), intervals_of(problem, scheme), strict=False):
        if intervals > limit:
            raise InputError(f"{name} is {intervals}; the limit for {work} is {limit}")


def require_reference_grid(problem: Problem, scheme: Scheme) -> None:
    """Refuse a grid that is too fine for the reference."""
    require_matching(problem, scheme)
    require_directions_within(problem, scheme, limits.REFERENCE_INTERVALS, "the reference solver")
    split = scheme.tau is not None and problem.length is not None
    limit = limits.REFERENCE_CELLS if split else limits.WHOLE_REFERENCE_CELLS
    if problem.aspect is not None and (cells := math.prod(intervals_of(problem, scheme))) > limit:
        work = "steps" if split else "a critical length or a run without tau"
        raise InputError(f"intervals times intervals_y is {cells}; the reference solver's limit for {work} is {limit}")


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
