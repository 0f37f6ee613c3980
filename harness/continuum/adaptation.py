"""The choice of mesh: deep enough towards the ends, and fine enough for v and for the problem's expressions."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache, reduce
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from cases import Problem
from cases.numerics.arrays import FloatArray
from cases.numerics.intervals import Range, crossed
from harness.apriori.events import depending_on, unsampled
from harness.continuum.chart import Chart, chart_of
from harness.continuum.levels import TUNING, Level
from harness.continuum.mesh import Mesh, bisected, element
from harness.continuum.space import Points, Space
from harness.continuum.terms import Sampler

_FIRST_DEPTH = 32.0
# A new element is this much finer than it must be, so that it serves for a while.
_MARGIN = 4.0
# Expressions are bounded out to this |s|, on pieces so short that a power of the distance to an end is tame.
_WATCHED = 24.0
_LONGEST_PIECE = 0.25
_PIECES = 4
# An expression of x and y is examined along so many lines when a mesh is made, and on every cell when it is used.
_LINES = 48

# Returns v on a grid, and the size against which its errors count.
Sampled = Callable[[Points], tuple[FloatArray, FloatArray]]
Samples = Sequence[tuple[FloatArray, FloatArray]]


@dataclass(frozen=True)
class Demands:
    """What a space must resolve: some functions, and the expressions at one time.

    Demands that are `thrifty` keep an old element, and the depth, for as long as they will just do.
    """

    level: Level
    sampler: Sampler
    t: float
    functions: Sequence[Sampled]
    thrifty: bool = False

    def met_by(self, space: Space) -> bool:
        samples = self.samples(space.nodes)
        return all(_Direction(self, axis, space.nodes).met_by(mesh, samples) for axis, mesh in enumerate(space.meshes))

    def samples(self, points: Points) -> Samples:
        return [sampled(points) for sampled in self.functions]

    def space(self, old: Space | None = None, keep: bool = False) -> Space:
        """Return a space that is at least as deep as the old one. With `keep` it has all of its edges."""
        first = (Mesh(_graded(*_first_edges(chart)), self.level.degree) for chart in self.sampler.charts)
        meshes = list(old.meshes if old else first)
        for axis, mesh in enumerate(meshes):
            direction = _Direction(self, axis, [each.nodes for each in meshes])
            if not old:
                meshes[axis] = direction.mesh(mesh.edges, None)
            elif not direction.met_by(mesh, samples := self.samples(direction.nodes)):
                graded = _graded(*direction.ends(mesh, samples))
                meshes[axis] = direction.mesh(np.union1d(graded, mesh.edges if keep else _merged(mesh.edges)), mesh)
        return Space(tuple(meshes))

    def raised(self, coarser: Space) -> Space:
        """Return a coarser level's space at this one. A mesh may have outgrown the budget for the expressions."""
        edges = (_Direction(self, axis, coarser.nodes).watched(mesh.edges) for axis, mesh in enumerate(coarser.meshes))
        return Space(tuple(Mesh(each, self.level.degree) for each in edges))

    def unseen(self, space: Space) -> float:
        """Return the share of the expressions that may be missed. A jump or a pole shows between levels instead."""
        if len(space.meshes) > 1:
            return _unseen_on_plane(self.sampler, _time(self.sampler.problem, self.t), space)
        missed = self.missed(0, space.meshes[0].edges[:-1], space.meshes[0].edges[1:])
        return float(missed[np.isfinite(missed)].sum())

    def missed(self, axis: int, left: FloatArray, right: FloatArray) -> FloatArray:
        """Return for each element the share of the expressions that its nodes could miss."""
        problem = self.sampler.problem
        return _watch_of(problem, self.sampler.length, _time(problem, self.t), axis).missed(left, right)


