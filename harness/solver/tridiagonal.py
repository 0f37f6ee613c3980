"""Products and solves at σ = 2, where S has three bands."""

from functools import partial

import numpy as np
from scipy.linalg.blas import dgbmv
from scipy.linalg.lapack import dgttrf, dgttrs, dpttrf, dpttrs, zgttrf, zgttrs

from cases.numerics.arrays import FloatArray
from harness.solver.operator import LinearMap, Operator, Shift

# Up to this size one call to BLAS is measured to beat five to NumPy.
_ONE_CALL_SIZE = 500


class TridiagonalSystem:
    def __init__(self, operator: Operator) -> None:
        self._lower, self._diagonal, self._upper = operator.lower[1:], operator.diagonal, operator.upper[:-1]
        self._below, self._above = -self._lower, -self._upper
        self._symmetric = (self._lower == self._upper).all()
        self.apply: LinearMap = self._band_by_band
        if (size := operator.size) <= _ONE_CALL_SIZE:
            bands = np.zeros((3, size), order="F")
            bands[0, 1:], bands[1], bands[2, :-1] = self._upper, self._diagonal, self._lower
            self.apply = partial(dgbmv, size, size, 1, 1, 1.0, bands)

    def _band_by_band(self, v: FloatArray) -> FloatArray:
        product = self._diagonal * v
        product[1:] += self._lower * v[:-1]
        product[:-1] += self._upper * v[1:]
        return product

    def factor(self, shift: Shift) -> LinearMap:
        diagonal, real = shift - self._diagonal, not isinstance(shift, complex)
        if self._symmetric and real:
            # Without pivots a solve takes half the time.
            pivots, multipliers, indefinite = dpttrf(diagonal, self._below)
            if not indefinite:
                return lambda rhs: dpttrs(pivots, multipliers, rhs)[0]
        factor, solve = (dgttrf, dgttrs) if real else (zgttrf, zgttrs)
        # The pivots of the transpose do not depend on how a weight scales the rows.
        factors = factor(self._above, diagonal, self._below)[:5]
        return lambda rhs: solve(*factors, rhs, "T")[0]
