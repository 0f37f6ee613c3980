"""The reference's results as they are shown to users: with only the digits that a second run confirms."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import reference
from cases import Problem, Scheme, Solution, limits
from cases.errors import SolverError
from cases.model import digits_within
from cases.solution import LOST_BRANCH, CriticalLength
from harness.measure.milne import Orders, milne_orders, reference_levels
from harness.solver import fold
from harness.solver.equation import Equation
from harness.solver.scrutiny import warnings_on
from reference.arithmetic.digits import confirmed
from reference.arithmetic.precision import require_digits
from reference.solver.run import Observer

_MORE_DIGITS = 20
# What an error in time blurs, if there is no `tau`.
_TIMED = ("quenching_time", "time", "v", "v_t")


def _twice(compute: Callable[[int, bool], dict[str, Any]], digits: int) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return a result at about `digits` digits, and again at more. The flag marks the second run."""
    require_digits(digits)
    finer = min(digits + _MORE_DIGITS, limits.DIGITS[1])
    first, second = compute(min(digits, finer - _MORE_DIGITS // 2), False), compute(finer, True)
    if any(first.get(name) != second.get(name) for name in ("status", "steps")):
        raise SolverError(f"the run ends differently at {digits} and at {finer} digits; give more digits")
    return first, second


def solution(problem: Problem, scheme: Scheme, digits: int, observer: Observer | None) -> Solution:
    """Return the solution with its numbers as text. Without `tau` they have the digits that `tol` vouches for."""
    first, second = _twice(
        lambda count, last: vars(reference.solve(problem, scheme, count, observer=observer if last else None)), digits
    )
    timed = digits if scheme.tau else min(digits, digits_within(scheme.tol))
    text = {name: confirmed(first[name], second[name], timed if name in _TIMED else digits) for name in second}
    warnings = warnings_on(Equation(problem, scheme), Solution(**second))
    return replace(Solution(**text), warnings=warnings)


def critical_length(problem: Problem, scheme: Scheme, digits: int) -> CriticalLength:
    found = confirmed(*_twice(lambda count, _: vars(reference.critical_length(problem, scheme, count)), digits), digits)
    if (length := found["critical_length"]) is None:
        return CriticalLength(None, (LOST_BRANCH,))
    return CriticalLength(length, fold.warnings_at(problem, scheme, float(length)), found["critical_area"])


def orders(problem: Problem, scheme: Scheme, digits: int) -> Orders:
    """Return the Milne orders. Differences between grids magnify an error in time, so the runs differ in `tol` too."""
    tight = max(float(scheme.tol) / 100, limits.TOL[0])

    def compute(count: int, last: bool) -> dict[str, Any]:
        found = milne_orders(
            problem, replace(scheme, tol=f"{tight * (1 if last else 100):.6g}"), reference_levels(count)
        )
        return vars(found) | {"by_step": ()}

    return Orders(**confirmed(*_twice(compute, digits), digits))
