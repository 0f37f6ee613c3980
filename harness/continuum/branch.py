"""The steady states of the equation at one level, followed from short intervals to the first fold."""

import math
from dataclasses import dataclass, replace
from itertools import takewhile

import numpy as np
import scipy

from cases import InputError, Problem, limits
from cases.numerics.arrays import FloatArray
from harness.apriori.lengths import lengths_to_examine, stride_from
from harness.continuum.adaptation import Demands
from harness.continuum.levels import TUNING, Level
from harness.continuum.mesh import Mesh
from harness.continuum.parts import reaction_of
from harness.continuum.plane import Systems
from harness.continuum.space import Moving, Points, Space, inside
from harness.continuum.terms import Sampler

_MOST_POINTS = 300
# Where an expression changes its shape with the length, the branch is followed in short moves from the least length.
_MOST_POINTS_RESHAPED = 3000
# The first length is shortened by a factor of 4 up to this many times.
_MOST_STARTS = 16
_ITERATIONS = 12
_LOG_LENGTH_STEP = 1e-7
# A move changes log a, and the logarithm of the source anywhere, by about this much at most.
_STRIDE = 0.4


class NoFold(Exception):
    """The message says why there is no critical length to give."""


class _Failed(Exception):
    pass


@dataclass(frozen=True)
class Point(Moving):
    """A steady state, with a tangent to the branch: its change for v, and `slope` for log a."""

    log_length: float
    slope: float

    def moved(self, distance: float) -> "Point":
        return replace(self, y=self.y + distance * self.direction, log_length=self.log_length + distance * self.slope)


@dataclass(frozen=True)
class Fold:
    """The end of the branch and the last point before it. `unseen` is a share of a* that no finer level would show."""

    end: Point
    before: Point
    unseen: float


def fold(problem: Problem, level: Level, start: Point | None = None) -> Fold:
    """Follow the branch to its largest length, from a point of a coarser level if there is one."""
    with np.errstate(all="ignore"):
        try:
            return _Branch(problem, level).follow(start)
        except _Failed as failure:
            raise NoFold(f"the steady states could not be followed to a fold: {failure}") from None


