"""Solving shift · X − A X − X Bᵀ = R for many shifts and right sides, by products of matrices of one direction's size.

SciPy's `solve_sylvester` decomposes A and B anew on every call, and its back substitution is not blocked.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg

# Below this size a triangular equation goes to LAPACK whole.
_BLOCK = 48
_EPSILON = float(np.finfo(float).eps)


@dataclass(frozen=True)
class _Form:
    """A = basis · core · inverse. The core is upper triangular, or a vector that holds a diagonal."""

    basis: np.ndarray
    core: np.ndarray
    inverse: np.ndarray

    @cached_property
    def single(self) -> tuple[np.ndarray, np.ndarray]:
        return self.basis.astype(np.float32), self.inverse.astype(np.float32)

    @property
    def condition(self) -> float:
        """The norm of the worst projection on an eigenvector."""
        return float((np.linalg.norm(self.basis, axis=0) * np.linalg.norm(self.inverse, axis=1)).max())


class Sylvester:
    """Eigenvectors serve if they keep the relative `accuracy`. Convection can ruin them, and then Schur forms do."""

    def __init__(self, A: np.ndarray, B: np.ndarray, accuracy: float) -> None:
        same = np.array_equal(A, B)
        first = _diagonal(A)
        second = first if same else first and _diagonal(B)
        if not (first and second and len(A) * first.condition * second.condition * _EPSILON < accuracy):
            first = _triangular(A)
            second = first if same else _triangular(B)
        self._first, self._second = first, second
        self._sums = np.add.outer(first.core, second.core) if first.core.ndim == 1 else None

    def solve(self, shift: complex, R: np.ndarray) -> np.ndarray:
        return self.solver(shift)(R)

    def solver(self, shift: complex, accuracy: float = 0.0) -> Callable[[np.ndarray], np.ndarray]:
        """Return the map from R to X. Where single precision keeps the relative `accuracy`, it halves the time."""
        first, second = self._first, self._second
        reciprocals = None if self._sums is None else 1 / (shift - self._sums)
        if accuracy and reciprocals is not None and np.isrealobj(reciprocals) and self._single_error < accuracy:
            return self._in_single_precision(reciprocals)

        def solve(R: np.ndarray) -> np.ndarray:
            X = first.inverse @ R @ second.inverse.T
            X = X.astype(kind := np.result_type(X, shift), copy=False)
            if reciprocals is not None:
                X *= reciprocals
            else:
                _substitute(shift * np.eye(len(X), dtype=kind) - first.core, -second.core.astype(kind), X)
            X = first.basis @ X @ second.basis.T
            return X if np.iscomplexobj(R) or np.iscomplexobj(shift) else np.ascontiguousarray(X.real)

        return solve

    @cached_property
    def _single_error(self) -> float:
        """The relative error in the 2-norm, which is measured to stay below this."""
        return 2 * self._first.condition * self._second.condition * float(np.finfo(np.float32).eps)

    def _in_single_precision(self, reciprocals: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
        """All is scaled to 1, since the range is short too."""
        (first_basis, first_inverse), (second_basis, second_inverse) = self._first.single, self._second.single
        gain = np.abs(reciprocals).max()
        reciprocals = (reciprocals / gain).astype(np.float32)

        def solve(R: np.ndarray) -> np.ndarray:
            size = max(R.max(), -R.min()) or 1.0
            X = first_inverse @ (R * (1 / size)).astype(np.float32) @ second_inverse.T
            X *= reciprocals
            return np.multiply(first_basis @ X @ second_basis.T, gain * size, dtype=float)

        return solve


def _diagonal(A: np.ndarray) -> _Form | None:
    if np.array_equal(A, A.T):
        values, vectors = np.linalg.eigh(A)
        return _Form(vectors, values, vectors.T)
    try:
        values, vectors = np.linalg.eig(A)
        # NumPy may give a real spectrum as complex arrays, whose products cost four times as much.
        if not values.imag.any():
            values, vectors = values.real.copy(), vectors.real.copy()
        return _Form(vectors, values, np.linalg.inv(vectors))
    except np.linalg.LinAlgError:
        return None


def _triangular(A: np.ndarray) -> _Form:
    core, basis = linalg.schur(A)
    if core.diagonal(-1).any():
        core, basis = linalg.rsf2csf(core, basis)
    return _Form(basis, core, basis.conj().T)


def _substitute(T: np.ndarray, U: np.ndarray, X: np.ndarray) -> None:
    """Overwrite X by the solution of T Y + Y Uᵀ = X, for upper triangular T and U."""
    rows, columns = X.shape
    if max(rows, columns) <= _BLOCK:
        solved, scale, _ = linalg.get_lapack_funcs("trsyl", (X,))(T, U.conj(), X, tranb="C")
        X[...] = solved / scale
    elif rows < columns:
        _substitute(U, T, X.T)
    else:
        half = rows // 2
        _substitute(T[half:, half:], U, X[half:])
        X[:half] -= T[:half, half:] @ X[half:]
        _substitute(T[:half, :half], U, X[:half])
