"""What the facts about one case say about each statement of section 3.

A value is True if the case meets the statement's hypotheses and its conclusion, False if it is a
counterexample, and None if the case says nothing about it.
"""

from collections.abc import Mapping

from cases import Scheme

Facts = Mapping[str, bool | None]

MATRIX_STATEMENTS = (
    "lemma-3.1",
    "lemma-3.1-bound",
    "lemma-3.2",
    "lemma-3.3",
    "lemma-3.3-bound",
    "theorem-3.1",
    "theorem-3.1-bound",
    "corrected-lemmas",
)
STEP_STATEMENTS = ("lemma-3.4", "theorem-3.2", "corollary-3.1")


def matrix_statements(facts: Facts, scheme: Scheme) -> dict[str, bool | None]:
    negative = facts["negative_off_diagonal"]

    def for_small_tau(conclusion: bool | None) -> bool | None:
        # P⁻¹ and Q are both I + (τ/2) S + O(τ²): they fail for every small τ exactly when S has a
        # negative off-diagonal entry. Any other failure goes away with τ and leaves the lemma standing.
        if negative:
            return False if conclusion is False else None
        return conclusion or None

    stated = {
        # P tends to I, so nothing contradicts this lemma as it is worded.
        "lemma-3.1": facts["lemma_3_1"] or None,
        "lemma-3.1-bound": facts["lemma_3_1"],
        "lemma-3.2": for_small_tau(facts["lemma_3_2"]),
        "lemma-3.3": for_small_tau(facts["lemma_3_3"]),
        "lemma-3.3-bound": None if negative else facts["lemma_3_3"],
        "theorem-3.1": None if facts["growing_mode"] is None else not facts["growing_mode"],
        "theorem-3.1-bound": facts["contractive"],
    }
    conclusions = [facts[name] for name in ("lemma_3_1", "lemma_3_2", "contractive")]
    corrected = None if None in conclusions or not facts["corrected_hypotheses_hold"] else all(conclusions)
    return _if_stated(stated, facts["hypotheses_hold"], scheme) | {"corrected-lemmas": corrected}


def step_statements(facts: Facts, scheme: Scheme) -> dict[str, bool | None]:
    both = (facts["increasing"], facts["rate_positive"])
    monotone = {
        "theorem-3.2": False if False in both else None if None in both else True,
        "corollary-3.1": facts["increasing"],
    }
    first = {"lemma-3.4": facts["first_step_bounded"]}
    return _if_stated(first, facts["first_step_hypotheses_hold"], scheme) | _if_stated(
        monotone, facts["monotone_hypotheses_hold"], scheme
    )


def _if_stated(conclusions: Facts, hypotheses: bool | None, scheme: Scheme) -> dict[str, bool | None]:
    """The paper speaks only of scheme (2.8), with its own difference formula (2.5)."""
    own = scheme.convection == "forward" and not scheme.is_backward_euler
    return dict(conclusions) if hypotheses and own else dict.fromkeys(conclusions)