class _Branch:
    def __init__(self, problem: Problem, level: Level) -> None:
        self.problem, self.level = problem, level
        self.g, self.reaction = problem.nonlinearity, reaction_of(problem)
        self.maker: Systems | None = None

    def follow(self, start: Point | None) -> Fold:
        point = self._resolved(start, self._pivot(start)) if start else self._first()
        before, stride = point, _STRIDE
        for _ in range(_MOST_POINTS_RESHAPED if self.problem.reshaped_by_length else _MOST_POINTS):
            try:
                following = self._next(point, stride)
            except _Failed:
                if (stride := stride / 2) < 1e-6:
                    raise
                continue
            if following.slope <= 0:
                return self._between(point, following)
            before, point, stride = point, following, min(2 * stride, _STRIDE)
            if point.log_length > math.log(limits.LENGTH[1]):
                raise NoFold(f"a steady state exists on every length up to the limit of {limits.LENGTH[1]:g}")
            # Under strong convection the branch has no fold. It ends where max v reaches κ.
            gap, gain = (self.g.limit - point.v.max()) / self.g.scale, point.slope / self._speed(point)
            if gap < 1e-9 or (gap < 1e-2 and gain < self.level.error):
                return Fold(point, before, 10 * gain + self._demands(point).unseen(point.space))
        raise _Failed(f"they lead only to a = {math.exp(point.log_length):.6g}")

    def _next(self, point: Point, stride: float) -> Point:
        distance = stride / self._speed(point)
        if (clear := stride_from(self.problem, math.exp(point.log_length))) < distance * point.slope:
            distance = clear / point.slope
        guess = point.moved(distance)
        found = self._resolved(guess, self._pivot(point))
        corrections = (found.space.at(found.v, guess.space.nodes).ravel() - guess.v) / self._size(point.v)
        if max(np.abs(corrections).max(), abs(found.log_length - guess.log_length)) > stride / 2 + 1e-3:
            raise _Failed(f"they jump near a = {math.exp(point.log_length):.6g}")
        return found

    def _first(self) -> Point:
        """Return a steady state that is small enough to lie well before the fold."""
        pairs = zip(self.problem.axes, self.problem.sides(1.0), strict=True)
        length = min(
            max(self.problem.time_scale ** (1 / float(axis.sigma)) / side for axis, side in pairs), limits.LENGTH[1]
        )
        reason = "v is not small"
        starts = [length / 4**k for k in range(_MOST_STARTS)]
        if self.problem.reshaped_by_length:
            starts = [*takewhile(lambda each: each < starts[0], lengths_to_examine(self.problem)), *starts]
        for length in starts:
            space = Demands(self.level, Sampler(self.problem, length, self.level.nearest), 0.0, []).space()
            zero = np.zeros(space.size)
            try:
                point = self._resolved(Point(space, zero, zero, math.log(length), 1.0), None)
                if point.v.max() < self.g.clock.reach(0.0) / 2:
                    return point
            except _Failed as failure:
                reason = str(failure)
        raise NoFold(f"no small steady state was found on lengths down to {min(starts):.1e}: {reason}")

    def _between(self, first: Point, second: Point) -> Fold:
        pivot = second.space.node(int(np.argmax(second.change / self._size(second.v))))

        def height(point: Point, values: FloatArray) -> float:
            return point.space.at(values, pivot).item()

        seen = {height(point, point.v): point for point in (first, second)}

        def slope(wanted: float) -> float:
            known = min(seen, key=lambda other: abs(other - wanted))
            if known != wanted:
                near = seen[known]
                seen[wanted] = self._resolved(near.moved((wanted - known) / height(near, near.change)), pivot, True)
            return seen[wanted].slope / height(seen[wanted], seen[wanted].change)

        if slope(min(seen)) * slope(max(seen)) > 0:
            raise _Failed("they turn back without passing one")
        # The length is flat at the fold, so its error is the square of this one.
        share = self.level.roughness * TUNING[self.problem.domain].fold_share
        found = scipy.optimize.brentq(slope, min(seen), max(seen), xtol=share * self._size(second.v).min())
        slope(found)
        end = seen[found]
        # A finer level starts from here, so it must lie before that level's fold too.
        before = first if first.slope / self._speed(first) > 0.02 else end.moved(-_STRIDE / 2 / self._speed(end))
        return Fold(end, before, self._demands(end).unseen(end.space))

    def _size(self, v: FloatArray) -> FloatArray:
        return np.maximum(self.g.clock.reach(v), 1e-12 * self.g.clock.reach(0.0))

    def _speed(self, point: Point) -> float:
        return float(max(abs(point.slope), np.abs(point.change / self._size(point.v)).max()))

    def _pivot(self, point: Point) -> Points | None:
        """Return the node at which v moves fastest along the branch, or None if log a moves faster still."""
        speeds = np.abs(point.change / self._size(point.v))
        return None if abs(point.slope) > speeds.max() else point.space.node(int(speeds.argmax()))

    def _sampler(self, log_length: float) -> Sampler:
        return Sampler(self.problem, math.exp(log_length), self.level.nearest)

    def _demands(self, point: Point) -> Demands:
        def sampled(points: Points) -> tuple[FloatArray, FloatArray]:
            v = point.space.at(point.v, points)
            return v, np.maximum(self._size(v), 1e-4 * self.g.scale)

        return Demands(self.level, self._sampler(point.log_length), 0.0, [sampled])

    def _resolved(self, guess: Point, pivot: Points | None, keep: bool = False) -> Point:
        """Correct a guess, on meshes that are refined until they resolve the result."""
        if keep and self.maker and guess.space is not self.maker.space:
            guess = guess.on(self.maker.space)
        elif guess.space.degree != self.level.degree:
            guess = guess.on(Space(tuple(Mesh(each.edges, self.level.degree) for each in guess.space.meshes)))
        while True:
            point = self._corrected(guess, pivot)
            if (demands := self._demands(point)).met_by(point.space):
                return point
            guess, keep = point.on(demands.space(point.space, keep)), True

    def _corrected(self, guess: Point, pivot: Points | None) -> Point:
        """Apply Newton's method while v at the pivot, or else the length, is held."""
        space, y, log_length, last = guess.space, guess.y, guess.log_length, math.inf
        if not self.maker or self.maker.space is not space:
            self.maker = Systems(space, self.problem, self.level.floor, self.maker)
        held = np.append(0 * y, 1) if pivot is None else np.append(space.row(pivot), 0)
        for _ in range(_ITERATIONS):
            if not (v := space.values(y)).max() < self.g.limit or abs(log_length - guess.log_length) > 2 * _STRIDE:
                break
            try:
                system, longer = (self.maker.at(self._sampler(log_length + k), 0) for k in (0, _LOG_LENGTH_STEP))
            except InputError as error:
                raise _Failed(str(error)) from None
            source = self.reaction.value(v)
            residual = system.residual(y, source)
            stretch = (longer.residual(y, source) - residual) / _LOG_LENGTH_STEP
            solve = system.bordered(self.reaction.slope(v), stretch, held)
            change = solve(np.append(-residual, 0))
            y, log_length = y + change[:-1], log_length + float(change[-1])
            size = max(abs(change[-1]), np.abs(space.values(change[:-1]) / self._size(v)).max())
            if size < self.level.roughness / 10 or last / 2 < size < 1e-5:
                tangent = solve(np.append(0 * y, np.sign(held @ np.append(guess.direction, guess.slope))))
                # Before the fold, more source raises v everywhere. A state where it does not is on another branch.
                # The mesh was not made for that response, so the ends count less.
                pushed = solve(np.append(system.residual(y, 0 * source) - system.residual(y, source), 0))
                response = (
                    space.values((tangent[-1] * pushed - pushed[-1] * tangent)[:-1]) * inside(space.nodes).ravel()
                )
                if tangent[-1] > 0 and response.min() < -0.05 * response.max():
                    break
                return Point(space, y, tangent[:-1], log_length, float(tangent[-1]))
            last = size
        raise _Failed(f"Newton's method fails near a = {math.exp(guess.log_length):.6g}")
