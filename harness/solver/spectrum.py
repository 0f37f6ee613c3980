"""Whether S has a growing mode, and how close it is to singular."""

import numpy as np

from harness.solver.operator import EPSILON, FloatArray, LinearMap, Operator
from harness.solver.systems import system_for

# Up to this size all eigenvalues cost less than the search for the rightmost ones.
_ALL_EIGENVALUES = 250
_ARNOLDI_STEPS = 30
_SHIFT_RATIO = 8
_RITZ_RESIDUAL = 1e-6


def spectral_abscissa(operator: Operator) -> float:
    """Return the largest real part of an eigenvalue of S, from all of them."""
    S = operator.dense()
    if operator.is_tridiagonal:
        # A diagonal similarity that evens out the bands; without it convection ruins the conditioning.
        products = operator.lower[1:] * operator.upper[:-1]
        evened = np.sqrt(np.abs(products))
        S = np.diag(operator.diagonal) + np.diag(evened, 1) + np.diag(np.sign(products) * evened, -1)
    return float(np.linalg.eigvals(S).real.max())


def has_growing_mode(operator: Operator) -> bool:
    """Return whether an eigenvalue of S lies in the right half-plane by more than round-off."""
    noise = 64 * EPSILON * operator.norm
    if (operator.diagonal + operator.off_diagonal_sums).max() <= noise:
        return False  # Gershgorin's discs
    if operator.size <= _ALL_EIGENVALUES:
        return spectral_abscissa(operator) > noise
    return _search_right_half_plane(operator, noise)


def condition(operator: Operator) -> float:
    """Return an estimate from below of ‖S‖∞ ‖S⁻¹‖∞, from two solves."""
    solve = system_for(operator).factor(0.0)
    signs = np.random.default_rng(0).choice([-1.0, 1.0], operator.size)
    with np.errstate(all="ignore"):
        growth = np.abs([solve(np.ones(operator.size)), solve(signs)]).max()
    return float(operator.norm * growth) if np.isfinite(growth) else np.inf


def _search_right_half_plane(operator: Operator, noise: float) -> bool:
    """Run Arnoldi on (μ − S)⁻¹ for μ from ‖S‖ down to the smallest eigenvalues' size."""
    system = system_for(operator)
    start = np.random.default_rng(0).standard_normal(operator.size)
    shift = operator.norm
    while shift > operator.norm * operator.size**-2.0:
        ritz, residuals = _arnoldi(system.factor(shift), start)
        converged = ritz[residuals <= _RITZ_RESIDUAL * np.abs(ritz)]
        if ((shift - 1 / converged).real > max(noise, _RITZ_RESIDUAL * shift)).any():
            return True
        shift /= _SHIFT_RATIO
    return False


def _arnoldi(apply: LinearMap, start: FloatArray) -> tuple[np.ndarray, np.ndarray]:
    """Return the Ritz values and their residuals. ARPACK would wait for clustered ones that do not matter."""
    steps = _ARNOLDI_STEPS
    basis = np.zeros((steps + 1, len(start)))
    hessenberg = np.zeros((steps + 1, steps))
    basis[0] = start / np.linalg.norm(start)
    for j in range(steps):
        vector = apply(basis[j])
        for _ in range(2):
            overlap = basis[: j + 1] @ vector
            vector = vector - overlap @ basis[: j + 1]
            hessenberg[: j + 1, j] += overlap
        hessenberg[j + 1, j] = np.linalg.norm(vector)
        basis[j + 1] = vector / hessenberg[j + 1, j]
    values, vectors = np.linalg.eig(hessenberg[:-1])
    return values, hessenberg[-1, -1] * np.abs(vectors[-1])
