"""Turning one entry of a case file into cases."""

import itertools
import math
import re
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

from cases import limits
from cases.case import QUANTITIES, Case, Expectation, KnownDiscrepancy
from cases.errors import InputError, located, quoted, require_known
from cases.expression import Expression
from cases.model import ALIASES, PROBLEM_KEYS, SCHEME_KEYS, from_settings, require_runnable
from cases.sheets.markup import from_latex

_ENTRY_KEYS = ("id", "tags", "problem", "scheme", "grid", "checks", "expect", "exact")
_SHORT_NAMES = {long: short for short, long in ALIASES.items()}
_LETTERS = str.maketrans(
    {"σ": "sigma", "θ": "theta", "ϑ": "theta", "κ": "kappa", "τ": "tau", "ψ": "psi", "₊": "+", "₋": "-", "−": "-"}
)
_SIDES = {"+": "d_plus", "-": "d_minus"}


def setting_name(written: str) -> str:
    """Return the key that a user means, whatever its case, padding or alias, also in Greek or LaTeX."""
    plain = from_latex(written).lower().translate(_LETTERS)
    name = "_".join(re.sub(r"^d[_^]?([+-])$", lambda sign: _SIDES[sign[1]], plain).replace("-", " ").split())
    return {alias.lower(): key for alias, key in ALIASES.items()}.get(name, name)


def count_cases(entry: Mapping[str, Any]) -> int:
    """Return how many cases the entry holds, without making them."""
    return math.prod(len(values) for values in _grid(entry).values())


def expand(entry: Mapping[str, Any]) -> Iterator[Case]:
    """Yield the entry's case, or one case for each point of its `grid`."""
    require_known("key", entry, _ENTRY_KEYS)
    stem = _label("id", entry.get("id"))
    tags = _labels("tags", entry.get("tags", []))
    checks = _labels("checks", entry["checks"]) if "checks" in entry else None
    if checks == ():
        raise InputError("checks is empty; leave it out to get every check that applies")
    expect = tuple(_expectation(*item) for item in _table(entry, "expect").items())
    with located("exact"):
        exact = Expression(entry["exact"]) if "exact" in entry else None
    fixed = _settings(entry, "problem", PROBLEM_KEYS) | _settings(entry, "scheme", SCHEME_KEYS)
    grid = _grid(entry)
    if both := fixed.keys() & grid.keys():
        raise InputError(f"{min(both)} is both fixed and in the grid")
    for values in itertools.product(*grid.values()):
        point = dict(zip(grid, values, strict=True))
        problem, scheme = from_settings(fixed | point)
        written = {name: getattr(problem if name in PROBLEM_KEYS else scheme, name) for name in point}
        suffix = "".join(f"_{_SHORT_NAMES.get(name, name)}{_spell(value)}" for name, value in written.items())
        case = Case(stem + suffix, problem, scheme, tags, checks, expect, exact)
        _require_consistent(case)
        yield case


def _spell(value: object) -> str:
    text = str(value).lower().replace(" ", "")
    return f"-{text}" if text[0].isalpha() else text


def _require_consistent(case: Case) -> None:
    if case.kind != "critical-length":
        require_runnable(case.problem, case.scheme)
    elif not case.problem.autonomous:
        raise InputError("without a length the case is a critical length, so nothing may depend on t")
    if case.exact is not None and "b" in case.exact.names and case.problem.b is None:
        raise InputError("exact uses b, but the problem gives c instead of b")
    for expectation in case.expect:
        if (expectation.quantity == "critical_length") != (case.kind == "critical-length"):
            remedy = "give a length" if case.kind == "critical-length" else "leave out the length"
            raise InputError(f"expect.{expectation.quantity} is not computed by this case; {remedy}")


def _table(entry: Mapping[str, Any], key: str) -> Mapping[str, Any]:
    table = entry.get(key, {})
    if not isinstance(table, dict):
        raise InputError(f"{key} must be a table, as in {key} = {{ name = value }}")
    return table


def _settings(entry: Mapping[str, Any], key: str, known: tuple[str, ...]) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    for written, value in _table(entry, key).items():
        name = setting_name(written)
        if name in settings:
            raise InputError(f"{key} gives {name} twice")
        if name not in known and name in PROBLEM_KEYS + SCHEME_KEYS:
            raise InputError(f"{name} belongs in {'problem' if name in PROBLEM_KEYS else 'scheme'}, not in {key}")
        settings[name] = value
    require_known(f"{key} key", settings, known)
    return settings


def _grid(entry: Mapping[str, Any]) -> dict[str, list[Any]]:
    grid = _settings(entry, "grid", PROBLEM_KEYS + SCHEME_KEYS)
    for name, values in grid.items():
        if not isinstance(values, list) or not values:
            raise InputError(f"grid.{name} must be a list of values")
    return grid


def _label(what: str, value: object) -> str:
    text = str(value).strip() if isinstance(value, str | int | Decimal) else ""
    if not text:
        raise InputError(f"{what} is missing or is not text")
    if len(text) > limits.ID_LENGTH or not text.isprintable():
        raise InputError(f"{what} {quoted(text)} must be one line of at most {limits.ID_LENGTH} visible characters")
    return text


def _labels(what: str, values: object) -> tuple[str, ...]:
    listed = values if isinstance(values, list) else [values]
    return tuple(dict.fromkeys(_label(what, value) for value in listed))


def _number(table: Mapping[str, Any], key: str) -> float | None:
    if key not in table:
        return None
    with located(key):
        text = Expression(table[key])
    if text.names or not math.isfinite(float(text)):
        raise InputError(f"{key} is {quoted(text)}; it must be a finite number")
    if key != "value" and float(text) < 0:
        raise InputError(f"{key} is {text}; it must not be negative")
    return float(text)


def _expectation(quantity: str, table: object) -> Expectation:
    require_known("quantity in expect", [quantity], QUANTITIES)
    with located(f"expect.{quantity}"):
        if not isinstance(table, dict) or "value" not in table or not table.keys() & {"rtol", "atol"}:
            if isinstance(table, dict):
                require_known("key", table, ("value", "rtol", "atol", "source", "known"))
            raise InputError("give a value and a tolerance, as in { value = 0.61, rtol = 1e-3 }")
        require_known("key", table, ("value", "rtol", "atol", "source", "known"))
        _number(table, "value")
        known = known_discrepancy(_table(table, "known")) if "known" in table else None
        source = _label("source", table.get("source", "case file"))
        rtol, atol = _number(table, "rtol"), _number(table, "atol")
        return Expectation(quantity, str(Expression(table["value"])), source, rtol, atol, known)


def known_discrepancy(table: Mapping[str, Any]) -> KnownDiscrepancy:
    """Read `{ reason, value, atol }`. A missing value pins that the quantity does not exist."""
    require_known("key of known", table, ("reason", "value", "atol"))
    if not isinstance(table.get("reason"), str) or ("value" in table and "atol" not in table):
        raise InputError("a known discrepancy needs a reason, and an atol beside its value")
    return KnownDiscrepancy(table["reason"], _number(table, "value"), _number(table, "atol") or 0.0)
