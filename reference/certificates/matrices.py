"""Lemmas 3.1–3.3 on one matrix."""

from decimal import Decimal

import numpy as np

from cases import Problem, Scheme
from cases.features import WIDER, Consumer
from reference.arithmetic import powers
from reference.arithmetic.enclosures import ZERO, Real, is_nonnegative, largest, smallest
from reference.arithmetic.precision import DIGITS
from reference.certificates.certificate import STATED, Attempt, Certificate, decide
from reference.certificates.enclosed import EnclosedStep
from reference.certificates.facts import WORST, every, in_every_direction, negation
from reference.certificates.hypotheses import EnclosedGrid, Hypotheses

MATRICES = Consumer("the certificate of the matrices", (*WIDER, "reaction", "load"))


def certify_signed(problem: Problem, scheme: Scheme, steps: int = 1, digits: int = DIGITS) -> bool | None:
    """Decide whether the first steps meet the hypotheses when c_max is the signed maximum."""
    STATED.require(problem, scheme)

    def attempt(grid: EnclosedGrid) -> Attempt:
        middles = (grid.tau * n + grid.tau / 2 for n in range(steps if problem.matrix_varies else 1))
        return {"signed": every(*(Hypotheses(grid, t).signed for t in middles))}, {}

    return decide(problem, scheme, digits, attempt).facts["signed"]


def certify_lasting_growth(problem: Problem, scheme: Scheme, digits: int = DIGITS) -> bool | None:
    """Decide whether ‖P⁻¹Q‖∞ > 1 for every small τ: whether s_kk + Σ_{j≠k} |s_kj| > 0 in some row."""
    STATED.require(problem, scheme)

    def attempt(grid: EnclosedGrid) -> Attempt:
        return {"lasting": negation(_none_positive(_excess(EnclosedStep(grid, grid.tau / 2))))}, {}

    return decide(problem, scheme, digits, attempt).facts["lasting"]


def certify_matrices(problem: Problem, scheme: Scheme, digits: int = DIGITS) -> Certificate:
    """Decide the hypotheses and the conclusions for the matrices of the first step.

    In two dimensions a fact is one about both directions' factors, and a value is the worse of the two.
    """
    MATRICES.require(problem, scheme)
    found = [decide(problem, scheme, digits, _matrices, direction) for direction in range(len(problem.axes))]
    values = {name: [each.values[name] for each in found] for name in found[0].values}
    worst = {name: None if None in both else WORST[name](both, key=Decimal) for name, both in values.items()}
    return Certificate(in_every_direction([each.facts for each in found]), worst)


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
        # Where the signs prove it (docs/mathematics/corrected.md), no enclosure has to resolve tiny entries.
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
