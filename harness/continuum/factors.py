"""Products of a matrix of one direction with values or coefficients on a rectangle."""

from collections.abc import Sequence

import numpy as np

from cases.numerics.arrays import FloatArray

# So many rows of a band are multiplied at once. Fewer would waste less on zeros, but run slower in BLAS.
_ROWS = 24


class Factor:
    """A matrix, in strips that leave out the columns where they are zero. It acts on a grid, or on a stack of grids."""

    def __init__(self, matrix: FloatArray) -> None:
        self.shape = matrix.shape
        strips = [slice(first, first + _ROWS) for first in range(0, len(matrix), _ROWS)]
        used = [np.flatnonzero(matrix[rows].any(axis=0)) for rows in strips]
        spans = [slice(each[0], each[-1] + 1) if len(each) else slice(0, 1) for each in used]
        if 2 * sum(each.stop - each.start for each in spans) > len(spans) * matrix.shape[1]:
            strips, spans = [slice(None)], [slice(None)]
        self._strips = [(rows, span, matrix[rows, span].copy()) for rows, span in zip(strips, spans, strict=True)]

    def in_x(self, grid: np.ndarray) -> np.ndarray:
        if grid.dtype.kind == "c":
            return self.in_x(np.ascontiguousarray(grid).view(float)).view(complex)
        found = np.empty((*grid.shape[:-2], self.shape[0], grid.shape[-1]))
        for rows, span, block in self._strips:
            np.matmul(block, grid[..., span, :], out=found[..., rows, :])
        return found

    def in_y(self, grid: np.ndarray) -> np.ndarray:
        if grid.dtype.kind == "c":
            return self.in_x(grid.swapaxes(-1, -2)).swapaxes(-1, -2)
        lines = grid.reshape(-1, self.shape[1])
        found = np.empty((len(lines), self.shape[0]))
        for rows, span, block in self._strips:
            np.matmul(lines[:, span], block.T, out=found[:, rows])
        return found.reshape(*grid.shape[:-1], -1)


def along(factors: Sequence[Factor], vectors: np.ndarray) -> np.ndarray:
    """Apply a matrix in each direction."""
    (first, second), stack = factors, vectors.shape[:-1]
    return first.in_x(second.in_y(vectors.reshape(*stack, first.shape[1], -1))).reshape(*stack, -1)
