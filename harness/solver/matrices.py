"""The hypotheses and conclusions of Lemmas 3.1–3.3 and Theorem 3.1 on one matrix, in floats."""

import math
from dataclasses import dataclass

import numpy as np

from cases import InputError, Problem, Scheme, limits
from cases.errors import SolverError
from cases.facts import WORST, in_every_direction
from cases.runnable import require_directions_within, require_matching
from cases.scheme import by_direction
from harness.solver.advice import sigma_in_range, step_bound
from harness.solver.operator import EPSILON, FloatArray, Operator, assemble
from harness.solver.spectrum import eigenvalues_of, growth
from harness.solver.step import implicit_share

# Round-off above this is no longer a matter of equality.
_LARGE_NOISE = 1e-6


@dataclass(frozen=True)
class MatrixReport:
    """Facts, the numbers behind them, and where each worst value lies. Equality is allowed round-off.

    Where round-off is large, as under a small weight, the facts that it decides are named as `undecided`.
    """

    facts: dict[str, bool]
    values: dict[str, float]
    places: dict[str, str]
    undecided: tuple[str, ...] = ()


def unmet_hypotheses(problem: Problem, scheme: Scheme, operator: Operator, t: float) -> list[str]:
    """Return, in words, the lemmas' stated hypotheses that fail at time t."""
    unmet = [] if sigma_in_range(problem) else ["sigma is below (√17 − 1)/2"]
    if not float(scheme.tau) < (bound := step_bound(problem, scheme, t)) * (1 - 8 * EPSILON):
        unmet.append(f"tau is not below the step bound {bound:.4g}")
    if not min(operator.left.min(), operator.right.min()) > 0:
        unmet.append("d_plus or d_minus vanishes")
    return unmet


def meets_corrected_hypotheses(operator: Operator, scheme: Scheme) -> bool:
    """Return whether S has off-diagonal entries ≥ 0 and row sums ≤ 0, and Q has no negative diagonal entry."""
    explicit = (1 - implicit_share(scheme)) * float(scheme.tau)
    return bool(
        not len(operator.rows_with_negative_neighbour)
        and operator.is_dominant
        and -explicit * operator.diagonal.min() <= 1 + 8 * EPSILON
    )


def examine_matrices(problem: Problem, scheme: Scheme) -> MatrixReport:
    """Examine P and Q of the first step: I ∓ (τ/2) S for scheme (2.8), and I − τS and I for backward Euler.

    In two dimensions a fact is one about both directions' factors, and a value is the worse of the two.
    """
    if problem.length is None or scheme.tau is None:
        raise InputError("length and tau must both be set: the matrices P and Q depend on them")
    require_matching(problem, scheme)
    require_directions_within(problem, scheme, limits.DENSE_INTERVALS, "the lemmas")
    reports = [_examine(*each) for each in by_direction(problem, scheme)]
    if len(reports) == 1:
        return reports[0]
    worst = {name: WORST[name]((0, 1), key=lambda k: reports[k].values[name]) for name in reports[0].values}
    return MatrixReport(
        {name: bool(fact) for name, fact in in_every_direction([each.facts for each in reports]).items()},
        {name: reports[k].values[name] for name, k in worst.items()},
        {name: f"{reports[k].places[name]} in {'xy'[k]}" for name, k in worst.items() if name in reports[k].places},
        tuple(dict.fromkeys(name for each in reports for name in each.undecided)),
    )


def _examine(problem: Problem, scheme: Scheme) -> MatrixReport:
    tau = float(scheme.tau)
    operator = assemble(problem, scheme, tau / 2)
    unit, whole_step, share = np.eye(operator.size), tau * operator.dense(), implicit_share(scheme)
    P, Q = unit - share * whole_step, unit + (1 - share) * whole_step
    try:
        inverse = np.linalg.inv(P)
    except np.linalg.LinAlgError:
        raise SolverError("the matrix P of the step is singular, so the step does not exist") from None
    margins = 2 * np.abs(P.diagonal()) - np.abs(P).sum(axis=1)
    amplification = np.abs(inverse @ Q).sum(axis=1)
    eigenvalues, damping = eigenvalues_of(operator), tau * scheme.is_backward_euler
    values = {
        "step_bound": step_bound(problem, scheme, tau / 2),
        "dominance_margin": float(margins.min()),
        "min_inverse_entry": float(inverse.min()),
        "min_q_entry": float(Q.min()),
        "half_step_norm": tau / 2 * operator.norm,
        "amplification_norm": float(amplification.max()),
        "spectral_abscissa": growth(eigenvalues),
    }
    if damping:
        values["spectral_radius"] = float(1 / np.abs(1 - tau * eigenvalues).min())
    noise = 64 * EPSILON * (1 + values["half_step_norm"])
    nonsingular = values["half_step_norm"] < 1 - noise or np.linalg.matrix_rank(Q) == operator.size
    facts = {
        "hypotheses_hold": not unmet_hypotheses(problem, scheme, operator, tau / 2),
        "corrected_hypotheses_hold": meets_corrected_hypotheses(operator, scheme),
        "lemma_3_1": values["dominance_margin"] > noise,
        "lemma_3_2": values["min_inverse_entry"] >= -noise,
        "lemma_3_3": bool(values["min_q_entry"] >= -noise and nonsingular),
        "negative_off_diagonal": len(operator.rows_with_negative_neighbour) > 0,
        "contractive": values["amplification_norm"] <= 1 + noise,
        "growing_mode": not operator.is_dominant and growth(eigenvalues, damping) > 64 * EPSILON * operator.norm,
    }
    places = {
        "dominance_margin": f"row {margins.argmin() + 1}",
        "min_inverse_entry": _smallest_entry(inverse),
        "min_q_entry": _smallest_entry(Q),
        "amplification_norm": f"row {amplification.argmax() + 1}",
    }
    distances = {
        "lemma_3_1": values["dominance_margin"],
        "lemma_3_2": values["min_inverse_entry"] if facts["negative_off_diagonal"] else math.inf,
        "lemma_3_3": values["min_q_entry"] or math.inf,
        "contractive": math.inf if facts["corrected_hypotheses_hold"] else values["amplification_norm"] - 1,
        "growing_mode": math.inf if operator.is_dominant else growth(eigenvalues, damping) * tau / 2,
    }
    undecided = tuple(name for name, distance in distances.items() if max(abs(distance), _LARGE_NOISE) <= noise)
    return MatrixReport(facts, values, places, undecided)


def _smallest_entry(matrix: FloatArray) -> str:
    row, column = divmod(int(matrix.argmin()), len(matrix))
    return f"entry ({row + 1}, {column + 1})"
