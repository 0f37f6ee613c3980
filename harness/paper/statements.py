"""The statements of section 3 and our corrected ones, in terms of the facts about one case.

A fact is True, False, or None where it is undecided.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction

from cases import Problem, Scheme
from cases.features import features
from cases.problem import INTERVAL, RECTANGLE
from harness.theory.hypotheses import departure
from reference.certificates.facts import every, negation

Facts = Mapping[str, bool | None]


@dataclass(frozen=True)
class Statement:
    """It concludes the facts named, given the step bound and `applies`. `otherwise` says why it would not apply.

    `needs_large_tau` is known beforehand for most: None means that it depends on the problem.
    """

    concludes: tuple[str, ...]
    applies: Callable[[Facts], bool | None] = lambda _: True
    otherwise: str = ""
    needs_large_tau: bool | None = None

    def conclusion(self, facts: Facts) -> bool | None:
        return every(*(facts[name] for name in self.concludes))


def _for_small_tau(name: str) -> Statement:
    # P⁻¹ and Q are both I + (τ/2) S + O(τ²): they fail for every small τ exactly when S has a negative
    # off-diagonal entry. Any other outcome changes with τ, and the lemmas speak of small τ only.
    def lasts(facts: Facts) -> bool | None:
        negative, holds = facts["negative_off_diagonal"], facts[name]
        return None if None in (negative, holds) else negative != holds

    return Statement((name,), lasts, "the outcome changes for a smaller tau, and the lemma is about small tau", False)


def _monotone(*concludes: str) -> Statement:
    return Statement(
        concludes,
        lambda facts: every(facts["rises_below_one"], facts["first_level_exists"]),
        "it needs Sv⁰ + p⁰ > 0, levels below 1, and a first level that exists",
    )


_ON_MATRICES = {
    "lemma-3.1": Statement(("lemma_3_1",), lambda facts: facts["lemma_3_1"], "the lemma is about small tau only"),
    "lemma-3.1-bound": Statement(("lemma_3_1",), needs_large_tau=True),
    "lemma-3.2": _for_small_tau("lemma_3_2"),
    "lemma-3.3": _for_small_tau("lemma_3_3"),
    "lemma-3.3-bound": Statement(
        ("lemma_3_3",),
        lambda facts: negation(facts["negative_off_diagonal"]),
        "S has a negative off-diagonal entry, which is a case for lemma-3.3",
        True,
    ),
    "theorem-3.1": Statement(
        ("bounded",),
        lambda facts: facts["growth_is_known"],
        "growth without bound as the grid is refined is neither shown nor ruled out",
        False,
    ),
    "theorem-3.1-bound": Statement(("contractive",)),
}
_ON_STEPS = {
    "lemma-3.4": Statement(
        ("first_step_bounded",),
        lambda facts: every(facts["first_step_is_small"], facts["first_level_exists"]),
        "it needs v⁰ = 0, tau below 1/p(τ p⁰), and a first level that exists",
        True,
    ),
    "theorem-3.2": _monotone("increasing", "rate_positive"),
    "corollary-3.1": _monotone("increasing"),
    "positivity": _monotone("positive"),
}
STATEMENTS = _ON_MATRICES | _ON_STEPS
MATRIX_STATEMENTS, STEP_STATEMENTS = (*_ON_MATRICES, "corrected-lemmas"), tuple(_ON_STEPS)
# Those whose certificate needs more steps than the first.
RUN_STATEMENTS = tuple(name for name in STEP_STATEMENTS if name != "lemma-3.4")
# Our two statements about the matrices, one for each stepping.
CORRECTED_MATRICES = ("corrected-lemmas", "corrected-backward-euler")
# Our statements for a weight or a profile in one dimension, and for the split step in two.
WIDER_CLAIMS = {INTERVAL: "corrected-weight", RECTANGLE: "corrected-split"}
CORRECTED = Statement(
    ("lemma_3_1", "lemma_3_2", "contractive"),
    lambda facts: facts["corrected_hypotheses_hold"],
    "the corrected hypotheses do not hold",
)


def wider_claim(problem: Problem) -> str:
    return WIDER_CLAIMS[problem.domain]


def monotonicity_claim(problem: Problem, scheme: Scheme) -> str:
    """Return our statement that says when this run increases."""
    if features(problem):
        return wider_claim(problem)
    return "corrected-backward-euler" if scheme.is_backward_euler else "corrected-monotonicity"


def out_of_scope(claim: str, scheme: Scheme) -> str | None:
    """Return why the scheme is not the one that the paper's statement is about, if it is not."""
    return departure(scheme, along_run=claim in STEP_STATEMENTS)


def says(claim: str, facts: Facts, scheme: Scheme) -> bool | None:
    """Return True if the case meets the hypotheses and the conclusion, False if it is a counterexample, else None."""
    if claim.startswith("corrected"):
        own = scheme.is_backward_euler == (claim == "corrected-backward-euler")
        return CORRECTED.conclusion(facts) if own and CORRECTED.applies(facts) else None
    statement = STATEMENTS[claim]
    inside = facts["hypotheses_hold"] and statement.applies(facts) and not out_of_scope(claim, scheme)
    return statement.conclusion(facts) if inside else None


def grows_under_refinement(problem: Problem) -> bool:
    """Return whether S has an eigenvalue of real part C/h² on all fine grids, by docs/mathematics/findings.md."""
    diffusion = (problem.d_plus, problem.d_minus)
    if problem.b is None or not problem.parameters["b"] < -1e-9 or any(d.names for d in diffusion):
        return False
    if problem.parameters["sigma"] < 2 - 1e-9:
        return True
    try:
        sigma, b, d_plus, d_minus = map(Fraction, (problem.sigma, problem.b, *diffusion))
        rows = -b / (d_plus + d_minus)
    except (ValueError, ZeroDivisionError):
        return False
    return sigma == 2 and rows.denominator == 1 and rows >= 4
