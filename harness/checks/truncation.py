"""The orders of (2.2), (2.3) and (2.5), on powers of x(1 − x), whose derivatives are known."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from cases import Problem, Scheme
from cases.case import Case
from cases.numerics.arrays import FloatArray
from cases.parts.axis import Axis
from harness.checks.orders import observed_order
from harness.measure.both import Solvers
from harness.results.result import Result
from harness.solver.operator import assemble
from harness.solver.systems import system_for

_COEFFICIENTS = {
    "2.2": {"d_plus": 1, "d_minus": 0},
    "2.3": {"d_plus": 0, "d_minus": 1},
    "2.5": {"d_plus": 0, "d_minus": 0, "c": 1},
}


def check(case: Case, solvers: Solvers) -> Iterator[Result]:
    """On x⁴(1 − x)⁴, which is still smooth when extended by zero, each formula has its stated order."""
    for axis, L in _distinct(case):
        for label, order in (("2.2", 2), ("2.3", 2), ("2.5", 1)):
            yield _order(axis, L, label, 4, order)


def near_boundary(case: Case, solvers: Solvers) -> Iterator[Result]:
    """On x(1 − x) the error at the node next to one end grows like h^(1−σ), while in the middle it has order 2."""
    if not (fractional := [(axis, L) for axis, L in _distinct(case) if float(axis.sigma) < 2]):
        yield Result.not_applicable("all", "at sigma = 2 the formulas are exact on x(1 − x)")
    for (axis, L), label in product(fractional, ("2.2", "2.3")):
        result = _order(axis, L, label, 1, 1 - (sigma := float(axis.sigma)))
        message = f"on x(1 − x) at σ = {sigma:g} the largest error grows like h^{result.computed:.2f} as h falls"
        yield replace(result, message=message)
        yield _order(axis, L, label, 1, 2, middle=True)


def _distinct(case: Case) -> Iterable[tuple[Axis, int]]:
    """Return the directions that differ in their order or their number of intervals."""
    pairs = list(zip(case.problem.axes, case.problem.layout(case.scheme).intervals, strict=True))
    return pairs[: len({(axis.sigma, L) for axis, L in pairs})]


def _derivative(order: float, power: int, x: FloatArray) -> FloatArray:
    """Return the left Riemann–Liouville derivative of (x(1 − x))^power, term by term."""
    terms = (
        (-1) ** k * math.comb(power, k) * math.gamma(n + 1) / math.gamma(n + 1 - order) * x ** (n - order)
        for k, n in enumerate(range(power, 2 * power + 1))
    )
    return sum(terms, np.zeros_like(x))


def _order(axis: Axis, intervals: int, label: str, power: int, order: float, middle: bool = False) -> Result:
    problem, errors = Problem(axis.sigma, 1, **_COEFFICIENTS[label]), []
    grids = [intervals * factor for factor in ((2, 4, 8) if middle else (1, 2, 4))]
    for L in grids:
        x = np.arange(1, L) / L
        exact = _derivative(1 if label == "2.5" else problem.parameters["sigma"], power, 1 - x if label == "2.3" else x)
        error = np.abs(system_for(assemble(problem, Scheme(L))).apply(_derivative(0, power, x)) - exact)
        node = L // 2 - 1 if middle else error.argmax()
        errors.append(float(error[node]))
    quantity, sizes = f"order_of_{label}" + "_in_the_middle" * middle, [1 / L for L in grids]
    return observed_order(quantity, sizes, errors, order, source=f"({label})", where=f"{axis.variable} = {x[node]:.4g}")
