"""Problems whose answers are known exactly, with the singularities that real solutions have at the ends."""

import math
from dataclasses import replace

from scipy.optimize import brentq

from cases import Problem

# ξ = x/a and 1 − ξ.
XI, REST = "(x/a)", "((a - x)/a)"


def bubble(sigma: float, share: float) -> tuple[float, float]:
    """Return p and C: with d₊ = share and d₋ = 1 − share, the operator maps ξ^p (1 − ξ)^(σ−p) to C/a^σ."""

    def balance(p: float) -> float:
        return share * math.sin(math.pi * (sigma - p)) - (1 - share) * math.sin(math.pi * p)

    p = 1.0 if sigma == 2 else brentq(balance, sigma - 1 - 1e-9, 1 + 1e-9, xtol=1e-15)
    return p, math.gamma(sigma + 1) * (share * math.cos(math.pi * (sigma - p)) + (1 - share) * math.cos(math.pi * p))


def growing_bubble(base: Problem, share: float, factor: str, c: str) -> tuple[Problem, str]:
    """Return a problem with d₊ + d₋ = factor, of x and t, and its solution, which is a multiple of the bubble."""
    sigma = base.parameters["sigma"]
    p, constant = bubble(sigma, share)
    shape = f"{XI}^{p!r}*{REST}^{sigma - p!r}"
    linear = f"({factor})*({constant!r})/a^sigma + ({c})*{shape}*({p!r}/x - {sigma - p!r}/(a - x))"
    problem = replace(base, d_plus=f"{share!r}*({factor})", d_minus=f"{1 - share!r}*({factor})", b=None, c=c)
    return with_solution(problem, shape, linear)


def without_condition(base: Problem) -> tuple[Problem, str]:
    """For σ < 2, b > 0 and d₊ = 1 alone: v is 1 + k ξ^(2−σ) near 0, with the k that the equation itself demands."""
    sigma, length, b = (base.parameters[name] for name in ("sigma", "length", "b"))
    k = -(length ** (2 - sigma)) / (b * (2 - sigma) * math.gamma(1 - sigma))
    powers = {"0": 1 / (1 + k) / 2, "(2 - sigma)": k / (1 + k) / 2, "2": -1 / 2}
    shape = " + ".join(f"({factor!r})*{XI}^{q}" for q, factor in powers.items())
    linear = " + ".join(
        f"({factor!r})*{XI}^{q}*(gamma(1 + {q})/gamma(1 + {q} - sigma)/x^sigma + b*{q}/x^2)"
        for q, factor in powers.items()
    )
    return with_solution(replace(base, d_plus=1, d_minus=0), f"({shape})", linear)


def singular_at_order_two(base: Problem) -> tuple[Problem, str]:
    """For σ = 2 and d₊ + d₋ = 1: v is ξ^(1−b) near 0, or constant there if b ≥ 1."""
    free = f"{XI}^(1 - b)" if base.parameters["b"] < 1 else "1"
    return with_solution(base, f"({free} - {XI}^2)/2", "-(1 + b)/a^2")


def with_solution(problem: Problem, shape: str, linear: str) -> tuple[Problem, str]:
    """`linear` is what the operator makes of the shape."""
    size, rate = "kappa*(1 + sin(3*t))/(2 + theta)/2", "kappa*3*cos(3*t)/(2 + theta)/2"
    v = f"{size}*{shape}"
    weight, profile = (f"({each})*" * (each != "1") for each in (problem.weight, problem.profile))
    forcing = f"{weight}{rate}*{shape} - {size}*({linear}) - {profile}(kappa - {v})^-theta"
    return replace(problem, psi=f"abs(kappa/(2 + theta)/2*{shape})", forcing=forcing), v


def with_fold_at(base: Problem, share: float, length: float) -> Problem:
    """Return a problem whose a* is this length.

    There a multiple of the bubble is both a steady state and a positive null vector of the linearised equation. As p
    is convex, no longer interval has a steady state.
    """
    sigma = base.parameters["sigma"]
    p, constant = bubble(sigma, share)
    v = f"kappa/(1 + theta)*{XI}^{p!r}*{REST}^{sigma - p!r}"
    response = f"theta*(kappa - {v})^(-1 - theta)*{v}"
    total = f"{response}*(1 + theta)/kappa*{length**sigma / -constant!r}"
    return replace(
        base,
        d_plus=f"{share!r}*{total}",
        d_minus=f"{1 - share!r}*{total}",
        forcing=f"{response} - (kappa - {v})^-theta",
    )


def in_another_coordinate(base: Problem, bend: float) -> Problem:
    """Return v_yy at σ = 2 in terms of x, where y/a = (e^(kξ) − 1)/(e^k − 1). It has the a* and the T of v_xx."""
    d = f"{(math.expm1(bend) / bend) ** 2!r}*exp({-2 * bend!r}*{XI})"
    return replace(base, d_plus=d, d_minus=0, b=None, c=f"{-bend!r}/a*{d}")


def still_at(base: Problem, share: float, place: float, c: float) -> Problem:
    """Return a problem whose operator vanishes at one point. It quenches there, in the time of the source alone."""
    offset = f"({XI} - {place!r})"
    d = f"a^sigma/{base.time_scale!r}*{offset}^2"
    drift = f"{c!r}*a/{base.time_scale!r}*{offset}"
    return replace(base, d_plus=f"{share!r}*{d}", d_minus=f"{1 - share!r}*{d}", b=None, c=drift)
