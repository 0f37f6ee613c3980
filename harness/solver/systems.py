"""The choice of linear algebra for a given S."""

from typing import Protocol

from harness.solver.dense import DenseSystem
from harness.solver.hierarchical import HierarchicalSystem
from harness.solver.operator import FloatArray, LinearMap, Operator
from harness.solver.tridiagonal import TridiagonalSystem

# Above this many unknowns a hierarchical factorisation is measured to beat a dense one.
DENSE_SIZE = 220


class System(Protocol):
    def apply(self, v: FloatArray) -> FloatArray:
        """Return S v."""

    def factor(self, shift: FloatArray | float) -> LinearMap:
        """Return the solution operator of (diag(shift) − S) x = rhs."""


def system_for(operator: Operator, accuracy: float = 0.0) -> System:
    """Return the fastest system whose solves have the given relative accuracy (0: round-off)."""
    # LAPACK's tridiagonal routines need three rows.
    if operator.is_tridiagonal and operator.size > 2:
        return TridiagonalSystem(operator)
    if operator.size <= DENSE_SIZE:
        return DenseSystem(operator)
    return HierarchicalSystem(operator, accuracy)
