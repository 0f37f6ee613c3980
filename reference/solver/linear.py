"""Linear algebra on fixed-point integers."""

from contextlib import suppress
from functools import cached_property

import numpy as np
from flint import arb_mat
from gmpy2 import mpz

from reference.arithmetic.enclosures import working_precision
from reference.arithmetic.powers import unit
from reference.arithmetic.precision import Fixed, Integers, integers
from reference.arithmetic.residues import ResidueMatrix

# Up to this size a product is measured to be faster entry by entry.
_PLAIN_SIZE = 24
# Arb keeps no factors, and an inverse costs about as much as this many eliminations.
_DIRECT = 3
_GUARD_BITS = 16


def identity(size: int, bits: int) -> Integers:
    matrix = np.full((size, size), mpz(0), dtype=object)
    np.fill_diagonal(matrix, mpz(1) << bits)
    return matrix


def row_norm(matrix: Integers) -> Fixed:
    return np.abs(matrix).sum(axis=1).max()


class Inverse:
    """Solves with a matrix, by Arb's elimination. If the matrix is singular, a solve raises ZeroDivisionError."""

    def __init__(self, matrix: Integers, bits: int) -> None:
        self._bits, self._solves = bits, 0
        # Elimination can lose the bits by which the matrix is large, and its solutions can be large too.
        self._precision = bits + 2 * max(row_norm(matrix).bit_length() - bits, 0) + _GUARD_BITS
        self._matrix = arb_mat(len(matrix), len(matrix), list(map(int, matrix.flat)))

    def solve(self, rhs: Integers) -> Integers:
        """Return the solution for a vector, or for each column of a matrix."""
        self._solves += 1
        with working_precision(self._precision):
            right = arb_mat(len(rhs), rhs.size // len(rhs), list(map(int, (rhs << self._bits).flat)))
            found = self._inverse * right if self._solves > _DIRECT else self._matrix.solve(right, algorithm="approx")
            return integers(mpz(int(each.mid().floor().fmpz())) for each in found.entries()).reshape(rhs.shape)

    @cached_property
    def _inverse(self) -> arb_mat:
        return self._matrix.solve(unit(self._matrix.nrows()), algorithm="approx")


class Multiplier:
    """A matrix that multiplies many vectors. A product is right to a unit of its last bit."""

    def __init__(self, matrix: Integers, bits: int) -> None:
        self._matrix, self._bits = matrix, bits
        self._residues: ResidueMatrix | None = None

    def __call__(self, vector: Integers) -> Integers:
        if len(vector) <= _PLAIN_SIZE:
            return self._matrix.dot(vector) >> self._bits
        if self._residues is not None:
            with suppress(OverflowError):
                return self._residues.times(vector)
        capacity = max(abs(vector).max().bit_length() + 2, self._bits)
        self._residues = ResidueMatrix(self._matrix, capacity, self._bits)
        return self._residues.times(vector)
