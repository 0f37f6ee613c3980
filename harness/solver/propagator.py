"""The map P⁻¹Q of a step, with P = I − wτS and Q = I + (1 − w)τS for an implicit share w."""

from collections.abc import Sequence

import numpy as np
from scipy.linalg.lapack import dgetrf, dgetri

from harness.solver.operator import LinearMap, Operator
from harness.solver.systems import System, system_for

# Up to these sizes a product with P⁻¹Q, formed once, is measured to beat a structured solve.
_FORMED_SIZE = 600
_FORMED_TRIDIAGONAL_SIZE = 180
# Entries below this are dropped from a formed matrix: subnormal numbers slow every product.
_NEGLIGIBLE = 1e-100


def solving_propagator(system: System, tau: float, share: float) -> LinearMap:
    """Return the map z → P⁻¹Q z. It is (wP)⁻¹z − (1/w − 1) z, as (1 − w)P + wQ = I."""
    solve, scale, excess = system.factor(1 / (share * tau)), 1 / (share**2 * tau), 1 / share - 1
    return (lambda z: scale * solve(z) - excess * z) if excess else (lambda z: scale * solve(z))


def _propagator(operator: Operator, tau: float, share: float, formed: bool) -> LinearMap:
    if not formed:
        return solving_propagator(system_for(operator), tau, share)
    size, scaled = operator.size, operator.dense()
    scaled *= -tau * share**2
    scaled.flat[:: size + 1] += share
    lu, pivots, _ = dgetrf(scaled.T, overwrite_a=True)
    matrix = dgetri(lu, pivots, lwork=32 * size, overwrite_lu=True)[0].T
    matrix.flat[:: size + 1] -= 1 / share - 1
    matrix[np.abs(matrix) < _NEGLIGIBLE] = 0
    return matrix.dot


def split_propagator(operators: Sequence[Operator], tau: float, share: float, reused: bool) -> LinearMap:
    """Return the product of the propagators of all directions."""

    def is_small(operator: Operator) -> bool:
        return operator.size <= (_FORMED_TRIDIAGONAL_SIZE if operator.is_tridiagonal else _FORMED_SIZE)

    if len(operators) == 1:
        return _propagator(operators[0], tau, share, reused and is_small(operators[0]))
    # Each is applied to every line of nodes, which repays forming it at once.
    in_x, in_y = (_propagator(each, tau, share, is_small(each) or not each.is_tridiagonal) for each in operators)
    shape = [each.size for each in operators]
    return lambda z: in_x(in_y(z.reshape(shape).T).T).ravel()
