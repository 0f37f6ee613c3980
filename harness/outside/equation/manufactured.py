"""A manufactured solution: a problem's coefficients, with a forcing that makes a smooth polynomial its solution."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial import Polynomial
from scipy.optimize import brentq
from scipy.special import poch

from cases import Problem
from cases.expression import Expression
from cases.features import WIDER, Consumer
from cases.numerics.arrays import on_array
from cases.parts.axis import Axis

MANUFACTURED = Consumer("the manufactured solution", WIDER)
_XI = Polynomial([0, 1])
# It makes the solution lopsided, and of too high a degree for the usual differences to be exact.
_TILT = 1 + 3 * _XI**4
# The run lasts until diffusion or convection has acted across this share of the interval.
_ACROSS = 0.5


@dataclass(frozen=True)
class Manufactured:
    problem: Problem
    exact: Expression
    until: str
    formula: str


def manufactured_for(problem: Problem, order: float | None, steady: bool) -> Manufactured:
    """Return a problem whose solution grows in proportion to t from zero, or if `steady` starts where it stays.

    Raise InputError if its forcing would pass the limits on an expression.
    """
    MANUFACTURED.require(problem)
    g, factors = problem.nonlinearity, [_factor(problem, direction, order) for direction in range(len(problem.axes))]
    # At its peak the source is at most doubled and v half way to its limit, so errors grow little on the way.
    doubled = brentq(lambda v: max(g.value(v) / g.value(0.0), 1 / (1 - v / g.limit)) - 2, 0, 0.6 * g.limit)
    size = float(f"{doubled / math.prod(each.peak for each in factors):.3g}")
    until = f"{_duration(problem):.2g}"
    profile = "*".join([repr(size), *(each.shape for each in factors)])
    linear = " + ".join(
        "*".join([f"({each.linear})", *(other.shape for other in factors if other is not each)]) for each in factors
    )
    growth, rate = ("1", "0") if steady else (f"t/{until}", f"{profile}/{until}")
    exact = f"{growth}*{profile}"
    weight, source = (f"({each})*" * (each != "1") for each in (problem.weight, problem.profile))
    forcing = f"{weight}{rate} - {growth}*{size!r}*({linear}) - {source}{g.formula.format(v=exact)}"
    formula = f"{size:g} {'' if steady else f'(t/{until}) '}{' '.join(each.formula for each in factors)}"
    return Manufactured(
        replace(problem, psi=profile if steady else 0, forcing=forcing), Expression(exact), until, formula
    )


@dataclass(frozen=True)
class _Factor:
    """One direction's factor of the solution, what that direction's operator makes of it, and its largest value."""

    shape: str
    linear: str
    formula: str
    peak: float


def _factor(problem: Problem, direction: int, order: float | None) -> _Factor:
    axis, length = problem.axes[direction], problem.sides()[direction]
    sigma, (left, right) = float(axis.sigma), _powers(problem, axis, order)
    shape = _XI**left * (1 - _XI) ** right * _TILT
    share, letter = (("x/a", "ξ"), ("y/(aspect*a)", "η"))[direction]
    xi, rest = f"abs({share})", f"abs(1 - {share})"
    terms = {
        "d_plus": _derivative(shape, sigma, xi, length**-sigma),
        "d_minus": _derivative(shape(1 - _XI), sigma, rest, length**-sigma),
        "c": _derivative(shape, 1, xi, 1 / length),
    }
    used = {name: each for name in terms if (each := problem.coefficient(axis.key(name))) != "0"}
    linear = " + ".join(f"({coefficient})*({terms[name]})" for name, coefficient in used.items()) or "0"
    product = f"{xi}^{left}*{rest}^{right}*(1 + 3*{xi}^4)"
    formula = f"{letter}{_raised(left)} (1 − {letter}){_raised(right)} (1 + 3{letter}⁴)"
    return _Factor(product, linear, formula, shape(np.linspace(0, 1, 201)).max())


def _raised(power: int) -> str:
    return "".join("⁰¹²³⁴⁵⁶⁷⁸⁹"[int(digit)] for digit in str(power)) * (power != 1)


def _powers(problem: Problem, axis: Axis, order: float | None) -> tuple[int, int]:
    """Return how fast the solution vanishes at the two ends.

    Fractional differences keep their order only if v continues smoothly as zero. At σ = 2 a slope at an end tests
    the boundary condition, unless a coefficient is singular there.
    """
    if float(axis.sigma) < 2:
        return (2 + math.ceil(max(order or 2, 2)),) * 2
    left, right = regular_ends(problem, axis)
    return 1 if left else 4, 1 if right else 4


def regular_ends(problem: Problem, axis: Axis) -> tuple[bool, bool]:
    """Return for each end whether a solution is smooth there: σ = 2, with finite coefficients and some diffusion."""
    given = {"length": 1.0, **problem.parameters}
    ends = [0, float(axis.stretch) * given["length"]]
    d_plus, d_minus, c = (on_array(problem.coefficient(key), given, ends, 0.0, ends) for key in axis.operator)
    left, right = np.isfinite(d_plus + d_minus + c) & (d_plus + d_minus > 0) & (float(axis.sigma) == 2)
    return bool(left), bool(right)


def is_regular(problem: Problem) -> bool:
    return all(end for axis in problem.axes for end in regular_ends(problem, axis))


def _duration(problem: Problem) -> float:
    rates = [1 / problem.time_scale]
    for axis, length in zip(problem.axes, problem.sides(), strict=True):
        x, reach = length * np.linspace(0.2, 0.8, 12), _ACROSS * length
        d_plus, d_minus, c, weight = (
            np.nanmedian(np.abs(problem.evaluate(key, x))) for key in (*axis.operator, "weight")
        )
        rates += [(d_plus + d_minus) / reach ** float(axis.sigma) / weight, c / reach / weight]
    return 1 / max(rates)


def _derivative(shape: Polynomial, order: float, variable: str, factor: float) -> str:
    """The Riemann–Liouville derivative of ξ^k is k!/Γ(k + 1 − σ) ξ^(k−σ)."""
    weights = {
        k: factor * each * poch(k + 1 - order, order)
        for k, each in enumerate(shape.coef.astype(float))
        if each and k >= order
    }
    return " + ".join(f"({float(weight)!r})*{variable}^{k - order!r}" for k, weight in weights.items())
