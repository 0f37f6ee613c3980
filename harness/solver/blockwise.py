"""Products by FFT and direct solves in nearly linear time, for σ < 2 on large grids.

Cut the nodes into blocks. The part of S that reaches across a cut is a row-scaled Hankel matrix of the weights, and
a Hankel matrix of a completely monotone sequence has low numerical rank. So all that a block needs to know of the nodes
on one side is a few sums, which it hands on to the next block with its own part added. A solve inverts the blocks,
which leaves a banded system for the sums.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy
from numpy.lib.stride_tricks import as_strided
from scipy.linalg import get_lapack_funcs, solve_triangular

from cases.numerics.arrays import FloatArray
from harness.solver.operator import LinearMap, Operator, Shift, shifted_weights
from harness.solver.parts import EPSILON

# Nodes in a block for each sum. Longer blocks cost more to invert, and shorter ones lengthen the banded system.
_NODES_A_SUM = 3
_LEAST_BLOCK = 24
# The bound on the error of the sums is measured to be at least this many times the error of a solve.
_SLACK = 10
# Up to this size a product with the stored matrix is measured to beat the transforms.
_STORED_SIZE = 550


@dataclass(frozen=True)
class _Chain:
    """Block i takes in the sums s_i from its left and from its right, and gives out those for its two neighbours.

    Its rows of S x are `blocks[i] x_i + taking[i] s_i`. It gives `giving x_i + passing s_i`: first what goes left.
    """

    blocks: FloatArray
    taking: FloatArray
    giving: FloatArray
    passing: FloatArray

    def apply(self, x: FloatArray) -> FloatArray:
        """Return S x, both with a row a block."""
        rank, given = len(self.passing) // 2, x @ self.giving.T
        sums, onward = np.zeros_like(given), self.passing[:rank, rank:]
        for i in range(1, len(x)):
            sums[i, :rank] = given[i - 1, rank:] + onward.dot(sums[i - 1, :rank])
            sums[-1 - i, rank:] = given[-i, :rank] + onward.dot(sums[-i, rank:])
        return (self.blocks @ x[..., None] + self.taking @ sums[..., None])[..., 0]


class BlockwiseSystem:
    def __init__(self, operator: Operator, accuracy: float) -> None:
        self._operator, self._accuracy, self._size = operator, accuracy, operator.size
        self.apply: LinearMap = operator.dense().dot if operator.size <= _STORED_SIZE else _by_transforms(operator)

    @cached_property
    def _chain(self) -> _Chain:
        """The diagonal makes up for what the rows' sums lose, so only differences of x meet the error of the chain."""
        chain, size = _chain_of(self._operator, self._accuracy), self._size
        if self._accuracy:
            count, length, _ = chain.blocks.shape
            ones = (np.arange(count * length) < size).astype(float)
            lost = -chain.apply(ones.reshape(count, length))
            lost.ravel()[:size] += self.apply(ones[:size])
            chain.blocks.reshape(count, -1)[:, :: length + 1] += lost
        return chain

    def factor(self, shift: Shift) -> LinearMap:
        chain, size = self._chain, self._size
        count, length, width = chain.taking.shape
        buffer = np.ones(count * length, np.result_type(shift, float))
        buffer[:size] = shift
        inverses = np.negative(chain.blocks, dtype=buffer.dtype)
        inverses.reshape(count, -1)[:, :: length + 1] += buffer.reshape(count, length)
        getrf, getri, gbtrf, gbtrs = get_lapack_funcs(("getrf", "getri", "gbtrf", "gbtrs"), (buffer,))
        # In place through the transposes, which are in LAPACK's order; twice as fast as numpy.linalg.inv.
        for matrix in inverses.transpose(0, 2, 1):
            lu, pivots, _ = getrf(matrix, 1)
            getri(lu, pivots, overwrite_lu=1)
        responses = inverses @ chain.taking
        bands, pivots, _ = gbtrf(
            _banded(chain.giving @ responses + chain.passing), width - 1, width - 1, overwrite_ab=1
        )
        stacked, giving, rank = buffer.reshape(count, length, 1), chain.giving.T, width // 2
        buffer[size:] = 0

        def solve(rhs: FloatArray) -> FloatArray:
            buffer[:size] = rhs
            x = inverses @ stacked
            given = x.reshape(count, length).dot(giving).ravel()
            given[:rank] = given[-rank:] = 0
            x += responses @ gbtrs(bands, width - 1, width - 1, given, pivots, 0)[0].reshape(count, width, 1)
            return x.ravel()[:size]

        return solve


