"""A result that contradicts what is known beforehand is flagged, with its cause."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import harness
from cases import Problem, Scheme
from harness.apriori.bounds import contradiction


def impossible(solution):
    return [warning for warning in solution.warnings if "is impossible" in warning]


@pytest.mark.parametrize("solver", ["fast", "reference"])
def test_one_sided_diffusion_near_order_one_quenches_impossibly_early_and_is_not_told_to_upwind(solver):
    found = harness.solve(Problem(1.05, 2, d_plus=1, d_minus=0), Scheme(8, tol=1e-3), solver=solver, digits=15)
    (warning,) = impossible(found)
    assert float(found.quenching_time) < 0.49
    assert "t = 0.5." in warning
    assert "d_plus and d_minus differ" in warning
    assert "--converged" in warning
    assert not any("upwind" in each for each in found.warnings)


@pytest.mark.parametrize(
    ("problem", "scheme", "advice", "remedied"),
    [
        (
            Problem(length=2, c=-200),
            Scheme(20, convection="central", until=0.01),
            "convection = upwind",
            Scheme(20, convection="upwind", until=0.01),
        ),
        (Problem(length=2, psi=0.9), Scheme(tau=2e-3, until=2e-3), "shorter tau", Scheme(tau=1e-4, until=2e-3)),
    ],
)
def test_the_remedy_that_is_advised_removes_the_contradiction(problem, scheme, advice, remedied):
    assert advice in impossible(harness.solve(problem, scheme))[0]
    assert not impossible(harness.solve(problem, remedied))


@pytest.mark.parametrize(
    ("problem", "earliest"),
    [
        (Problem(length=1), 0.5),
        (Problem(length=1, kappa=2, theta=2, psi="sin(pi*x)"), 1 / 3),
        (Problem(length=1, forcing="x"), 1 - math.log(2)),
    ],
)
def test_the_bound_is_the_time_without_diffusion(problem, earliest):
    kappa = problem.parameters["kappa"]
    assert contradiction(problem, 0.999 * earliest, 0, kappa, 0, 1e-6)
    assert not contradiction(problem, earliest, 0, kappa, 0, 1e-6)


def test_a_negative_value_is_possible_only_under_a_forcing_that_outweighs_the_source():
    assert contradiction(Problem(length=1, forcing=-0.9), 1, -0.01, 0, 0, 1e-6)
    assert not contradiction(Problem(length=1, forcing="-2*x"), 1, -0.01, 0, 0, 1e-6)


@settings(max_examples=60)
@given(
    st.sampled_from([0.05, 1, 8]),
    st.sampled_from(["0", "0.6", "0.5*sin(pi*x/a)"]),
    st.sampled_from(["0", "3", "-0.5", "1 + sin(t)"]),
    st.sampled_from([None, 0.001, 0.02, 0.2]),
    st.sampled_from(["implicit", "predictor", "lagged"]),
    st.sampled_from([0.5, 0.99, 1]),
)
def test_a_sound_run_on_a_long_interval_touches_the_bound_and_is_not_flagged(theta, psi, forcing, tau, source, stop):
    problem = Problem(length=100, theta=theta, psi=psi, forcing=forcing)
    assert not impossible(harness.solve(problem, Scheme(10, tau, source=source, threshold=stop)))
