"""The equation on one mesh: its residual is orthogonal to the splines of that mesh."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import lu_factor, lu_solve

from harness.continuum import fractional
from harness.continuum.mesh import Array, Mesh, element
from harness.continuum.terms import LIMITS, Sampler

# For each end: the indices of its value, its slope and its edge, and the direction inwards.
_ENDS = ((0, 1, 0, 1), (-2, -1, -1, -1))


@dataclass(frozen=True)
class System:
    """The equations for the coefficients y of v at one time and length.

    Two of them are the conditions at the ends, where `tested` is 0. `mass` and `load` are given at the nodes.
    """

    mesh: Mesh
    matrix: Array
    tested: Array
    mass: Array
    load: Array

    def residual(self, y: Array, source: Array) -> Array:
        """`source` is p(v) − v_t at the nodes."""
        return self.matrix @ y + self.tested * (self.mesh.tests @ (self.mass * source + self.load))

    def weighted(self, factor: Array | float) -> Array:
        """Return the matrix that multiplies v by this factor."""
        product = self.mesh.tests.multiply(self.mass * factor) @ self.mesh.splines
        return self.tested[:, None] * product.toarray()


class Galerkin:
    def __init__(self, mesh: Mesh, sigma: float) -> None:
        self.mesh, local = mesh, element(mesh.degree)
        self._plus, self._minus = fractional.derivatives(mesh, sigma)
        self._slope = mesh.on_each(local.values @ local.derivatives[1], 1 / mesh.halves).toarray()
        self._highest = mesh.on_each(np.eye(mesh.degree + 1)[-1:]).toarray()
        self._points = np.concatenate([LIMITS, mesh.edges[[0, -1]], mesh.nodes])

    def system(self, sampler: Sampler, t: float, like: System | None = None) -> System:
        """`like` is a system with the same operator, if one is at hand."""
        mesh, everywhere = self.mesh, sampler.terms(self._points, t)
        terms = everywhere[4:]
        if like:
            return replace(like, load=terms.load)
        operator = terms.plus[:, None] * self._plus + terms.minus[:, None] * self._minus
        matrix = mesh.tests @ (operator + terms.drift[:, None] * self._slope)
        # Convection, and one-sided diffusion near σ = 1, leave the shortest waves undamped. So the highest
        # coefficient on each element is damped, by an amount that vanishes as fast as the error does.
        strength = (terms.plus + terms.minus + np.abs(terms.drift)).reshape(len(mesh.halves), -1).max(axis=1)
        matrix -= self._highest.T * strength @ self._highest
        tested = np.ones(len(matrix))
        # The condition at an end is v_s = ±p v. It takes the place of the test for the value there if it holds v
        # near zero, and else of that for the slope.
        for (value, slope, edge, sign), p in zip(_ENDS, sampler.exponents(everywhere), strict=True):
            row = value if p * abs(mesh.edges[edge]) > 1 else slope
            matrix[row], tested[row] = 0, 0
            matrix[row, value], matrix[row, slope] = 1 / (1 + p) - 1, sign / (1 + p)
        return System(mesh, matrix, tested, terms.mass, terms.load)


def factored(matrix: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
    """Return the solution operator. Rows are scaled first, because elements differ in length by many orders."""
    scale = 1 / (np.abs(matrix.real).max(axis=1) + 1e-300)
    factors = lu_factor(scale[:, None] * matrix, overwrite_a=True, check_finite=False)
    return lambda rhs: lu_solve(factors, scale * rhs, check_finite=False)
