"""The equation on one mesh: its residual is orthogonal to the splines of that mesh."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np
from scipy.special import expit

from cases.numerics.arrays import FloatArray
from harness.continuum.band import Solve, factored
from harness.continuum.fractional import Derivatives
from harness.continuum.mesh import Mesh
from harness.continuum.space import Space
from harness.continuum.terms import LIMITS, Inflow, Sampler, Terms

# For each end: the indices of its value, its slope and its edge, and the direction inwards.
_ENDS = ((0, 1, 0, 1), (-2, -1, -1, -1))


class System(Protocol):
    """The equations for the coefficients y of v at one time and length. p and its slope are given at the nodes.

    A Jacobian also takes the y at which the slope of a flux is due.
    """

    @property
    def space(self) -> Space: ...

    def residual(self, y: FloatArray, p: FloatArray, rate: FloatArray | None = None) -> FloatArray:
        """`rate` holds the coefficients of v_t. Each argument may have a row for each of several states."""

    def inertia(self, rate: np.ndarray) -> np.ndarray:
        """Return the product with the mass matrix."""

    def solvers(self, shifts: Sequence[complex], slope: FloatArray, y: FloatArray) -> list[Solve]:
        """Return for each shift the solution operator of shift · mass − Jacobian."""

    def bordered(self, slope: FloatArray, column: FloatArray, row: FloatArray, y: FloatArray) -> Solve:
        """Return the solution operator of the Jacobian with one more column, and then one more row."""


@dataclass(frozen=True)
class Line:
    """The system in one dimension. Two equations are the conditions at the ends, where `tested` is 0.

    `rows` has for each end the row of its condition, the place of its value in y, and the factor on its `inflows`.
    The matrix `is_local` if it has nothing beyond the mesh's band.
    """

    space: Space
    matrix: FloatArray
    is_local: bool
    tested: FloatArray
    terms: Terms
    rows: Sequence[tuple[int, int, float]]
    inflows: Sequence[Inflow]
    limit: float

    def residual(self, y: FloatArray, p: FloatArray, rate: FloatArray | None = None) -> FloatArray:
        (mesh,), local = self.space.meshes, self.terms.profile * p + self.terms.forcing
        if rate is not None:
            local -= self.terms.mass * mesh.values(rate)
        found = np.dot(y, self.matrix.T) + self.tested * mesh.tested(local)
        for inflow in self.inflows:
            row, value, factor = self.rows[inflow.side]
            found[..., row] += np.where(y[..., value] < self.limit, factor * inflow.value(y[..., value]), np.nan)
        return found

    def linearised(self, y: FloatArray) -> FloatArray:
        """Return the matrix with the slopes of the inflows."""
        matrix = self.matrix.copy() if self.inflows else self.matrix
        for inflow in self.inflows:
            row, value, factor = self.rows[inflow.side]
            matrix[row, value] += factor * inflow.slope(y[value])
        return matrix

    def inertia(self, rate: np.ndarray) -> np.ndarray:
        (mesh,) = self.space.meshes
        return self.tested * mesh.tested(self.terms.mass * mesh.values(rate))

    def solvers(self, shifts: Sequence[complex], slope: FloatArray, y: FloatArray) -> list[Solve]:
        band, matrix = self.space.meshes[0].band, self.linearised(y)
        jacobian = band.entries(matrix) + self._weighted(self.terms.profile * slope)
        beyond = None if self.is_local else -matrix
        return [band.factored(shift * self._mass - jacobian, beyond) for shift in shifts]

    def bordered(self, slope: FloatArray, column: FloatArray, row: FloatArray, y: FloatArray) -> Solve:
        jacobian = self.linearised(y) + self.space.meshes[0].band.full(self._weighted(self.terms.profile * slope))
        return factored(np.vstack([np.column_stack([jacobian, column]), row]))

    @cached_property
    def _mass(self) -> FloatArray:
        return self._weighted(self.terms.mass)

    def _weighted(self, factor: FloatArray) -> FloatArray:
        """Return the entries of the matrix that multiplies v by this factor."""
        (mesh,) = self.space.meshes
        return self.tested[mesh.band.rows] * mesh.weighted(factor)


class Galerkin:
    def __init__(self, mesh: Mesh, sigma: float, earlier: "Galerkin | None" = None) -> None:
        self.mesh, self._space = mesh, Space((mesh,))
        known = earlier._fractional if earlier and earlier.mesh.degree == mesh.degree else None
        self._fractional: Derivatives | None = None if sigma == 2 else Derivatives(mesh, sigma, known)
        self._points = np.concatenate([LIMITS, mesh.edges[[0, -1]], mesh.nodes])
        self._terms: tuple[Sampler, Callable[[float], Terms]] | None = None

    def system(self, sampler: Sampler, t: float, like: Line | None = None) -> Line:
        """`like` is a system with the same operator, if one is at hand."""
        if self._terms is None or self._terms[0] is not sampler:
            self._terms = sampler, sampler.terms(self._points)
        mesh, everywhere = self.mesh, self._terms[1](t)
        terms = everywhere[4:]
        if like:
            return replace(like, terms=replace(like.terms, forcing=terms.forcing), inflows=sampler.inflows(t))
        # Convection, and one-sided diffusion near σ = 1, leave the shortest waves undamped. So the highest
        # coefficient on each element is damped, by an amount that vanishes as fast as the error does.
        strength = (terms.plus + terms.minus + np.abs(terms.drift)).reshape(len(mesh.halves), -1).max(axis=1)
        matrix = mesh.band.full(mesh.weighted(terms.drift, 1) - mesh.damped(strength)) + self._diffusion(terms)
        tested, rows = np.ones(len(matrix)), []
        # The condition at an end is v_s = ±p v. It takes the place of the test for the value there if it holds v
        # near zero, and else of that for the slope.
        for (value, slope, edge, sign), p in zip(_ENDS, sampler.exponents(everywhere, t), strict=True):
            row = value if p * abs(mesh.edges[edge]) > 1 else slope
            matrix[row], tested[row] = 0, 0
            matrix[row, value], matrix[row, slope] = 1 / (1 + p) - 1, sign / (1 + p)
            rows.append((row, value, 1 / (1 + p)))
        is_local, limit = self._fractional is None, sampler.problem.limit
        return Line(self._space, matrix, is_local, tested, terms, rows, sampler.inflows(t), limit)

    def _diffusion(self, terms: Terms) -> FloatArray:
        mesh, both = self.mesh, terms.plus + terms.minus
        if self._fractional is None:
            return mesh.band.full(mesh.weighted(both, 2) + mesh.weighted(both * (2 * expit(mesh.nodes) - 1), 1))
        return mesh.tested(terms.plus * self._fractional.plus + terms.minus * self._fractional.minus).T
