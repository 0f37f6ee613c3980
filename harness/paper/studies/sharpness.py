"""How sharp the bound on σ and the step bound are, and where the lemmas hold for the paper's own family."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from cases import Problem, Scheme
from cases.numerics.arrays import FloatArray
from harness.solver.operator import assemble
from harness.solver.spectrum import has_growing_mode
from harness.theory.hypotheses import step_bound

HOLD, SIGNS_FAIL, GROWS = "lemmas hold", "Lemmas 3.2 and 3.3 fail", "also a growing mode"


@dataclass(frozen=True)
class LeastSigma:
    ratio: FloatArray
    least: Sequence[float]


@dataclass(frozen=True)
class LongestStep:
    """For each c, the longest step on each spacing h, as a share of the bound."""

    h: FloatArray
    share: Mapping[int, Sequence[float]]


@dataclass(frozen=True)
class Map:
    sigma: FloatArray
    b: FloatArray
    kind: Sequence[Sequence[str]]


@dataclass(frozen=True)
class Sharpness:
    sigma: LeastSigma
    step: LongestStep
    map: Map


def carry_out() -> tuple[tuple[()], Sharpness]:
    ratios, spacings = np.linspace(0, 0.95, 20), np.geomspace(0.01, 10, 31)
    sigmas, bs = np.linspace(1.55, 2, 19).round(3), np.linspace(-2, 0.5, 26).round(2)
    return (), Sharpness(
        LeastSigma(ratios, [least_sigma(ratio) for ratio in ratios]),
        LongestStep(spacings, {c: [longest_step_share(h, c) for h in spacings] for c in (0, 1, 10, 50)}),
        Map(sigmas, bs, [[_kind(sigma, b) for b in bs] for sigma in sigmas]),
    )


def least_sigma(ratio: float) -> float:
    """Return the least σ at which S has no negative off-diagonal entry, for d₋/d₊ = ratio < 1 and c = 0."""

    def band(sigma: float) -> float:
        return float(assemble(Problem(sigma, 1, d_plus=1, d_minus=ratio), Scheme(4)).lower[1])

    return scipy.optimize.brentq(band, 1 + 1e-9, 2)


def longest_step_share(h: float, c: float) -> float:
    """Return the longest τ with Q ≥ 0, as a multiple of the paper's bound, at σ = 1.8 and d₊ = d₋ = 1/2."""
    problem, scheme = Problem(1.8, 4 * h, c=c), Scheme(4)
    return float(-2 / assemble(problem, scheme).diagonal.min() / step_bound(problem, scheme))


def _kind(sigma: float, b: float) -> str:
    operator = assemble(Problem(sigma, 2, b=b), Scheme())
    return GROWS if has_growing_mode(operator) else SIGNS_FAIL if len(operator.rows_with_negative_neighbour) else HOLD
