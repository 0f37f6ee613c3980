"""Products and solves at σ = 2, where S has three bands."""

from scipy.linalg.lapack import dgttrf, dgttrs

from harness.solver.operator import FloatArray, LinearMap, Operator


class TridiagonalSystem:
    def __init__(self, operator: Operator) -> None:
        self._lower, self._diagonal, self._upper = operator.lower[1:], operator.diagonal, operator.upper[:-1]

    def apply(self, v: FloatArray) -> FloatArray:
        product = self._diagonal * v
        product[1:] += self._lower * v[:-1]
        product[:-1] += self._upper * v[1:]
        return product

    def factor(self, shift: FloatArray | float) -> LinearMap:
        factors = dgttrf(-self._lower, shift - self._diagonal, -self._upper, 1, 1, 1)[:5]
        return lambda rhs: dgttrs(*factors, rhs)[0]
