"""Seeded random problems, each with an answer from a closed form, a manufactured solution or a second method."""

import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from cases import Problem
from harness.continuum import jacobi
from tools.truths import finite_volume, graded, manufactured, nodal, precise

# What a truth in floats may be out by, as a share of it.
_ROUNDING = 2e-15
# What extrapolation leaves on the graded mesh only halves with the cells, and is as large as its last change.
_SAFETY = 3


@dataclass(frozen=True)
class Trial:
    """A problem with its a* or T, which is known to within `uncertainty`, or with its solution at `until`."""

    problem: Problem
    value: float | None = None
    uncertainty: float = 0.0
    location: float | None = None
    exact: str | None = None
    until: float | None = None


class Draw(random.Random):
    def number(self, low: float, high: float) -> float:
        return round(self.uniform(low, high), 3)

    def sigma(self) -> float:
        return self.choice([2, *(self.number(1.1, 1.99) for _ in range(4))])

    def share(self) -> float:
        return self.choice([0.0, 1.0, *(self.number(0, 1) for _ in range(4))])

    def source(self, sigma: float = 2) -> Problem:
        return Problem(sigma, theta=round(10 ** self.uniform(-0.6, 0.6), 2), kappa=self.number(0.7, 1.5))

    def quenching(self, problem: Problem) -> Problem:
        """Add a length that is well above critical, and at random ψ and a forcing, both symmetric."""
        problem = replace(
            problem, length=round(self.uniform(4, 6) * problem.time_scale ** (1 / float(problem.sigma)), 3)
        )
        psi = self.choice(["0", f"{self.number(0.1, 0.5)}*kappa*sin(pi*x/a)^2"])
        return replace(problem, psi=psi, forcing=self.choice(["0", f"{self.number(0.1, 2)}*sin(pi*x/a)*sin(4*t)^2"]))


def exact(problem: Problem, value: float, location: float | None = None) -> Trial:
    return Trial(problem, value, _ROUNDING * value, location)


def second_order(problem: Problem, values: Sequence[float], floor: float) -> Trial:
    """Extrapolate results on grids that halve."""
    return _last(problem, [fine + (fine - coarse) / 3 for coarse, fine in pairwise(values)], floor)


def _last(problem: Problem, values: Sequence[float], floor: float) -> Trial:
    changes = [abs(first - second) for first, second in pairwise(values)]
    return Trial(problem, values[-1], _SAFETY * max(changes[-1], changes[-2] / 8) + floor * values[-1])


def _unit(problem: Problem) -> float:
    """Return the factor by which κ stretches a* at σ = 2."""
    return problem.parameters["kappa"] ** ((1 + problem.parameters["theta"]) / 2)


def length_by_quadrature(draw: Draw) -> Trial:
    base = draw.source()
    value = precise.length_by_quadrature(float(base.theta)) * _unit(base)
    return exact(manufactured.in_another_coordinate(base, draw.number(0.2, 3) * draw.choice([-1, 1])), value)


def length_by_series(draw: Draw) -> Trial:
    problem = replace(draw.source(), theta=draw.number(0.5, 2), b=draw.number(-0.9, 0.9))
    value = precise.length_by_series(float(problem.theta), float(problem.b)) * _unit(problem)
    return Trial(problem, value, 1e-13 * value)


def length_made_to_order(draw: Draw) -> Trial:
    length = draw.number(0.5, 3)
    return exact(manufactured.with_fold_at(draw.source(draw.sigma()), draw.share(), length), length)


def length_by_jacobi(draw: Draw) -> Trial:
    problem = draw.source(draw.number(1.1, 1.99))
    return _last(problem, [nodal.fold(problem, _jacobi(problem, count)) for count in (101, 201, 401)], 1e-11)


def length_by_exact_fluxes(draw: Draw) -> Trial:
    problem = replace(draw.source(), b=draw.number(-3, 3))
    values = [nodal.fold(problem, finite_volume.model(problem, cells)) for cells in (200, 400, 800, 1600)]
    return second_order(problem, values, 1e-10)


def length_by_graded_volumes(draw: Draw) -> Trial:
    problem = _like_the_papers(draw)
    return second_order(problem, [graded.critical_length(problem, cells) for cells in (75, 150, 300, 600)], 1e-8)


def time_where_the_operator_vanishes(draw: Draw) -> Trial:
    base, place = replace(draw.source(draw.sigma()), length=draw.number(0.5, 4)), draw.number(0.2, 0.8)
    problem = manufactured.still_at(base, draw.share(), place, draw.number(-0.5, 0.5))
    return exact(problem, base.time_scale, place * float(base.length))


