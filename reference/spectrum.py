"""Growing modes and the spectral abscissa, from powers of matrices and without an eigensolver."""

from typing import Any

import numpy as np

from cases import Problem, Scheme
from reference.balls import Ball
from reference.linear import identity, product, row_norm
from reference.operator import Discretisation
from reference.precision import DIGITS, Integers, Precision

ABSCISSA_DIGITS = 15
_SQUARINGS = 90
_DOUBLINGS = 4


def has_growing_mode(S: Integers, bits: int) -> bool:
    """Return whether S has an eigenvalue in the right half-plane."""
    size, diagonal = len(S), S.diagonal()
    if (np.abs(S).sum(axis=1) - np.abs(diagonal) + diagonal).max() <= row_norm(S) >> (bits // 2):
        return False
    # (I − γS)⁻¹ (I + γS) maps the right half-plane outside the unit circle. γ‖S‖ = √n balances the
    # squarings that the slowest and the fastest modes need.
    for doubling in range(_DOUBLINGS):
        wide = bits << doubling
        scaled = (S << wide) * int(size**0.5 + 1) // row_norm(S)
        inverse = Ball(identity(size, wide) - scaled, 0, wide).inverse()
        grows = True if inverse is None else inverse.amplification().powers_grow()
        if grows is not None:
            return grows
    return False


def abscissa_of(problem: Problem, scheme: Scheme) -> Any:
    """Return lim log ‖exp(tS)‖ / t for the S of the first step, to about ABSCISSA_DIGITS digits."""
    precision = Precision(problem, DIGITS)
    S = Discretisation(precision, scheme).matrix(precision.constant(scheme.tau) / 2)
    if not row_norm(S):
        return precision.mp.zero
    for doubling in range(_DOUBLINGS):
        bits = 160 << doubling
        rate, lost = _growth_rate((S << bits) // (64 * row_norm(S)), bits, precision.mp)
        # Far from normal, a square is much smaller than the square of the norm, and digits cancel.
        if lost < bits // 4:
            break
    return rate * 64 * precision.number(row_norm(S))


def _growth_rate(A: Integers, bits: int, mp: Any) -> tuple[Any, int]:
    """Return the abscissa of A, where ‖A‖ = 1/64, and the most bits that one squaring lost."""
    power = term = identity(len(A), bits)
    for order in range(1, bits // 9):
        term = product(term, A, bits) // order
        power = power + term
    # `power` is exp(2^k A) / exp(logarithm), scaled to norm 1.
    logarithm, rate, lost = mp.zero, mp.inf, 0
    for k in range(_SQUARINGS):
        norm = row_norm(power)
        if not norm:
            return rate, bits
        lost = max(lost, bits - norm.bit_length())
        gain = mp.log(mp.mpf((norm, -bits)))
        previous, rate = rate, (logarithm + gain) / 2 ** (k - 1) if k else mp.inf
        if k > 1 and abs(rate - previous) < abs(rate) / 10 ** (ABSCISSA_DIGITS + 1) and abs(rate) * 2**k > 64:
            break
        logarithm = 2 * logarithm + gain
        power = (power << bits) // norm
        power = product(power, power, bits)
    return rate, lost
