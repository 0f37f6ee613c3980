"""Seeded random problems with any reaction, fluxes, balls and loads, whose answers are known by other means."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

import harness
from cases import Problem, Scheme
from cases.calculus import derivative
from cases.expression import Expression
from tools.truths import manufactured, radial, sources
from tools.truths.trials import Draw, Trial, exact, second_order

# What SciPy's integrators may leave, as a share of a load and of a time.
_SHOOTING, _MARCHING = 1e-11, 3e-9


def _loss(draw: Draw) -> tuple[str | None, radial.Function | None]:
    """Return v = 0, Robin's condition or radiation, as a flux and as the function that it loses."""
    beta = draw.number(0.5, 8)
    return draw.choice(
        [(None, None), (f"-{beta}*v", lambda v: beta * v), (f"-{beta}*(v + v^3)", lambda v: beta * (v + v**3))]
    )


def load_in_a_ball(draw: Draw) -> Trial:
    g, n, power, (flux, loss) = sources.any_source(draw), draw.randint(1, 4), draw.choice([0, 0.5, 2]), _loss(draw)
    power = 2 if n == 1 and power else power
    problem = Problem(length=1, load="critical", ball=n, profile=f"x^{power}", right_flux=flux, **g.keys)
    return Trial(problem, (load := radial.fold_load(g, n, power, loss)), _SHOOTING * load)


def length_between_robin_ends(draw: Draw) -> Trial:
    """On the length a, the flux −β v/a is Robin's condition with β/2 on the unit ball of one dimension."""
    g, beta = sources.any_source(draw), draw.number(0.5, 8)
    problem = Problem(left_flux=f"-{beta}*v/a", right_flux=f"-{beta}*v/a", **g.keys)
    length = 2 * math.sqrt(radial.fold_load(g, 1, 0, lambda v: beta / 2 * v))
    return Trial(problem, length, _SHOOTING * length)


def _fold_made_to_order(draw: Draw, problem: Problem, shape: str, rate: float) -> Trial:
    """If the operator maps a shape to −rate times itself, that is a steady state and a positive null vector too."""
    g, load = sources.any_source(draw), draw.number(0.2, 5)
    value, slope = (Expression(each).substituted({"v": f"0.4*{shape}"}) for each in (g.text, g.slope))
    keys = {"profile": f"{rate!r}/{load}/({slope})", "forcing": f"{rate!r}*(0.4*{shape} - ({value})/({slope}))"}
    return exact(replace(problem, load="critical", **keys, **g.keys), load)


def fractional_load(draw: Draw) -> Trial:
    sigma, share, length = draw.number(1.3, 1.95), draw.number(0.1, 0.9), draw.number(0.5, 3)
    p, constant = manufactured.bubble(sigma, share)
    shape = f"{manufactured.XI}^{p!r}*{manufactured.REST}^{sigma - p!r}"
    problem = Problem(sigma, length, d_plus=f"{share}*{shape}", d_minus=f"{1 - share}*{shape}")
    return _fold_made_to_order(draw, problem, f"3*{shape}", -constant / length**sigma)


def _mode(draw: Draw, variable: str, side: float) -> tuple[str, float, dict[str, Any]]:
    """Return a cosine that is positive on a side, its eigenvalue, and the conditions that it meets."""
    angles = [draw.choice([0, math.pi / 2, draw.number(0.3, 1.4)]), draw.choice([math.pi / 2, draw.number(0.3, 1.4)])]
    k, suffix = sum(angles) / side, "_y" * (variable == "y")
    fluxes = (None if each == math.pi / 2 else f"-{k * math.tan(each)!r}*v" for each in angles)
    keys = dict(zip((f"left_flux{suffix}", f"right_flux{suffix}"), fluxes, strict=True))
    return f"cos({k!r}*{variable} - {angles[0]!r})", k * k, keys


def _rectangle(draw: Draw) -> tuple[Problem, str, float]:
    length, aspect = draw.number(0.5, 2), draw.number(0.5, 2)
    (X, first, in_x), (Y, second, in_y) = _mode(draw, "x", length), _mode(draw, "y", aspect * length)
    return Problem(length=length, aspect=aspect, **in_x, **in_y), f"{X}*{Y}", first + second


