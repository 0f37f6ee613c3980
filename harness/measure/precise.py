"""The reference's results as they are shown to users: with only the digits that a second run confirms."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import reference
from cases import Problem, Scheme, Solution, limits
from cases.errors import SolverError
from cases.scheme import digits_within
from cases.solution import LOST_BRANCH, CriticalLength
from harness.advice.answers import warnings_at, warnings_on
from harness.measure.milne import Orders, milne_orders, reference_levels
from harness.measure.repeated import two_tolerances
from harness.solver import fold
from harness.solver.equation import Equation
from reference.arithmetic.digits import confirmed
from reference.arithmetic.precision import require_digits
from reference.solver.run import Observer

_MORE_DIGITS = 20
# What an error in time blurs, if there is no `tau`.
_TIMED = ("quenching_time", "time", "v", "v_t")


def _twice(
    compute: Callable[[int, bool], dict[str, Any]], digits: int, alike: tuple[str, ...] = ("status",)
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return a result at about `digits` digits, and again at more. The flag marks the second run."""
    require_digits(digits)
    finer = min(digits + _MORE_DIGITS, limits.DIGITS[1])
    first, second = compute(min(digits, finer - _MORE_DIGITS // 2), False), compute(finer, True)
    if any(first.get(name) != second.get(name) for name in alike):
        raise SolverError(f"the run ends differently at {digits} and at {finer} digits; give more, or a smaller tol")
    return first, second


def solution(problem: Problem, scheme: Scheme, digits: int, observer: Observer | None) -> Solution:
    """Return the solution with its numbers as text. Without `tau` the two runs differ in `tol` too."""
    schemes = two_tolerances(scheme)

    def compute(count: int, last: bool) -> dict[str, Any]:
        return vars(reference.solve(problem, schemes[last], count, observer=observer if last else None))

    first, second = _twice(compute, digits, ("status", "steps") if scheme.tau else ("status",))
    if scheme.tau is None and second["status"] == "steady":
        # Each run stops where it can show a steady state, and that time only labels the level.
        first = first | {"time": second["time"]}
    timed = digits if scheme.tau else min(digits, digits_within(scheme.tol))
    text = {name: confirmed(first[name], second[name], timed if name in _TIMED else digits) for name in second}
    warnings = warnings_on(Equation(problem, scheme), Solution(**second))
    return replace(Solution(**text), warnings=warnings)


def critical_length(problem: Problem, scheme: Scheme, digits: int) -> CriticalLength:
    found = confirmed(*_twice(lambda count, _: vars(reference.critical_length(problem, scheme, count)), digits), digits)
    if (length := found["critical_length"]) is None:
        return CriticalLength(None, (LOST_BRANCH,))
    first = fold.critical_length(problem, scheme).critical_length if problem.reshaped_by_length else None
    if first and first < float(length) * (1 - 1e-6):
        return CriticalLength(None, (f"the reference passed over the first fold, near {first:.4g}; use --solver fast",))
    return CriticalLength(length, warnings_at(problem, scheme, float(length)), found["critical_area"])


def orders(problem: Problem, scheme: Scheme, digits: int) -> Orders:
    """Return the Milne orders. Differences between grids magnify an error in time, so the runs differ in `tol` too."""
    schemes = two_tolerances(scheme)

    def compute(count: int, last: bool) -> dict[str, Any]:
        return vars(milne_orders(problem, schemes[last], reference_levels(count))) | {"by_step": ()}

    return Orders(**confirmed(*_twice(compute, digits), digits))
