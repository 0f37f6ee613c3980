"""The product of a mesh in each direction. Coefficients and values are held as one vector, with x slowest.

Several such vectors may be stacked as rows.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import Self

import numpy as np
from scipy.special import expit

from cases.numerics.arrays import FloatArray
from harness.continuum.factors import Factor, along
from harness.continuum.mesh import Mesh, element

# The values of s in each direction, which stand for the grid that they span.
Points = Sequence[FloatArray]


def inside(points: Points) -> FloatArray:
    """Return a function that is 1 in the middle of the domain, and falls like the distance to its boundary."""
    return reduce(np.multiply.outer, [4 * expit(s) * expit(-s) for s in points])


@dataclass(frozen=True, eq=False)
class Space:
    meshes: tuple[Mesh, ...]

    @property
    def degree(self) -> int:
        return self.meshes[0].degree

    @property
    def size(self) -> int:
        return math.prod(mesh.band.size for mesh in self.meshes)

    @cached_property
    def nodes(self) -> Points:
        return [mesh.nodes for mesh in self.meshes]

    def node(self, index: int) -> Points:
        """Return the node that has this place in a vector of values."""
        place = np.unravel_index(index, [len(each) for each in self.nodes])
        return [nodes[[k]] for nodes, k in zip(self.nodes, place, strict=True)]

    def values(self, y: np.ndarray) -> np.ndarray:
        """Return the values at the nodes, from the coefficients."""
        return self.meshes[0].values(y) if len(self.meshes) == 1 else along(self._splines, y)

    def fit(self, values: FloatArray) -> FloatArray:
        """Return the coefficients of the spline that is nearest to these values."""
        return self.meshes[0].fit(values) if len(self.meshes) == 1 else along(self._fits, values)

    def at(self, values: FloatArray, points: Points) -> FloatArray:
        """Return the values on a grid, with an index for each direction."""
        if len(self.meshes) == 1:
            return self.meshes[0].at(values, points[0])
        grid = values.reshape(*values.shape[:-1], *map(len, self.nodes))
        (first, second), (x, y) = self.meshes, points
        grid = grid if x is first.nodes else first.reader(x) @ grid
        return grid if y is second.nodes else grid @ second.reader(y).T

    def refit(self, values: FloatArray, space: "Space") -> FloatArray:
        """Return the coefficients in another space of the function that has these values in this one."""
        return space.fit(self.at(values, space.nodes).reshape(*values.shape[:-1], -1))

    def row(self, point: Points) -> FloatArray:
        """Return the row that takes the coefficients to the value at one point."""
        rows = (
            mesh.collected(mesh.reader(s)[0], element(mesh.degree).splines)
            for mesh, s in zip(self.meshes, point, strict=True)
        )
        return reduce(np.kron, rows)

    @cached_property
    def _splines(self) -> list[Factor]:
        return [Factor(mesh.splines) for mesh in self.meshes]

    @cached_property
    def _fits(self) -> list[Factor]:
        return [Factor(mesh.fitting) for mesh in self.meshes]


@dataclass(frozen=True)
class Moving:
    """The coefficients y of v, and those of its change along a run or a branch."""

    space: Space
    y: FloatArray
    direction: FloatArray

    @cached_property
    def v(self) -> FloatArray:
        return self.space.values(self.y)

    @cached_property
    def change(self) -> FloatArray:
        return self.space.values(self.direction)

    def on(self, space: Space) -> Self:
        y, direction = self.space.refit(np.array([self.v, self.change]), space)
        return replace(self, space=space, y=y, direction=direction)