def load_on_a_rectangle(draw: Draw) -> Trial:
    return _fold_made_to_order(draw, *_rectangle(draw))


def time_where_the_operator_vanishes(draw: Draw) -> Trial:
    g, place, load = sources.singular(draw), draw.number(0.2, 0.8), draw.number(0.3, 3)
    base = Problem(draw.sigma(), draw.number(0.5, 4))
    problem = replace(manufactured.still_at(base, draw.share(), place, draw.number(-0.5, 0.5)), load=load, **g.keys)
    return Trial(problem, (time := g.time_left(0.0) / load), 1e-12 * time, place * float(base.length))


def _by_volumes(problem: Problem, time: Callable[[Any], float], cells: int = 200) -> Trial:
    return second_order(problem, [time(np.linspace(0, 1, cells * k + 1)) for k in (1, 2, 4, 8)], _MARCHING)


def time_in_a_ball(draw: Draw) -> Trial:
    """The reaction falls with the radius and grows with t, so the centre is singular first."""
    g, n, (flux, loss) = sources.singular(draw), draw.randint(1, 3), _loss(draw)
    radius, tilt, rate = draw.number(1.5, 2.5) * math.sqrt(2 * n), draw.number(0, 0.5), draw.choice([0, 0.7])
    reaction = f"(1 - {tilt}*(x/a)^2)*({g.text})" + f"*(1 + {rate}*t)" * bool(rate)
    problem = Problem(length=radius, ball=n, right_flux=flux, reaction=reaction, kappa=g.limit)

    def source(v: Any, x: Any, t: float) -> Any:
        return (1 - tilt * (x / radius) ** 2) * (1 + rate * t) * g.value(v)

    ends, rest = (lambda v: 0, loss and (lambda v: -loss(v))), g.time_left(g.last) * g.value(g.last)
    return _by_volumes(
        problem, lambda s: radial.singular_time(radius * s, n, source, np.zeros_like, ends, g.last, rest)
    )


def blow_up_of_a_power(draw: Draw, n: int = 1) -> Trial:
    p, (flux, loss) = draw.number(1.7, 4), _loss(draw)
    height, last = round(draw.uniform(1.5, 4) * 20 ** (1 / (p - 1)), 2), 10 ** (9 / (p - 1))
    problem = Problem(length=1, reaction=f"v^{p}", kappa="inf", psi=f"{height}*cos(pi*x/2)", right_flux=flux)
    problem = replace(problem, left_flux=0) if n == 1 else replace(problem, ball=n)
    given = (n, lambda v, x, t: abs(v) ** p, lambda x: height * np.cos(np.pi * x / 2))
    ends = (lambda v: 0, loss and (lambda v: -loss(v)))
    return _by_volumes(problem, lambda s: radial.singular_time(s, *given, ends, last, last / (p - 1)))


def time_under_a_singular_flux(draw: Draw) -> Trial:
    """Near T the gap to κ, or 1/v, is a power of the time left, which gives the rest."""
    n, length, k, heat = draw.randint(1, 3), draw.number(0.5, 2), draw.number(1, 2), draw.choice([0, 0.5, -0.5])
    inflows: list[tuple[str, radial.Function, float, float, float]] = [
        (f"(1 - v)^-{k}", lambda v: (1 - v) ** -k, 1, 1 - (gap := 1e-4 ** (1 / (1 + k))), gap / (2 + 2 * k)),
        (f"(1 + v)^{1 + k}", lambda v: (1 + v) ** (1 + k), math.inf, top := 1e4 ** (1 / k), (1 + top) / (2 * k)),
        (f"exp({k}*v)", lambda v: np.exp(k * v), math.inf, 9 / k, 1 / (2 * k)),
    ]
    text, flux, limit, last, rest = draw.choice(inflows)
    problem = Problem(length=length, ball=n, reaction=heat, kappa=limit, right_flux=text)
    given = (n, lambda v, x, t: heat, np.zeros_like, (lambda v: 0, flux), last, rest)
    return _by_volumes(problem, lambda s: radial.singular_time(length * (1 - (1 - s) ** 3), *given), 100)


