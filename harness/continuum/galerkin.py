"""The equation on one mesh: its residual is orthogonal to the splines of that mesh."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np
from scipy.linalg import lu_factor, lu_solve

from cases.numerics.arrays import FloatArray
from harness.continuum import fractional
from harness.continuum.mesh import Mesh, element
from harness.continuum.space import Space
from harness.continuum.terms import LIMITS, Sampler, Terms

# For each end: the indices of its value, its slope and its edge, and the direction inwards.
_ENDS = ((0, 1, 0, 1), (-2, -1, -1, -1))


Solve = Callable[[np.ndarray], np.ndarray]


class System(Protocol):
    """The equations for the coefficients y of v at one time and length. p and its slope are given at the nodes."""

    @property
    def space(self) -> Space: ...

    def residual(self, y: FloatArray, p: FloatArray, rate: FloatArray | None = None) -> FloatArray:
        """`rate` holds the coefficients of v_t."""

    def inertia(self, rate: np.ndarray) -> np.ndarray:
        """Return the product with the mass matrix."""

    def solvers(self, shifts: Sequence[complex], slope: FloatArray) -> list[Solve]:
        """Return for each shift the solution operator of shift · mass − Jacobian."""

    def bordered(self, slope: FloatArray, column: FloatArray, row: FloatArray) -> Solve:
        """Return the solution operator of the Jacobian with one more column, and then one more row."""


@dataclass(frozen=True)
class Line:
    """The system in one dimension. Two equations are the conditions at the ends, where `tested` is 0."""

    space: Space
    matrix: FloatArray
    tested: FloatArray
    terms: Terms

    def residual(self, y: FloatArray, p: FloatArray, rate: FloatArray | None = None) -> FloatArray:
        local = self.terms.profile * p + self.terms.forcing
        if rate is not None:
            local -= self.terms.mass * self.space.values(rate)
        return self.matrix @ y + self.tested * (self.space.meshes[0].tests @ local)

    def inertia(self, rate: np.ndarray) -> np.ndarray:
        return self._mass @ rate

    def solvers(self, shifts: Sequence[complex], slope: FloatArray) -> list[Solve]:
        jacobian = self.matrix + self._weighted(self.terms.profile * slope)
        return [factored(shift * self._mass - jacobian) for shift in shifts]

    def bordered(self, slope: FloatArray, column: FloatArray, row: FloatArray) -> Solve:
        return factored(
            np.vstack([np.column_stack([self.matrix + self._weighted(self.terms.profile * slope), column]), row])
        )

    @cached_property
    def _mass(self) -> FloatArray:
        return self._weighted(self.terms.mass)

    def _weighted(self, factor: FloatArray) -> FloatArray:
        """Return the matrix that multiplies v by this factor."""
        (mesh,) = self.space.meshes
        return self.tested[:, None] * (mesh.tests.multiply(factor) @ mesh.splines).toarray()


class Galerkin:
    def __init__(self, mesh: Mesh, sigma: float) -> None:
        self.mesh, local = mesh, element(mesh.degree)
        self._space = Space((mesh,))
        self._plus, self._minus = fractional.derivatives(mesh, sigma)
        self._slope = mesh.on_each(local.values @ local.derivatives[1], 1 / mesh.halves).toarray()
        self._highest = mesh.on_each(np.eye(mesh.degree + 1)[-1:]).toarray()
        self._points = np.concatenate([LIMITS, mesh.edges[[0, -1]], mesh.nodes])

    def system(self, sampler: Sampler, t: float, like: Line | None = None) -> Line:
        """`like` is a system with the same operator, if one is at hand."""
        mesh, everywhere = self.mesh, sampler.terms(self._points, t)
        terms = everywhere[4:]
        if like:
            return replace(like, terms=replace(like.terms, forcing=terms.forcing))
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
        return Line(self._space, matrix, tested, terms)


def factored(matrix: np.ndarray) -> Solve:
    """Return the solution operator. Rows are scaled first, because elements differ in length by many orders."""
    scale = 1 / (np.abs(matrix.real).max(axis=1) + 1e-300)
    factors = lu_factor(scale[:, None] * matrix, overwrite_a=True, check_finite=False)
    return lambda rhs: lu_solve(factors, scale * rhs, check_finite=False)
