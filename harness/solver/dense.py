"""Products and solves with every entry of S stored: the fastest way on small grids."""

import numpy as np
from scipy.linalg.lapack import dgetrf, dgetrs, zgetrf, zgetrs

from harness.solver.operator import LinearMap, Operator, Shift


class DenseSystem:
    def __init__(self, operator: Operator) -> None:
        self._matrix = operator.dense()
        self.apply: LinearMap = self._matrix.dot

    def factor(self, shift: Shift) -> LinearMap:
        """The transpose is factored, because its pivots do not depend on how a weight scales the rows."""
        kind, factor, solve = (complex, zgetrf, zgetrs) if isinstance(shift, complex) else (float, dgetrf, dgetrs)
        shifted = np.negative(self._matrix, dtype=kind)
        shifted.ravel("K")[:: len(shifted) + 1] += shift
        lu, pivots, _ = factor(shifted.T, 1)
        return lambda rhs: solve(lu, pivots, rhs, 1)[0]
