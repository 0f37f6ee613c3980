"""Products by FFT and direct solves in O(L log L), for σ < 2 on large grids.

Cut the nodes in half. The block of S that couples the halves is a row-scaled Hankel matrix of the
weights, and a Hankel matrix of a completely monotone sequence has low numerical rank. One pivoted
Cholesky factor of it serves every cut at every level. A solve inverts the small diagonal blocks and
then undoes the couplings level by level with the Woodbury identity.
"""

import math

import numpy as np
from scipy import fft
from scipy.linalg.lapack import dgetrf, dgetri

from harness.solver.operator import EPSILON, FloatArray, LinearMap, Operator, shifted_weights

# Largest diagonal block. Smaller ones add levels, whose cost is mostly that of calling NumPy.
_LEAF = 64
# Up to this size a product with the stored matrix is measured to beat two transforms.
_STORED_SIZE = 550


class HierarchicalSystem:
    def __init__(self, operator: Operator, accuracy: float) -> None:
        self._size = n = operator.size
        levels = max(1, math.ceil(math.log2(n / _LEAF)))
        self._leaf = math.ceil(n / 2**levels)
        self._padded = self._leaf * 2**levels
        self._matrix = operator.dense() if n <= _STORED_SIZE else None
        self._left, self._right = operator.left, operator.right
        self._bands = (operator.lower[1:], operator.diagonal, operator.upper[:-1])
        self._period = fft.next_fast_len(2 * n, real=True)
        spectrum = fft.rfft(operator.tail(n)[:, 0], self._period)
        self._spectra = np.array([spectrum, spectrum.conj()])
        rows = np.zeros((5, self._padded))
        rows[:, :n] = operator.left, operator.right, operator.lower, operator.diagonal, operator.upper
        rows[4, n - 1] = 0
        self._blocks = _diagonal_blocks(rows, operator.tail(self._leaf))
        # Padding adds columns whose unknowns are zero, so the weights may run on past the grid.
        weights = shifted_weights(operator.sigma, self._padded + 4)
        # The smallest eigenvalue of the unscaled operator is about L^−σ.
        basis = _hankel_factor(weights[3:], self._padded // 2, accuracy * n**-operator.sigma)
        halves = [self._leaf * 2**level for level in range(levels)]
        self._columns = [_column_factors(basis, half) for half in halves]
        self._rows = np.hstack([_row_factors(rows, weights, basis, half) for half in halves])

    def apply(self, v: FloatArray) -> FloatArray:
        if self._matrix is not None:
            return self._matrix.dot(v)
        below, above = fft.irfft(self._spectra * fft.rfft(v, self._period), self._period)[:, : self._size]
        lower, diagonal, upper = self._bands
        product = self._left * below + self._right * above + diagonal * v
        product[1:] += lower * v[:-1]
        product[:-1] += upper * v[1:]
        return product

    def factor(self, shift: FloatArray | float) -> LinearMap:
        leaf, size, padded = self._leaf, self._size, self._padded
        diagonal = np.ones(padded)
        diagonal[:size] = shift
        inverses = np.negative(self._blocks)
        inverses.reshape(-1, leaf * leaf)[:, :: leaf + 1] += diagonal.reshape(-1, leaf)
        _invert_each(inverses)
        pending = inverses @ self._rows.reshape(len(inverses), leaf, -1)
        couplings = []
        for columns in self._columns:
            _, rank, half = columns.shape
            pending = pending.reshape(-1, 2, half, pending.shape[-1])
            projected = columns @ pending
            core = np.zeros((len(pending), 2 * rank, 2 * rank))
            core[:, :rank, :rank], core[:, rank:, rank:] = (
                projected[:, 0, :, :rank],
                projected[:, 1, :, :rank],
            )
            core[:, :rank, rank:] = core[:, rank:, :rank] = np.eye(rank)
            _invert_each(core)
            correction = (pending[..., :rank] @ core.reshape(-1, 2, rank, 2 * rank)).reshape(-1, 2 * half, 2 * rank)
            couplings.append((columns, correction, (-1, 2, half, 1), (-1, 2 * rank, 1)))
            rest = pending.shape[-1] - rank
            update = correction @ projected[..., rank:].reshape(len(core), 2 * rank, rest)
            pending = pending[..., rank:] - update.reshape(len(core), 2, half, rest)
        buffer = np.zeros(padded)

        def solve(rhs: FloatArray) -> FloatArray:
            buffer[:size] = rhs
            x = (inverses @ buffer.reshape(-1, leaf, 1)).ravel()
            for columns, correction, halves, stacked in couplings:
                x -= (correction @ (columns @ x.reshape(halves)).reshape(stacked)).ravel()
            return x[:size]

        return solve


def _invert_each(matrices: FloatArray) -> None:
    # In place through the transposes, which are in LAPACK's order; twice as fast as numpy.linalg.inv.
    for matrix in matrices:
        lu, pivots, _ = dgetrf(matrix.T, overwrite_a=True)
        dgetri(lu, pivots, overwrite_lu=True)


def _diagonal_blocks(rows: FloatArray, tail: FloatArray) -> FloatArray:
    leaf = len(tail)
    left, right, lower, diagonal, upper = rows.reshape(5, -1, leaf)
    blocks = np.ascontiguousarray(left[:, :, None] * tail + right[:, :, None] * tail.T)
    flat = blocks.reshape(len(blocks), -1)
    flat[:, :: leaf + 1] = diagonal
    flat[:, 1 :: leaf + 1] = upper[:, :-1]
    flat[:, leaf :: leaf + 1] = lower[:, 1:]
    return blocks


def _hankel_factor(sequence: FloatArray, size: int, tolerance: float) -> FloatArray:
    """Return G with (G Gᵀ)_ij ≈ sequence[i + j], to `tolerance` in the trace or to round-off."""
    diagonal = sequence[: 2 * size : 2]
    residual = diagonal.copy()
    factor = np.zeros((0, size))
    while residual.sum() > tolerance:
        pivot = int(residual.argmax())
        column = (sequence[pivot : pivot + size] - factor[:, pivot] @ factor) / math.sqrt(residual[pivot])
        factor = np.vstack([factor, column])
        residual -= column**2
        residual[residual < 64 * EPSILON * diagonal] = 0
        residual[pivot] = 0
    return factor.T


def _column_factors(basis: FloatArray, half: int) -> FloatArray:
    """Return the factors that multiply the unknowns of a first and of a second half."""
    outward = np.zeros((basis.shape[1] + 1, half))
    # The column next to the cut holds a band entry, so it is kept exactly, as one more rank.
    outward[0, 0] = 1
    outward[1:, 1:] = basis[: half - 1].T
    return np.array([outward[:, ::-1], outward])


def _row_factors(rows: FloatArray, weights: FloatArray, basis: FloatArray, half: int) -> FloatArray:
    """Return, for every row, its factor of the block of −S across its cut."""
    left, right, lower, _, upper = rows.reshape(5, -1, 2, half)
    outward = np.column_stack([weights[2 : half + 2], basis[:half]])
    factors = np.stack([right[:, 0, :, None] * outward[::-1], left[:, 1, :, None] * outward], axis=1)
    factors[:, 0, -1, 0] = upper[:, 0, -1]
    factors[:, 1, 0, 0] = lower[:, 1, 0]
    return -factors.reshape(-1, outward.shape[1])
