"""The coefficients of the equation in s, at any distance from an end."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache, partial
from typing import Any, TypeVar

import numpy as np
from scipy.special import log_expit

from cases import Problem
from cases.numerics.arrays import FloatArray, on_array, on_grid
from cases.numerics.terms import Term, Where
from harness.continuum.chart import Chart, chart_of
from harness.continuum.parts import Edge
from harness.continuum.space import Points

# Towards x = 0 floats reach this share of the length, with room for its powers.
_NEAREST_TO_ZERO = 1e-60
_FAR, _TINY = 3.0, 1e-300
# A measured power this close to a whole number is that number.
_WHOLE = 1e-6
# Far enough in s for every difference between two powers to have shown.
LIMITS = np.array([-1, 1]) * 2.0**30

_Found = TypeVar("_Found")


@dataclass(frozen=True)
class Terms:
    """mass · v_t = plus · D₊ v + minus · D₋ v + drift · v_s + forcing + profile · g(v).

    D± are those of `fractional`. At each point the equation is scaled to make its largest term about 1.
    """

    mass: FloatArray
    plus: FloatArray
    minus: FloatArray
    drift: FloatArray
    forcing: FloatArray
    profile: FloatArray

    def __getitem__(self, index: int | slice) -> "Terms":
        return Terms(*(each[index] for each in vars(self).values()))


@dataclass(frozen=True)
class Inflow:
    """At the first or the second `side`, the outward slope in s gains `stretch` times a function of v."""

    side: int
    stretch: float
    term: Term
    where: Where

    def value(self, v: FloatArray) -> FloatArray:
        return self.stretch * self.term.value(v, self.where)

    def slope(self, v: FloatArray) -> FloatArray:
        return self.stretch * self.term.slope(v, self.where)


@lru_cache(maxsize=8)
def _term(problem: Problem, key: str) -> Term:
    return Term(key, problem.inflows[key], problem.parameters)


def sampler_of(problem: Problem, nearest: float, value: float | None = None) -> "Sampler":
    """`value` is that of the length or the load, if the problem asks for its critical one."""
    length, load = (value if problem.sought == key else float(getattr(problem, key)) for key in ("length", "load"))
    assert length is not None and load is not None
    return Sampler(problem, length, nearest, load)


@dataclass(frozen=True)
class Sampler:
    """A problem on one length and at one load, with the operator of one direction.

    Nearer to x = a than the share `nearest`, an expression continues as a power.
    """

    problem: Problem
    length: float
    nearest: float
    load: float = 1.0
    direction: int = 0

    @cached_property
    def directions(self) -> "Sequence[Sampler]":
        return [replace(self, direction=k) for k in range(len(self.problem.axes))]

    @cached_property
    def sides(self) -> tuple[float, ...]:
        return self.problem.sides(self.length)

    @cached_property
    def charts(self) -> list[Chart]:
        return list(map(chart_of, self.problem.axes))

    def terms(self, s: FloatArray) -> Callable[[float], Terms]:
        """Return the map from t to the terms along this direction. What does not change with t is sampled once.

        On a rectangle a direction has no weight, forcing or profile of its own.
        """
        axis, chart = self.problem.axes[self.direction], self.charts[self.direction]
        s, sigma = np.clip(s, *chart.limits), float(axis.sigma)
        # The logarithms of the factors that each term has in s, over that of the mass.
        stretch = -log_expit(s) - log_expit(-s) - math.log(self.sides[self.direction] / chart.span)
        factors = np.array([0, sigma, sigma, 1, 0, 0])[:, None] * stretch
        drift = "drift" if axis.dimension > 1 else axis.operator[2]
        names = dict(enumerate(("weight", *axis.operator[:2], drift, "forcing", "profile")))
        due = {k: self._logarithm(names[k], s) for k in (range(6) if len(self.sides) == 1 else range(1, 4))}
        signs, logs = np.zeros((2, *factors.shape))
        signs[0] = 1

        def at(t: float) -> Terms:
            for k, logarithm in list(due.items()):
                signs[k], logs[k] = logarithm(t)
                if "t" not in self.problem.coefficient(names[k]).names:
                    del due[k]
            sizes = logs + factors
            own = 2 * (sizes[0] - math.log(self._time_scale))
            found = signs * np.exp(np.minimum(sizes - np.logaddexp(np.logaddexp.reduce(2 * sizes[1:4]), own) / 2, 200))
            found[-1] *= self.load
            return Terms(*found)

        return at

    @property
    def _time_scale(self) -> float:
        """A direction of a rectangle has no profile of its own to hasten it."""
        return self.problem.time_scale * (1 if len(self.sides) == 1 else self.problem.source_rate)

    def values(self, name: str, points: Points, t: float = 0.0) -> FloatArray:
        """Return an expression on a grid, with an index for each direction."""
        axes = self._places(points)
        return self.problem.admitted(name, on_grid(self.problem.coefficient(name), self._given, axes, t), axes, t)

    def where(self, points: Points, t: float) -> Where:
        """Return what the reaction uses of x, y, t and the length, for a vector of values on a grid."""
        names, given = self.problem.coefficient("reaction").names, {"t": t, "length": self.length}
        if not names & {"x", "y"}:
            return given
        return given | dict(zip("xy", map(np.ravel, np.meshgrid(*self._places(points), indexing="ij")), strict=False))

    def inflows(self, t: float) -> list["Inflow"]:
        """Return what the fluxes of this direction have beyond their losses."""
        given, chart, side = {"t": t, "length": self.length}, self.charts[self.direction], self.sides[self.direction]
        ends = (
            each for each in self.problem.axes[self.direction].fluxes.items() if each[1].key in self.problem.inflows
        )
        return [Inflow(k, side * chart.stretch(k), _term(self.problem, end.key), given) for k, end in ends]

    def _places(self, points: Points) -> list[FloatArray]:
        sides = zip(self.sides, self.charts, points, strict=True)
        return [side * np.clip(chart.share(s), self.nearest**2, 1 - self.nearest) for side, chart, s in sides]

    def exponents(self, terms: Terms, t: float) -> Iterator[float]:
        """Yield the p of the condition at each end. The terms begin with those at `LIMITS`, and at the two edges."""
        chart, axis = self.charts[self.direction], self.problem.axes[self.direction]
        for k, (end, sign) in enumerate(zip(chart.ends, (1, -1), strict=True)):
            for name in axis.operator if end.depth < math.inf else ():
                x = np.array([k * self.sides[self.direction]])
                self.problem.admitted(name, self._raw(name, x, 0.0), [x], 0.0)
            outward, inward = (terms.plus[2 + k], terms.minus[2 + k])[::sign]
            fades = terms.mass[k] > 0.01 * self._time_scale
            drift, stretch = sign * terms.drift[2 + k], self.sides[self.direction] * chart.stretch(k)
            yield end.exponent(Edge(float(axis.sigma), outward, inward, drift, fades, stretch, self._given | {"t": t}))

    def loses_conditions(self, t: float) -> list[list[bool]]:
        """Return for each direction whether v need not tend to zero at each end that asks for it."""
        powers = (each.exponents(each.terms(np.tile(LIMITS, 2))(t), t) for each in self.directions)
        pairs = (zip(each, axis.ends, strict=True) for each, axis in zip(powers, self.problem.axes, strict=True))
        return [[p == 0 and not end.free for p, end in each] for each in pairs]

    def _logarithm(self, name: str, s: FloatArray) -> Callable[[float], tuple[FloatArray | float, FloatArray | float]]:
        """Return the map from t to the sign of an expression and the logarithm of its size."""
        chart, length = self.charts[self.direction], self.sides[self.direction]
        if self.problem.axes[self.direction].variable not in self.problem.coefficient(name).names:
            return partial(self._once, self._constant, name)
        is_left, share, wanted = s < 0, chart.share(s), log_expit(-np.abs(s))

        @cache
        def places(nearest: float) -> tuple[FloatArray, FloatArray]:
            x = length * np.clip(share, nearest, 1 - self.nearest)
            # The distance that was wanted, over the one that x has after clipping and rounding.
            shortfall = wanted - np.log(np.where(is_left, x, length - x) / length * chart.span)
            return x, np.where(np.isfinite(np.where(is_left, *chart.limits)), 0, shortfall)

        def at(t: float) -> tuple[FloatArray, FloatArray]:
            with np.errstate(all="ignore"):
                nearest, *powers = self._once(self._powers, name, t)
                x, shortfall = places(nearest)
                values = self._raw(name, x, t)
                if name == "weight":
                    # A weight that vanishes at an end may be below the range of floats this near to it.
                    values = np.where((values == 0) & (np.abs(s) > _FAR), _TINY, values)
                values = self.problem.admitted(name, values, [x], t)
                return np.sign(values), np.log(np.abs(values)) + np.where(is_left, *powers) * shortfall

        return at

    def _once(self, find: Callable[[str, float], _Found], name: str, t: float) -> _Found:
        """What is found of an expression without t serves every mesh."""
        if name not in self._found or "t" in self.problem.coefficient(name).names:
            self._found[name] = find(name, t)
        return self._found[name]

    @cached_property
    def _found(self) -> dict[str, Any]:
        return {}

    def _constant(self, name: str, t: float) -> tuple[float, float]:
        middle = np.array([self.sides[self.direction] / 2])
        value = self.problem.admitted(name, self._raw(name, middle, t), [middle], t)[0]
        return np.sign(value), math.log(abs(value)) if value else -math.inf

    def _powers(self, name: str, t: float) -> tuple[float, ...]:
        """Return the least share of the side at which an expression has values, and its power at each end."""
        near = np.array([_NEAREST_TO_ZERO, self.nearest, 1 - self.nearest])
        shares = np.array([near, [*4 * near[:2], 1 - 4 * self.nearest]])
        first, second = self._raw(name, self.sides[self.direction] * shares, t)
        powers = (np.log(second / first) / math.log(4)).tolist()
        # An expression such as 1/(1 − exp(−x)) cancels long before floats end.
        side = int(not math.isfinite(powers[0]))
        finite = (each if math.isfinite(each) else 0.0 for each in (powers[side], powers[2]))
        return near[side], *(round(each) if abs(each - round(each)) < _WHOLE else each for each in finite)

    @cached_property
    def _given(self) -> dict[str, float]:
        return self.problem.parameters | {"length": self.length}

    def _raw(self, name: str, x: FloatArray, t: float) -> FloatArray:
        return on_array(self.problem.coefficient(name), self._given, x, t, x)
