"""No digit is printed that is not established."""

import copy
import pickle
from dataclasses import replace
from decimal import Decimal

import mpmath
import pytest
from hypothesis import given
from hypothesis import strategies as st

import harness
from cases import Problem, Scheme
from cases.printing import beside_bar, cut
from harness.continuum.answers import ConvergedRun
from harness.solver import integration
from reference.arithmetic.digits import decimal


def is_right(text, truth):
    number = Decimal(text)
    return abs(number - Decimal(truth)) <= Decimal(1).scaleb(number.as_tuple().exponent)


def printed(record, name):
    return next(line[len(name) :].strip() for line in repr(record).splitlines() if line.startswith(f"{name}  "))


@given(st.floats(-8, 8), st.floats(-10, 1), st.sampled_from([-1, 1]), st.sampled_from([-1, 1]))
def test_the_last_digit_is_right_to_one_unit(size, share, sign, side):
    value, error = sign * 10**size, 10 ** (size + share)
    for text in (cut(value, error), decimal(mpmath.mpf(value), mpmath.mpf(error), 50)):
        assert abs(value) + error > 0.1 if text == "not established" else is_right(text, value + side * error)


@pytest.mark.parametrize(("value", "text"), [(15.62, "16"), (1562, "1.6e+3"), (9.97, "10"), (0.01562, "0.016")])
def test_two_digits_are_written_as_two(value, text):
    assert decimal(mpmath.mpf(value), 0, 2) == text


def test_the_reference_pads_no_time_with_a_zero():
    problem, scheme = Problem(length=12, kappa=5), Scheme(8, tol=0.01)
    assert harness.solve(problem, replace(scheme, tol=1e-9)).quenching_time == pytest.approx(15.62, abs=0.005)
    assert harness.solve(problem, scheme, solver="reference").quenching_time == "16"


def test_a_time_that_misses_tol_is_printed_with_fewer_digits(monkeypatch):
    problem = Problem(1.8, 2, b=0.5)
    truth, found = harness.solve(problem, Scheme(tol=1e-11)).quenching_time, harness.solve(problem)
    assert printed(found, "quenching time") in ("0.609715", "0.60972")
    monkeypatch.setattr(integration, "_SHARE", 1e4)
    found = harness.solve(problem)
    assert abs(found.quenching_time / truth - 1) > 1e-5
    assert is_right(printed(found, "quenching time"), truth)


def test_floats_are_cut_to_what_the_reference_confirms():
    problem, scheme = Problem(length=2), Scheme(8, "1e-3", until=0.01)
    for function, name in ((harness.milne, "order_vt"), (harness.critical_length, "critical_length")):
        truth = getattr(function(problem, scheme, solver="reference"), name)
        assert is_right(printed(function(problem, scheme), name.replace("_", " ")), truth)


def test_an_order_that_round_off_decides_has_few_digits():
    found = harness.milne(Problem(length=1), Scheme(20_000, 1e-3, until=0.1, stepping="backward-euler"))
    assert printed(found, "order v") == "not established" or len(printed(found, "order v")) <= 4


def test_a_value_that_misses_its_target_says_so_and_its_bar_covers_its_rounding():
    found = ConvergedRun("quenched", 0.6, [], [], 0.61234567, uncertainty=2e-4, method="any")
    assert printed(found, "quenching time") == "0.612 (not converged)"
    assert printed(found, "uncertainty") == "0.00055"
    assert printed(replace(found, meets_target=True), "quenching time") == "0.612"


def test_a_result_that_finds_its_digits_when_printed_is_still_a_plain_record():
    found = harness.critical_length(Problem(), Scheme(10))
    assert found == pickle.loads(pickle.dumps(found)) == copy.deepcopy(found) == type(found)(**vars(found))


@pytest.mark.lengthy
def test_a_place_that_a_neighbouring_node_may_still_win_has_fewer_digits():
    problem = Problem(length=2, weight="x^12")
    truth = harness.solve(problem, Scheme(tol=1e-12)).quenching_location
    assert is_right(printed(harness.solve(problem), "quenching location"), truth)
    assert printed(harness.solve(Problem(1.8, 2, b=0.5)), "quenching location") == "0.76"


@pytest.mark.lengthy
def test_what_has_no_digit_is_said_in_words():
    assert printed(harness.solve(Problem(length=30)), "quenching location") == "not established"
    for function in (harness.solve, harness.converged):
        assert printed(function(Problem(length=1)), "time").startswith("this run ended near")
        assert printed(function(Problem(length=1), Scheme(until=0.125)), "time") == "0.125"
    assert printed(harness.solve(Problem(length=1), Scheme(4), solver="reference"), "time").startswith("this run ended")


@pytest.mark.parametrize(
    ("value", "bar", "text"),
    [(0.7789004, 4e-6, "0.77890"), (0.9999999, 4e-3, "1.0"), (4911, 190, "5e+03"), (12.3, 0.4, "12"), (0, 1e-3, "0")],
)
def test_a_value_beside_its_bar_keeps_the_zeros_that_are_established(value, bar, text):
    assert beside_bar(value, bar) == text
