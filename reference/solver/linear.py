"""Linear algebra on fixed-point integers."""

from typing import Any

import gmpy2
import numpy as np
from gmpy2 import mpz

from reference.arithmetic.precision import Integers, integers


def identity(size: int, bits: int) -> Integers:
    matrix = np.full((size, size), mpz(0), dtype=object)
    np.fill_diagonal(matrix, mpz(1) << bits)
    return matrix


def row_norm(matrix: Integers) -> Any:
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


class Packed:
    """A matrix with each column packed into one long integer, so that a product is n long multiplications."""

    def __init__(self, matrix: Integers) -> None:
        self._matrix = matrix
        self._capacity = -1

    def exact_product(self, vector: Integers) -> Integers:
        """Return the product with no rounding: its fraction bits are those of both factors."""
        needed = max(vector.max(), -vector.min()).bit_length()
        if needed > self._capacity:
            self._pack(needed + 4)
        total = sum(map(gmpy2.mul, self._columns, vector), self._biases)
        return integers(gmpy2.unpack(total, self._width)) - self._bias

    def _pack(self, capacity: int) -> None:
        # A bias in every slot keeps it positive, so that no slot borrows from its neighbour.
        self._capacity = capacity
        self._width = int(row_norm(self._matrix).bit_length()) + capacity + 2
        self._bias = mpz(1) << (self._width - 1)
        self._biases = gmpy2.pack([self._bias] * len(self._matrix), self._width)
        self._columns = [gmpy2.pack(list(column + self._bias), self._width) - self._biases for column in self._matrix.T]
