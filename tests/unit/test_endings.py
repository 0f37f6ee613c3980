"""A run is called steady or quenched only if it is, whatever the weight and the grid."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import dawsn

import harness
import reference
from cases import InputError, Problem, Scheme
from cases.errors import SolverError
from cases.problem import PROBLEM_KEYS
from cases.settings import to_settings
from harness.continuum.converged import followed_solution
from harness.continuum.evolution import evolve
from harness.continuum.levels import LEVELS
from tests.unit.random_problems import draw
from tools.truths import family
from tools.truths.trials import trial

_MADE_TO_ORDER, _OF_SCHEME = (family.load_on_a_rectangle,), ("intervals", "intervals_y", "convection")
SEEDS = [0, 1, 2, 3, 4, 6, 7]
MORE_SEEDS = [pytest.param(seed, marks=pytest.mark.slow) for seed in (5, *range(8, 24), 27, 45)]
# The peak m of the steady state on a = 1, from Dawson's integral F: a = 2√2 F(√(−log(1 − m))).
PEAK = brentq(lambda m: 2 * np.sqrt(2) * dawsn(np.sqrt(-np.log(1 - m))) - 1, 0.01, 0.5)
# A bump next to the end sets the scale of rates. On the nodes the source is 1e-9 of that, and quenches at about 5e8.
CREEPING = Problem(length=1e6, profile="1e-9 + max(0, 1 - x/1e4)")
SOLVERS = pytest.mark.parametrize("solve", [harness.solve, reference.solve], ids=["fast", "reference"])


def test_the_random_problems_use_every_key():
    drawn = [draw(seed) for seed in range(24)]
    drawn += [(trial(kind, seed).problem, Scheme()) for kind in _MADE_TO_ORDER for seed in range(6)]
    # `let` reaches no solver, and balls are drawn with their truths in test_error_bars.py.
    assert {key for each in drawn for key in to_settings(*each)} == {*PROBLEM_KEYS, *_OF_SCHEME} - {"let", "ball"}


@pytest.mark.parametrize("seed", SEEDS + MORE_SEEDS)
@pytest.mark.lengthy
def test_solve_ends_as_the_equation_does(seed):
    problem, scheme = draw(seed)
    truth, _ = followed_solution(problem, scheme, accuracy=2e-4)
    stepped = replace(scheme, intervals=min(scheme.intervals, 500), tau=truth.time / 6000, stepping="backward-euler")
    stepped = replace(stepped, until=truth.quenching_time and 2 * truth.quenching_time)
    # The grids are of about second order, and the steps of first.
    for each, share in ((scheme, 1e-3), (stepped, 1e-2)):
        found = harness.solve(problem, each)
        assert found.status == truth.status
        if truth.status == "quenched":
            assert found.quenching_time == pytest.approx(truth.quenching_time, rel=share)
        else:
            assert found.v.max() == pytest.approx(truth.v.max(), rel=share)


@pytest.mark.parametrize(
    ("weight", "intervals", "time"),
    [("x^8", 2000, 1.88125), ("x^8", 50_000, 1.88125), ("x^3", 2000, 0.80987), ("1e30", 2000, 0.778901e30)],
)
def test_a_small_or_a_large_weight_does_not_pass_for_a_steady_state(weight, intervals, time):
    found = harness.solve(Problem(length=2, weight=weight), Scheme(intervals))
    assert (found.status, found.quenching_time) == ("quenched", pytest.approx(time, rel=1e-5))


@pytest.mark.parametrize("weight", ["x^2", "x^8", "exp(40*x)", "1 + 1e20*max(0, x - 0.5)"])
def test_a_steady_state_does_not_depend_on_the_weight(weight):
    found = harness.solve(Problem(length=1, weight=weight), Scheme(2000))
    assert (found.status, found.v.max(), found.steps < 500) == ("steady", pytest.approx(PEAK, abs=2e-7), True)


@pytest.mark.parametrize("weight", ["x^12", "(a - x)^12"])
def test_rows_that_differ_by_many_orders_do_not_spoil_a_solve(weight):
    plain, weighted = (harness.solve(Problem(1.7, 1, weight=each)) for each in (1, weight))
    assert (weighted.v, weighted.steps < 500) == (pytest.approx(plain.v, abs=1e-6), True)


@pytest.mark.lengthy
@pytest.mark.parametrize("weight", ["(x/2)^8", "(x/2)^30", "exp(-20*x)"])
def test_the_reference_meets_its_tolerance_in_few_steps_under_a_stiff_source(weight):
    problem = Problem(1.8, 3, d_plus=0.9, d_minus=0.2, b=0.3, weight=weight)
    found, due = reference.solve(problem, Scheme(8, tol=1e-5)), harness.solve(problem, Scheme(8, tol=1e-8))
    assert (float(found.quenching_time) / due.quenching_time, found.steps < 300) == (pytest.approx(1, abs=1e-5), True)


def test_the_reference_refuses_a_weight_that_its_digits_cannot_hold():
    with pytest.raises(SolverError, match="raise digits"):
        reference.solve(Problem(length=2, weight="(x/2)^80"), Scheme(8))


@pytest.mark.lengthy
@SOLVERS
@pytest.mark.parametrize("scheme", [Scheme(10), Scheme(10, 1e6, stepping="backward-euler")], ids=["converged", "steps"])
def test_a_run_that_creeps_is_not_steady(solve, scheme):
    found = solve(CREEPING, scheme)
    assert (found.status, float(found.quenching_time)) == ("quenched", pytest.approx(5e8, rel=0.02))


@pytest.mark.parametrize(("excess", "status"), [(1e-10, "quenched"), (-1e-10, "steady")])
def test_a_run_that_lingers_near_the_fold_is_followed_to_its_end(excess, status):
    scheme = Scheme(20)
    length = harness.critical_length(Problem(), scheme).critical_length * (1 + excess)
    assert harness.solve(Problem(length=length), scheme).status == status


@SOLVERS
@pytest.mark.parametrize(("length", "status"), [(2, "quenched"), (1, "steady")])
def test_a_step_so_long_that_every_rate_is_small_does_not_pass_for_a_steady_state(solve, length, status):
    assert solve(Problem(length=length), Scheme(10, 1e9, stepping="backward-euler")).status == status


@SOLVERS
def test_an_equilibrium_that_is_not_stable_is_not_called_steady(solve):
    with pytest.raises(SolverError, match="no stable steady state"):
        solve(Problem(length=4, forcing=-1), Scheme(8))


def test_the_equation_is_not_steady_under_a_weight_beyond_all_scales():
    assert evolve(Problem(length=2, weight=1e80), None, LEVELS[0]).status == "quenched"


def test_a_jump_of_the_forcing_in_a_light_part_is_not_taken_for_quenching():
    problem = Problem(length=1, weight="x^12", forcing="2*max(0, min(1, 1e9*(t - 1)))*max(0, 1 - 4*x)")
    found = harness.solve(problem, Scheme(until=1.1))
    assert (found.status, np.max(found.v) < 0.3) == ("stopped", True)


def test_a_weight_counts_in_the_limit_on_steps():
    with pytest.raises(InputError, match=r"needs about 5.0e\+08 steps"):
        harness.solve(Problem(length=2, weight=1e6), Scheme(tau=1e-3))
    assert harness.solve(Problem(length=1e-3, weight=1e6), Scheme(10, 1e-3)).status == "steady"


def test_what_a_small_weight_hides_in_round_off_is_undecided():
    problem = Problem(1.8, 2, weight="(x/2)^12", b=-0.8)
    assert "undecided whether S has a growing mode" in harness.solve(problem, Scheme(40, until=1e-30)).warnings[0]
    assert harness.solve(replace(problem, b=-1), Scheme(40, until=1e-30)).status == "unstable"
    found = harness.lemmas(Problem(length=2, weight="(x/2)^16"), Scheme(20, 0.01, stepping="backward-euler"))
    assert (found.lemma_3_1, found.undecided, found.lemma_3_2, found.growing_mode) == (
        None,
        ("lemma_3_1",),
        True,
        False,
    )
