"""The choice of linear algebra for a given S."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from cases.numerics.arrays import FloatArray
from harness.solver.blockwise import BlockwiseSystem
from harness.solver.dense import DenseSystem
from harness.solver.operator import LinearMap, Operator, Shift
from harness.solver.plane import PlaneSystem
from harness.solver.tridiagonal import TridiagonalSystem

# Above this many unknowns a blockwise factorisation is measured to beat a dense one.
DENSE_SIZE = 180


class System(Protocol):
    @property
    def apply(self) -> LinearMap:
        """The product with S."""

    def factor(self, shift: Shift) -> LinearMap:
        """Return the solution operator of (diag(shift) − S) x = rhs."""


def system_for(operator: Operator, accuracy: float = 0.0) -> System:
    """Return the fastest system whose solves have the given relative accuracy (0: round-off)."""
    # LAPACK's tridiagonal routines need three rows.
    if operator.is_tridiagonal and operator.size > 2:
        return TridiagonalSystem(operator)
    if operator.size <= DENSE_SIZE:
        return DenseSystem(operator)
    return BlockwiseSystem(operator, accuracy)


def system_of(operators: Sequence[Operator], accuracy: float = 0.0) -> System:
    """Return the system of the sum of these operators, one for each direction."""
    return system_for(operators[0], accuracy) if len(operators) == 1 else PlaneSystem(operators, accuracy)


def bordered(
    system: System, shift: FloatArray, column: FloatArray, row: FloatArray, rhs: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Solve (diag(shift) − S) x = rhs + factor · column with row · x = 0, and again without rhs with row · x = 1.

    The row adds up to 1. Each solution has its factor appended.
    """
    if isinstance(system, PlaneSystem):
        return system.bordered(shift, column, row, rhs)
    solve = system.factor(shift)
    plain, stretch = solve(rhs), solve(column)
    tangent = np.append(stretch, 1) / (row @ stretch)
    return np.append(plain, 0) - (row @ plain) * tangent, tangent
