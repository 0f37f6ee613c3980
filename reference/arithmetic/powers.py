"""The inverse and the powers of a matrix of Arb balls."""

from functools import reduce

from flint import arb, arb_mat

# 2^64 steps: a mode that shows neither growth nor decay by then is on the boundary.
_SQUARINGS = 64


def unit(size: int) -> arb_mat:
    return arb_mat(size, size, [int(row == column) for row in range(size) for column in range(size)])


def norm(matrix: arb_mat) -> arb:
    """Return ‖matrix‖∞."""
    return reduce(arb.max, (sum(map(abs, row), arb(0)) for row in matrix.tolist()))


def inverse(matrix: arb_mat) -> arb_mat | None:
    """Enclose the inverse, or return None if the matrix cannot be shown to be nonsingular."""
    # Elimination in balls keeps the digits of tiny entries. Where it loses all digits, preconditioning may not.
    for algorithm in ("lu", "precond"):
        found = matrix.solve(unit(matrix.nrows()), nonstop=True, algorithm=algorithm)
        if all(entry.is_finite() for entry in found.entries()):
            return found
    return None


def powers_grow(matrix: arb_mat) -> bool | None:
    """Decide whether the spectral radius exceeds 1; None if it is too close to tell.

    A power with norm below 1 proves that it does not, and one with |trace| above n that it does.
    """
    for _ in range(_SQUARINGS):
        size = norm(matrix)
        if size < 1:
            return False
        if abs(matrix.trace()) > matrix.nrows():
            return True
        if not size > 0:
            break
        matrix *= matrix
    return None
