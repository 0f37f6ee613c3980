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

from cases.numerics.arrays import FloatArray
from harness.continuum.band import Band, Solve, band_of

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

    @cached_property
    def splines(self) -> FloatArray:
        """The basis, as columns of values at the Gauss points."""
        return self.values @ self.shapes

    @cached_property
    def pairs(self) -> list[FloatArray]:
        """At each point, the products of the basis with its derivatives 0 to 2. Last, those of its top coefficients."""
        factors = [(self.splines, self.values @ each @ self.shapes) for each in self.derivatives]
        factors.append((self.shapes[-1:], self.shapes[-1:]))
        return [(tests[:, :, None] * trials[:, None]).reshape(len(tests), -1) for tests, trials in factors]

    @cached_property
    def barycentric(self) -> FloatArray:
        return (-1.0) ** np.arange(len(self.nodes)) * np.sqrt((1 - self.nodes**2) * self.weights)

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
    """Piecewise polynomials with a continuous slope, which beyond the ends are constant.

    One is held as its values at the Gauss points, or as its coefficients in a basis of splines. The first two and the
    last two coefficients are its value and its slope at the ends. Both run along the last axis of an array.
    """

    edges: FloatArray
    degree: int

    @cached_property
    def halves(self) -> FloatArray:
        return (self.edges[1:] - self.edges[:-1]) / 2

    @cached_property
    def nodes(self) -> FloatArray:
        return element(self.degree).points(self.edges[:-1], self.edges[1:]).ravel()

    @cached_property
    def weights(self) -> FloatArray:
        return (self.halves[:, None] * element(self.degree).weights).ravel()

    @cached_property
    def band(self) -> Band:
        return band_of(len(self.halves), self.degree)

    @cached_property
    def splines(self) -> FloatArray:
        """The basis, as columns of values at the nodes."""
        return self.values(np.eye(self.band.size)).T

    @cached_property
    def fitting(self) -> FloatArray:
        """The matrix of `fit`."""
        return self._least_squares(self.splines.T)

    def values(self, y: np.ndarray) -> np.ndarray:
        local = y.take(self.band.splines, axis=-1) * self._scales
        return np.dot(local.reshape(-1, self.degree + 1), element(self.degree).splines.T).reshape(*y.shape[:-1], -1)

    def tested(self, values: FloatArray) -> FloatArray:
        """Return the integrals of a function against the basis."""
        return self.collected(values * self.weights, element(self.degree).splines)

    def collected(self, local: FloatArray, shapes: FloatArray) -> FloatArray:
        """Return the products with the basis, which `shapes` gives on an element in the terms of `local`."""
        stack, count, own = local.shape[:-1], len(self.halves), self.degree - 1
        parts = np.dot(local.reshape(-1, own + 2), shapes).reshape(-1, count, own + 2) * self._scales
        total = np.zeros((len(parts), count + 1, own))
        total[:, :-1] = parts[..., :own]
        total[:, 1:, :2] += parts[..., own:]
        return total.reshape(*stack, -1)[..., : self.band.size]

    def weighted(self, factor: FloatArray, order: int = 0) -> FloatArray:
        """Return the entries of the matrix that tests this factor times a derivative of v."""
        weights = (factor * self.weights).reshape(len(self.halves), -1)
        return self._summed(weights / self.halves[:, None] ** order if order else weights, order)

    def damped(self, strengths: FloatArray) -> FloatArray:
        """Return the entries of the matrix that multiplies the highest Legendre coefficient on each element."""
        return self._summed(strengths[:, None], -1)

    def fit(self, values: FloatArray) -> FloatArray:
        """Return the coefficients of the spline that is nearest to these values."""
        products = self.collected(values, element(self.degree).splines)
        return self._least_squares(products.reshape(-1, self.band.size).T).T.reshape(products.shape)

    def at(self, values: FloatArray, s: FloatArray) -> FloatArray:
        """Return the values at the points s, from those at the nodes."""
        if s is self.nodes:
            return values
        index, shares = self._interpolation(s)
        near = values.reshape(*values.shape[:-1], -1, self.degree + 1).take(index, axis=-2)
        return np.einsum("...ij,ij->...i", near, shares)

    def reader(self, s: FloatArray) -> FloatArray:
        """Return the matrix from the values at the nodes to those at the points s."""
        index, shares = self._interpolation(s)
        matrix = np.zeros((len(s), len(self.halves), self.degree + 1))
        matrix[np.arange(len(s)), index] = shares
        return matrix.reshape(len(s), -1)

    def _interpolation(self, s: FloatArray) -> tuple[NDArray[np.intp], FloatArray]:
        """Return the element of each point, and the share of each of its nodes by the barycentric formula."""
        s, local = np.minimum(np.maximum(s, self.edges[0]), self.edges[-1]), element(self.degree)
        index = self.edges[1:-1].searchsorted(s)
        # A point on a node gets all its weight from there.
        rows = local.barycentric / (((s - self.edges[index]) / self.halves[index] - 1)[:, None] - local.nodes + 1e-200)
        return index, rows / rows.sum(axis=1, keepdims=True)

    @cached_property
    def _scales(self) -> FloatArray:
        """What takes each element's shapes to its splines, whose slopes are in s."""
        scales = np.ones(self.band.splines.shape)
        scales[:, 1] = scales[:, -1] = self.halves
        return scales

    @cached_property
    def _pair_scales(self) -> FloatArray:
        return (self._scales[:, :, None] * self._scales[:, None]).reshape(len(self.halves), -1)

    def _summed(self, weights: FloatArray, kind: int) -> FloatArray:
        return self.band.summed(np.dot(weights, element(self.degree).pairs[kind]) * self._pair_scales)

    @cached_property
    def _least_squares(self) -> Solve:
        return self.band.factored(self.weighted(1 / self.weights))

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
