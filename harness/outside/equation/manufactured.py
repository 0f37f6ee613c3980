"""A manufactured solution: a problem's coefficients, with a forcing that makes a smooth polynomial its solution."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import product

import numpy as np
from numpy.polynomial import Polynomial
from scipy.optimize import brentq
from scipy.special import poch

from cases import InputError, Problem
from cases.calculus import derivative
from cases.expression import Expression
from cases.features import FAMILY, Consumer
from cases.numerics.arrays import on_array, on_grid
from cases.parts.axis import Axis

MANUFACTURED = Consumer("the manufactured solution", FAMILY)
_XI = Polynomial([0, 1])
# It makes the solution lopsided, and of too high a degree for the usual differences to be exact.
_TILT = 1 + 3 * _XI**4
# The run lasts until diffusion or convection has acted across this share of the interval.
_ACROSS = 0.5
_SHARES_OF_SIDE = {"x": "x/a", "y": "y/(aspect*a)"}
# With a flux these are tried in turn: v at the start as a share of that at the end, the power that keeps the flux's
# part near its end, and the share of the usual height.
_STARTS, _POWERS, _SHARES = (0, 0.5, 0.8), (2, 4, 8, 16), (1, 0.7, 0.4, 0.2, 0.05, 0.01)


@dataclass(frozen=True)
class Manufactured:
    problem: Problem
    exact: Expression
    until: str
    formula: str


def manufactured_for(problem: Problem, order: float | None, steady: bool, curved: bool = False) -> Manufactured:
    """Return a problem whose solution grows in proportion to t, or if `steady` starts where it stays.

    Most steps are exact for that growth. If it is `curved` it is exponential, for which none is.

    The solution meets the problem's own ends. On a rectangle a flux loses its part without v, which no smooth solution
    could meet at the corners. Raise InputError if no such solution stays in range, or if its forcing is too long.
    """
    MANUFACTURED.require(problem)
    if problem.aspect:
        linear = {key: f"({derivative(problem.coefficient(key), 'v')})*v" for key in problem.inflows}
        problem = replace(problem, **linear)
    until, top = binary_time(_duration(problem)) if curved else f"{_duration(problem):.2g}", _height(problem)
    rise = f"(exp(2*t/{until}) - 1)/6.4" if curved else f"t/{until}"
    places = [np.linspace(0, side, 201 // len(problem.axes) ** 2) for side in problem.sides()]
    # An inflow puts a dip beside its end, so v may have to start above zero, and the dip to be narrow.
    for start, power, share in (
        product(_STARTS[steady * 2 :], _POWERS, _SHARES) if problem.terms_in_v[1:] else [(0, 0, 1)]
    ):
        shapes = [_shape(problem, axis, order, power) for axis in problem.axes]
        size = float(f"{share * top / math.prod(each(np.linspace(0, 1, 201)).max() for each in shapes):.3g}")
        growth = "1" if steady else f"({start} + {1 - start:g}*{rise})" if start else f"({rise})"
        heights = (f"{size!r}*{growth}", "1")
        factors = [_factor(problem, *each, power) for each in zip(problem.axes, shapes, heights, strict=False)]
        exact = Expression("*".join(f"({each.shape})" for each in factors))
        levels = np.array([on_grid(exact, problem.parameters, places, float(until) * k / 8) for k in range(9)])
        if levels.min() >= -1e-12 * top and levels.max() <= 1.1 * top:
            formula = f"{size:g} {'' if steady else growth.replace('*', ' ') + ' '}"
            formula += " ".join(_formula(problem, axis, order) for axis in problem.axes)
            formula += ", plus a polynomial for each flux that makes v meet it" * bool(power)
            return Manufactured(_solved_by(problem, exact, factors, steady or start > 0), exact, until, formula)
    raise InputError("the fluxes are too strong for a polynomial of low degree that stays between 0 and kappa")


def binary_time(time: float) -> str:
    """Return a time a little earlier, of which halves and their sums are exact in floats."""
    share, power = math.frexp(time)
    return str(Decimal(math.ldexp(math.floor(8 * share), power - 3)))


@dataclass(frozen=True)
class _Factor:
    """One direction's factor of the solution, and what that direction's operator makes of it."""

    shape: str
    linear: str


def _solved_by(problem: Problem, exact: Expression, factors: Sequence[_Factor], starts_high: bool) -> Problem:
    linear = " + ".join(
        "*".join([f"({each.linear})", *(f"({other.shape})" for other in factors if other is not each)])
        for each in factors
    )
    weight = f"({problem.weight})*" * (problem.weight != "1")
    source = "".join(f"({each})*" for each in (problem.load, problem.profile) if each != "1")
    # Round-off must not take the argument of a power below zero at an end.
    reaction = problem.coefficient("reaction").substituted({"v": f"abs({exact})"})
    forcing = f"{weight}{derivative(exact, 't')} - ({linear}) - {source}({reaction})"
    start = on_grid(exact, problem.parameters, [np.linspace(0, side, 12) for side in problem.sides()], 0.0)
    return replace(
        problem, psi=f"abs({exact.substituted({'t': 0})})" if starts_high or start.any() else 0, forcing=forcing
    )


def _height(problem: Problem) -> float:
    """At its peak the source is about doubled and v at most half way to its limit, so errors grow little on the way."""
    g = problem.nonlinearity
    if not g.is_convex:
        return float(min(g.limit / 2, g.clock.reach(0.0) * (1.2 if g.limit < math.inf else 0.7)))
    return brentq(lambda v: max(g.value(v) / g.value(0.0), 1 / (1 - v / g.limit)) - 2, 0, 0.6 * g.limit)


def _shape(problem: Problem, axis: Axis, order: float | None, power: int) -> Polynomial:
    """Return a polynomial in ξ that is zero at a Dirichlet end, and flat at any other."""
    left, right = _powers(problem, axis, order)
    shape = _XI**left * (1 - _XI ** (2 if problem.ball else 1)) ** right * _TILT
    for side in axis.fluxes:
        shape -= (2 * side - 1) * shape.deriv()(side) * _ramp(problem, axis, side, power)
    return shape


def _ramp(problem: Problem, axis: Axis, side: int, power: int) -> Polynomial:
    """Return a polynomial that is zero at both ends, has the outward slope 1 at this one and is flat at the other."""
    if problem.ball:
        return (_XI**2 - 1) * _XI**power / 2
    near, power = _XI if side else 1 - _XI, max(power, _powers(problem, axis, None)[1 - side])
    return (near - 1) * near**power


def _factor(problem: Problem, axis: Axis, shape: Polynomial, height: str, power: int) -> _Factor:
    length, sigma = problem.sides()[problem.axes.index(axis)], float(axis.sigma)
    xi, rest = (f"abs({each}{_SHARES_OF_SIDE[axis.variable]})" for each in ("", "1 - "))
    parts = [(height, shape)]
    for side, end in axis.fluxes.items():
        if end.expression != "0":
            flux = end.expression.substituted({"v": f"{float(shape(side))!r}*{height}"})
            parts.append((f"({flux})", length * _ramp(problem, axis, side, power)))

    def summed(text: Callable[[Polynomial], str]) -> str:
        return " + ".join(f"{factor}*({text(each) or 0})" for factor, each in parts)

    def diffused(each: Polynomial, variable: str) -> str:
        if axis.dimension == 1:
            return _derivative(each, sigma, variable, length**-sigma)
        return _derivative(each.deriv(2) + (axis.dimension - 1) * each.deriv() // _XI, 0, xi, length**-2)

    terms = {
        "d_plus": summed(lambda each: diffused(each, xi)),
        "d_minus": summed(lambda each: diffused(each, xi) if axis.fluxes else diffused(each(1 - _XI), rest)),
        "c": summed(lambda each: _derivative(each, 1, xi, 1 / length)),
    }
    used = {name: each for name in terms if (each := problem.coefficient(axis.key(name))) != "0"}
    linear = " + ".join(f"({_finite(problem, axis, each)})*({terms[name]})" for name, each in used.items()) or "0"
    if axis.fluxes:
        return _Factor(summed(lambda each: _derivative(each, 0, xi, 1.0)), linear)
    # As a product it keeps its digits where it vanishes to a high power.
    left, right = _powers(problem, axis, None) if sigma == 2 else (int(np.flatnonzero(shape.coef)[0]),) * 2
    return _Factor(f"{height}*{xi}^{left}*{rest}^{right}*(1 + 3*{xi}^4)", linear)


def _finite(problem: Problem, axis: Axis, coefficient: Expression) -> str:
    """Move a pole at an end just outside, so that the forcing has its limit at a solver's node there."""
    ends = [0, problem.sides()[problem.axes.index(axis)]]
    if np.isfinite(on_array(coefficient, problem.parameters, ends, 0.0, ends)).all():
        return coefficient
    return coefficient.substituted({axis.variable: f"1e-30*a + (1 - 1e-15)*{axis.variable}"})


