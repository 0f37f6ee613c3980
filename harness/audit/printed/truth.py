"""The equation's value for a printed one, and what that says of its digits."""

from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal

from cases import InputError, Problem, Scheme
from cases.errors import SolverError
from harness.apriori.bounds import contradiction
from harness.audit.printed.reading import Entry
from harness.continuum.converged import PLANE_TIME_TARGET, TIME_TARGET, converged_critical_length, followed_solution
from harness.results.audit import IMPOSSIBLE, INEXACT, NOT_KNOWN, RIGHT, Value
from harness.solver import driver
from harness.solver.fold import critical_length
from harness.tabular.numbers import last_unit

# The error bar should be this share of the last printed digit, so that it seldom decides anything.
_SHARE_OF_UNIT = 0.1
_PLAIN_SCHEME = Scheme(64, convection="upwind")


@dataclass(frozen=True)
class Truth:
    """Without a `value`, the `note` says why. Until `quiet_until` the equation is then known not to quench.

    `plain` is the value of a plain scheme on a plain grid, which shows how hard the problem is for such methods.
    """

    value: float | None = None
    bar: float | None = None
    note: str = ""
    quiet_until: float = 0.0
    plain: float | None = None


def needed_accuracy(problem: Problem, number: Decimal) -> float:
    unit = last_unit(number) / (abs(float(number)) or 1)
    # In two dimensions a narrower bar costs minutes, and half a unit is enough to check every digit.
    return min(TIME_TARGET, _SHARE_OF_UNIT * unit) if problem.aspect is None else min(PLANE_TIME_TARGET, unit / 2)


def truth_of(task: tuple[Problem, float]) -> Truth:
    """Return the truth for a problem, with a bar of at most this share of T if that can be had."""
    try:
        truth = _length(task[0]) if task[0].length is None else _time(*task)
    except (InputError, SolverError) as error:
        return lost_truth(task, str(error))
    except Exception as error:
        return lost_truth(task, f"{type(error).__name__}: {error}")
    if truth.value is not None:
        with suppress(InputError, SolverError):
            if task[0].length is None:
                return replace(truth, plain=critical_length(task[0], _PLAIN_SCHEME).critical_length)
            return replace(truth, plain=driver.solve(task[0], _PLAIN_SCHEME).quenching_time)
    return truth


def lost_truth(task: tuple[Problem, float], cause: str) -> Truth:
    return Truth(note=f"{NOT_KNOWN}: {cause}")


def _length(problem: Problem) -> Truth:
    found = converged_critical_length(problem)
    if found.uncertainty is None:
        raise SolverError(found.warnings[-1])
    return Truth(float(found.critical_length), float(found.uncertainty))


def _time(problem: Problem, enough: float) -> Truth:
    found, _ = followed_solution(problem, Scheme(), enough=enough)
    if found.uncertainty is None:
        raise SolverError(found.warnings[-1])
    if found.status == "quenched":
        return Truth(float(found.quenching_time), float(found.uncertainty))
    if found.status != "steady":
        return Truth(note=f"the equation has not quenched by t = {found.time:.4g}", quiet_until=found.time)
    note = "the equation does not quench, but settles"
    with suppress(InputError, SolverError):
        if (fold := _length(problem).value) and fold > float(problem.length):
            note += f": a is below a* = {fold:.7g}"
    return Truth(note=note, quiet_until=float("inf"))


def judged(entry: Entry, truth: Truth) -> Value:
    printed = None if entry.number is None else float(entry.number)
    value = Value(entry.place, entry.series, entry.quantity, entry.parameters, printed, entry.text, note=truth.note)
    if entry.problem is None or entry.number is None or printed is None:
        return replace(value, note=entry.fault)
    value = replace(value, digits=len(entry.number.as_tuple().digits))
    if truth.value is not None and truth.bar is not None:
        value = _compared(value, entry.number, truth.value, truth.bar)
    if why := _impossible(entry.problem, entry.number, truth):
        return replace(value, verdict=IMPOSSIBLE, note=why)
    return value


def _compared(value: Value, number: Decimal, due: float, bar: float) -> Value:
    """A digit is right if the error is within half a unit of it. Doubt about the truth counts for the author."""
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


def _impossible(problem: Problem, number: Decimal, truth: Truth) -> str | None:
    if number <= 0:
        return "it is not positive"
    if problem.length is None:
        return None
    if float(number) < truth.quiet_until:
        return truth.note
    with suppress(InputError):
        return contradiction(problem, float(number), 0.0, problem.parameters["kappa"], last_unit(number) / 2, 0.0)
    return None
