"""Matrices of a mesh that have an entry only where two splines share an element, and their solution operators.

Such a matrix is held as the vector of those entries, row by row. SciPy's sparse arrays and its wrappers of LAPACK cost
several times the arithmetic at our sizes.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.linalg import lapack

from cases.numerics.arrays import FloatArray

Solve = Callable[[np.ndarray], np.ndarray]


class Band:
    """`splines` has the indices of each element's splines, and `rows` and `columns` the place of each entry."""

    def __init__(self, elements: int, degree: int) -> None:
        self.size, self._width = elements * (degree - 1) + 2, degree
        self.splines = (degree - 1) * np.arange(elements)[:, None] + np.arange(degree + 1)
        in_blocks = (self.size * self.splines[:, :, None] + self.splines[:, None]).ravel()
        # A spline lies on one element, or on two that are neighbours.
        lower, upper = np.clip((np.arange(self.size) - [[2], [0]]) // (degree - 1), 0, elements - 1)
        first = self.splines[lower, 0]
        counts = self.splines[upper, -1] - first + 1
        self._starts, self.rows = counts.cumsum() - counts, np.repeat(np.arange(self.size), counts)
        self.columns = np.arange(len(self.rows)) + (first - self._starts)[self.rows]
        self._places = self.size * self.rows + self.columns
        self._of_blocks = np.searchsorted(self._places, in_blocks)
        # LAPACK holds a matrix column by column, and of a band only the diagonals.
        self._by_columns = self.size * self.columns + self.rows
        self._packed = 3 * degree * self.columns + 2 * degree + self.rows

    def summed(self, blocks: FloatArray) -> FloatArray:
        """Return the entries of the sum of a square block for each element."""
        return np.asarray(np.bincount(self._of_blocks, blocks.ravel()), float)

    def entries(self, matrix: FloatArray) -> FloatArray:
        return matrix.take(self._places)

    def full(self, entries: FloatArray) -> FloatArray:
        matrix = np.zeros((self.size, self.size))
        matrix.put(self._places, entries)
        return matrix

    def factored(self, entries: np.ndarray, beyond: FloatArray | None = None) -> Solve:
        """Return the solution operator for a vector, or for each column of a real matrix.

        Outside the band the matrix is zero, or else it is `beyond`.
        """
        scale = _scales(np.maximum.reduceat(np.abs(entries.real), self._starts))
        entries, width = entries * scale[self.rows], self._width
        if beyond is not None:
            columns = np.multiply(beyond.T, scale, order="C").astype(entries.dtype, copy=False)
            columns.put(self._by_columns, entries)
            return _full_solver(columns.T, scale)
        packed = np.zeros((self.size, 3 * width + 1), entries.dtype)
        packed.put(self._packed, entries)
        factors, pivots, _ = _routine("gbtrf", entries)(packed.T, width, width, overwrite_ab=True)
        substitute = _routine("gbtrs", entries)
        return lambda rhs: substitute(factors, width, width, (rhs.T * scale).T, pivots, overwrite_b=True)[0]


band_of = lru_cache(maxsize=256)(Band)


def factored(matrix: np.ndarray) -> Solve:
    """Return the solution operator of any matrix. A singular one gives NaN, which the callers look for."""
    scale = _scales(np.abs(matrix.real).max(axis=1))
    return _full_solver(scale[:, None] * matrix, scale)


def _scales(largest: FloatArray) -> FloatArray:
    """Rows are scaled first, because elements differ in length by many orders."""
    return 1 / (largest + 1e-300)


def _full_solver(scaled: np.ndarray, scale: FloatArray) -> Solve:
    factors, pivots, _ = _routine("getrf", scaled)(scaled, overwrite_a=True)
    substitute = _routine("getrs", scaled)
    return lambda rhs: substitute(factors, pivots, scale * rhs, overwrite_b=True)[0]


def _routine(name: str, like: np.ndarray) -> Any:
    return getattr(lapack, ("z" if like.dtype.kind == "c" else "d") + name)