def _banded(transfers: FloatArray) -> FloatArray:
    """Return, in LAPACK's storage, the equations which say that what a block gives is what its neighbours take in."""
    count, width, _ = transfers.shape
    rank, diagonal = width // 2, 2 * width - 2
    columns = np.zeros((count, width, 3 * width - 2), transfers.dtype)
    by_block, by_column, by_row = columns.strides
    blocks = as_strided(columns[:, :, diagonal:], transfers.shape, (by_block, by_row, by_column - by_row))
    np.negative(transfers, blocks)
    columns[1:, :rank, diagonal - rank] = columns[:-1, rank:, diagonal + rank] = 1
    # The blocks at the ends have no neighbour to give to. Those equations say that nothing comes in there.
    blocks[0, :rank], blocks[-1, rank:] = np.eye(rank, width), np.eye(rank, width, rank)
    return columns.reshape(count * width, -1).T


def _by_transforms(operator: Operator) -> LinearMap:
    size, period = operator.size, scipy.fft.next_fast_len(2 * operator.size, real=True)
    spectrum = np.fft.rfft(operator.tail(size)[:, 0], period)
    spectra = np.array([spectrum, spectrum.conj()])
    lower, upper = operator.lower[1:], operator.upper[:-1]

    def apply(v: FloatArray) -> FloatArray:
        below, above = np.fft.irfft(spectra * np.fft.rfft(v, period), period)[:, :size]
        product = operator.left * below + operator.right * above + operator.diagonal * v
        product[1:] += lower * v[:-1]
        product[:-1] += upper * v[1:]
        return product

    return apply


def _chain_of(operator: Operator, accuracy: float) -> _Chain:
    n = operator.size
    # Padding adds columns whose unknowns are zero, so the weights may run on past the grid.
    weights = shifted_weights(operator.sigma, 4 * n + 4)
    # The smallest eigenvalue of the unscaled operator is about L^−σ, and its mode changes by 1/L from node to node.
    basis, pivots = _hankel_factor(weights[3:], n, _SLACK * accuracy * n ** (1 - operator.sigma))
    rank = len(pivots) + 1
    count = max(2, math.ceil(n / max(_NODES_A_SUM * rank, _LEAST_BLOCK)))
    length = math.ceil(n / count)
    rows = np.zeros((5, count * length))
    rows[:, :n] = operator.left, operator.right, operator.lower, operator.diagonal, operator.upper
    rows[4, n - 1] = 0
    left, right, lower, diagonal, upper = rows.reshape(5, count, length)
    tail = operator.tail(length)
    blocks = np.ascontiguousarray(left[:, :, None] * tail + right[:, :, None] * tail.T)
    flat = blocks.reshape(count, -1)
    flat[:, :: length + 1], flat[:, 1 :: length + 1], flat[:, length :: length + 1] = (
        diagonal,
        upper[:, :-1],
        lower[:, 1:],
    )
    # The node next to a cut meets a band entry, so its value is handed on as it is, as the first sum.
    outward = np.column_stack([weights[2 : length + 2], basis[:length]])
    taking = np.concatenate([left[:, :, None] * outward, right[:, :, None] * outward[::-1]], axis=2)
    taking[:, 0, 0], taking[:, -1, rank] = lower[:, 0], upper[:, -1]
    inward = np.zeros((rank, length))
    inward[0, 0], inward[1:, 1:] = 1, basis[: length - 1].T
    passing = np.zeros((2 * rank, 2 * rank))
    onward = passing[:rank, rank:]
    onward[1:, 0] = basis[length - 1]
    onward[1:, 1:] = solve_triangular(basis[pivots], basis[pivots + length], lower=True)
    passing[rank:, :rank] = onward
    return _Chain(blocks, taking, np.vstack([inward, inward[:, ::-1]]), passing)


def _hankel_factor(sequence: FloatArray, size: int, tolerance: float) -> tuple[FloatArray, np.ndarray]:
    """Return G with (G Gᵀ)_ij ≈ sequence[i + j] for i, j < size, to `tolerance` or to round-off.

    It is a Cholesky factor with twice that many rows, and its pivots come with it. An error counts with its distance.
    """
    diagonal = sequence[: 2 * size : 2]
    residual, factor = diagonal.copy(), np.zeros((0, 2 * size))
    pivots: list[int] = []
    distances = np.arange(1, size + 1)
    while not pivots or residual.dot(distances) > tolerance:
        pivots.append(pivot := int((residual * distances**2).argmax()))
        column = (sequence[pivot : pivot + 2 * size] - factor[:, pivot] @ factor) / math.sqrt(residual[pivot])
        factor = np.vstack([factor, column])
        residual -= column[:size] ** 2
        residual[residual < 64 * EPSILON * diagonal] = 0
        residual[pivot] = 0
    return factor.T, np.array(pivots)
