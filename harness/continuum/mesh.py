"""Piecewise polynomials in s = log(x/(a − x)).

A power of the distance to an end is an exponential in s, so the singularities at the ends are smooth here.
Elements that double in length reach distances like e^−1000000 with a few more unknowns.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import spsolve

from cases.numerics.arrays import FloatArray

# Takes the left and right edges of some elements, and says which of them to halve.
Criterion = Callable[[FloatArray, FloatArray], NDArray[np.bool_]]


@dataclass(frozen=True)
class Element:
    """The polynomials of one degree on [−1, 1].

    `series` maps values at the Gauss points to Legendre coefficients, `values` is its inverse, and `derivatives[k]`
    maps coefficients to those of the kth derivative. The columns of `shapes` are the coefficients of a basis: unit
    value and unit slope at −1, those with neither at either end, and unit value and unit slope at 1.
    """

    nodes: FloatArray
    weights: FloatArray
    values: FloatArray
    series: FloatArray
    derivatives: FloatArray
    shapes: FloatArray

    def points(self, left: FloatArray, right: FloatArray) -> FloatArray:
        return left[:, None] + (right - left)[:, None] * (self.nodes + 1) / 2

    def roughness(self, values: FloatArray) -> FloatArray:
        """Return the size of the last two coefficients, which estimates the error of the polynomial."""
        return np.abs(values @ self.series[-2:].T).sum(axis=-1)


@cache
def element(degree: int) -> Element:
    y, weights = legendre.leggauss(degree + 1)
    values, unit = legendre.legvander(y, degree), np.eye(degree + 1)
    derivatives = np.array([np.pad(legendre.legder(unit, k), ((0, k), (0, 0))) for k in range(3)])
    inside = legendre.legint(unit[:-2, 2:-2], 2, lbnd=-1)
    inside /= np.abs(values @ inside).max(axis=0)
    # (1 − y)² (2 + y)/4 and (1 − y)² (1 + y)/4, and their mirror images.
    first = unit[:, :4] @ np.array([[1 / 2, -3 / 5, 0, 1 / 10], [1 / 6, -1 / 10, -1 / 6, 1 / 10]]).T
    last = first * np.outer((-1) ** np.arange(degree + 1), [1, -1])
    return Element(y, weights, values, np.linalg.inv(values), derivatives, np.hstack([first, inside, last]))


@dataclass(frozen=True, eq=False)
class Mesh:
    """Piecewise polynomials, held as their values at the Gauss points. Beyond the ends they are constant."""

    edges: FloatArray
    degree: int

    @cached_property
    def halves(self) -> FloatArray:
        return np.diff(self.edges) / 2

    @cached_property
    def nodes(self) -> FloatArray:
        return element(self.degree).points(self.edges[:-1], self.edges[1:]).ravel()

    @cached_property
    def series(self) -> sparse.csr_array:
        """A basis of the functions with a continuous slope, as columns of Legendre coefficients on each element.

        The first two and the last two coefficients of a function are its value and its slope at the ends.
        """
        count, size = len(self.halves), self.degree + 1
        blocks = np.tile(element(self.degree).shapes, (count, 1, 1))
        blocks[:, :, [1, -1]] *= self.halves[:, None, None]
        columns = np.repeat((size - 2) * np.arange(count), size)[:, None] + np.arange(size)
        return sparse.csr_array((blocks.ravel(), columns.ravel(), size * np.arange(count * size + 1)))

    @cached_property
    def splines(self) -> sparse.csr_array:
        """The same basis, as values at the nodes."""
        return self.on_each(element(self.degree).values)

    @cached_property
    def tests(self) -> sparse.csr_array:
        """The matrix from values at the nodes to their integrals against the basis."""
        return sparse.csr_array(self.splines.T.multiply(np.outer(self.halves, element(self.degree).weights).ravel()))

    def on_each(self, block: FloatArray, factors: FloatArray | float = 1.0) -> sparse.csr_array:
        """Apply a matrix to the basis's Legendre coefficients on each element, with a factor for that element."""
        scales = sparse.diags(np.broadcast_to(factors, self.halves.shape))
        return sparse.csr_array(sparse.kron(scales, block) @ self.series)

    def fit(self, values: FloatArray) -> FloatArray:
        """Return the coefficients of the spline that is nearest to these values, or to each column of them."""
        return spsolve((self.splines.T @ self.splines).tocsc(), self.splines.T @ values)

    def reader(self, s: FloatArray | float) -> sparse.csr_array:
        """Return the matrix from the values at the nodes to those at the points s."""
        s, size = np.clip(np.ravel(s), self.edges[0], self.edges[-1]), self.degree + 1
        index = np.searchsorted(self.edges[1:-1], s)
        rows = legendre.legvander((s - self.edges[index]) / self.halves[index] - 1, self.degree)
        rows, columns = rows @ element(self.degree).series, size * index[:, None] + np.arange(size)
        return sparse.csr_array(
            (rows.ravel(), columns.ravel(), size * np.arange(len(s) + 1)), (len(s), len(self.nodes))
        )

    def mirrored(self) -> "Mesh":
        return Mesh(-self.edges[::-1], self.degree)


def bisected(edges: FloatArray, too_coarse: Criterion, most: int) -> FloatArray:
    """Halve elements until none is too coarse, or there are more than `most`."""
    left, right = edges[:-1], edges[1:]
    while len(left) and len(edges) <= most + 1:
        chosen = too_coarse(left, right)
        middle = (left[chosen] + right[chosen]) / 2
        left, right = np.append(left[chosen], middle), np.append(middle, right[chosen])
        edges = np.append(edges, middle)
    return np.sort(edges)
