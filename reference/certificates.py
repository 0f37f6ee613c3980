"""Lemmas 3.1–3.3 on one matrix, and the rising precision at which every certificate is decided."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from cases import InputError, Problem, Scheme, limits
from cases.facts import every, negation
from cases.model import require_grid_within
from reference import powers
from reference.digits import decimal, known_digits, midpoint, radius
from reference.enclosed import EnclosedStep
from reference.enclosures import ZERO, Real, is_nonnegative, largest, smallest, working_precision
from reference.hypotheses import EnclosedGrid, Hypotheses
from reference.operator import Discretisation
from reference.precision import DIGITS, GUARD_DIGITS, Precision

# While a fact is undecided or a value lacks digits, the precision is doubled, at most this many times.
_DOUBLINGS = 3


@dataclass(frozen=True)
class Certificate:
    """Facts that are proven true, proven false or undecided (None), and the numbers behind them.

    A number is text with only the digits that its enclosure proves, or None if it has no enclosure.
    """

    facts: Mapping[str, bool | None]
    values: Mapping[str, str | int | None]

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
    # Refuses inadmissible coefficients, with their place, before any ball is made of them.
    for name in ("d_plus", "d_minus", "c"):
        Discretisation(precision, scheme).coefficient(name, precision.constant(scheme.tau) / 2)
    for doubling in range(_DOUBLINGS + 1):
        with working_precision(math.ceil((digits + GUARD_DIGITS) * math.log2(10)) << doubling):
            facts, values = attempt(EnclosedGrid(problem, scheme))
            enclosed = {
                name: (midpoint(value, precision.mp), radius(value))
                for name, value in values.items()
                if isinstance(value, Real) and value.is_known
            }
        # A value without any digit is probably zero, which no precision would show.
        if None not in facts.values() and all(known_digits(*each, digits) in (0, digits) for each in enclosed.values()):
            break
    counts = {name: None if isinstance(value, Real) else value for name, value in values.items()}
    return Certificate(facts, counts | {name: decimal(*each, digits) for name, each in enclosed.items()})


def certify_signed(problem: Problem, scheme: Scheme, steps: int = 1, digits: int = DIGITS) -> bool | None:
    """Decide whether the first steps meet the hypotheses when c_max is the signed maximum."""

    def attempt(grid: EnclosedGrid) -> Attempt:
        middles = (grid.tau * n + grid.tau / 2 for n in range(steps if problem.matrix_varies else 1))
        return {"signed": every(*(Hypotheses(grid, t).signed for t in middles))}, {}

    return decide(problem, scheme, digits, attempt).facts["signed"]


def certify_lasting_growth(problem: Problem, scheme: Scheme, digits: int = DIGITS) -> bool | None:
    """Decide whether ‖P⁻¹Q‖∞ > 1 for every small τ: whether s_kk + Σ_{j≠k} |s_kj| > 0 in some row."""

    def attempt(grid: EnclosedGrid) -> Attempt:
        return {"lasting": negation(_none_positive(_excess(EnclosedStep(grid, grid.tau / 2))))}, {}

    return decide(problem, scheme, digits, attempt).facts["lasting"]


def certify_matrices(problem: Problem, scheme: Scheme, digits: int = DIGITS) -> Certificate:
    """Decide the hypotheses and the conclusions for the matrices of the first step."""
    return decide(problem, scheme, digits, _matrices)


def _none_positive(values: np.ndarray) -> bool | None:
    return every(*(negation(value.is_positive()) for value in values))


def _excess(step: EnclosedStep) -> np.ndarray:
    """Return a_kk + Σ_{j≠k} |a_kj|: the row sum, with the negative entries beside the diagonal counted upwards."""
    shortfall = [
        sum((abs(e) - e for j, e in enumerate(row) if j != k and not e.is_nonnegative()), ZERO)
        for k, row in enumerate(step.A)
    ]
    return step.row_sums + np.array(shortfall, dtype=object)


def _matrices(grid: EnclosedGrid) -> Attempt:
    step = EnclosedStep(grid, grid.tau / 2)
    A, implicit, explicit = step.A, step.implicit, step.explicit
    diagonal, off_diagonal, excess = A.diagonal(), A[~np.eye(len(A), dtype=bool)], _excess(step)
    off_sums = excess - diagonal
    margin = smallest(abs(1 - implicit * a) - implicit * r for a, r in zip(diagonal, off_sums, strict=True))
    least_q = least_q_diagonal = 1 + explicit * smallest(diagonal)
    if len(off_diagonal):
        least_q = smallest([least_q_diagonal, explicit * smallest(off_diagonal)])
    half_step_norm = step.half * largest(abs(diagonal) + off_sums)

    signs = every(*(entry.is_nonnegative() for entry in off_diagonal))
    m_matrix = every(signs, (1 - implicit * largest(step.row_sums)).is_positive())
    corrected = every(signs, _none_positive(step.row_sums), least_q_diagonal.is_nonnegative())
    q_nonnegative = every(least_q_diagonal.is_nonnegative(), explicit is ZERO or signs)
    q_nonsingular = (1 - half_step_norm).is_positive() or powers.inverse(step.shifted(explicit)) is not None or None
    least_inverse = norm = inverse_nonnegative = contractive = grows = None
    if step.inverse is not None and step.amplification is not None:
        entries = step.inverse.entries()
        least_inverse, norm = smallest(map(Real, entries)), Real(powers.norm(step.amplification))
        # Where the signs prove it (docs/findings.md), no enclosure has to resolve tiny entries.
        inverse_nonnegative = m_matrix or every(*map(is_nonnegative, entries))
        contractive = corrected or (1 - norm).is_nonnegative()
        grows = False if contractive or _none_positive(excess) else powers.powers_grow(step.amplification)
    facts = {
        "hypotheses_hold": step.hypotheses.absolute,
        "corrected_hypotheses_hold": corrected,
        "lemma_3_1": margin.is_positive(),
        "lemma_3_2": inverse_nonnegative,
        "lemma_3_3": every(q_nonnegative, q_nonsingular),
        "negative_off_diagonal": negation(signs),
        "contractive": contractive,
        "growing_mode": grows,
    }
    return facts, {
        "step_bound": step.hypotheses.step_bound,
        "dominance_margin": margin,
        "min_inverse_entry": least_inverse,
        "min_q_entry": least_q,
        "half_step_norm": half_step_norm,
        "amplification_norm": norm,
    }
