"""Solving shift · X − A X − X Bᵀ = R for many shifts and right sides, by products of matrices of one direction's size.

SciPy's `solve_sylvester` decomposes A and B anew on every call, and its back substitution is not blocked.
"""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import linalg

# Below this size a triangular equation goes to LAPACK whole.
_BLOCK = 48
_EPSILON = float(np.finfo(float).eps)


@dataclass(frozen=True)
class _Form:
    """A = basis · core · inverse. The core is upper triangular, or a vector that holds a diagonal.

    Products of real matrices cost a quarter. So of so many complex `pairs` of eigenvectors, the basis begins with the
    real parts, and then has the imaginary ones. The core has the one eigenvalue of each, and then the other.
    """

    basis: np.ndarray
    core: np.ndarray
    inverse: np.ndarray
    pairs: int = 0

    @cached_property
    def single(self) -> tuple[np.ndarray, np.ndarray]:
        return self.basis.astype(np.float32), self.inverse.astype(np.float32)

    def into_modes(self, X: np.ndarray) -> None:
        """Turn the rows for real and imaginary parts into twice those for the eigenvectors."""
        real, imaginary = X[: self.pairs], X[self.pairs : 2 * self.pairs]
        turned = 1j * imaginary
        np.add(real, turned, out=imaginary)
        real -= turned

    def out_of_modes(self, X: np.ndarray) -> None:
        one, other = X[: self.pairs], X[self.pairs : 2 * self.pairs]
        difference = one - other
        one -= 0.5 * difference
        np.multiply(difference, 0.5j, out=other)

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

    def after(self, A: np.ndarray, B: np.ndarray) -> "Sylvester":
        """Return the same equation with the right side A R Bᵀ."""
        other, first, second = copy(self), self._first, self._second
        other._first, other._second = (
            replace(first, inverse=first.inverse @ A),
            replace(second, inverse=second.inverse @ B),
        )
        return other

    def solver(self, shift: complex, accuracy: float = 0.0) -> Callable[[np.ndarray], np.ndarray]:
        """Return the map from R to X. Where single precision keeps the relative `accuracy`, it halves the time."""
        first, second = self._first, self._second
        reciprocals = None if self._sums is None else 1 / (shift - self._sums)
        if accuracy and reciprocals is not None and np.isrealobj(reciprocals) and self._single_error < accuracy:
            return self._in_single_precision(reciprocals)

        def solve(R: np.ndarray) -> np.ndarray:
            is_real = np.isrealobj(R) and np.isrealobj(shift)
            X = _times(first.inverse, _times(second.inverse, R.T).T)
            X = X.astype(kind := np.result_type(X, shift, first.core, second.core), copy=False)
            if reciprocals is None:
                _substitute(shift * np.eye(len(X), dtype=kind) - first.core, -second.core.astype(kind), X)
            elif np.isrealobj(X):
                X *= reciprocals
            else:
                first.into_modes(X)
                second.into_modes(X.T)
                X *= reciprocals
                first.out_of_modes(X)
                second.out_of_modes(X.T)
                X = X.real.copy() if is_real else X
            X = _times(second.basis, _times(first.basis, X).T).T
            return np.ascontiguousarray(X.real if is_real else X)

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


def _times(A: np.ndarray, X: np.ndarray) -> np.ndarray:
    """NumPy would make a real A complex, at twice the cost."""
    if np.iscomplexobj(A) or np.isrealobj(X):
        return A @ X
    return (A @ np.ascontiguousarray(X).view(A.dtype)).view(X.dtype)


def _diagonal(A: np.ndarray) -> _Form | None:
    if np.array_equal(A, A.T):
        values, vectors = np.linalg.eigh(A)
        return _Form(vectors, values, vectors.T)
    try:
        values, vectors = np.linalg.eig(A)
        paired, real = values.imag > 0, values.imag == 0
        basis = np.hstack([vectors[:, paired].real, vectors[:, paired].imag, vectors[:, real].real])
        core = np.concatenate([values[paired], values[paired].conj(), values[real]])
        return _Form(basis, core if paired.any() else core.real.copy(), np.linalg.inv(basis), int(paired.sum()))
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
