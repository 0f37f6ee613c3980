"""The Riemann–Liouville derivatives of a piecewise polynomial in s, at the Gauss points of its mesh.

With ξ = x/a, a prime for the place s − r, and the factor (x (a − x)/a)^σ that keeps it finite at both ends,

    D₊^σ v  becomes  1/Γ(2 − σ) ∫₀^∞ (1 − e^−r)^(1−σ) ((1 − ξ)/(1 − ξ′))^σ (ξ′/ξ) G′ dr,
    G = v_ss + (ξ + (3 − 2σ)(1 − ξ)) v_s + (2 − σ)(1 − σ)(1 − ξ)² v.

This follows from writing the fractional integral over y = ux, 0 < u < 1, and differentiating under the integral
sign. It needs v_s to be continuous, and it holds whether or not v vanishes at x = 0. At σ = 2 it is G itself.
"""

from functools import lru_cache

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray
from scipy.special import expit, log_expit, rgamma, roots_jacobi

from cases.numerics.arrays import FloatArray
from harness.continuum.mesh import Mesh, element

# The kernel falls like e^−r, so beyond this it is below round-off.
_REACH = 38.0
# A panel ends at most this many times farther from the singularity than it starts.
_PANEL_RATIO = 2.5
# Beyond this |s| the kernel depends on r alone.
_FAR = 100.0


class Derivatives:
    """`plus` and `minus` have D₊^σ and D₋^σ of each of the mesh's splines, in rows, times their factor.

    What one element adds at the nodes of another is taken from an `earlier` mesh that had both.
    """

    def __init__(self, mesh: Mesh, sigma: float, earlier: "Derivatives | None" = None) -> None:
        self._mesh, count, size = mesh, len(mesh.halves), mesh.degree + 1
        # For D₊ and for the mirror image of D₋: the element and the node, then the element and the Legendre
        # coefficient. On values, round-off would give a constant a curvature.
        self._blocks, new = np.zeros((2, count, size, count, size)), np.ones((2, count), bool)
        if earlier:
            edges = earlier._mesh.edges
            places = np.minimum(edges.searchsorted(mesh.edges[:-1]), len(edges) - 2)
            new[0] = (edges[places] != mesh.edges[:-1]) | (edges[places + 1] != mesh.edges[1:])
            new[1] = new[0, ::-1]
            for side, each in enumerate((places, len(edges) - 2 - places[::-1])):
                self._blocks[side] = earlier._blocks[side].take(each, axis=0).take(each, axis=2)
        sides = (mesh, mesh.mirrored())
        plus, minus = (_left(*each, sigma) for each in zip(sides, self._blocks, new, strict=True))
        shapes, signs = element(mesh.degree).shapes, (-1) ** np.arange(size)[:, None]
        self.plus = mesh.collected(plus, shapes).T
        self.minus = mesh.collected(minus[::-1, ::-1].reshape(count * size, -1), (signs * shapes)[::-1]).T


def _left(mesh: Mesh, blocks: FloatArray, new: NDArray[np.bool_], sigma: float) -> FloatArray:
    """Fill in the blocks of every pair that has a new element, and return the whole matrix of D₊."""
    s, size = mesh.nodes, mesh.degree + 1
    blocks[new] = blocks[:, :, new] = 0
    rows, elements, r, weights = _quadrature(mesh, sigma, new)
    odds, decay = np.exp(np.clip(s, -_FAR, _FAR))[rows], np.exp(-r)
    rest = 1 / (1 + odds * decay)
    weights *= decay * (-np.expm1(-r) * rest * (1 + odds)) ** (1 - sigma)
    half = mesh.halves[elements]
    factors = ((2 - sigma) * (1 - sigma) * rest * rest, (1 + (2 - 2 * sigma) * rest) / half, half**-2)
    polynomials = np.moveaxis(legendre.legvander((s[rows] - mesh.edges[elements] - r) / half - 1, mesh.degree), -1, 0)
    moments = np.array([np.einsum("kqp,qp->kp", polynomials, weights * factor) for factor in factors])
    entries = element(mesh.degree).derivatives.reshape(-1, size).T @ moments.reshape(3 * size, -1)
    places = len(s) * rows + size * elements + np.arange(size)[:, None]
    blocks += np.bincount(places.ravel(), entries.ravel(), blocks.size).reshape(blocks.shape)
    # Beyond the first edge v is constant, and the integral has a closed form.
    beyond = -np.expm1((2 - sigma) * np.log1p(-np.exp(log_expit(mesh.edges[0]) - log_expit(s))))
    matrix, at_edge = blocks.reshape(len(s), -1).copy(), (-1.0) ** np.arange(size)
    matrix[:, :size] += np.outer((1 - sigma) * rgamma(2 - sigma) * expit(-s) ** sigma * beyond, at_edge)
    return matrix


def _quadrature(
    mesh: Mesh, sigma: float, new: NDArray[np.bool_]
) -> tuple[NDArray[np.intp], NDArray[np.intp], FloatArray, FloatArray]:
    """Return a rule for ∫ … dr/Γ(2 − σ): each panel's row and element, and a column of its points and weights."""
    rows = np.arange(len(mesh.nodes))
    own, (near, near_weights, far, far_weights) = rows // (mesh.degree + 1), _rules(mesh.degree + 2, sigma)
    distances = np.clip(mesh.nodes[:, None] - mesh.edges, 0, _REACH)
    starts, ends = distances[:, 1:].copy(), distances[:, :-1]
    first = starts[rows, own] = np.minimum(ends[rows, own], 1.0)
    rows = rows[new[own]]
    row, source = np.nonzero((ends > starts) & (new[own, None] | new))
    start, span = starts[row, source], np.log(ends[row, source] / starts[row, source])
    panels = np.maximum(np.ceil(span / np.log(_PANEL_RATIO)).astype(int), 1)
    pair = np.repeat(np.arange(len(row)), panels)
    position, stride = np.arange(len(pair)) - (panels.cumsum() - panels)[pair], (span / panels)[pair]
    low = start[pair] * np.exp(position * stride)
    length = low * np.expm1(stride)
    return (
        np.append(rows, row[pair]),
        np.append(own[rows], source[pair]),
        np.hstack([near * first[rows], low + far * length]),
        np.hstack([near_weights * first[rows], far_weights * length]),
    )


@lru_cache(maxsize=32)
def _rules(count: int, sigma: float) -> tuple[FloatArray, ...]:
    """Return columns of points and weights on [0, 1]: for the first panel, and for any other.

    The first holds the singularity r^(1−σ), and Gauss–Jacobi weights take it exactly.
    """
    (y, w), (far, far_weights) = roots_jacobi(count, 0, 1 - sigma), legendre.leggauss(count)
    near = np.maximum(y + 1, 1e-300) / 2
    near_weights = w / w.sum() * rgamma(3 - sigma) * near ** (sigma - 1)
    return tuple(each[:, None] for each in (near, near_weights, (far + 1) / 2, far_weights / 2 * rgamma(2 - sigma)))
