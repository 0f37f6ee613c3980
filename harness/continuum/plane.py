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
from harness.continuum.factors import Factor, along
from harness.continuum.galerkin import Galerkin, Line, System
from harness.continuum.space import Space
from harness.continuum.terms import Sampler
from harness.support.sylvester import Sylvester

# The solves only steer Newton's method, whose residual is exact.
_ACCURACY = 1e-2
# Newton's method does without the slope of the source while that is below this share of the shift.
_NEGLIGIBLE_SLOPE = 0.3
_STEP_ACCURACY, _FOLD_ACCURACY = 5e-2, 1e-5
# A weight counts as no less than this share of its usual size.
_LIGHTEST = 0.02
_ITERATIONS, _REFINEMENTS = 40, 6
# A free end has no small elements beside it, and a delay as short as the floor would swamp the slow modes in round-off.
# So its delay is longer, by this power of the floor. It changes nothing while the flux at v = 0 stays as it is.
_LONGER = 0.4


class _Operator:
    def __init__(self, lines: Sequence[Line], floor: float, free_ends: Sequence[Sequence[bool]]) -> None:
        self.lines, self._tests, self._masses = lines, list[FloatArray](), list[FloatArray]()
        self._matrices = [each.linearised(np.zeros(len(each.matrix))) for each in lines]
        for line, matrix, free in zip(lines, self._matrices, free_ends, strict=True):
            (mesh,), least = line.space.meshes, floor * line.terms.mass.max()
            delays = np.ones(len(matrix))
            delays[[row for (row, _, _), is_free in zip(line.rows, free, strict=True) if is_free]] = floor**-_LONGER
            tested = line.tested[:, None]
            # The source is tested without the floor, which would magnify a pole of it.
            self._tests.append(tested * mesh.splines.T * (mesh.weights * line.terms.mass))
            added = tested * mesh.tested(mesh.splines.T) - (1 - tested) * delays[:, None] * matrix
            self._masses.append(self._tests[-1] @ mesh.splines + least * added)
        self.tests, self.masses, self.matrices = (
            list(map(Factor, each)) for each in (self._tests, self._masses, self._matrices)
        )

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
        return [mass @ each for mass, each in zip(self._masses, ones, strict=True)]

    @cached_property
    def resolvents(self) -> tuple[Sylvester, Sylvester]:
        """The equation without the source, for a right side that is tested, and for one that is given at the nodes."""
        scales = [1 / np.abs(each).max(axis=1) for each in self._masses]
        inverses = [
            np.linalg.inv(scale[:, None] * each) * scale for each, scale in zip(self._masses, scales, strict=True)
        ]
        first, second = map(np.matmul, inverses, self._matrices)
        sylvester = Sylvester(first, second, _ACCURACY)
        return sylvester.after(*inverses), sylvester.after(*map(np.matmul, inverses, self._tests))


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
        Y = y.reshape(*y.shape[:-1], Kx.shape[1], -1)
        in_x = Kx.in_x(Y)
        local = self.profile * p
        local += self.forcing
        if rate is not None:
            in_x -= Mx.in_x((self.usual * rate).reshape(Y.shape))
        if rate is not None and self.unusual is not None:
            local -= self.unusual * self.space.values(rate)
        found = along(self.operator.tests, local)
        for term in (My.in_y(in_x).reshape(y.shape), Ky.in_y(Mx.in_x(Y)).reshape(y.shape), self.pushes):
            found += term
        return found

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
        without_slope, with_slope = self._without_slope(0.0), self._with_slope(0.0, self.profile * slope)
        pushed = without_slope(column)

        def apply(z: np.ndarray) -> np.ndarray:
            return np.append(with_slope(z[:-1]) - z[-1] * pushed, row @ z)

        def rough(rhs: np.ndarray) -> np.ndarray:
            return _iterated(apply, np.append(-without_slope(rhs[:-1]), rhs[-1]), _FOLD_ACCURACY)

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
        without_slope = self._without_slope(shift)
        if np.abs(slope).max() < _NEGLIGIBLE_SLOPE * abs(shift):
            return without_slope
        with_slope = self._with_slope(shift, slope)
        # Where the weight is small, a small residual can go with a large error.
        lightest = 1.0 if self.unusual is None else max(1 + self.unusual.min() / self.usual, _LIGHTEST)
        return lambda rhs: _iterated(with_slope, without_slope(rhs), _STEP_ACCURACY * lightest)

    def _without_slope(self, shift: complex) -> Solve:
        solve, rows = self.operator.resolvents[0].solver(shift), self.space.meshes[0].band.size
        return lambda rhs: solve(rhs.reshape(rows, -1)).ravel()

    def _with_slope(self, shift: complex, slope: FloatArray) -> Solve:
        solve, rows = self.operator.resolvents[1].solver(shift), len(self.space.nodes[0])
        return lambda y: y - solve((slope * self.space.values(y)).reshape(rows, -1)).ravel()


class Systems:
    """Makes the systems of one space, in one dimension or two."""

    def __init__(self, space: Space, problem: Problem, floor: float, earlier: "Systems | None" = None) -> None:
        self.space, self._floor = space, floor
        kept = earlier._lines if earlier else [None] * len(space.meshes)
        self._lines: list[Galerkin] = [
            old if old and old.mesh is mesh else Galerkin(mesh, float(axis.sigma), old)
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
