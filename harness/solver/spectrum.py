"""Whether S has a growing mode, and how close it is to singular."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np
from scipy.linalg.lapack import dpotrf

from cases.numerics.arrays import FloatArray
from harness.solver.operator import LinearMap, Operator
from harness.solver.parts import EPSILON
from harness.solver.systems import System, system_for, system_of

# Up to this size all eigenvalues cost less than the search for the rightmost ones.
_ALL_EIGENVALUES = 250
# Up to this size they are still affordable, to decide on a sign of growth. Above it the sign is followed to a mode.
_AFFORDABLE = 1024
_SIGNS_A_SHIFT, _REFINEMENTS, _REFINING_STEPS = 3, 8, 10
# Up to this size a dense Cholesky factor costs a small part of the search.
_FACTORED = 600
_ARNOLDI_STEPS = 30
# That many steps find a growing mode that is up to about 12 times larger or smaller than the shift.
_SHIFT_RATIO = 32
# The round-off in an eigenvalue found from a shift, as a share of the shift.
_RESOLUTION = 1e-6


def growth(eigenvalues: np.ndarray, damping: float = 0.0) -> float:
    """Return the largest Re λ − τ|λ|²/2, for τ = `damping`.

    It is positive if a step amplifies a mode: for backward Euler that takes |1 − τλ| < 1, and for (2.8) Re λ > 0.
    """
    return float((eigenvalues.real - damping / 2 * np.abs(eigenvalues) ** 2).max())


def eigenvalues_of(operator: Operator) -> np.ndarray:
    return np.linalg.eigvals(_evened(operator).dense())


def spectral_abscissa(operator: Operator) -> float:
    """Return the largest real part of an eigenvalue of S, from all of them."""
    return growth(eigenvalues_of(operator))


@np.errstate(all="ignore")
def has_growing_mode(operator: Operator, damping: float = 0.0) -> bool | None:
    """Return whether the `growth` of the eigenvalues of S is positive by more than round-off; None if undecided."""
    noise = 64 * EPSILON * operator.norm
    if operator.is_dominant:
        return False  # Gershgorin's discs
    if operator.size <= _FACTORED and _dissipates(operator):
        return False
    if operator.size > _ALL_EIGENVALUES:
        evened = _evened(operator)
        signs = _signs_of_growth(system := system_for(evened), evened, noise, damping)
        if (first := next(signs, None)) is None:
            return None if operator.is_graded else False
        if operator.size > _AFFORDABLE:
            modes = (_eigenvalue_near(sign, system, operator.size, noise) for sign in chain([first], signs))
            return any(growth(np.array(mode), damping) > noise for mode in modes if mode is not None) or None
    fastest = growth(eigenvalues_of(operator), damping)
    return None if operator.is_graded and abs(fastest) <= noise else fastest > noise


def condition(operators: Sequence[Operator]) -> float:
    """Return an estimate from below of ‖S‖∞ ‖S⁻¹‖∞, from two solves. Rough ones serve where it is of the usual size."""
    size = math.prod(each.size for each in operators)
    signs = np.random.default_rng(0).choice([-1.0, 1.0], size)

    def estimate(accuracy: float) -> float:
        solve = system_of(operators, accuracy).factor(0.0)
        with np.errstate(all="ignore"):
            gain = np.abs([solve(np.ones(size)), solve(signs)]).max()
        return float(sum(each.norm for each in operators) * gain) if np.isfinite(gain) else np.inf

    rough = estimate(1e-3)
    return rough if len(operators) > 1 or rough < 10 * size ** operators[0].sigma else estimate(0.0)


def _dissipates(operator: Operator) -> bool:
    """Return whether S + Sᵀ is negative definite, which rules out growth at the cost of a Cholesky factor."""
    S = operator.dense()
    return bool(dpotrf(-(S + S.T), overwrite_a=True, clean=False)[1] == 0)


def _evened(operator: Operator) -> Operator:
    """Return a similar matrix with even bands if S is tridiagonal; without that, convection ruins the conditioning."""
    if not operator.is_tridiagonal:
        return operator
    products = operator.lower[1:] * operator.upper[:-1]
    sizes = np.sqrt(np.abs(products))
    return replace(operator, lower=np.append(0, np.sign(products) * sizes), upper=np.append(sizes, 0))


def _signs_of_growth(system: System, operator: Operator, noise: float, damping: float) -> Iterator[complex]:
    """Run Arnoldi on (μ − S)⁻¹ for μ from near ‖S‖ down to the smallest eigenvalues' size.

    Any Ritz value that would grow is a sign: those of a whole band of growing modes do not converge.
    """
    start = np.random.default_rng(0).standard_normal(operator.size)
    # The modes that backward Euler amplifies lie in a disc around 1/τ, so the search starts there.
    shift = min(operator.norm / _SHIFT_RATIO**0.5, 1 / damping if damping else np.inf)
    least = min(shift / 2, operator.norm * operator.size**-2.0)
    while shift > least:
        values = shift - 1 / _ritz_values(system.factor(shift), start)
        rates = {complex(each): growth(each, damping) for each in values if each.imag >= 0}
        fastest = sorted(rates, key=rates.__getitem__, reverse=True)[:_SIGNS_A_SHIFT]
        yield from (each for each in fastest if rates[each] > max(noise, _RESOLUTION * shift))
        shift /= _SHIFT_RATIO


def _eigenvalue_near(guess: complex, system: System, size: int, noise: float) -> complex | None:
    """Return an eigenvalue of a matrix within round-off of S, as a dense method does, or None.

    Each guess is the nearest Ritz value from the one before. Where S is far from normal only the first solve from a
    random vector leaves a small residual, so each guess starts afresh.
    """
    start: FloatArray = np.random.default_rng(0).standard_normal(size)
    for _ in range(_REFINEMENTS):
        solve, mode = system.factor(guess), start
        for _ in range(3):
            mode = solve(mode)
            if not np.isfinite(length := np.linalg.norm(mode)):
                return guess
            mode = mode / length
            if np.linalg.norm(system.apply(mode.real) + 1j * system.apply(mode.imag) - guess * mode) <= noise:
                return guess
        ritz = _ritz_values(solve, mode, _REFINING_STEPS)
        guess -= complex(1 / ritz[np.abs(ritz).argmax()])
    return None


def _ritz_values(apply: LinearMap, start: FloatArray, steps: int = _ARNOLDI_STEPS) -> np.ndarray:
    """Take a fixed number of Arnoldi steps. ARPACK would wait for clustered values that do not matter."""
    basis = np.zeros((steps + 1, len(start)), start.dtype)
    hessenberg = np.zeros((steps + 1, steps), start.dtype)
    basis[0] = start / np.linalg.norm(start)
    for j in range(steps):
        vector = apply(basis[j])
        if not np.isfinite(np.linalg.norm(vector)):
            # The shift itself is an eigenvalue, as far as floats can tell.
            return np.array([np.inf])
        for _ in range(2):
            overlap = basis[: j + 1].conj() @ vector
            vector = vector - overlap @ basis[: j + 1]
            hessenberg[: j + 1, j] += overlap
        hessenberg[j + 1, j] = np.linalg.norm(vector)
        if hessenberg[j + 1, j].real <= 64 * EPSILON * np.abs(hessenberg[:, j]).max():
            break
        basis[j + 1] = vector / hessenberg[j + 1, j]
    return np.linalg.eigvals(hessenberg[: j + 1, : j + 1])
