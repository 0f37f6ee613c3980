"""Products and solves with S = S_x ⊗ I + I ⊗ S_y, which is never formed.

With a constant shift a solve is a Sylvester equation. GMRES makes up for the rest of the shift.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, gmres

from harness.solver.operator import FloatArray, LinearMap, Operator
from harness.support.sylvester import Sylvester

# Above this size three bands are measured to beat a product with the stored matrix.
_BANDED_SIZE = 120
# The fold of a long rectangle needs many, because many modes are close to it.
_MOST_ITERATIONS, _RESTARTS = 100, 3
# Unlike the error of a direct solve with an inexact matrix, that of an iteration does not cancel between stages.
_SHARE_OF_ACCURACY = 0.01
_ROUND_OFF = 1e-13


class PlaneSystem:
    def __init__(self, operators: Sequence[Operator], accuracy: float) -> None:
        self._operators, self._shape = operators, tuple(each.size for each in operators)
        self._accuracy = max(_SHARE_OF_ACCURACY * accuracy, _ROUND_OFF)
        self._x, self._y = map(_stored, operators)

    def apply(self, v: FloatArray) -> FloatArray:
        V = v.reshape(self._shape)
        product = self._x @ V
        product += V @ self._y.T
        return product.ravel()

    def factor(self, shift: FloatArray | float) -> LinearMap:
        constant = max(float(np.mean(shift)), 0.0)
        rest = shift - constant

        def solve(rhs: FloatArray) -> FloatArray:
            return self._iterated(lambda x: x + self._solve(constant, rest * x), self._solve(constant, rhs))

        return solve

    def bordered(
        self, shift: FloatArray, column: FloatArray, row: FloatArray, rhs: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """See `systems.bordered`. The unknown is x plus the factor at every node, so that no singular system arises."""
        pushed = self._solve(0.0, column)

        def apply(z: FloatArray) -> FloatArray:
            x = z - row @ z
            return x + self._solve(0.0, shift * x) - (row @ z) * pushed

        sides = ((self._solve(0.0, rhs), 0), (-1 - self._solve(0.0, shift), 1))
        solved = ((self._iterated(apply, side), height) for side, height in sides)
        step, tangent = (np.append(z - row @ z + height, row @ z) for z, height in solved)
        return step, tangent

    @cached_property
    def _sylvester(self) -> Sylvester:
        first, second = (each.dense() for each in self._operators)
        return Sylvester(first, second, max(self._accuracy, 1e-9))

    def _solve(self, shift: float, rhs: FloatArray) -> FloatArray:
        return self._sylvester.solve(shift, rhs.reshape(self._shape)).ravel()

    def _iterated(self, apply: LinearMap, rhs: FloatArray) -> FloatArray:
        """Return NaN where the iteration fails, as a direct solve does beyond quenching."""
        if np.isfinite(rhs).all():
            matrix = LinearOperator((len(rhs),) * 2, apply, dtype=float)
            x, failed = gmres(matrix, rhs, rtol=self._accuracy, restart=_MOST_ITERATIONS, maxiter=_RESTARTS)
            if not failed:
                return x
        return np.full_like(rhs, np.nan)


def _stored(operator: Operator) -> Any:
    if operator.is_tridiagonal and operator.size > _BANDED_SIZE:
        bands = (operator.lower[1:], operator.diagonal, operator.upper[:-1])
        return sparse.diags_array(bands, offsets=(-1, 0, 1), format="csr")
    return operator.dense()
