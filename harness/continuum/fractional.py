"""The Riemann–Liouville derivatives of a piecewise polynomial in s, at the Gauss points of its mesh.

With ξ = x/a, a prime for the place s − r, and the factor (x (a − x)/a)^σ that keeps it finite at both ends,

    D₊^σ v  becomes  1/Γ(2 − σ) ∫₀^∞ (1 − e^−r)^(1−σ) ((1 − ξ)/(1 − ξ′))^σ (ξ′/ξ) G′ dr,
    G = v_ss + (ξ + (3 − 2σ)(1 − ξ)) v_s + (2 − σ)(1 − σ)(1 − ξ)² v.

This follows from writing the fractional integral over y = ux, 0 < u < 1, and differentiating under the integral
sign. It needs v_s to be continuous, and it holds whether or not v vanishes at x = 0. At σ = 2 it is G itself.
"""

import numpy as np
from numpy.polynomial import legendre
from scipy.special import expit, log_expit, rgamma, roots_jacobi

from cases.numerics.arrays import FloatArray
from harness.continuum.mesh import Mesh, element

# The kernel falls like e^−r, so beyond this it is below round-off.
_REACH = 38.0
# A panel ends at most this many times farther from the singularity than it starts.
_PANEL_RATIO = 2.5
# Beyond this |s| the kernel depends on r alone.
_FAR = 100.0


def derivatives(mesh: Mesh, sigma: float) -> tuple[FloatArray, FloatArray]:
    """Return D₊^σ and D₋^σ of each of the mesh's splines, in columns, times their factor."""
    size, count = len(mesh.nodes), mesh.degree + 1
    mirrored = _left(mesh.mirrored(), sigma).reshape(size, -1, count)[::-1, ::-1] * (-1) ** np.arange(count)
    shapes = element(mesh.degree).shapes
    return mesh.collected(_left(mesh, sigma), shapes), mesh.collected(mirrored.reshape(size, size), shapes)


def _left(mesh: Mesh, sigma: float) -> FloatArray:
    """Return the matrix on Legendre coefficients. On values, round-off would give a constant a curvature."""
    size, s = len(mesh.nodes), mesh.nodes
    rows, elements, r, weights = _quadrature(mesh, sigma)
    here = np.clip(s[rows], -_FAR, _FAR)[:, None]
    xi, rest = expit(here - r), expit(r - here)
    weights = weights * (expit(-here) / rest) ** sigma * xi / expit(here)
    half = mesh.halves[elements, None]
    factors = ((2 - sigma) * (1 - sigma) * rest**2, (xi + (3 - 2 * sigma) * rest) / half, half**-2)
    polynomials = legendre.legvander(((s[rows] - mesh.edges[elements])[:, None] - r) / half - 1, mesh.degree)
    moments = np.stack([weights * factor for factor in factors], axis=1) @ polynomials
    orders, count = element(mesh.degree).derivatives, mesh.degree + 1
    entries = moments.reshape(len(rows), -1) @ orders.reshape(-1, count)
    places = (size * rows + count * elements)[:, None] + np.arange(count)
    matrix = np.asarray(np.bincount(places.ravel(), entries.ravel(), size * size), float).reshape(size, size)
    # Beyond the first edge v is constant, and the integral has a closed form.
    beyond = -np.expm1((2 - sigma) * np.log1p(-np.exp(log_expit(mesh.edges[0]) - log_expit(s))))
    at_edge = (-1.0) ** np.arange(count)
    matrix[:, :count] += np.outer((1 - sigma) * rgamma(2 - sigma) * expit(-s) ** sigma * beyond, at_edge)
    return matrix


def _quadrature(mesh: Mesh, sigma: float) -> tuple[np.ndarray, np.ndarray, FloatArray, FloatArray]:
    """Return a rule for ∫ (1 − e^−r)^(1−σ)/Γ(2 − σ) … dr: each panel's row and element, and its points and weights."""
    rows, count = np.arange(len(mesh.nodes)), mesh.degree + 2
    own = rows // (mesh.degree + 1)
    distances = np.clip(mesh.nodes[:, None] - mesh.edges, 0, _REACH)
    starts, ends = distances[:, 1:].copy(), distances[:, :-1]
    # The first panel holds the singularity, and Gauss–Jacobi weights take it exactly.
    first = starts[rows, own] = np.minimum(ends[rows, own], 1.0)
    y, w = roots_jacobi(count, 0, 1 - sigma)
    near = first[:, None] * np.maximum(y + 1, 1e-300) / 2
    near_weights = w / w.sum() * rgamma(3 - sigma) * first[:, None] ** (2 - sigma)
    near_weights *= (-np.expm1(-near) / near) ** (1 - sigma)

    row, source = np.nonzero(ends > starts)
    start, span = starts[row, source], np.log(ends[row, source] / starts[row, source])
    panels = np.maximum(np.ceil(span / np.log(_PANEL_RATIO)).astype(int), 1)
    pair = np.repeat(np.arange(len(row)), panels)
    position, stride = np.arange(len(pair)) - (panels.cumsum() - panels)[pair], (span / panels)[pair]
    low = (start[pair] * np.exp(position * stride))[:, None]
    half = low * np.expm1(stride)[:, None] / 2
    y, w = legendre.leggauss(count)
    far = low + half * (y + 1)
    far_weights = half * w * rgamma(2 - sigma) * (-np.expm1(-far)) ** (1 - sigma)
    return (
        np.append(rows, row[pair]),
        np.append(own, source[pair]),
        np.vstack([near, far]),
        np.vstack([near_weights, far_weights]),
    )
