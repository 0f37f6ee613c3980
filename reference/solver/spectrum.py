"""Growing modes and the spectral abscissa, from powers of matrices and without an eigensolver."""

from decimal import Decimal

import numpy as np
from flint import arb, arb_mat

from cases import Problem, Scheme
from reference.arithmetic import powers
from reference.arithmetic.digits import decimal, midpoint
from reference.arithmetic.enclosures import Real, working_precision
from reference.arithmetic.precision import DIGITS, Fixed, Integers, Precision
from reference.solver.linear import row_norm
from reference.solver.operator import Discretisation

ABSCISSA_DIGITS = 15
_SQUARINGS = 90
_DOUBLINGS = 4
_FIRST_BITS = 60


def _balls(S: Integers, bits: int) -> arb_mat:
    return arb_mat([list(map(int, row)) for row in S]) * arb(2) ** -bits


def has_growing_mode(S: Integers, bits: int, euler_step: Fixed | None = None) -> bool:
    """Return whether S has an eigenvalue in the right half-plane, which is what (2.8) amplifies.

    Given a step of backward Euler, in fixed point, return whether that step amplifies a mode.
    """
    size, diagonal = len(S), S.diagonal()
    if (np.abs(S).sum(axis=1) - np.abs(diagonal) + diagonal).max() <= row_norm(S) >> (bits // 2):
        return False
    # What balls prove holds at any precision, and a low one is usually enough.
    for working in (_FIRST_BITS, *(bits << doubling for doubling in range(_DOUBLINGS))):
        with working_precision(working):
            matrix, unit = _balls(S, bits), powers.unit(size)
            if euler_step is not None:
                step = powers.inverse(unit - matrix * (int(euler_step) * arb(2) ** -bits))
            else:
                # (I − γS)⁻¹ (I + γS) maps the right half-plane outside the unit circle. γ‖S‖ = √n balances the
                # squarings that the slowest and the fastest modes need.
                step = powers.inverse(unit - matrix * (arb(size).sqrt() / powers.norm(matrix)).mid())
                step = None if step is None else 2 * step - unit
            grows = None if step is None else powers.powers_grow(step)
        if grows is not None:
            return grows
    # A singular step has a mode of infinite growth.
    return step is None


def abscissa_of(problem: Problem, scheme: Scheme) -> str | None:
    """Return lim log ‖exp(tS)‖ / t for the S of the first step, or None if its digits do not settle.

    It is not enclosed. The digits given are those that the last two squarings and two precisions share. Of two
    directions it is the larger.
    """
    found = [_abscissa(problem, scheme, direction) for direction in range(len(problem.axes))]
    return None if None in found else max(found, key=lambda text: Decimal(text or 0))


def _abscissa(problem: Problem, scheme: Scheme, direction: int) -> str | None:
    earlier = None
    for doubling in range(_DOUBLINGS):
        precision = Precision(problem, DIGITS << doubling)
        S = Discretisation(precision, scheme).matrices(precision.constant(scheme.tau) / 2)[direction]
        if not row_norm(S):
            return "0.0"
        with working_precision(precision.bits):
            found = _growth_rate(_balls(S, precision.bits))
            if not all(each.is_finite() for each in found):
                continue
            rate, change, floor = (midpoint(Real(each), precision.mp) for each in found)
        # Far from normal, a square is much smaller than the square of the norm, and digits cancel.
        if earlier is not None and abs(rate - earlier) <= max(change, floor, abs(rate) / 10 ** (ABSCISSA_DIGITS + 1)):
            return decimal(rate, max(change, floor, abs(rate - earlier)), ABSCISSA_DIGITS)
        earlier = rate
    return None


def _growth_rate(S: arb_mat) -> tuple[arb, arb, arb]:
    """Return the rate at which ‖exp(tS)‖ grows from one doubling of t to the next, its last change, and its floor."""
    size = powers.norm(S).mid()
    time = 1 / (64 * size)
    power = (S * time).exp().mid()
    logarithm, rate = powers.norm(power).log(), arb(0)
    for _ in range(_SQUARINGS):
        power = (power * power).mid()
        previous, before, logarithm = rate, logarithm, powers.norm(power).mid().log()
        rate, time = (logarithm - before) / time, 2 * time
        if abs(rate - previous) < abs(rate) / 10 ** (ABSCISSA_DIGITS + 2) and abs(rate) * time > 64:
            return rate, abs(rate - previous), arb(0)
    return rate, abs(rate - previous), 64 / time
