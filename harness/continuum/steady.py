"""The steady states of the equation at one level: one near a guess, and one that is small enough to start from."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import takewhile

import numpy as np

from cases import InputError, Problem, limits
from cases.folds import RANGES, NoFold, none_small
from cases.numerics.arrays import FloatArray
from harness.apriori.lengths import lengths_to_examine
from harness.continuum.adaptation import Demands
from harness.continuum.levels import Level
from harness.continuum.parts import reaction_of
from harness.continuum.plane import Systems
from harness.continuum.space import Moving, Points, inside
from harness.continuum.terms import Sampler, sampler_of

# The first length is shortened by a factor of 4 up to this many times.
_MOST_STARTS = 16
_ITERATIONS = 12
_LOG_LENGTH_STEP = 1e-7
# A move changes log a, and the logarithm of the source anywhere, by about this much at most.
STRIDE = 0.4


class Failed(Exception):
    pass


@dataclass(frozen=True)
class Point(Moving):
    """A steady state, with a tangent to the branch: its change for v, and `slope` for the log of a or λ."""

    log_value: float
    slope: float

    def moved(self, distance: float) -> "Point":
        return replace(self, y=self.y + distance * self.direction, log_value=self.log_value + distance * self.slope)


class SteadyStates:
    def __init__(self, problem: Problem, level: Level) -> None:
        self.problem, self.level = problem, level
        self.g, self.reaction = problem.nonlinearity, reaction_of(problem)
        self.maker: Systems | None = None
        self.symbol = "a" if problem.sought == "length" else "load"

    def _named(self, point: Point) -> str:
        return f"{self.symbol} = {math.exp(point.log_value):.6g}"

    def _first(self) -> Point:
        """Return a steady state that is small enough to lie well before the fold."""
        if self.symbol != "a" or not self.g.is_convex or any(self.problem.free_ends):
            return self._first_of_any()
        pairs = zip(self.problem.axes, self.problem.sides(1.0), strict=True)
        length = min(
            max(self.problem.time_scale ** (1 / float(axis.sigma)) / side for axis, side in pairs), limits.LENGTH[1]
        )
        reason = "v is not small"
        starts = [length / 4**k for k in range(_MOST_STARTS)]
        if self.problem.reshaped_by_length:
            starts = [*takewhile(lambda each: each < starts[0], lengths_to_examine(self.problem)), *starts]
        for length in starts:
            space = Demands(self.level, self._sampler(math.log(length)), 0.0, []).space()
            zero = np.zeros(space.size)
            try:
                point = self._resolved(Point(space, zero, zero, math.log(length), 1.0), None)
                if point.v.max() < self.g.clock.reach(0.0) / 2:
                    return point
            except Failed as failure:
                reason = str(failure)
        raise NoFold(f"no small steady state was found on lengths down to {min(starts):.1e}: {reason}")

    def _first_of_any(self) -> Point:
        """A flux or a forcing can keep v large, so here it is the part of the length or the load that must be small."""
        least = RANGES[self.problem.sought or ""][0]
        value = 2e3 * least if self.problem.reshaped_by_length else 1.0
        if self.symbol == "load":
            sides = zip(self.problem.axes, self.problem.sides(), strict=True)
            value = max(self.problem.time_scale / side ** float(axis.sigma) for axis, side in sides)
        while value >= least:
            with suppress(Failed):
                if point := self._settled(math.log(value)):
                    return point
            value /= 4
        # What is wrong at every length is the user's to mend.
        assert self.maker is not None
        self.maker.at(self._sampler(0.0), 0.0)
        raise none_small(self.problem)

    def _settled(self, log_value: float) -> Point | None:
        """Return the state that damped steps reach from 0, if it is stable and hardly moved by the length or load."""
        sampler = self._sampler(log_value)
        space = Demands(self.level, sampler, 0.0, []).space()
        self.maker, y = Systems(space, self.problem, self.level.floor), np.zeros(space.size)
        reaction, weights = self.reaction.at(lambda: sampler.where(space.nodes, 0.0)), inside(space.nodes).ravel()
        try:
            system, shift = self.maker.at(sampler, 0.0), 1 / self.problem.time_scale
        except InputError:
            return None
        for _ in range(5 * _ITERATIONS):
            v = space.values(y)
            (solve,) = system.solvers([shift], np.minimum(reaction.slope(v), 0), y)
            change = solve(system.residual(y, reaction.value(v)))
            if not (moved := np.abs(space.values(change) / self._size(v)).max()) < STRIDE:
                shift *= 4
                continue
            y, shift = y + change, shift / 4
            if moved < 1e-4 and shift * 1e9 < 1 / self.problem.time_scale:
                break
            if space.values(y).max() > (1 - 1e-3) * self.g.limit:
                return None
        else:
            return None
        point, v = self._resolved(Point(space, y, 0 * y, log_value, 1.0), None), space.values(y)
        (solve,) = system.solvers([0.0], reaction.slope(v), y)
        pushed = space.values(solve(system.inertia(space.fit(1 + 0 * v)))) * weights
        by_source = space.values(solve(system.residual(y, abs(reaction.value(0 * v))) - system.residual(y, 0 * v)))
        moved = max(np.abs(by_source / self._size(v)).max(), np.abs(point.change / self._size(point.v)).max())
        return point if moved < 0.2 and pushed.max() > -pushed.min() else None

    def _size(self, v: FloatArray) -> FloatArray:
        return np.maximum(self.g.clock.reach(v), 1e-12 * self.g.clock.reach(0.0))

    def _speed(self, point: Point) -> float:
        return float(max(abs(point.slope), np.abs(point.change / self._size(point.v)).max()))

    def _pivot(self, point: Point) -> Points | None:
        """Return the node at which v moves fastest along the branch, or None if log a moves faster still."""
        speeds = np.abs(point.change / self._size(point.v))
        return None if abs(point.slope) > speeds.max() else point.space.node(int(speeds.argmax()))

    def _sampler(self, log_value: float) -> Sampler:
        return sampler_of(self.problem, self.level.nearest, math.exp(log_value))

    def _demands(self, point: Point) -> Demands:
        def sampled(points: Points) -> tuple[FloatArray, FloatArray]:
            v = point.space.at(point.v, points)
            return v, np.maximum(self._size(v), 1e-4 * self.g.scale)

        return Demands(self.level, self._sampler(point.log_value), 0.0, [sampled])

    def _resolved(self, guess: Point, pivot: Points | None, keep: bool = False) -> Point:
        """Correct a guess, on meshes that are refined until they resolve the result."""
        if keep and self.maker and guess.space is not self.maker.space:
            guess = guess.on(self.maker.space)
        elif guess.space.degree != self.level.degree:
            guess = guess.on(self._demands(guess).raised(guess.space))
        while True:
            point = self._corrected(guess, pivot)
            if (demands := self._demands(point)).met_by(point.space):
                return point
            guess, keep = point.on(demands.space(point.space, keep)), True

    def _corrected(self, guess: Point, pivot: Points | None) -> Point:
        """Apply Newton's method while v at the pivot, or else the length, is held."""
        space, y, log_value, last = guess.space, guess.y, guess.log_value, math.inf
        if not self.maker or self.maker.space is not space:
            self.maker = Systems(space, self.problem, self.level.floor, self.maker)
        held = np.append(0 * y, 1) if pivot is None else np.append(space.row(pivot), 0)
        for _ in range(_ITERATIONS):
            if not (v := space.values(y)).max() < self.g.limit or abs(log_value - guess.log_value) > 2 * STRIDE:
                break
            samplers = [self._sampler(log_value + k) for k in (0, _LOG_LENGTH_STEP)]
            try:
                system = self.maker.at(samplers[0], 0)
                longer = self.maker.at(samplers[1], 0) if self.symbol == "a" else system
            except InputError as error:
                raise Failed(str(error)) from None
            reaction, further = (self.reaction.at(partial(each.where, space.nodes, 0.0)) for each in samplers)
            source = reaction.value(v)
            residual = system.residual(y, source)
            if self.symbol == "a":
                stretch = (longer.residual(y, further.value(v)) - residual) / _LOG_LENGTH_STEP
            else:
                stretch = residual - system.residual(y, 0 * source)
            solve = system.bordered(reaction.slope(v), stretch, held, y)
            change = solve(np.append(-residual, 0))
            y, log_value = y + change[:-1], log_value + float(change[-1])
            size = max(abs(change[-1]), np.abs(space.values(change[:-1]) / self._size(v)).max())
            if size < self.level.roughness / 10 or last / 2 < size < 1e-5:
                tangent = solve(np.append(0 * y, np.sign(held @ np.append(guess.direction, guess.slope))))
                # Before the fold, more source raises v everywhere. A state where it does not is on another branch.
                # The mesh was not made for that response, so the ends count less.
                pushed = solve(np.append(system.residual(y, 0 * source) - system.residual(y, abs(source)), 0))
                response = (
                    space.values((tangent[-1] * pushed - pushed[-1] * tangent)[:-1]) * inside(space.nodes).ravel()
                )
                if tangent[-1] > 0 and response.min() < -0.05 * response.max():
                    break
                return Point(space, y, tangent[:-1], log_value, float(tangent[-1]))
            last = size
        raise Failed(f"Newton's method fails near {self._named(guess)}")
