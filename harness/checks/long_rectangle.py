"""As a rectangle grows in y, its answer tends to that of the one-dimensional problem in x.

The ends in y are felt at a distance d like d^−σ_y, or less, so the difference must fall at least that fast.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cases import Problem, Scheme
from cases.case import Case
from cases.rewriting import along_x, lengthened
from harness.checks.orders import BAND
from harness.measure.both import Solvers
from harness.results.result import INCONCLUSIVE, PASS, Result, within
from harness.solver import driver
from harness.solver.fold import critical_length
from harness.support.words import percent

_FACTORS = (1, 2, 4)
_TOL = 1e-8
# A difference below this share of the answer is the integrator's.
_NOISE = 10 * _TOL
# With a larger difference left, a rectangle is not yet long.
_LONG = 0.01
_STUCK = 0.6
_SOURCE = "one-dimensional answer"


def check(case: Case, solvers: Solvers) -> Iterator[Result]:
    problem, scheme = case.problem, replace(case.scheme, tol=_TOL)
    if any(problem.coefficient(name).names & {"y", "aspect"} for name in problem.expressions if name != "c_y"):
        yield Result.not_applicable("all", "it needs a problem that does not change with y or with the aspect")
        return
    if scheme.until is None:
        # A time in whole steps would hide the difference.
        scheme = replace(scheme, tau=None, adaptive=False)
    name, due = _answer(*along_x(problem, scheme))
    differences = []
    for factor in _FACTORS:
        other, found = _answer(*lengthened(problem, scheme, factor))
        if other != name or not name:
            yield Result.inconclusive("all", "the runs do not all end alike; give a larger aspect, or until")
            return
        differences.append(float(np.abs(found - due).max() / (np.abs(due).max() or 1)))
    yield _judged(name, differences, float(problem.axes[1].sigma) - BAND)


def _answer(problem: Problem, scheme: Scheme) -> tuple[str, np.ndarray]:
    """Return a*, T, or v on the line where y has the least effect, with its name."""
    if problem.length is None:
        length = critical_length(problem, scheme).critical_length
        return "critical_length" if length else "", np.array(length)
    run = driver.solve(problem, scheme)
    if run.status == "quenched":
        return "quenching_time", np.array(run.quenching_time)
    return "v" * (run.status != "unstable"), run.v if run.y is None else run.v[:, len(run.y) // 2]


def _judged(name: str, differences: list[float], least: float) -> Result:
    *_, before, last = differences
    message = f"at 1, 2 and 4 times the aspect it differs by {', '.join(f'{each:.2e}' for each in differences)}"
    if last < _NOISE:
        return within(name, last, 0.0, _NOISE, message=message, source=_SOURCE)
    allowed = before / 2**least
    message += f", which is of order {math.log2(max(before, 1e-300) / last):.2f} in the aspect; {least:g} is needed"
    result = within(name, last, 0.0, allowed, message=message, source=_SOURCE)
    # A difference that is stuck is wrong. One that falls too slowly, or is still large, may only need more length.
    if (result.status == PASS and last > _LONG) or allowed < last < _STUCK * before:
        return replace(
            result, status=INCONCLUSIVE, message=f"{message}; {percent(last)} is left, so give a larger aspect"
        )
    return result
