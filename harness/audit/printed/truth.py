"""The equation's value for a printed one, and what that says of its digits."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal

from cases import InputError, Problem, Scheme
from cases.errors import SolverError, cause_of
from cases.problem import INTERVAL, RECTANGLE
from cases.solution import singular_status
from harness.apriori.bounds import contradiction
from harness.audit.printed.entry import Entry
from harness.continuum.levels import TUNING
from harness.continuum.truth import equation_truth
from harness.results.audit import IMPOSSIBLE, INEXACT, RIGHT, Value
from harness.solver import driver
from harness.solver.fold import critical
from harness.tabular.numbers import last_unit

# The error bar should be this share of the last printed digit, so that it seldom decides anything. On a rectangle a
# narrower bar costs minutes, and half a unit is enough to check every digit.
_SHARE_OF_UNIT = {INTERVAL: 0.1, RECTANGLE: 0.5}
_PLAIN_SCHEME = Scheme(64, convection="upwind")


@dataclass(frozen=True)
class TrueValue:
    """Without a `value`, the `note` says why. Until `quiet_until` the equation is then known not to quench.

    `plain` is the value of a plain scheme on a plain grid, which shows how hard the problem is for such methods.
    """

    value: float | None = None
    bar: float | None = None
    note: str = ""
    quiet_until: float = 0.0
    plain: float | None = None
    failed: bool = False


def needed_accuracy(problem: Problem, number: Decimal) -> float:
    return min(
        TUNING[problem.domain].time_target,
        _SHARE_OF_UNIT[problem.domain] * last_unit(number) / (abs(float(number)) or 1),
    )


def is_close_call(entry: Entry, truth: TrueValue) -> bool:
    """Return whether the bar leaves open if a printed digit is right, where a narrower bar is cheap."""
    if not (entry.problem and entry.number and truth.value and truth.bar) or entry.problem.domain != INTERVAL:
        return False
    printed = entry.as_ours(float(entry.number))
    unit = abs(entry.as_ours(float(entry.number) + last_unit(entry.number)) - printed)
    limits = (unit * 10.0**k / 2 for k in range(min(len(entry.number.as_tuple().digits), 20)))
    return any(abs(abs(printed - truth.value) - each) < truth.bar < each for each in limits)


def true_value(task: tuple[Problem, float]) -> TrueValue:
    """Return the value for a problem, with a bar of at most this share of T if that can be had."""
    problem, enough = task
    try:
        truth = equation_truth(problem, None, enough)
    except Exception as error:
        return lost_value(task, cause_of(error))
    if truth.status == "steady":
        note = f"the equation does not {'quench' if problem.limit < math.inf else 'blow up'}, but settles"
        fold = true_value((replace(problem, length=None), 0)).value
        below = f": a is below a* = {fold:.7g}" if fold and fold > float(problem.length) else ""
        return TrueValue(note=note + below, quiet_until=math.inf)
    if not truth.numbers:
        return TrueValue(
            note=f"the equation has not {singular_status(problem).replace('-', ' ')} by t = {truth.end:.4g}",
            quiet_until=truth.end,
        )
    name, solve = (f"critical_{problem.sought}", critical) if problem.sought else ("quenching_time", driver.solve)
    value, bar = truth.numbers[name]
    found = TrueValue(float(value), float(bar))
    with suppress(InputError, SolverError):
        return replace(found, plain=getattr(solve(problem, _PLAIN_SCHEME), name))
    return found


def lost_value(task: tuple[Problem, float], cause: str) -> TrueValue:
    return TrueValue(note=f"the equation's value is not known: {cause}", failed=True)


def judged(entry: Entry, truth: TrueValue) -> Value:
    printed = None if entry.number is None else float(entry.number)
    value = Value(
        entry.place,
        entry.series,
        entry.quantity,
        entry.parameters,
        printed,
        entry.text,
        note=truth.note,
        formula=entry.formula,
        label=entry.label,
        scale=entry.scale,
        failed=truth.failed,
    )
    if entry.problem is None or entry.number is None or printed is None:
        return replace(value, note=entry.fault)
    number = (
        entry.number.quantize(Decimal(1).scaleb(int(entry.number.as_tuple().exponent) + entry.padding))
        if entry.padding
        else entry.number
    )
    value = replace(value, digits=len(number.as_tuple().digits))
    if truth.value is not None and truth.bar is not None:
        value = _compared(value, number, truth.value, truth.bar)
    if why := _impossible(entry, entry.problem, number, truth):
        return replace(value, verdict=IMPOSSIBLE, note=why)
    return value


def _compared(value: Value, number: Decimal, due: float, bar: float) -> Value:
    """A digit is right if the error is within half a unit of it. The bar of the truth counts for the author."""
    error, unit = abs(float(number) - due), last_unit(number)
    units = [unit * 10.0**k for k in range(min(value.digits or 0, 300))]
    right = sum(error - bar <= each / 2 * (1 + 1e-9) for each in units)
    checkable = sum(bar < each / 2 for each in units)
    note = f"the error bar allows only {checkable} digits to be checked" * (checkable < right)
    right = min(right, checkable)
    verdict = RIGHT if right == value.digits else value.verdict if note else INEXACT
    return replace(
        value,
        converged=due,
        uncertainty=bar,
        relative_error=float(number) / due - 1,
        right_digits=right,
        verdict=verdict,
        note=note,
    )


def _impossible(entry: Entry, problem: Problem, number: Decimal, truth: TrueValue) -> str | None:
    if number <= 0:
        return "it is not positive"
    if problem.sought:
        return None
    time = entry.as_ours(float(number))
    if time < truth.quiet_until:
        return truth.note
    rounding = abs(entry.as_ours(float(number) + last_unit(number) / 2) - time)
    with suppress(InputError):
        return contradiction(problem, time, 0.0, problem.nonlinearity.limit, rounding, 0.0)
    return None
