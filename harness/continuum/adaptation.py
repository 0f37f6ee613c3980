"""The choice of mesh: deep enough towards the ends, and fine enough for v and for the problem's expressions."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from cases.events import depending_on, doubt
from harness.continuum.levels import Level
from harness.continuum.mesh import Array, Mesh, bisected, element
from harness.continuum.terms import Sampler

MOST_ELEMENTS = 80
_FIRST_DEPTH = 32.0
# A new mesh is this much finer than it must be, so that it serves for a while.
_MARGIN = 4.0
# Expressions are bounded out to this |s|, on pieces so short that a power of the distance to an end is tame.
_WATCHED = 24.0
_LONGEST_PIECE = 0.25
_PIECES = 4

# Takes points s, a row an element, and returns v there and the size against which its errors count.
Profile = Callable[[Array], tuple[Array, Array]]


@dataclass(frozen=True)
class Demands:
    """What a mesh must resolve: some profiles, and the expressions at one time."""

    level: Level
    sampler: Sampler
    t: float
    profiles: Sequence[Profile]

    def met_by(self, mesh: Mesh) -> bool:
        edges = mesh.edges
        if len(edges) > MOST_ELEMENTS:
            return True
        deep = all(self._depth(edge) == edge for edge in edges[[0, -1]])
        return deep and not self._too_coarse(edges[:-1], edges[1:], self._missed_by(mesh), 1.0).any()

    def mesh(self, old: Mesh | None = None, keep: bool = False) -> Mesh:
        """Return a mesh that is at least as deep as the old one. With `keep` it has all of its edges."""
        ends = [-_FIRST_DEPTH, _FIRST_DEPTH] if old is None else [self._depth(edge) for edge in old.edges[[0, -1]]]
        sides = [np.sign(end) * 2.0 ** np.arange(1, np.log2(abs(end)) + 1) for end in ends]
        before = np.zeros(1) if old is None else old.edges

        def too_coarse(left: Array, right: Array) -> NDArray[np.bool_]:
            # Only two elements merge at once. The samples on a longer one could miss a narrow peak of v.
            merged = np.searchsorted(before, right) - np.searchsorted(before, left, "right")
            missed = _missed(self.sampler, self.t, left, right)
            return (merged > (0 if keep else 1)) | self._too_coarse(left, right, missed, _MARGIN)

        return Mesh(bisected(np.unique(np.concatenate([*sides, [0]])), too_coarse, MOST_ELEMENTS), self.level.degree)

    def unseen(self, mesh: Mesh) -> float:
        """Return the share of the expressions that the mesh may miss. A jump or a pole shows between levels instead."""
        missed = self._missed_by(mesh)
        return float(missed[np.isfinite(missed)].sum())

    def _depth(self, edge: float) -> float:
        """Go deeper while v still changes over the outer half of the way to this edge."""
        for profile in self.profiles:
            v, size = profile(np.array([[edge / 2, edge]]))
            if np.ptp(v) > self.level.roughness * size.min():
                return float(np.clip(4 * edge, -self.level.deepest, self.level.deepest))
        return edge

    def _too_coarse(self, left: Array, right: Array, missed: Array, margin: float) -> NDArray[np.bool_]:
        local = element(self.level.degree)
        coarse = missed > self.level.roughness / 10
        for profile in self.profiles:
            v, size = profile(local.points(left, right))
            coarse |= margin * local.roughness(v) > self.level.roughness * size.min(axis=1)
        return coarse & (right - left > self.level.shortest)

    def _missed_by(self, mesh: Mesh) -> Array:
        # Without t in the problem, all times after the start are alike.
        return _missed_by(self.sampler, float(self.t > 0) if self.sampler.problem.autonomous else self.t, mesh)


@lru_cache(maxsize=1)
def _missed_by(sampler: Sampler, t: float, mesh: Mesh) -> Array:
    return _missed(sampler, t, mesh.edges[:-1], mesh.edges[1:])


def _missed(sampler: Sampler, t: float, left: Array, right: Array) -> Array:
    """Return for each element the share of the expressions that its nodes could miss."""
    problem, length = sampler.problem, sampler.length
    names = [name for name in depending_on(problem, "x") if name != "psi" or t == 0]
    owners, shares = pieces(left, right, _PIECES)
    missed = doubt(problem, names, [tuple(length * shares)], (t, t), length) * (shares[1] - shares[0])
    return np.bincount(owners, missed, len(left)).astype(float)


def pieces(left: Array, right: Array, least: int) -> tuple[NDArray[np.intp], Array]:
    """Cut elements into short pieces. Return the element of each, and two rows with its ends as shares of a."""
    left, right = np.clip([left, right], -_WATCHED, _WATCHED)
    counts = (least * np.ceil((right - left) / (_PIECES * _LONGEST_PIECE))).astype(int)
    owners = np.repeat(np.arange(len(left)), counts)
    positions = np.arange(len(owners)) - (counts.cumsum() - counts)[owners]
    # A kink on an edge does no harm, so the pieces stop just short of theirs.
    ends = (positions + np.array([[1e-9], [1 - 1e-9]])) / counts[owners]
    return owners, expit(left[owners] + ends * (right - left)[owners])
