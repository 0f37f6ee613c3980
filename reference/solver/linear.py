"""Linear algebra on fixed-point integers."""

from contextlib import suppress

import numpy as np
from flint import arb_mat
from gmpy2 import mpz

from reference.arithmetic.enclosures import working_precision
from reference.arithmetic.precision import Fixed, Integers, integers
from reference.arithmetic.residues import ResidueMatrix

# Up to this size a product is measured to be faster entry by entry.
_PLAIN_SIZE = 32


def identity(size: int, bits: int) -> Integers:
    matrix = np.full((size, size), mpz(0), dtype=object)
    np.fill_diagonal(matrix, mpz(1) << bits)
    return matrix


def row_norm(matrix: Integers) -> Fixed:
    return np.abs(matrix).sum(axis=1).max()


class Factored:
    """The LU factors of a matrix, with partial pivoting. A singular matrix raises ZeroDivisionError."""

    def __init__(self, matrix: Integers, bits: int) -> None:
        lu, order = matrix.copy(), list(range(len(matrix)))
        for k in range(len(lu)):
            if k:
                lu[k:, k] -= lu[k:, :k].dot(lu[:k, k]) >> bits
            pivot = k + int(np.abs(lu[k:, k]).argmax())
            lu[[k, pivot]] = lu[[pivot, k]]
            order[k], order[pivot] = order[pivot], order[k]
            if not lu[k, k]:
                raise ZeroDivisionError("the matrix is singular")
            if k:
                lu[k, k + 1 :] -= lu[k, :k].dot(lu[:k, k + 1 :]) >> bits
            lu[k + 1 :, k] = (lu[k + 1 :, k] << bits) // lu[k, k]
        self._lu, self._order, self._bits = lu, order, bits

    def solve(self, rhs: Integers) -> Integers:
        """Return the solution for a vector, or for each column of a matrix."""
        lu, bits = self._lu, self._bits
        x = rhs[self._order]
        for k in range(1, len(x)):
            x[k] -= lu[k, :k].dot(x[:k]) >> bits
        for k in reversed(range(len(x))):
            x[k] = ((x[k] << bits) - lu[k, k + 1 :].dot(x[k + 1 :])) // lu[k, k]
        return x


def quotient(P: Integers, Q: Integers, bits: int) -> Integers:
    """Return P⁻¹Q. Arb eliminates by blocks, which on large grids is five times as fast as `Factored`."""
    with working_precision(bits + row_norm(P).bit_length()):
        left, right = (arb_mat([list(map(int, row)) for row in each]) for each in (P, Q << bits))
        found = left.solve(right, algorithm="approx")
        return integers(mpz(int(each.mid().floor().fmpz())) for each in found.entries()).reshape(Q.shape)


class Multiplier:
    """A matrix that multiplies many vectors."""

    def __init__(self, matrix: Integers, bits: int) -> None:
        self._matrix, self._bits = matrix, bits
        self._residues: ResidueMatrix | None = None

    def __call__(self, vector: Integers) -> Integers:
        if len(vector) <= _PLAIN_SIZE:
            return self._matrix.dot(vector) >> self._bits
        if self._residues is not None:
            with suppress(OverflowError):
                return self._residues.times(vector) >> self._bits
        self._residues = ResidueMatrix(self._matrix, max(abs(vector).max().bit_length() + 2, self._bits))
        return self._residues.times(vector) >> self._bits