@dataclass(frozen=True)
class _Direction:
    """The demands on one direction's mesh, along the lines through the nodes of the other."""

    demands: Demands
    axis: int
    nodes: Points

    def met_by(self, mesh: Mesh, samples: Samples) -> bool:
        edges, (most, for_expressions) = mesh.edges, self._budgets
        if len(edges) > most:
            return True
        if self.ends(mesh, samples) != [edges[0], edges[-1]]:
            return False
        coarse = self._rough(samples, len(edges) - 1, 1.0)
        if len(edges) <= for_expressions:
            coarse |= self._hides(edges[:-1], edges[1:])
        return not (coarse & (2 * mesh.halves > self.demands.level.shortest)).any()

    def ends(self, mesh: Mesh, samples: Samples) -> list[float]:
        """Go deeper while v still changes over the outer half of the way to an edge, or if thrifty, the quarter."""
        level, ends = self.demands.level, mesh.edges[[0, -1]].tolist()
        share = 0.25 if self.demands.thrifty else 0.5
        inner = mesh.nodes.searchsorted([(1 - share) * edge for edge in ends])
        for side, outer in enumerate((slice(inner[0]), slice(inner[1], None))):
            if abs(edge := ends[side]) < level.deepest and edge not in self.demands.sampler.charts[self.axis].limits:
                for v, size in ((v[:, outer], size[:, outer]) for v, size in self._on_lines(samples)):
                    if (abs(v[:, 0] - v[:, -1]) > 2 * share * level.roughness * size.min(axis=-1)).any():
                        ends[side] = math.copysign(min(4 * abs(edge), level.deepest), edge)
        return ends

    def mesh(self, edges: FloatArray, old: Mesh | None) -> Mesh:
        """Halve these elements until they are fine enough."""
        level, (most, for_expressions) = self.demands.level, self._budgets
        before = set(pairwise(old.edges.tolist())) if old and self.demands.thrifty else set()

        def too_coarse(left: FloatArray, right: FloatArray) -> NDArray[np.bool_]:
            s = element(level.degree).points(left, right).ravel()
            samples = self.demands.samples([s if axis == self.axis else each for axis, each in enumerate(self.nodes)])
            is_old = [each in before for each in zip(left.tolist(), right.tolist(), strict=True)]
            coarse = self._rough(samples, len(left), np.where(is_old, 1, _MARGIN)) & (right - left > level.shortest)
            return coarse | self._hides(left, right) if most == for_expressions else coarse

        return Mesh(bisected(self.watched(edges), too_coarse, most), level.degree)

    def watched(self, edges: FloatArray) -> FloatArray:
        """Where the expressions have a budget of their own, they spend it afresh, whatever v has taken."""
        most, for_expressions = self._budgets
        if most == for_expressions:
            return edges
        return np.union1d(edges, bisected(_graded(edges[0], edges[-1]), self._hides, for_expressions))

    @property
    def _budgets(self) -> tuple[int, int]:
        return TUNING[self.demands.sampler.problem.domain].elements

    def _on_lines(self, samples: Samples) -> Iterator[tuple[FloatArray, FloatArray]]:
        """Yield each function and its size with a row for each line."""
        for v, size in samples:
            yield (v[None], size[None]) if v.ndim == 1 else (v.T, size.T) if self.axis == 0 else (v, size)

    def _rough(self, samples: Samples, count: int, margins: FloatArray | float) -> NDArray[np.bool_]:
        level, coarse = self.demands.level, np.zeros(count, dtype=bool)
        for v, size in self._on_lines(samples):
            roughness = element(level.degree).roughness(v.reshape(len(v), count, -1))
            coarse |= (margins * roughness > level.roughness * size.reshape(len(v), count, -1).min(axis=-1)).any(axis=0)
        return coarse

    def _hides(self, left: FloatArray, right: FloatArray) -> NDArray[np.bool_]:
        level, missed = self.demands.level, self.demands.missed(self.axis, left, right)
        return (missed > level.roughness / 10) & (right - left > level.shortest)


def _first_edges(chart: Chart) -> FloatArray:
    return np.clip(chart.limits, -_FIRST_DEPTH, _FIRST_DEPTH)


def _graded(first: float, last: float) -> FloatArray:
    sides = [np.sign(end) * 2.0 ** np.arange(1, np.log2(abs(end)) + 1) for end in (first, last)]
    return np.unique(np.concatenate([*sides, [0]]))


def _merged(edges: FloatArray) -> FloatArray:
    """Join the two halves of each element. The samples on a still longer one could miss a narrow peak of v."""
    before, after = edges[1:-1] - edges[:-2], edges[2:] - edges[1:-1]
    return edges[1:-1][(before != after) | (edges[1:-1] / after % 2 == 0)]