def solution_under_fluxes(draw: Draw) -> Trial:
    """Each flux is nonlinear, plus the function of t that makes the chosen v meet it."""
    g, length, k = sources.any_source(draw), draw.number(0.5, 2), draw.number(1, 4)
    v = Expression(f"0.3 + 0.2*sin({k}*x + {draw.number(1, 6)}*t) + 0.1*t*x")
    slope, keys = derivative(v, "x"), {"d_plus": f"0.5 + {draw.number(0, 1)}*x*t", "c": draw.number(-2, 2)}
    for key, x, sign in (("left_flux", 0, "-"), ("right_flux", length, "")):
        flux = Expression(draw.choice(["-3*v", "v", "-2*v^4", "0.3*exp(v)", "-(1 + t)*v"]))
        keys[key] = f"{flux} + " + Expression(f"{sign}{slope} - ({flux.substituted({'v': v})})").substituted({"x": x})
    forcing = f"{derivative(v, 't')} - (0.5 + {keys['d_plus']})*{derivative(slope, 'x')} - ({keys['c']})*{slope}"
    forcing += f" - ({Expression(g.text).substituted({'v': v})})"
    problem = Problem(length=length, psi=v.substituted({"t": 0}), forcing=forcing, **keys, **g.keys)
    return Trial(problem, exact=v, until=draw.number(0.1, 0.8))


def _weight(draw: Draw) -> str:
    return draw.choice([f"(x^2 + y^2)^{draw.number(0.2, 1)}", "sqrt(x*y)", "0.2 + x + y^2"])


def weighted_solution_on_a_rectangle(draw: Draw) -> Trial:
    (problem, shape, rate), g, weight = _rectangle(draw), sources.any_source(draw), _weight(draw)
    v = f"0.5*sin(3*t)*{shape}"
    forcing = f"1.5*cos(3*t)*{shape}*({weight}) + {rate!r}*{v} - ({Expression(g.text).substituted({'v': v})})"
    return Trial(replace(problem, weight=weight, forcing=forcing, **g.keys), exact=v, until=draw.number(0.1, 0.5))


def weighted_time_on_a_rectangle(draw: Draw) -> Trial:
    g = draw.choice([sources.exponential, sources.casimir])(draw)
    sides = draw.choice([{}, {"right_flux": "-2*v", "right_flux_y": "0.1 - v"}])
    problem = Problem(length=draw.number(4.5, 5.5), aspect=1, weight=f"(1 + x^2 + y^2)^{draw.number(0.1, 0.5)}")
    problem = replace(problem, **sides, **g.keys)
    times = [harness.solve(problem, Scheme(L, tol=1e-6)).quenching_time for L in (20, 40, 80, 160)]
    return second_order(problem, times, 2e-6)


KINDS: dict[Callable[[Draw], Trial], tuple[str, str, int]] = {
    load_in_a_ball: ("balls, f = x^α, any surface", "shooting", 24),
    length_between_robin_ends: ("Robin ends", "shooting", 8),
    fractional_load: ("σ < 2", "a manufactured fold", 12),
    load_on_a_rectangle: ("rectangles, any sides", "a manufactured fold", 8),
    time_where_the_operator_vanishes: ("any σ, d₊ ≠ d₋ and c of x", "a closed form", 20),
    time_in_a_ball: ("balls, g of x and t, any surface", "finite volumes", 16),
    blow_up_of_a_power: ("v^p from a large ψ", "finite volumes", 10),
    time_under_a_singular_flux: ("a singular flux", "graded volumes", 16),
    solution_under_fluxes: ("nonlinear fluxes of t", "a manufactured solution", 14),
    weighted_solution_on_a_rectangle: ("rectangles, a weight, any sides", "a manufactured solution", 8),
    weighted_time_on_a_rectangle: ("rectangles, a weight", "the scheme, extrapolated", 4),
}
