"""A problem and a scheme as one set of keys."""

from collections.abc import Mapping
from typing import Any

from cases.errors import InputError
from cases.problem import PROBLEM_KEYS, Problem
from cases.scheme import SCHEME_KEYS, Scheme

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