def _watched(problem: Problem, t: float, *variables: str) -> list[str]:
    return [name for name in depending_on(problem, *variables) if name != "psi" or t == 0]


def _time(problem: Problem, t: float) -> float:
    """Unless an expression of the place has t too, all times after the start are alike."""
    return t if _moves(problem) else float(t > 0)


@lru_cache(maxsize=8)
def _moves(problem: Problem) -> bool:
    return bool({*depending_on(problem, "t")} & {*depending_on(problem, "x", "y")})


class _Watch:
    """The expressions along one direction at one time. Meshes share most elements, so each is bounded once."""

    def __init__(self, problem: Problem, length: float, t: float, axis: int) -> None:
        self._problem, self._length, self._t, self._axis = problem, length, t, axis
        self._names = _watched(problem, t, problem.axes[axis].variable)
        self._known: dict[tuple[float, float], float] = {}

    def missed(self, left: FloatArray, right: FloatArray) -> FloatArray:
        if not self._names:
            return np.zeros(len(left))
        elements = list(zip(left.tolist(), right.tolist(), strict=True))
        if new := [each for each in elements if each not in self._known]:
            self._known.update(zip(new, self._bounded(*np.transpose(new)).tolist(), strict=True))
        return np.array([self._known[each] for each in elements])

    def _bounded(self, left: FloatArray, right: FloatArray) -> FloatArray:
        problem, axis = self._problem, self._axis
        owners, shares = pieces(chart_of(problem.axes[axis]), left, right, _PIECES)
        if not len(owners):
            # These elements all lie nearer to an end than the expressions are watched.
            return np.zeros(len(left))
        lines, sides = (np.arange(_LINES) + 0.5) / _LINES, problem.sides(self._length)
        ranges = [tuple(side * (shares if k == axis else np.array([lines, lines]))) for k, side in enumerate(sides)]
        missed = unsampled(problem, self._names, crossed(ranges), (self._t, self._t), self._length)
        mean = np.moveaxis(missed, axis, -1).reshape(-1, len(owners)).mean(axis=0)
        return np.bincount(owners, mean * (shares[1] - shares[0]), len(left)).astype(float)


_watch_of = lru_cache(maxsize=8)(_Watch)


@lru_cache(maxsize=1)
def _unseen_on_plane(sampler: Sampler, t: float, space: Space) -> float:
    if not (names := _watched(sampler.problem, t, "x", "y")):
        return 0.0
    ranges, shares = boxes(space, sampler, _PIECES)
    missed = shares * unsampled(sampler.problem, names, ranges, (t, t), sampler.length)
    return float(missed[np.isfinite(missed)].sum())


def boxes(space: Space, sampler: Sampler, least: int) -> tuple[list[Range], FloatArray]:
    """Cut the domain into small boxes. Return their ranges in each direction, and the share of each."""
    shares = [
        pieces(chart, mesh.edges[:-1], mesh.edges[1:], least)[1]
        for chart, mesh in zip(sampler.charts, space.meshes, strict=True)
    ]
    ranges = crossed([tuple(side * each) for side, each in zip(sampler.sides, shares, strict=True)])
    return ranges, reduce(np.multiply.outer, [high - low for low, high in shares])


def pieces(chart: Chart, left: FloatArray, right: FloatArray, least: int) -> tuple[NDArray[np.intp], FloatArray]:
    """Cut elements into short pieces. Return the element of each, and two rows with its ends as shares of a."""
    left, right = np.clip([left, right], -_WATCHED, _WATCHED)
    counts = (least * np.ceil((right - left) / (_PIECES * _LONGEST_PIECE))).astype(int)
    owners = np.repeat(np.arange(len(left)), counts)
    positions = np.arange(len(owners)) - (counts.cumsum() - counts)[owners]
    # A kink on an edge does no harm, so the pieces stop just short of theirs.
    ends = (positions + np.array([[1e-9], [1 - 1e-9]])) / counts[owners]
    return owners, chart.share(left[owners] + ends * (right - left)[owners])
