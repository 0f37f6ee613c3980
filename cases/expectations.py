"""Reading what an entry of a case file expects."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from cases.case import OF_FOLD, QUANTITIES, Case, Expectation, KnownDiscrepancy
from cases.errors import InputError, located, quoted, require_known
from cases.expression import Expression
from cases.fields import label, number_of, table_of
from cases.scheme import intervals_of

_KEYS = ("value", "rtol", "atol", "source", "known", "of")
# v at one point of the last level, as in v(0.5) or v(0.5, 0.2).
_POINT = re.compile(r"v ?\((.+)\)")
_OF_EQUATION = ("quenching_time", "quenching_location", "quenching_location_y", *OF_FOLD)


def read_expectation(quantity: str, table: object) -> Expectation:
    if not _POINT.fullmatch(quantity):
        require_known("quantity in expect", [quantity], QUANTITIES)
    with located(f"expect.{quantity}"):
        if isinstance(table, dict):
            require_known("key", table, _KEYS)
        if not isinstance(table, dict) or "value" not in table or not table.keys() & {"rtol", "atol"}:
            raise InputError("give a value and a tolerance, as in { value = 0.61, rtol = 1e-3 }")
        number_of(table, "value")
        known = known_discrepancy(table_of(table, "known")) if "known" in table else None
        source = label("source", table.get("source", "case file"))
        require_known("value of `of`", [of := str(table.get("of", "scheme")).lower()], ("scheme", "equation"))
        if of == "equation" and quantity in QUANTITIES and quantity not in _OF_EQUATION:
            raise InputError("it belongs to a scheme, and the equation has no such value")
        rtol, atol = number_of(table, "rtol"), number_of(table, "atol")
        return Expectation(quantity, str(Expression(table["value"])), source, rtol, atol, known, None, of == "equation")


def known_discrepancy(table: Mapping[str, Any]) -> KnownDiscrepancy:
    """Read `{ reason, value, atol }`. A missing value pins that the quantity does not exist."""
    require_known("key of known", table, ("reason", "value", "atol"))
    if not isinstance(table.get("reason"), str) or ("value" in table and "atol" not in table):
        raise InputError("a known discrepancy needs a reason, and an atol beside its value")
    return KnownDiscrepancy(table["reason"], number_of(table, "value"), number_of(table, "atol") or 0.0)


def fitted(expectation: Expectation, case: Case) -> Expectation:
    """Refuse what the case does not compute, and give a point the name of its node in a record."""
    lead, is_fold = f"expect.{expectation.quantity}", case.kind == "critical-length"
    if (expectation.quantity in OF_FOLD) != is_fold:
        raise InputError(
            f"{lead} is not computed by this case; {'give a length' if is_fold else 'leave out the length'}"
        )
    if expectation.quantity in ("critical_area", "quenching_location_y") and case.problem.aspect is None:
        raise InputError(f"{lead} is not computed by this case; give aspect")
    if not (point := _POINT.fullmatch(expectation.quantity)):
        return expectation
    with located(lead):
        return replace(expectation, measured=f"v[{_node(point[1].split(','), case)}]")


def _node(coordinates: list[str], case: Case) -> int:
    """Return the number of an interior node, counted from 1 with x slowest."""
    problem, number = case.problem, 0
    if len(coordinates) != problem.dimensions:
        raise InputError(f"a point of this case is written {('v(x)', 'v(x, y)')[problem.dimensions - 1]}")
    for text, side, L in zip(coordinates, problem.sides(), intervals_of(problem, case.scheme), strict=True):
        place = Expression(text)
        k = place.at(problem.parameters) / side * L if place.names <= problem.parameters.keys() else 0
        if not (0.5 < k < L - 0.5 and abs(k - round(k)) < 1e-9):
            raise InputError(f"{quoted(place)} is no interior node of the grid, whose spacing is {side / L:.6g}")
        number = number * (L - 1) + round(k) - 1
    return number + 1
