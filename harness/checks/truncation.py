"""The stated orders of (2.2), (2.3) and (2.5), on x⁴(1 − x)⁴, whose derivatives are known."""

import math
from collections.abc import Iterator

import numpy as np

from cases import Problem, Scheme
from cases.case import Case
from harness.checks.orders import observed_order
from harness.results import FOR, Result
from harness.solver.operator import FloatArray, assemble
from harness.solver.systems import system_for
from harness.solvers import Solvers


def _derivative(order: float, x: FloatArray) -> FloatArray:
    """Return the left Riemann–Liouville derivative of x⁴(1 − x)⁴, power by power."""
    terms = (
        (-1) ** k * math.comb(4, k) * math.gamma(5 + k) / math.gamma(5 + k - order) * x ** (4 + k - order)
        for k in range(5)
    )
    return sum(terms, np.zeros_like(x))


def check(case: Case, solvers: Solvers) -> Iterator[Result]:
    sigma = case.problem.parameters["sigma"]
    formulas = {
        "2.2": ({"d_plus": 1, "d_minus": 0}, 2, lambda x: _derivative(sigma, x)),
        "2.3": ({"d_plus": 0, "d_minus": 1}, 2, lambda x: _derivative(sigma, 1 - x)),
        "2.5": ({"d_plus": 0, "d_minus": 0, "c": 1}, 1, lambda x: _derivative(1, x)),
    }
    grids = [case.scheme.intervals * factor for factor in (1, 2, 4)]
    for label, (coefficients, order, exact) in formulas.items():
        problem, errors = Problem(case.problem.sigma, 1, **coefficients), []
        for L in grids:
            x = np.arange(1, L) / L
            error = np.abs(system_for(assemble(problem, Scheme(L))).apply(_derivative(0, x)) - exact(x))
            errors.append(float(error.max()))
        yield observed_order(
            f"order_of_{label}",
            [1 / L for L in grids],
            errors,
            order,
            source=f"({label})",
            where=f"x = {x[error.argmax()]:.4g}",
            claims={f"equation-{label}": FOR},
        )
