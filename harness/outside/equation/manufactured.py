"""The companion of a problem: the same coefficients, with a forcing that makes a smooth polynomial its solution."""

import math
import re
from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial import Polynomial
from scipy.special import poch

from cases import Problem
from cases.arrays import on_array
from cases.expression import Expression

_XI = Polynomial([0, 1])
# It makes the solution lopsided, and of too high a degree for the usual differences to be exact.
_TILT = 1 + 3 * _XI**4
# The run lasts until diffusion or convection has acted across this share of the interval.
_ACROSS = 0.5
_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True)
class Companion:
    problem: Problem
    exact: Expression
    until: str
    formula: str


def companion_of(problem: Problem, order: float | None, steady: bool) -> Companion:
    """Return a problem whose solution grows in proportion to t from zero, or if `steady` starts where it stays.

    Raise InputError if its forcing would pass the limits on an expression.
    """
    sigma, length, theta, kappa = (problem.parameters[name] for name in ("sigma", "length", "theta", "kappa"))
    left, right = _powers(problem, order)
    shape = _XI**left * (1 - _XI) ** right * _TILT
    # At its peak the source is at most doubled, so errors grow little on the way.
    size = float(f"{kappa * (1 - 2 ** (-1 / max(theta, 1))) / shape(np.linspace(0, 1, 201)).max():.3g}")
    until = f"{_duration(problem):.2g}"
    xi, rest = "abs(x/a)", "abs(1 - x/a)"
    profile = f"{size!r}*{xi}^{left}*{rest}^{right}*(1 + 3*{xi}^4)"
    terms = {
        "d_plus": _derivative(shape, sigma, xi, size / length**sigma),
        "d_minus": _derivative(shape(1 - _XI), sigma, rest, size / length**sigma),
        "c": _derivative(shape, 1, xi, size / length),
    }
    used = {name: problem.coefficient(name) for name in terms if problem.coefficient(name) != "0"}
    linear = " + ".join(f"({coefficient})*({terms[name]})" for name, coefficient in used.items()) or "0"
    growth, rate = ("1", "0") if steady else (f"t/{until}", f"{profile}/{until}")
    exact = f"{growth}*{profile}"
    forcing = f"{rate} - {growth}*({linear}) - (kappa - {exact})^-theta"
    formula = f"{size:g} {'' if steady else f'(t/{until}) '}ξ^{left} (1 − ξ)^{right} (1 + 3ξ^4)".replace("^1 ", " ")
    formula = re.sub(r"\^(\d+)", lambda power: power[1].translate(_RAISED), formula)
    return Companion(replace(problem, psi=profile if steady else 0, forcing=forcing), Expression(exact), until, formula)


def _powers(problem: Problem, order: float | None) -> tuple[int, int]:
    """Return how fast the solution vanishes at the two ends.

    Fractional differences keep their order only if v continues smoothly as zero. At σ = 2 a slope at an end tests
    the boundary condition, unless a coefficient is singular there.
    """
    if problem.parameters["sigma"] < 2:
        return (2 + math.ceil(max(order or 2, 2)),) * 2
    left, right = regular_ends(problem)
    return 1 if left else 4, 1 if right else 4


def regular_ends(problem: Problem) -> tuple[bool, bool]:
    """Return for each end whether a solution is smooth there: σ = 2, with finite coefficients and some diffusion."""
    given = {"length": 1.0, **problem.parameters}
    d_plus, d_minus, c = (
        on_array(problem.coefficient(name), given, [0, given["length"]], 0.0) for name in ("d_plus", "d_minus", "c")
    )
    left, right = np.isfinite(d_plus + d_minus + c) & (d_plus + d_minus > 0) & (problem.parameters["sigma"] == 2)
    return bool(left), bool(right)


def _duration(problem: Problem) -> float:
    sigma, length = problem.parameters["sigma"], problem.parameters["length"]
    x = length * np.linspace(0.2, 0.8, 12)
    d_plus, d_minus, c = (np.nanmedian(np.abs(problem.evaluate(name, x))) for name in ("d_plus", "d_minus", "c"))
    reach = _ACROSS * length
    return 1 / max(1 / problem.time_scale, (d_plus + d_minus) / reach**sigma, c / reach)


def _derivative(shape: Polynomial, order: float, variable: str, factor: float) -> str:
    """The Riemann–Liouville derivative of ξ^k is k!/Γ(k + 1 − σ) ξ^(k−σ)."""
    weights = {
        k: factor * each * poch(k + 1 - order, order)
        for k, each in enumerate(shape.coef.astype(float))
        if each and k >= order
    }
    return " + ".join(f"({float(weight)!r})*{variable}^{k - order!r}" for k, weight in weights.items())