def _formula(problem: Problem, axis: Axis, order: float | None) -> str:
    letter, (left, right) = "ξ" if axis.variable == "x" else "η", _powers(problem, axis, order)
    ends = {letter: left, f"(1 − {letter}{'²' * bool(problem.ball)})": right}
    return " ".join([*(text + _raised(power) for text, power in ends.items() if power), f"(1 + 3{letter}⁴)"])


def _raised(power: int) -> str:
    return "".join("⁰¹²³⁴⁵⁶⁷⁸⁹"[int(digit)] for digit in str(power)) * (power != 1)


def _powers(problem: Problem, axis: Axis, order: float | None) -> tuple[int, int]:
    """Return how fast the solution vanishes at the two ends.

    Fractional differences keep their order only if v continues smoothly as zero. At σ = 2 a slope at an end tests
    the boundary condition, unless a coefficient is singular there.
    """
    if float(axis.sigma) < 2:
        return (2 + math.ceil(max(order or 2, 2)),) * 2
    left, right = (
        0 if end.free else 1 if regular else 4
        for end, regular in zip(axis.ends, regular_ends(problem, axis), strict=True)
    )
    return left, right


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
            np.nanmedian(
                np.abs(problem.evaluate(key, x, 0.0, x if key in axis.operator else x * problem.sides()[-1] / length))
            )
            for key in (*axis.operator, "weight")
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
