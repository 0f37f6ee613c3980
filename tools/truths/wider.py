"""Seeded random problems with a profile, a weight or two dimensions, whose answers are known by other means."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import harness
from cases import Problem, Scheme
from cases.expression import Expression
from tools.truths import manufactured
from tools.truths.trials import Draw, Trial, exact, second_order

_IN_Y = {"x": "y", "length": "aspect*a", "sigma": "sigma_y"}
_TOL = 1e-9


def _keys_in_y(problem: Problem) -> dict[str, Any]:
    keys = {f"{name}_y": problem.coefficient(name).substituted(_IN_Y) for name in ("d_plus", "d_minus", "c")}
    return keys | {"sigma_y": problem.sigma}


def _bubble(draw: Draw) -> tuple[Problem, str, str, float]:
    """Return one direction's σ, d₊ and d₋, its bubble, the bubble's slope, and the constant that d± map it to."""
    sigma, share = draw.choice([2, draw.number(1.4, 1.95), draw.number(1.4, 1.95)]), draw.number(0.1, 0.9)
    p, constant = manufactured.bubble(sigma, share)
    shape = f"{manufactured.XI}^{p!r}*{manufactured.REST}^{sigma - p!r}"
    return (
        Problem(sigma, d_plus=share, d_minus=1 - share),
        shape,
        f"{shape}*({p!r}/x - {sigma - p!r}/(a - x))",
        constant,
    )


def _kinked(draw: Draw) -> str:
    """The kink lies on a node of every grid that is a multiple of 10."""
    kink = draw.randint(2, 8) / 10
    return draw.choice([f"4*abs(x/a - {kink})", f"0.5 + 4*max(0, x/a - {kink})", f"2*min(1, x/a/{kink})"])


def _by_the_scheme(problem: Problem, grids: tuple[int, ...], tol: float = _TOL) -> Trial:
    schemes = (Scheme(L, convection="central", tol=tol) for L in grids)
    if problem.length is None:
        return second_order(problem, [harness.critical_length(problem, each).critical_length for each in schemes], 1e-9)
    return second_order(problem, [harness.solve(problem, each).quenching_time for each in schemes], 2 * tol)


def length_with_a_kink(draw: Draw) -> Trial:
    return _by_the_scheme(replace(draw.source(), profile=_kinked(draw)), (200, 400, 800, 1600))


def time_with_a_weight(draw: Draw) -> Trial:
    problem = replace(draw.quenching(draw.source()), profile=_kinked(draw), weight=f"(x/a)^{draw.number(0.3, 2)}")
    return _by_the_scheme(problem, (2000, 4000, 8000, 16000))


def weighted_bubble(draw: Draw) -> Trial:
    direction, shape, _, constant = _bubble(draw)
    problem = replace(direction, length=draw.number(0.5, 2), profile=_kinked(draw), weight=f"x^{draw.number(0.3, 2)}")
    return _solution(draw, problem, shape, f"{constant!r}/a^sigma")


def area_with_a_kink(draw: Draw) -> Trial:
    problem = replace(draw.source(), profile=_kinked(draw), aspect=draw.number(0.5, 2), c_y=draw.number(-2, 2))
    return _by_the_scheme(problem, (20, 40, 80, 160))


def area_made_to_order(draw: Draw) -> Trial:
    """A product of two bubbles is both a steady state and a positive null vector of the linearised equation."""
    length, aspect = draw.number(0.5, 3), draw.number(0.5, 2)
    directions, shapes, rate = [], [], 0.0
    for side in (length, aspect * length):
        direction, shape, _, constant = _bubble(draw)
        directions.append(
            replace(direction, **{d: f"{direction.coefficient(d)}*{shape}" for d in ("d_plus", "d_minus")})
        )
        shapes.append(Expression(shape))
        rate -= constant / side ** direction.parameters["sigma"]
    v = f"6*kappa/(1 + theta)*{shapes[0]}*{shapes[1].substituted(_IN_Y)}"
    profile, forcing = f"{rate!r}/theta*(kappa - {v})^(1 + theta)", f"{rate!r}*({v} - (kappa - {v})/theta)"
    keys = _keys_in_y(directions[1]) | {"aspect": aspect, "profile": profile, "forcing": forcing}
    return exact(replace(directions[0], theta=draw.number(0.5, 2), **keys), length)


def time_on_a_rectangle(draw: Draw) -> Trial:
    problem = replace(draw.source(), length=draw.number(4, 6), aspect=draw.number(0.7, 1.5), d_plus_y=draw.number(0, 1))
    return _by_the_scheme(replace(problem, profile="0.5 + sin(pi*x/a)"), (24, 48, 96, 192), 1e-7)


def time_where_both_operators_vanish(draw: Draw) -> Trial:
    base, place = replace(draw.source(), length=draw.number(0.5, 4)), draw.number(0.2, 0.8)
    in_x, in_y = (
        manufactured.still_at(replace(base, sigma=draw.sigma()), draw.share(), at, draw.number(-0.5, 0.5))
        for at in (place, draw.number(0.2, 0.8))
    )
    problem = replace(in_x, aspect=draw.number(0.5, 2), **_keys_in_y(in_y))
    return exact(problem, base.time_scale, place * float(base.length))


def two_bubbles(draw: Draw) -> Trial:
    parts: list[tuple[Any, ...]] = []
    for names in ({}, _IN_Y):
        direction, shape, slope, constant = _bubble(draw)
        c = draw.choice(["0", str(draw.number(-3, 3)), f"{draw.number(-0.9, 0.9)}/x"])
        texts = (Expression(each).substituted(names) for each in (shape, f"{constant!r}/a^sigma + ({c})*{slope}"))
        parts.append((replace(direction, c=c), *texts))
    (in_x, shape_x, linear_x), (in_y, shape_y, linear_y) = parts
    problem = replace(
        in_x, length=draw.number(0.5, 2), aspect=draw.number(0.5, 2), profile="1 + x*y", **_keys_in_y(in_y)
    )
    return _solution(draw, problem, f"4*{shape_x}*{shape_y}", f"4*(({linear_x})*{shape_y} + {shape_x}*({linear_y}))")


def _solution(draw: Draw, problem: Problem, shape: str, linear: str) -> Trial:
    problem, v = manufactured.with_solution(problem, shape, linear)
    return Trial(problem, exact=v, until=draw.number(0.05, 0.5))


KINDS: dict[Callable[[Draw], Trial], tuple[str, str, int]] = {
    length_with_a_kink: ("σ = 2, f with a kink", "the scheme, extrapolated", 10),
    time_with_a_weight: ("σ = 2, f with a kink, w = x^q", "the scheme, extrapolated", 10),
    weighted_bubble: ("any σ, f with a kink, w = x^q", "a manufactured solution", 10),
    area_with_a_kink: ("rectangles, σ = 2, f with a kink", "the scheme, extrapolated", 8),
    area_made_to_order: ("rectangles, any σ and σ_y", "a manufactured fold", 8),
    time_on_a_rectangle: ("rectangles, σ = 2", "the scheme, extrapolated", 6),
    time_where_both_operators_vanish: ("rectangles, any σ and σ_y", "a closed form", 8),
    two_bubbles: ("rectangles, any σ and σ_y, c = b/x too", "a manufactured solution", 10),
}
