"""Values of the differential equation from outside: against our own, and against the limit of the scheme."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from cases import Scheme
from cases.case import Case, Expectation
from cases.scheme import refined
from harness.checks.published import judge
from harness.continuum.converged import converged_values
from harness.continuum.grid_study import study
from harness.measure.both import Solvers
from harness.measure.milne import interior
from harness.results.result import FAIL, INCONCLUSIVE, KNOWN, Result, within
from harness.solver import driver
from harness.solver.advice import loses_boundary_condition
from harness.solver.fold import critical_length

_FACTORS = (1, 2, 4)
_TOL = "1e-7"
# Extrapolation must leave less than this share of what the finest and the coarsest grid differ by.
_LEFT = 0.1
_BLUNTEST = 0.01
# Below this order a right scheme can be further from its extrapolation than that.
_SLOWEST = 0.9


def check(case: Case, solvers: Solvers) -> Iterator[Result]:
    problem, scheme = case.problem, replace(case.scheme, tau=None, adaptive=False, tol=_TOL)
    ours = converged_values(problem, scheme)
    solve = critical_length if problem.length is None else driver.solve
    # Where the equation loses a boundary condition, three grids do not show the limit.
    lost = any(map(loses_boundary_condition, problem.directions))
    answers = [] if lost else [solve(problem, refined(scheme, factor)) for factor in _FACTORS]
    for expectation in case.expected(True):
        yield (result := _of_equation(expectation, ours))
        if answers and result.status != KNOWN and not expectation.quantity.startswith("quenching_location"):
            values = [_value(expectation, *each) for each in zip(answers, _FACTORS, strict=True)]
            yield _of_scheme(expectation, values, scheme)


def _value(expectation: Expectation, answer: Any, stride: int = 1) -> float | None:
    if expectation.measured is None:
        return getattr(answer, expectation.quantity)
    node = int(expectation.measured.strip("v[]"))
    return float(interior(answer.v, stride)[node - 1]) if answer.status in ("steady", "stopped") else None


def _of_equation(expectation: Expectation, ours: Any) -> Result:
    """The error bar neither helps a value to pass, nor to fail."""
    value, bar = _value(expectation, ours), ours.uncertainty
    result = judge(expectation, {"the equation": value})
    if bar is None:
        return replace(result, status=INCONCLUSIVE, message=f"the equation's value is not known: {ours.warnings[-1]}")
    if value is None or result.margin is None:
        return result
    if expectation.quantity == "critical_area":
        bar *= 2 * value / ours.critical_length
    elif expectation.quantity.startswith("quenching_location"):
        bar = ours.location_uncertainty
    message = f"{result.message} ± {bar:.1e}"
    if abs(result.margin) < bar and expectation.known is None:
        return replace(result, status=INCONCLUSIVE, message=f"{message}, which may be inside the tolerance or not")
    return replace(result, message=message)


def _of_scheme(expectation: Expectation, values: list[Any], scheme: Scheme) -> Result:
    shown = judge(replace(expectation, known=None), {"fast": values[-1]})
    name, grids = f"limit of {expectation.quantity}", ", ".join(str(scheme.intervals * each) for each in _FACTORS)
    if None in values:
        return replace(shown, status=FAIL, quantity=name, message=f"the scheme lacks it on one of {grids} intervals")
    found = study([1 / factor for factor in _FACTORS], values)
    limit = values[-1] if found.kind == "round-off" else found.extrapolated
    if limit is None or found.kind == "oscillatory":
        message = f"on {grids} intervals the values are {found.kind}; take more intervals"
        return replace(shown, status=INCONCLUSIVE, quantity=name, message=message)
    expected, tolerance = float(shown.expected or 0), (shown.tolerance or 0) + _LEFT * float(np.ptp(values))
    message = f"extrapolated from {', '.join(f'{value:.7g}' for value in values)} on {grids} intervals"
    result = within(name, limit, expected, tolerance, message=message, source=expectation.source)
    if result.status == FAIL and (found.order or 1) < _SLOWEST:
        return replace(result, status=INCONCLUSIVE, message=f"{message}, at an order of only {found.order:.2f}")
    if result.status != FAIL and _LEFT * np.ptp(values) > _BLUNTEST * abs(expected):
        return replace(result, status=INCONCLUSIVE, message=f"{message}, which differ too much; take more intervals")
    return result
