"""Both solvers against known values, and against each other."""

from dataclasses import replace
from decimal import Decimal

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import harness
import reference
import reference.solver.driver
import reference.solver.fold
from cases import InputError, Problem, Scheme
from cases.case import Case
from harness.measure.both import Solvers
from harness.measure.milne import milne_orders
from harness.measure.records import reference_record
from harness.solver import driver, propagator, systems
from harness.solver.branch import Branch
from harness.solver.fold import critical_length
from harness.store.comparison import compare, full_precision_differences

PROBLEM = Problem(sigma="1.8", length="2", b="0.5")
SHORT = Scheme(intervals=10, tau="0.01", until="0.1")
V_AT_1 = "0.103276890749314381291969833393698063330838568"


def test_the_reference_gives_the_known_digits_and_leaves_mpmath_alone():
    before = mpmath.mp.prec
    assert mpmath.nstr(reference.solve(PROBLEM, SHORT, digits=50).v[5], 45) == V_AT_1
    assert mpmath.mp.prec == before


def test_the_fast_solver_gives_the_known_value():
    solution = harness.solve(PROBLEM, SHORT)
    assert (solution.status, solution.steps, solution.x[5], solution.v[0], solution.v[10]) == (
        "stopped",
        10,
        1,
        0,
        0,
    )
    assert solution.v[5] == pytest.approx(float(V_AT_1), abs=2e-15)


@pytest.mark.lengthy
@pytest.mark.parametrize(
    ("problem", "scheme"),
    [
        (PROBLEM, Scheme(30, "1e-3")),
        (
            Problem(1.7, "pi", 0.5, 0.01, c="sin(x + t)"),
            Scheme(6, "1e-5", until="2e-5", adaptive=True, source="predictor"),
        ),
        (Problem(1.7, b=0.3), Scheme(12)),
    ],
)
def test_the_references_digits_survive_a_run_at_higher_precision(problem, scheme):
    case = Case("c", problem, scheme)
    fifty, eighty = reference_record(case), reference_record(case, 80)
    assert max(item.share for item in full_precision_differences(fifty, eighty)) <= 1
    name = "peak_value" if problem.length else "critical_length"
    assert len(Decimal(fifty[name]).as_tuple().digits) >= 48
    assert fifty[name] != eighty[name]


@pytest.mark.parametrize(("L", "time", "place"), [(100, 0.60971529, 0.76), (400, 0.60027096, 0.72)])
def test_the_time_converged_quenching_time(L, time, place):
    solution = harness.solve(PROBLEM, Scheme(L, tol=1e-9))
    assert solution.quenching_time == pytest.approx(time, abs=6e-9)
    assert solution.quenching_location == pytest.approx(place)


@pytest.mark.parametrize("solve", [harness.solve, reference.solve])
def test_a_growing_mode_is_unstable_and_never_a_quenching_time(solve):
    for problem in (Problem(length=1, b=-5), Problem(length=1, c="-200*t")):
        for scheme in (Scheme(4, "1e-3"), Scheme(4)):
            solution = solve(problem, scheme)
            assert (solution.status, solution.quenching_time) == ("unstable", None)


@pytest.mark.parametrize("solve", [harness.solve, reference.solve])
@pytest.mark.parametrize("tau", [None, "0.01"])
def test_a_short_interval_settles_to_a_steady_state(solve, tau):
    solution = solve(Problem(length=1), Scheme(2, tau))
    # One unknown: 8 v = 1/(1 − v).
    assert solution.status == "steady"
    assert float(solution.v[1]) == pytest.approx((1 - 0.5**0.5) / 2, abs=1e-7)


def test_a_lost_root_is_quenching_at_the_level_that_does_not_exist():
    solution = harness.solve(PROBLEM, Scheme(10, "0.01"))
    assert solution.status == "quenched"
    assert solution.quenching_time == pytest.approx(solution.time + 0.01)
    assert solution.v.max() < 0.99


def test_adaptive_steps_stay_on_their_sizes_and_sharpen_the_time():
    times = []
    adaptive = driver.solve(PROBLEM, Scheme(20, "0.01", adaptive=True), lambda block, _: times.extend(block))
    assert set(np.log2(0.01 / np.diff(times)).round(6)) == set(range(7))
    truth = harness.solve(PROBLEM, Scheme(20)).quenching_time
    assert (
        abs(adaptive.quenching_time - truth)
        < abs(harness.solve(PROBLEM, Scheme(20, "0.01")).quenching_time - truth) / 5
    )


def test_a_constant_matrix_is_factored_once(monkeypatch):
    calls, original = [], propagator._propagator
    monkeypatch.setattr(propagator, "_propagator", lambda *arguments: calls.append(1) or original(*arguments))
    assert harness.solve(replace(PROBLEM, theta=2), Scheme(20, "1e-3")).steps > 100
    assert len(calls) == 1


