"""Each hypothesis and each inequality of the theorem rejects an input that breaks it."""

from dataclasses import replace
from functools import cache
from pathlib import Path

import msgspec
import numpy as np
import pytest
from flint import arb, fmpq

import harness
from cases import InputError, Problem
from cases.expression import Expression
from harness.proofs.files import read_claim
from reference.arithmetic.enclosures import exact, working_precision
from reference.proofs.cells import NotProven
from reference.proofs.checker import lower_bound, require_hypotheses, upper_bound
from reference.proofs.models import Model
from reference.proofs.sources import Source
from reference.proofs.witnesses import Barrier, Witnesses
from reference.proofs.witnesses import TestFunction as Adjoint

EXAMPLES = Path(__file__).parents[2] / "examples" / "proofs"
SEARCHED = {
    "plain": Problem(),
    "drift": Problem(b=-0.7),
    "near kappa": Problem(theta=0.4, b=2.578),
    "robin": Problem(left_flux="-3*v", right_flux="-2*v"),
    "inflow": Problem(length=1.5, b=0.5, load="critical", right_flux="0.02/(1 - v) - v"),
    "lopsided": Problem(sigma=1.7, d_plus=0.3, d_minus=0.9, b=-0.5),
}


@cache
def proof(name):
    if name in SEARCHED:
        found = harness.prove(SEARCHED[name], 1e-2 if name == "lopsided" else 1e-4)
        assert found.proven, found.reason
        return SEARCHED[name], found.witnesses
    path = EXAMPLES / f"{name}.json"
    return read_claim(path).problem, msgspec.convert(msgspec.json.decode(path.read_bytes())["witnesses"], Witnesses)


def changed(name, part, edit=None, **fields):
    """Return the problem, and its witnesses with the rows of one edited in place or with other fields."""
    problem, witnesses = proof(name)
    rows = np.array(getattr(witnesses, part).rows)
    if edit:
        edit(rows)
    return problem, replace(witnesses, **{part: replace(getattr(witnesses, part), rows=rows.tolist(), **fields)})


def put(index, value):
    def edit(rows):
        rows[index] = value(rows[index]) if callable(value) else value

    return edit


@pytest.mark.parametrize("name", SEARCHED)
def test_the_bounds_of_found_witnesses_hold_the_converged_value(name):
    problem, witnesses = proof(name)
    found = harness.converged(problem)
    lower, upper = (float(bound(problem, witnesses)) for bound in (lower_bound, upper_bound))
    assert lower < (found.critical_length or found.critical_load) < upper < 1.01 * lower


@pytest.mark.parametrize(
    ("name", "edit", "reason"),
    [
        ("plain", put((0, 0), 0.0), "must be positive"),
        ("plain", put((0, 12), 1.0), "below kappa"),
        ("plain", put((0, 12), lambda c: c + 1e-5), "B2"),
        ("fractional-length", put((0, 100), lambda c: c * (1 + 1e-6)), "B2"),
        ("fractional-length", put((0, 0), lambda c: c * 0.99), "B2"),
        ("fractional-length", put((0, -1), 1e-30), "B2"),
        ("disc-load", put((0, 0), lambda c: c - 1e-6), "slope of a witness"),
        ("drift", put((0, 0), 0.1), "slope of a witness"),
        ("robin", put((0, 0), lambda c: c - 1e-4), "B3"),
        ("robin", put((0, 15), 1e-3), "B3"),
        ("inflow", put((0, -1), lambda c: c - 1e-4), "B3"),
        ("quenching-time", put((-3, slice(None)), lambda c: c - 1e-3), "B2|must be positive"),
        ("quenching-time", put((-1, slice(None)), lambda c: c * 0.99), "B2"),
        ("blow-up-time", put((0, 20), lambda c: c * 0.9), "B1"),
    ],
)
def test_a_damaged_barrier_is_rejected(name, edit, reason):
    with pytest.raises(NotProven, match=reason):
        lower_bound(*changed(name, "barrier", edit))


