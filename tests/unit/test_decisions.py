"""What one problem proves about one statement."""

import numpy as np
import pytest
from scipy.linalg import expm

from cases import Problem, Scheme
from harness.paper.decisions import COUNTEREXAMPLE, HOLDS, NOTHING, UNDECIDED, decide
from harness.paper.statements import grows_under_refinement
from harness.results.result import Witness
from harness.solver.operator import assemble
from harness.solver.spectrum import spectral_abscissa

BOTH = ("absolute", "signed")


def test_a_coarse_grid_refutes_the_bound_and_not_the_lemma():
    problem, scheme = Problem(length=40, c=50), Scheme(10, "0.305")
    decision = decide("lemma-3.3-bound", problem, scheme)
    assert (decision.outcome, decision.witness) == (COUNTEREXAMPLE, Witness(BOTH, True))
    assert decision.certificate.values["min_q_entry"] == "-0.9253125"
    assert decide("lemma-3.3", problem, scheme).outcome == NOTHING


@pytest.mark.parametrize(
    ("scheme", "reason"),
    [
        (Scheme(10, "0.1"), "outside the stated hypotheses"),
        (Scheme(10, "1e-3", convection="central"), "not the paper's"),
        (Scheme(10, "1e-3", stepping="backward-euler"), "not backward Euler"),
    ],
)
def test_a_failure_outside_the_hypotheses_refutes_nothing(scheme, reason):
    decision = decide("lemma-3.2", Problem(length=2, b=-5), scheme)
    assert (decision.outcome, decision.certificate.facts["lemma_3_2"]) == (NOTHING, False)
    assert reason in decision.reason


@pytest.mark.parametrize(
    ("b", "tau", "outcome"),
    [
        (-2, "0.001", COUNTEREXAMPLE),
        # 2 (d₊ + d₋) + max c is −7/9 here, so no step meets the signed bound.
        (-5, "0.001", "counterexample only if c_max is absolute"),
        # The absolute bound is 1/300, and the signed one 0.045.
        (-2, "0.01", "counterexample only if c_max is signed"),
    ],
)
def test_a_counterexample_says_which_readings_it_meets(b, tau, outcome):
    assert decide("lemma-3.2", Problem(length=2, b=b), Scheme(10, tau)).outcome == outcome


def test_the_first_step_fails_under_both_readings_but_only_for_a_large_step():
    problem = Problem(length=28, b=-41)
    decision = decide("lemma-3.4", problem, Scheme(11, "0.35", source="predictor"))
    assert (decision.outcome, decision.witness) == (COUNTEREXAMPLE, Witness(BOTH, True))
    assert float(decision.certificate.values["min_first_level"]) == pytest.approx(-3.077, abs=5e-4)
    assert decide("lemma-3.4", problem, Scheme(11, "0.01", source="predictor")).outcome == HOLDS


def test_growing_diffusion_refutes_the_corollary_at_the_step_that_floats_find_and_for_short_steps_too():
    problem, scheme = Problem(length=1, d_plus="0.5 + t"), Scheme(4, "0.008")
    before, after = (decide("corollary-3.1", problem, scheme, steps) for steps in (34, 35))
    assert (before.outcome, after.outcome, after.witness) == (HOLDS, COUNTEREXAMPLE, Witness(BOTH, False))


def test_a_fall_that_a_shorter_step_cures_needs_a_large_step():
    problem = Problem(length=40, theta=0.5, c=50)
    assert decide("corollary-3.1", problem, Scheme(9, "0.3"), 2).witness == Witness(BOTH, True)


def test_a_lagged_source_is_no_witness_against_scheme_2_8():
    problem = Problem(length=2, b=-2)
    outcomes = [
        decide("theorem-3.2", problem, Scheme(10, "1e-3", source=s), 60).outcome for s in ("implicit", "lagged")
    ]
    assert outcomes == [COUNTEREXAMPLE, NOTHING]


def test_theorem_3_1_fails_at_a_fixed_time_as_the_grid_is_refined():
    problem = Problem(length=10, b=-10)
    decision = decide("theorem-3.1", problem, Scheme(4, "0.1", until="0.5"))
    assert (decision.outcome, decision.witness) == (COUNTEREXAMPLE, Witness(BOTH, False))
    growth = [float(decision.certificate.values[f"growth_on_{L}"]) for L in (4, 8, 16, 32)]
    limits = [np.linalg.norm(expm(assemble(problem, Scheme(L)).dense() / 2), np.inf) for L in (4, 8, 16, 32)]
    assert growth == pytest.approx(limits, rel=0.02)
    assert growth == pytest.approx([3.1, 33, 1.6e4, 3.2e12], rel=0.03)


def test_a_growing_mode_on_one_grid_does_not_refute_theorem_3_1():
    # A constant c is resolved by fine grids, where the scheme is stable.
    decision = decide("theorem-3.1", Problem(length=4, c=-4), Scheme(4, "0.01"))
    assert (decision.certificate.facts["growing_mode"], decision.outcome) == (True, NOTHING)


def test_a_contraction_on_a_coarse_grid_does_not_support_it_where_fine_grids_diverge():
    assert decide("theorem-3.1", Problem(1.8, 2, b=-0.1), Scheme(4, "0.01")).outcome == NOTHING
    assert decide("theorem-3.1", Problem(1.8, 2, c=0.1), Scheme(4, "0.01")).outcome == HOLDS


@pytest.mark.parametrize(
    ("problem", "proven"),
    [
        (Problem(2, 3, b=-4), True),
        (Problem(1.3, 3, b=-3), True),
        (Problem(2, 3, b=-2), False),
        (Problem(1.3, 3), False),
    ],
)
def test_the_families_that_are_said_to_diverge_have_an_eigenvalue_like_one_over_h_squared(problem, proven):
    coarse, fine = (spectral_abscissa(assemble(problem, Scheme(L))) for L in (100, 200))
    assert grows_under_refinement(problem) == proven == (coarse > 0 and fine / coarse > 3.9)


@pytest.mark.parametrize("claim", ["lemma-3.2", "theorem-3.1", "corollary-3.1"])
def test_a_coefficient_that_cannot_be_enclosed_is_undecided(claim):
    problem = Problem(length=2, d_plus="1 + sqrt(sin(x)^2 + cos(x)^2 - 1 + x*(a - x))")
    assert decide(claim, problem, Scheme(4, "1e-3")).outcome == UNDECIDED


@pytest.mark.parametrize("scheme", [Scheme(4, "1e-300", until="1e300"), Scheme(20, "1e-4")])
def test_a_grid_that_cannot_be_refined_is_named_as_the_reason(scheme):
    decision = decide("theorem-3.1", Problem(length=10, b=-10), scheme)
    assert decision.outcome == NOTHING
    assert "refining it needs" in decision.reason
