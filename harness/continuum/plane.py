"""The equation on a rectangle, from the one-dimensional system of each direction.

With K and M the matrix and the mass of a direction, it is M_x Y′ M_yᵀ = K_x Y M_yᵀ + M_x Y K_yᵀ + the tested source.
In a corner both masses vanish, which would leave no equation there. So a level adds its `floor` to each mass, and lets
the conditions at the ends be met with a delay of that size. Finer levels have lower floors, so the error bar covers it.
The fluxes are linear here, so their slopes are part of K, and their values at v = 0 are `pushes`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse.linalg import LinearOperator, gmres

from cases import Problem
from cases.numerics.arrays import FloatArray
from harness.continuum.band import Solve
from harness.continuum.galerkin import Galerkin, Line, System
from harness.continuum.space import Space
from harness.continuum.terms import Sampler
from harness.support.sylvester import Sylvester

# The solves only steer Newton's method, whose residual is exact.
_ACCURACY = 1e-5
# Newton's method does without the slope of the source while that is below this share of the shift.
_NEGLIGIBLE_SLOPE = 0.25
_STEP_ACCURACY, _FOLD_ACCURACY = 1e-2, 1e-5
_ITERATIONS, _REFINEMENTS = 40, 6
# A free end has no small elements beside it, and a delay as short as the floor would swamp the slow modes in round-off.
# So its delay is longer, by this power of the floor. It changes nothing while the flux at v = 0 stays as it is.
_LONGER = 0.4


def along(matrices: Sequence[FloatArray], vectors: np.ndarray) -> np.ndarray:
    """Apply a matrix in each direction."""
    (first, second), stack = matrices, vectors.shape[:-1]
    return (first @ vectors.reshape(*stack, first.shape[1], -1) @ second.T).reshape(*stack, -1)


class _Operator:
    def __init__(self, lines: Sequence[Line], floor: float, free_ends: Sequence[Sequence[bool]]) -> None:
        self.lines, self.tests, self.masses = lines, list[FloatArray](), list[FloatArray]()
        self.matrices = [each.linearised(np.zeros(len(each.matrix))) for each in lines]
        for line, matrix, free in zip(lines, self.matrices, free_ends, strict=True):
            (mesh,), least = line.space.meshes, floor * line.terms.mass.max()
            delays = np.ones(len(matrix))
            delays[[row for (row, _, _), is_free in zip(line.rows, free, strict=True) if is_free]] = floor**-_LONGER
            tested = line.tested[:, None]
            # The source is tested without the floor, which would magnify a pole of it.
            self.tests.append(tested * mesh.splines.T * (mesh.weights * line.terms.mass))
            added = tested * mesh.tested(mesh.splines.T) - (1 - tested) * delays[:, None] * matrix
            self.masses.append(self.tests[-1] @ mesh.splines + least * added)

    def pushes(self, sampler: Sampler, t: float) -> FloatArray | float:
        """Return what the fluxes add to the residual where v is zero."""
        total: FloatArray | float = 0.0
        for direction, (line, each) in enumerate(zip(self.lines, sampler.directions, strict=True)):
            for inflow in each.inflows(t):
                row, _, factor = line.rows[inflow.side]
                across = (np.arange(len(line.matrix)) == row % len(line.matrix)) * factor * inflow.value(np.zeros(1))
                total = total + np.outer(*(across, self._ones[1 - direction])[:: 1 - 2 * direction]).ravel()
        return total

    @cached_property
    def _ones(self) -> list[FloatArray]:
        """For each direction, the product of its mass with the function 1."""
        ones = (line.space.fit(np.ones_like(line.terms.mass)) for line in self.lines)
        return [mass @ each for mass, each in zip(self.masses, ones, strict=True)]

    @cached_property
    def inverses(self) -> list[FloatArray]:
        scales = [1 / np.abs(each).max(axis=1) for each in self.masses]
        return [np.linalg.inv(scale[:, None] * each) * scale for each, scale in zip(self.masses, scales, strict=True)]

    @cached_property
    def projections(self) -> list[FloatArray]:
        """From values at the nodes to coefficients."""
        return [inverse @ tests for inverse, tests in zip(self.inverses, self.tests, strict=True)]

    @cached_property
    def _sylvester(self) -> Sylvester:
        first, second = (inverse @ each for inverse, each in zip(self.inverses, self.matrices, strict=True))
        return Sylvester(first, second, _ACCURACY)

    def resolvent(self, shift: complex, y: np.ndarray) -> np.ndarray:
        return self._sylvester.solve(shift, y.reshape(len(self.masses[0]), -1)).ravel()


@dataclass(frozen=True)
class Plane:
    """The weight is `usual` plus `unusual`, which has a value at each node, or is None if the weight is 1."""

    space: Space
    operator: _Operator
    profile: FloatArray
    forcing: FloatArray
    pushes: FloatArray | float
    usual: float
    unusual: FloatArray | None

    def residual(self, y: FloatArray, p: FloatArray, rate: FloatArray | None = None) -> FloatArray:
        (Kx, Ky), (Mx, My) = self.operator.matrices, self.operator.masses
        Y = y.reshape(*y.shape[:-1], len(Kx), -1)
        in_x = Kx @ Y if rate is None else Kx @ Y - Mx @ (self.usual * rate).reshape(Y.shape)
        local = self.profile * p + self.forcing
        if rate is not None and self.unusual is not None:
            local = local - self.unusual * self.space.values(rate)
        return (in_x @ My.T + Mx @ Y @ Ky.T).reshape(y.shape) + along(self.operator.tests, local) + self.pushes

    def inertia(self, rate: np.ndarray) -> np.ndarray:
        found = along(self.operator.masses, self.usual * rate)
        return (
            found
            if self.unusual is None
            else found + along(self.operator.tests, self.unusual * self.space.values(rate))
        )

    def solvers(self, shifts: Sequence[complex], slope: FloatArray, y: FloatArray) -> list[Solve]:
        # What is negative at every node is part of the shift.
        slope = self.profile * slope
        slope, common = slope - min(slope.max(), 0), min(slope.max(), 0)
        slopes = (slope if self.unusual is None else slope - shift * self.unusual for shift in shifts)
        return [self._solver(shift * self.usual - common, each) for shift, each in zip(shifts, slopes, strict=True)]

    def bordered(self, slope: FloatArray, column: FloatArray, row: FloatArray, y: FloatArray) -> Solve:
        scaled, pushed = self.profile * slope, self._without_slope(0.0, column)

        def apply(z: np.ndarray) -> np.ndarray:
            return np.append(self._with_slope(0.0, scaled, z[:-1]) - z[-1] * pushed, row @ z)

        def rough(rhs: np.ndarray) -> np.ndarray:
            return _iterated(apply, np.append(-self._without_slope(0.0, rhs[:-1]), rhs[-1]), _FOLD_ACCURACY)

        def solve(rhs: np.ndarray) -> np.ndarray:
            z = rough(rhs)
            if rhs[:-1].any():
                return z
            # This is a tangent to the branch. It places the fold, and no Newton step will mend its round-off.
            linear = replace(self, forcing=0 * self.forcing, pushes=0.0)
            for _ in range(_REFINEMENTS):
                image = linear.residual(z[:-1], slope * self.space.values(z[:-1])) + z[-1] * column
                z = z + (change := rough(rhs - np.append(image, row @ z)))
                if abs(change[-1]) < _FOLD_ACCURACY * np.abs(z).max():
                    break
            return z

        return solve

    def _solver(self, shift: complex, slope: FloatArray) -> Solve:
        def solve(rhs: np.ndarray) -> np.ndarray:
            first = self._without_slope(shift, rhs)
            if np.abs(slope).max() < _NEGLIGIBLE_SLOPE * abs(shift):
                return first
            return _iterated(lambda y: self._with_slope(shift, slope, y), first, _STEP_ACCURACY)

        return solve

    def _without_slope(self, shift: complex, rhs: np.ndarray) -> np.ndarray:
        return self.operator.resolvent(shift, along(self.operator.inverses, rhs))

    def _with_slope(self, shift: complex, slope: FloatArray, y: np.ndarray) -> np.ndarray:
        return y - self.operator.resolvent(shift, along(self.operator.projections, slope * self.space.values(y)))


class Systems:
    """Makes the systems of one space, in one dimension or two."""

    def __init__(self, space: Space, problem: Problem, floor: float, earlier: "Systems | None" = None) -> None:
        self.space, self._floor = space, floor
        kept = earlier._lines if earlier else [None] * len(space.meshes)
        self._lines: list[Galerkin] = [
            old if old and old.mesh is mesh else Galerkin(mesh, float(axis.sigma))
            for mesh, axis, old in zip(space.meshes, problem.axes, kept, strict=True)
        ]

    def at(self, sampler: Sampler, t: float, like: System | None = None) -> System:
        """`like` is a system with the same operator, if one is at hand."""
        if len(self._lines) == 1:
            return self._lines[0].system(sampler, t, like if isinstance(like, Line) else None)
        forcing = sampler.values("forcing", self.space.nodes, t).ravel()
        if isinstance(like, Plane):
            return replace(like, forcing=forcing, pushes=like.operator.pushes(sampler, t))
        lines = [line.system(each, t) for line, each in zip(self._lines, sampler.directions, strict=True)]
        free = [[end.free for end in axis.ends] for axis in sampler.problem.axes]
        operator, profile = (
            _Operator(lines, self._floor, free),
            sampler.load * sampler.values("profile", self.space.nodes),
        )
        usual, unusual = sampler.problem.usual_sizes[1], None
        if sampler.problem.weight != "1":
            unusual = sampler.values("weight", self.space.nodes).ravel() - usual
        return Plane(self.space, operator, profile.ravel(), forcing, operator.pushes(sampler, t), usual, unusual)


def _iterated(apply: Solve, rhs: np.ndarray, accuracy: float) -> np.ndarray:
    if not np.isfinite(rhs).all():
        return rhs
    matrix = LinearOperator((len(rhs),) * 2, apply, dtype=rhs.dtype)
    return gmres(matrix, rhs, rtol=accuracy, restart=_ITERATIONS, maxiter=1)[0]