@pytest.mark.parametrize(
    ("name", "edit", "fields", "reason"),
    [
        ("plain", put((0, 12), lambda c: c * 1.001), {}, r"\(T1\) "),
        ("plain", put(..., 0.0), {}, r"\(T1\) "),
        ("plain", put((0, -2), -1e-12), {}, "must not be negative"),
        ("plain", put((0, -1), 1e-12), {}, "0 at the right end"),
        ("plain", put((0, 0), lambda c: c * 1.001), {}, "slope of a witness"),
        ("plain", None, {"share": 1.2}, "share"),
        ("plain", None, {"share": 1.0}, "T2"),
        ("fractional-length", put((0, 7), 1e-30), {}, "first and the last piece"),
        ("fractional-length", put((0, -8), 1e-30), {}, "first and the last piece"),
        ("fractional-length", put((0, 100), lambda c: c * (1 + 1e-6)), {}, r"\(T1\) "),
        ("robin", put((0, 0), lambda c: c * 1.001), {}, "at an end"),
        ("inflow", put((0, -1), lambda c: c * 1.001), {}, "at an end"),
        ("quenching-time", put((-1, slice(None)), lambda c: c * 0.9), {}, r"\(T1\) "),
    ],
)
def test_a_damaged_test_function_is_rejected(name, edit, fields, reason):
    with pytest.raises(NotProven, match=reason):
        upper_bound(*changed(name, "test", edit, **fields))


@pytest.mark.lengthy
@pytest.mark.parametrize(("factor", "reason"), [(0.5, "T3"), (1e3, "T4")])
def test_a_blow_up_needs_a_decay_that_is_neither_too_small_nor_too_large(factor, reason):
    with pytest.raises(NotProven, match=reason):
        upper_bound(*changed("blow-up-time", "test", decay=factor * proof("blow-up-time")[1].test.decay))


@pytest.mark.lengthy
@pytest.mark.parametrize("name", [*SEARCHED, "fractional-length", "singular-length", "disc-load", "quenching-time"])
def test_a_witness_does_not_serve_for_a_value_on_the_wrong_side_of_the_truth(name):
    witnesses = proof(name)[1]
    with pytest.raises(NotProven):
        lower_bound(*changed(name, "barrier", at=witnesses.test.at))
    with pytest.raises(NotProven):
        upper_bound(*changed(name, "test", at=witnesses.barrier.at))


@pytest.mark.parametrize(
    ("name", "keys", "bound", "reason"),
    [
        ("plain", {"theta": 1.001}, lower_bound, "B2"),
        ("plain", {"load": 0.999}, upper_bound, "T1"),
        ("plain", {"length": 2}, lower_bound, "another quantity"),
        ("plain", {"profile": "1 + exp(-1e12*(x - 0.71)^2)"}, lower_bound, "B2"),
        ("plain", {"profile": "1 - 2*exp(-1e12*(x - 0.71)^2)"}, lower_bound, "profile ≥ 0"),
        ("fractional-length", {"b": 0.3999}, upper_bound, "T1"),
        ("lopsided", {"d_plus": 0.9, "d_minus": 0.3}, lower_bound, "B2"),
        ("disc-load", {"ball": 3}, upper_bound, "T1"),
        ("inflow", {"right_flux": "0.02/(1 - v) - v - 0.01"}, upper_bound, "T2"),
        ("quenching-time", {"weight": "1 - 2*exp(-1e12*(x - 0.71)^2)"}, lower_bound, "weight ≥ 0"),
        ("quenching-time", {"psi": "-exp(-1e12*(x - 0.71)^2)"}, upper_bound, "psi ≥ 0"),
        ("quenching-time", {"weight": 0.9}, lower_bound, "B2"),
    ],
)
def test_the_witnesses_of_another_problem_are_rejected(name, keys, bound, reason):
    problem, witnesses = proof(name)
    with pytest.raises(NotProven, match=reason):
        bound(replace(problem, **keys), witnesses)