def time_by_jacobi(draw: Draw) -> Trial:
    problem = draw.quenching(draw.source(draw.number(1.4, 1.99)))
    values = [nodal.evolve(problem, _jacobi(problem, count), None).quenching_time for count in (201, 401, 801)]
    return replace(_last(problem, values, nodal.TIME_ERROR), location=float(problem.length) / 2)


def time_by_exact_fluxes(draw: Draw) -> Trial:
    problem = draw.quenching(replace(draw.source(), b=draw.number(-1, 2)))
    models = (finite_volume.model(problem, cells) for cells in (1000, 2000, 4000, 8000))
    times = [nodal.evolve(problem, each, None).quenching_time for each in models]
    # The error's constant depends on where x* falls between two nodes, and no extrapolation removes that part.
    return second_order(problem, times, nodal.TIME_ERROR + abs(times[-2] / times[-1] - 1) / 3)


def time_by_graded_volumes(draw: Draw) -> Trial:
    problem = draw.quenching(_like_the_papers(draw))
    models = (graded.model(problem, cells) for cells in (100, 200, 400, 800))
    return second_order(
        problem, [nodal.evolve(problem, each, None).quenching_time for each in models], nodal.TIME_ERROR
    )


def _like_the_papers(draw: Draw) -> Problem:
    share = draw.number(0.2, 0.8)
    return replace(draw.source(draw.number(1.5, 1.85)), b=draw.number(-1, 1.5), d_plus=share, d_minus=f"1 - {share}")


def _jacobi(problem: Problem, count: int) -> nodal.NodalModel:
    return nodal.NodalModel(*jacobi.operator(problem, count))


def _solution(draw: Draw, made: tuple[Problem, str]) -> Trial:
    return Trial(made[0], exact=made[1], until=draw.number(0.1, 1) * min(made[0].time_scale, 1))


def bubble(draw: Draw) -> Trial:
    base = replace(draw.source(draw.sigma()), length=draw.number(0.5, 2))
    factor = draw.choice(["1", f"1 + {draw.number(0, 2)}*x*t", f"exp({draw.number(-1, 1)}*x)", "0.5 + abs(x - a/3)"])
    c = draw.choice(["0", str(draw.number(-5, 5)), f"{draw.number(-3, 3)}*cos(3*x + t)", f"{draw.number(-0.9, 0.9)}/x"])
    return _solution(draw, manufactured.growing_bubble(base, draw.share(), factor, c))


def without_condition(draw: Draw) -> Trial:
    base = replace(draw.source(draw.number(1.15, 1.9)), length=draw.number(0.5, 2), b=draw.number(0.3, 2))
    return _solution(draw, manufactured.without_condition(base))


def singular_at_order_two(draw: Draw) -> Trial:
    base = replace(draw.source(), length=draw.number(0.5, 2), b=draw.number(-0.9, 2))
    return _solution(draw, manufactured.singular_at_order_two(base))


# For each kind of trial: the problems, where the truth comes from, and how many are drawn.
KINDS: dict[Callable[[Draw], Trial], tuple[str, str, int]] = {
    length_by_quadrature: ("σ = 2, d and c of x", "quadrature", 20),
    length_by_series: ("σ = 2, c = b/x", "Taylor series", 10),
    length_made_to_order: ("any σ, d₊ ≠ d₋ of x", "a manufactured fold", 30),
    length_by_jacobi: ("σ < 2, c = 0", "Jacobi collocation", 15),
    length_by_exact_fluxes: ("σ = 2, c = b/x", "finite volumes", 15),
    length_by_graded_volumes: ("σ < 2, c = b/x", "graded volumes", 15),
    time_where_the_operator_vanishes: ("any σ, d₊ ≠ d₋ and c of x", "a closed form", 30),
    time_by_jacobi: ("σ < 2, c = 0", "Jacobi collocation", 15),
    time_by_exact_fluxes: ("σ = 2, c = b/x", "finite volumes", 20),
    time_by_graded_volumes: ("σ < 2, c = b/x", "graded volumes", 15),
    bubble: ("any σ, d₊ ≠ d₋ and c of x and t", "a manufactured solution", 35),
    without_condition: ("σ < 2, b > 0", "a manufactured solution", 15),
    singular_at_order_two: ("σ = 2, c = b/x", "a manufactured solution", 15),
}


def trial(kind: Callable[[Draw], Trial], seed: int) -> Trial:
    return kind(Draw(f"{kind.__name__} {seed}"))