@pytest.mark.lengthy
def test_the_blockwise_path_of_the_scheme_and_the_fold_agrees_with_the_reference(monkeypatch):
    monkeypatch.setattr(systems, "DENSE_SIZE", 10)
    monkeypatch.setattr(propagator, "_FORMED_SIZE", 10)
    for case in (
        Case("run", PROBLEM, Scheme(70, "2e-3", source="predictor"), checks=("reference",)),
        Case("fold", Problem(1.8, b=0.5), Scheme(70)),
    ):
        assert max(item.share for item in compare(case, reference_record(case), Solvers(case).fast)) <= 1


@pytest.mark.parametrize(("L", "length"), [(100, 1.530273), (200, 1.530296), (400, 1.530302)])
def test_the_classical_critical_length(L, length):
    assert critical_length(Problem(), Scheme(L)).critical_length == pytest.approx(length, abs=5e-7)


def test_the_fold_separates_settling_from_quenching():
    length = critical_length(Problem(1.8, b=0.5), Scheme(30)).critical_length
    assert [harness.solve(replace(PROBLEM, length=length * k), Scheme(30)).status for k in (0.9999, 1.0001)] == [
        "steady",
        "quenched",
    ]


def test_a_fold_beyond_floats_is_declined_and_upwinding_finds_it():
    fold = critical_length(Problem(1.55, b=-2), Scheme())
    assert fold.critical_length is None
    assert "upwind" in fold.warnings[0]
    assert critical_length(Problem(1.55, b=-2), Scheme(convection="upwind")).critical_length == pytest.approx(
        1.74147, abs=5e-6
    )


@pytest.mark.parametrize(
    ("sigma", "b", "orders"),
    [
        (2, -0.4, (1.343308, 1.227018)),
        (2, 0, (1.999902, 2.000118)),
        (2, 0.5, (0.491893, 0.508337)),
        (1.8, -0.4, (0.707071, 1.062668)),
        (1.8, 0, (1.357287, 1.134661)),
        (1.8, 0.5, (0.306491, 0.311350)),
    ],
)
def test_milne_orders_away_from_quenching(sigma, b, orders):
    found = milne_orders(Problem(sigma, 2, b=b), Scheme(tau="1e-4", until="0.3"))
    assert (found.order_v, found.order_vt) == pytest.approx(orders, abs=2e-6)


def test_a_coefficient_that_fails_at_a_node_or_later_is_refused_with_its_place():
    with pytest.raises(InputError, match="at x = 1;"):
        harness.solve(Problem(length=2, c="1/(x - 1)"), Scheme(10))
    with pytest.raises(InputError, match=r"d_plus .* t = 0.105"):
        harness.solve(Problem(length=2, d_plus="0.1 - t"), Scheme(10, "0.01"))


@pytest.mark.lengthy
@settings(max_examples=60)
@given(
    st.builds(
        Problem,
        sigma=st.sampled_from([1.2, 1.6, 1.85, 2]),
        length=st.sampled_from([0.7, 2, "pi", 9]),
        theta=st.sampled_from([0.5, 1, 3]),
        kappa=st.sampled_from([0.7, 1, 1.4]),
        d_plus=st.sampled_from([0.5, 0, "0.2 + x/a", "1 + sin(t)"]),
        d_minus=st.sampled_from([0.5, "exp(-x)"]),
        c=st.sampled_from([0, "0.4/x", "-0.7/x", "cos(3*x + t)"]),
        psi=st.sampled_from([0, 0.2, "x*(a - x)/a^2"]),
        forcing=st.sampled_from([0, "x/a", "-t"]),
    ),
    st.builds(
        Scheme,
        intervals=st.integers(2, 9),
        tau=st.sampled_from([0.013, 0.05]),
        adaptive=st.booleans(),
        source=st.sampled_from(["implicit", "predictor", "lagged"]),
        convection=st.sampled_from(["forward", "upwind", "central"]),
        until=st.sampled_from([0.031, 0.3]),
        stepping=st.sampled_from(["crank-nicolson", "backward-euler"]),
    ),
)
def test_the_solvers_agree_on_random_problems(problem, scheme):
    case = Case("random", problem, scheme)
    worst = max(compare(case, reference_record(case), Solvers(case).fast), key=lambda item: item.share)
    assert worst.share <= 1, worst


def test_a_fold_that_haste_misses_is_found_with_care(monkeypatch):
    problem, scheme = Problem(1.8, b=0.5), Scheme(40)
    expected, refine = critical_length(problem, scheme).critical_length, Branch._refine
    monkeypatch.setattr(Branch, "_refine", lambda self, *ends: ends[0] if self._haste else refine(self, *ends))
    assert critical_length(problem, scheme).critical_length == pytest.approx(expected, rel=1e-12)
