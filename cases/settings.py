"""A problem and a scheme as one set of keys."""

from collections.abc import Iterable, Mapping
from typing import Any

from cases.constants import Constants, Filled, own_names
from cases.errors import InputError, located
from cases.problem import PROBLEM_KEYS, Problem
from cases.scheme import SCHEME_KEYS, Scheme

ALIASES = {"a": "length", "L": "intervals", "L_y": "intervals_y", "lambda": "load", "λ": "load"}
KEYS = PROBLEM_KEYS + SCHEME_KEYS
# The keys whose values are words and not expressions.
_WORDS = ("source", "convection", "stepping", "adaptive", "let")


def from_settings(settings: Mapping[str, Any]) -> tuple[Problem, Scheme]:
    """Build a problem and a scheme from one flat mapping of their keys; None means the default."""
    given = {name: value for name, value in settings.items() if value is not None}
    if "b" in given and "c" in given:
        raise InputError("give b (for c = b/x) or c, not both")
    if "b_y" in given and "c_y" in given:
        raise InputError("give b_y (for c_y = b_y/y) or c_y, not both")
    problem = Problem(**{name: given[name] for name in PROBLEM_KEYS if name in given})
    steps = {name: given[name] for name in SCHEME_KEYS if name in given}
    if problem.let:
        steps |= {name: problem.let.fill(value) for name, value in steps.items() if name not in _WORDS}
    return problem, Scheme(**steps)


def constants_in(settings: Mapping[str, Any], others: Iterable[object] = ()) -> set[str]:
    """Return the names of the user's constants in these keys and other values. A grid or a column may give them."""
    with located("let"):
        defined = Constants(settings.get("let")).written
    values = (value for name, value in settings.items() if name not in _WORDS)
    return own_names([*values, *defined.values(), *others]) - {*KEYS}


def with_constants(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Return the settings with every name that is no key moved into `let`."""
    keys, own = ({name: v for name, v in settings.items() if (name in KEYS) == side} for side in (True, False))
    with located("let"):
        return keys | ({"let": Constants(keys.get("let")).changed(own)} if own else {})


def unused(problem: Problem, scheme: Scheme) -> list[str]:
    """Return a warning for each constant that is given and has no effect."""
    values = [getattr(each, name) for each, names in ((problem, PROBLEM_KEYS), (scheme, SCHEME_KEYS)) for name in names]
    idle = [f"{name} of let" for name in problem.let.unused(values)] if problem.let else []
    used = (problem.coefficient(name).names for name in (*problem.expressions, *problem.terms_in_v))
    idle += ["theta"] * (problem.theta != Problem.theta and not any("theta" in each for each in used))
    return [f"{name} has no effect, because no expression uses it" for name in idle]


def to_settings(problem: Problem, scheme: Scheme, with_idle: bool = False) -> dict[str, Any]:
    """Return the keys whose values are not the defaults: the inverse of `from_settings`.

    A key is idle if a constant gives it its default. It comes to life when the constant is changed.
    """
    pairs = ((problem, Problem(), PROBLEM_KEYS), (scheme, Scheme(), SCHEME_KEYS))
    followed = {"sigma_y": problem.sigma, "intervals_y": scheme.intervals}
    return {
        name: getattr(given, name)
        for given, default, names in pairs
        for name in names
        if getattr(given, name) not in (None, getattr(default, name), followed.get(name))
        or (with_idle and isinstance(getattr(given, name), Filled))
    }
