"""Products and solves with every entry of S stored: the fastest way on small grids."""

import numpy as np
from scipy.linalg.lapack import dgetrf, dgetrs

from harness.solver.operator import FloatArray, LinearMap, Operator


class DenseSystem:
    def __init__(self, operator: Operator) -> None:
        self._matrix = np.asfortranarray(operator.dense())

    def apply(self, v: FloatArray) -> FloatArray:
        return self._matrix.dot(v)

    def factor(self, shift: FloatArray | float) -> LinearMap:
        shifted = np.negative(self._matrix)
        shifted.ravel("K")[:: len(shifted) + 1] += shift
        lu, pivots, _ = dgetrf(shifted, 1)
        return lambda rhs: dgetrs(lu, pivots, rhs)[0]
