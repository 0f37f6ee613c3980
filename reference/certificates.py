"""Lemmas 3.1–3.3 and Theorem 3.1 on one matrix, decided in interval arithmetic."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from cases import InputError, Problem, Scheme, limits
from cases.errors import SolverError
from cases.model import require_grid_within
from reference.enclosed import EnclosedGrid, EnclosedStep
from reference.enclosures import Real, every, negation
from reference.linear import row_norm
from reference.operator import Discretisation
from reference.precision import DIGITS, GUARD_DIGITS, Precision

# While an interval straddles a bound, the precision is doubled, at most this many times.
_DOUBLINGS = 3


@dataclass(frozen=True)
class Certificate:
    """Facts that are proven true, proven false or undecided (None), and the numbers behind them."""

    facts: Mapping[str, bool | None]
    values: Mapping[str, Any]

    @property
    def certified(self) -> bool:
        return None not in self.facts.values()


Attempt = tuple[dict[str, bool | None], dict[str, Real | int | None]]


def decide(problem: Problem, scheme: Scheme, digits: int, attempt: Callable[[EnclosedGrid], Attempt]) -> Certificate:
    """Run `attempt` at rising precision until it decides everything, or the precision runs out."""
    if problem.length is None or scheme.tau is None:
        raise InputError("length and tau must both be set: the matrices P and Q depend on them")
    require_grid_within(scheme, limits.REFERENCE_INTERVALS, "the reference solver")
    precision = Precision(problem, digits)
    # Refuses inadmissible coefficients, with their place, before any interval is made of them.
    Discretisation(precision, scheme).matrix(precision.constant(scheme.tau) / 2)
    for doubling in range(_DOUBLINGS + 1):
        try:
            facts, values = attempt(EnclosedGrid(problem, scheme, (digits + GUARD_DIGITS) << doubling))
        except (ArithmeticError, ValueError) as error:
            raise SolverError(f"a coefficient cannot be enclosed in an interval: {error}") from None
        if None not in facts.values():
            break
    return Certificate(facts, {name: _rounded(value, precision.mp) for name, value in values.items()})


def _rounded(value: Real | int | None, mp: Any) -> Any:
    if not isinstance(value, Real):
        return value
    # An interval around zero has no digits to show.
    middle = 0 if value.is_positive() is None or value.is_nonnegative() is None else value.middle
    return mp.mpf(int(middle.numerator)) / int(middle.denominator)


def certify_matrices(problem: Problem, scheme: Scheme, digits: int = DIGITS) -> Certificate:
    """Decide the hypotheses and the conclusions for the matrices of the first step."""
    return decide(problem, scheme, digits, _matrices)


def _matrices(grid: EnclosedGrid) -> Attempt:
    step, numbers = EnclosedStep(grid, grid.tau / 2), grid.numbers
    A, scale = step.A, step.scale
    diagonal = A.diagonal()
    off_diagonal = list(A[~np.eye(len(A), dtype=bool)])
    # Σ_{j≠k} |a_kj|: the row sum, less the diagonal, with the negative entries counted the other way.
    shortfall = [
        sum(abs(e) - e for j, e in enumerate(row) if j != k and not e.is_nonnegative()) for k, row in enumerate(A)
    ]
    excess = step.row_sums + np.array(shortfall, dtype=object)
    off_sums = excess - diagonal
    margin = numbers.smallest(abs(1 - scale * a) - scale * r for a, r in zip(diagonal, off_sums, strict=True))
    least_off = numbers.smallest(off_diagonal) if off_diagonal else numbers.exact(0)
    least_q_diagonal = 1 + scale * numbers.smallest(diagonal)
    least_q = numbers.smallest([least_q_diagonal, scale * least_off]) if off_diagonal else least_q_diagonal
    half_step_norm = scale * numbers.largest(abs(diagonal) + off_sums)

    signs = least_off.is_nonnegative()
    m_matrix = every(signs, (1 - scale * numbers.largest(step.row_sums)).is_positive())
    corrected = every(signs, (-numbers.largest(step.row_sums)).is_nonnegative(), least_q_diagonal.is_nonnegative())
    q_nonsingular = True if (1 - half_step_norm).is_positive() or step.ball(+1).inverse() else None
    least_inverse = norm = inverse_nonnegative = contractive = grows = None
    if inverse := step.inverse:
        amplification = inverse.amplification()
        least_inverse = numbers.around(inverse.middle.min(), inverse.radius)
        norm = numbers.around(row_norm(amplification.middle), amplification.radius)
        # Where the signs prove it (docs/findings.md), no enclosure has to resolve tiny entries.
        inverse_nonnegative = m_matrix or least_inverse.is_nonnegative()
        contractive = corrected or (1 - norm).is_nonnegative()
        discs_are_left = (-numbers.largest(excess)).is_nonnegative()
        grows = False if contractive or discs_are_left else amplification.powers_grow()
    facts = {
        "hypotheses_hold": step.hypotheses_hold,
        "corrected_hypotheses_hold": corrected,
        "lemma_3_1": margin.is_positive(),
        "lemma_3_2": inverse_nonnegative,
        "lemma_3_3": every(least_q.is_nonnegative(), q_nonsingular),
        "negative_off_diagonal": negation(signs),
        "contractive": contractive,
        "growing_mode": grows,
    }
    return facts, {
        "step_bound": step.step_bound,
        "dominance_margin": margin,
        "min_inverse_entry": least_inverse,
        "min_q_entry": least_q,
        "half_step_norm": half_step_norm,
        "amplification_norm": norm,
    }