@pytest.mark.lengthy
def test_a_test_function_must_carry_v_past_kappa():
    problem, witnesses = proof("quenching-time")
    assert 0.7789005 < upper_bound(problem, witnesses) / arb(1) < 0.81
    # With this reaction the tangents have the same slope, so (T1) stands, but the solution is later.
    with pytest.raises(NotProven, match="T2"):
        upper_bound(replace(problem, reaction="1/(1 - v) - 0.05"), witnesses)


def flat(time, tangents=(0.5, 0.5), **keys):
    """Return a run with witnesses that are constant in y. The small growth of its sources makes (T1) strict."""
    problem = Problem(**{"length": 2, "left_flux": "v/1e6", "right_flux": "v/1e6"} | keys)
    test = Adjoint(str(time), [[1.0] * 9] * 2, decay=1e-9)
    return problem, Witnesses([0.0, 0.5, 1.0], [0.0, 1.0], Barrier("1", [[each] * 9 for each in tangents]), test)


@pytest.mark.parametrize(
    ("keys", "time"),
    [
        ({}, 1),
        ({"kappa": 3, "load": 2}, 1.5),
        ({"weight": "1 + x", "psi": "x/8"}, 41 / 24),
        ({"profile": "1 + x^2"}, 3 / 7),
        ({"d_plus": 2, "d_minus": 1, "right_flux": "0.5 + v/1e6"}, 4 / 7),
        ({"reaction": "10 + 1/(1 - v)", "tangents": (0.1, 0.9)}, 1 / (10 + (2 * np.log(9) - 80 / 9) / 0.8)),
    ],
)
def test_a_constant_test_function_gives_the_time_at_which_the_mean_of_v_reaches_kappa(keys, time):
    keys = {"reaction": "1 + 1e-6/(kappa - v)"} | keys
    assert upper_bound(*flat(time * 1.001, **keys)) > 0
    with pytest.raises(NotProven, match="T2"):
        upper_bound(*flat(time * 0.999, **keys))


def test_a_blow_up_is_bounded_by_the_time_of_the_test_function_and_that_of_its_mean():
    # The tangent of v² at 1/2 loses 1/4 in a unit of time, and Y' = Y² lasts for 1/Y.
    bound = upper_bound(*flat(0.4, reaction="v^2", kappa="inf", psi=1))
    assert float(arb(bound)) == pytest.approx(0.4 + 1 / 0.9)
    # The mean of this ψ is enclosed only roughly, and the doubt must lengthen the time.
    bound = upper_bound(*flat(0.4, reaction="v^2", kappa="inf", psi="sqrt(x)"))
    assert 1 < float(arb(bound)) / (0.4 + 1 / (8**0.5 / 3 - 0.1)) < 1.02


