"""Error bars hold truths that are known by other means. `make error-bars` draws many more."""

import math
from dataclasses import replace

import pytest

import harness
from cases import Scheme
from cases.errors import SolverError
from cases.rewriting import steady_problem
from harness.continuum import branch
from harness.continuum.levels import TUNING
from tools.error_bars import measure
from tools.truths import family, manufactured, trials, wider

QUICK = [
    (trials.length_by_quadrature, 0),
    (trials.length_made_to_order, 1),
    # One-sided diffusion near σ = 1, which vanishes slowly at an end.
    (trials.length_made_to_order, 12),
    (trials.time_where_the_operator_vanishes, 0),
    (trials.bubble, 0),
    (trials.without_condition, 0),
]
# These seeds lie beyond those of the table in the manual.
SLOW = [pytest.param(kind, 1000, marks=pytest.mark.slow) for kind in trials.KINDS]


@pytest.mark.parametrize(("kind", "seed"), QUICK + SLOW)
@pytest.mark.lengthy
def test_the_bar_holds_an_independent_truth(kind, seed):
    for row in measure(trials.trial(kind, seed)):
        assert row.holds
        assert row.bar < {"a*": 1e-6, "x*": 1e-2}.get(row.quantity, 1e-5)


@pytest.mark.parametrize("accuracy", [1e-4, 1e-6])
@pytest.mark.parametrize(("kind", "seed"), QUICK + SLOW)
@pytest.mark.lengthy
def test_the_bar_that_is_asked_for_holds_it_too(kind, seed, accuracy):
    value, *place = measure(trials.trial(kind, seed), accuracy)
    assert value.meets_target and value.bar <= accuracy
    assert all(row.holds for row in (value, *place))


@pytest.mark.lengthy
@pytest.mark.parametrize(
    "kind",
    [
        wider.length_with_a_kink,
        wider.weighted_bubble,
        *(pytest.param(each, marks=pytest.mark.slow) for each in list(wider.KINDS)[3:]),
    ],
)
def test_the_bar_holds_a_truth_with_a_profile_a_weight_or_two_dimensions(kind):
    case = trials.trial(kind, 1000)
    for row in measure(case):
        assert row.holds
        assert row.bar < {"a*": 1e-6, "x*": 0.1}.get(row.quantity, 1e-4 if case.problem.aspect else 1e-5)


@pytest.mark.parametrize(
    ("kind", "seed"),
    [
        *((each, 1000) for each in list(family.KINDS)[:3]),
        # Four Robin sides, whose conditions once drowned the slow modes in round-off.
        (family.load_on_a_rectangle, 2),
        # It can magnify an error 8e6 times, and shows those of steps that are the same on every level.
        (family.solution_under_fluxes, 2),
        # The first from seed 1000 on that is stable enough to have a value. The next test has the others.
        pytest.param(family.solution_under_fluxes, 1004, marks=pytest.mark.slow),
        *(
            pytest.param(each, 1000, marks=pytest.mark.slow)
            for each in list(family.KINDS)[3:-1]
            if each is not family.solution_under_fluxes
        ),
    ],
)
@pytest.mark.lengthy
def test_the_bar_holds_a_truth_of_the_family(kind, seed):
    case = trials.trial(kind, seed)
    for row in measure(case):
        assert row.holds
        assert row.bar < {"a*": 1e-6, "λ*": 1e-6, "x*": 0.1}.get(row.quantity, 1e-4 if case.problem.aspect else 1e-5)


@pytest.mark.parametrize("seed", [1007, 1011])
@pytest.mark.lengthy
def test_round_off_does_not_move_the_fold_of_a_rectangle_at_the_finest_level(seed):
    """A tangent that is taken from the Sylvester solves alone puts these folds out by 4e-6 and 1e-3."""
    case = trials.trial(family.load_on_a_rectangle, seed)
    found = branch.fold(steady_problem(case.problem), TUNING[case.problem.domain].levels[-1])
    assert math.exp(found.end.log_value) == pytest.approx(case.value, rel=2e-9)
    assert all(row.holds for row in measure(case))


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1000, 1001, 1002, 1003, 1005, 1006, 1013])
def test_a_solution_that_magnifies_errors_1e11_times_or_more_gets_no_bar(seed):
    case = trials.trial(family.solution_under_fluxes, seed)
    try:
        found = harness.converged(case.problem, Scheme(until=case.until))
    except SolverError as error:
        assert "too unstable" in str(error)
    else:
        assert (found.uncertainty, found.meets_target) == (None, False)
        assert found.warnings[0].startswith("finer meshes")


@pytest.mark.lengthy
def test_a_truth_that_is_out_by_1e_8_is_a_miss():
    case = trials.trial(trials.length_by_quadrature, 0)
    (row,) = measure(replace(case, value=case.value * (1 + 1e-8)))
    assert not row.holds


def test_the_closed_form_for_unequal_diffusion():
    assert manufactured.bubble(1.6, 0.7) == pytest.approx((0.7099735372, -1.204442475), abs=5e-10)
    assert manufactured.bubble(1.6, 1.0) == pytest.approx((0.6, -math.gamma(2.6)))