def test_a_time_too_long_to_be_written_down_is_no_bound():
    problem, witnesses = flat(0.4, reaction="1e-300*v^2/1e10", kappa="inf", psi=1)
    with pytest.raises(NotProven, match="no time below"):
        upper_bound(problem, replace(witnesses, test=replace(witnesses.test, decay=1e-315)))


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"aspect": 1}, "does not support aspect"),
        ({"c": "1"}, "given as b"),
        ({"forcing": "0.1"}, "forcing must be 0"),
        ({"d_plus": "1 + x"}, "d_plus must be a constant"),
        ({"d_plus": 0, "d_minus": 0}, "there must be diffusion"),
        ({"sigma": "pi/2"}, "rational"),
        ({"b": "sin(pi/2)"}, "cannot be decided"),
        ({"psi": "0.1"}, "no psi or weight"),
        ({"reaction": "x/(1 - v)"}, "on v alone"),
        ({"reaction": "exp(v)/(1 - v)"}, "not written as a sum"),
        ({"reaction": "((v - 0.5)^2)^0.5 + 1/(1 - v)"}, "not written as a sum"),
        ({"reaction": "sqrt(1 + v) + 1/(1 - v)"}, "smooth and convex"),
        ({"reaction": "(v - 0.5)^3 + 1/(1 - v)"}, "smooth and convex"),
        ({"reaction": "(0.5 - v)^3 + 1/(1 - v)"}, "smooth and convex"),
        ({"reaction": "1/(1 - v) - 2"}, "negative at v = 0"),
        ({"reaction": "1/(1 - v) - 2*v"}, "must not fall"),
        ({"right_flux": "-v^4"}, "smooth and convex"),
        ({"right_flux": "-v/a"}, "changes with the length"),
        ({"profile": "1 + exp(-400*(a - 1)^2)"}, "changes with the length"),
        ({"profile": "x/a", "sigma": 1.8, "b": 0.1}, "changes with the length"),
        ({"length": 1, "kappa": "inf", "reaction": "exp(v)", "weight": "x"}, "a profile and a weight of 1"),
        ({"length": 1, "reaction": "exp(v)"}, "infinite at kappa = 1"),
        ({"length": 1, "reaction": "1/(2 - v) + (1 - v)^2 + 2*v"}, "infinite at kappa = 1"),
        ({"length": 1, "reaction": "1 - 0*log(1 - v)"}, "infinite at kappa = 1"),
        ({"length": 1, "load": 0, "right_flux": "1"}, "infinite at kappa = 1"),
    ],
)
def test_a_problem_outside_the_hypotheses_is_refused_with_the_reason(keys, reason):
    with pytest.raises(NotProven, match=reason):
        require_hypotheses(Problem(**keys))


@pytest.mark.parametrize(
    "text",
    [
        "(1 - v)^-1.5",
        "2/(1 - v)^2/4",
        "3 - log(1 - v)*2",
        "exp(2*v - 1) - -v",
        "1/sqrt(2 - 2*v)",
        "(v/2)^3 + (1 + v)^1.5",
    ],
)
def test_a_source_has_the_value_and_the_slope_of_its_expression(text):
    expression = Expression(text)
    with working_precision(128):
        source, v = Source("g", expression, {"kappa": exact(1)}), Model.of(fmpq(3, 10))
        value, slope = float(source.value(v).range), float(source.slope(v).range)
    above, below = (expression.at({"v": 0.3 + step}) for step in (1e-6, -1e-6))
    assert (value, slope) == pytest.approx(((above + below) / 2, (above - below) / 2e-6), rel=1e-8)


@pytest.mark.parametrize(
    ("text", "decay", "time"),
    [("v^2", 0, 1 / 8), ("v^3 + 1", 0, 1 / 64), ("exp(2*v)", 0, np.exp(-8) / 4), ("v^2", 2, 1 / 6)],
)
def test_the_time_to_blow_up_is_that_of_the_leading_term(text, decay, time):
    source = Source("g", Expression(text), {})
    assert float(source.time_to_blow_up(arb(2), arb(decay), arb(4))) == pytest.approx(time)


@pytest.mark.parametrize(("text", "decay"), [("1 + v", 0), ("v^2", 8), ("v^2 - v", 0), ("(9 + v)^1.5", 0)])
def test_a_source_that_is_not_shown_to_blow_up_gives_no_time(text, decay):
    with pytest.raises(NotProven, match="T4"):
        Source("g", Expression(text), {}).time_to_blow_up(arb(2), arb(decay), arb(4))


@pytest.mark.parametrize(
    "fields",
    [{"knots": [0, 0.6, 0.5, 1]}, {"knots": [0, 0.5, 0.9]}, {"knots": [0, 0.5, 1]}, {"times": [0, 1]}, {"times": []}],
)
def test_numbers_that_are_no_splines_are_refused(fields):
    with pytest.raises(InputError):
        replace(proof("plain")[1], **fields)


@pytest.mark.parametrize(("edit", "fields"), [(put((0, 3), np.nan), {}), (None, {"at": "-1"}), (None, {"at": "1/2"})])
def test_a_witness_needs_finite_numbers_and_a_positive_value(edit, fields):
    with pytest.raises(InputError):
        changed("plain", "barrier", edit, **fields)
