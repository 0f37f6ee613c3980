"""A user's own constants, and the derivatives of expressions."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

import harness
from cases import InputError, Problem, Scheme
from cases.calculus import derivative
from cases.expression import FUNCTIONS, Expression
from cases.settings import from_settings
from harness.support.repeat import command_line
from harness.tabular.case_files import read_cases

PROFILE = "abs(2*x/a - 1)^alpha"


@pytest.mark.parametrize(
    "let", [{"alpha": 3}, "alpha=3", ["α = 3.0"], "alpha=beta + 1; beta=2", {"alpha": "max(1, 3)"}]
)
def test_a_constant_may_be_given_in_several_ways(let):
    assert Problem(length=2, profile=PROFILE, let=let).evaluate("profile", [0.5]) == [0.125]


def test_a_constant_serves_any_key_and_is_not_taken_for_part_of_a_number_or_a_function():
    settings = {"length": "2*R", "theta": "e", "psi": "1e-1*gamma*gamma(2)", "tau": "1/N", "forcing": "-e^2"}
    problem, scheme = from_settings(settings | {"let": "R=1.5, e=0.5 + 1.5, gamma=3, N=100"})
    assert [float(each) for each in (problem.length, problem.theta, problem.forcing, scheme.tau)] == [3, 2, -4, 0.01]
    assert float(problem.psi) == pytest.approx(0.3)


def test_another_value_changes_the_expressions_even_after_a_trip_to_another_process():
    problem = pickle.loads(pickle.dumps(Problem(profile=PROFILE, let={"alpha": 3})))
    assert replace(problem, let={"alpha": 1}).profile == "abs(2*x/a - 1)^1"
    assert Problem(profile=problem.profile).profile == "abs(2*x/a - 1)^3"
    assert command_line("solve", problem, Scheme()) == f'quench-vv solve --profile "{PROFILE}" --let alpha=3'


@pytest.mark.parametrize(
    ("let", "message"),
    [
        ("x=1", "has a meaning already"),
        ("sin=1", "has a meaning already"),
        ("tau=1", "tau is a key"),
        ("λ=2", "lambda is the key load"),
        ("2p=1", "is no name"),
        ("p", "write NAME=VALUE"),
        ("p=1, p=2", "p is given twice"),
        ("p=q, q=p", "defined by itself"),
        ("p=x", "cannot depend on x"),
        ("p=nothing", 'unknown name "nothing"'),
        (3, "expected names with their values"),
    ],
)
def test_a_bad_constant_is_refused(let, message):
    with pytest.raises(InputError, match=f"^let: .*{message}"):
        Problem(let=let)


def test_what_has_no_effect_is_named():
    problem = Problem(length=1, theta=2, reaction="k", let={"k": 1, "idle": 2})
    for found in (harness.solve(problem, Scheme(8)), harness.converged(problem, Scheme(until=0.01))):
        assert [each.partition(" has no effect")[0] for each in found.warnings] == ["idle of let", "theta"]


def test_a_grid_and_a_column_vary_a_constant_and_give_the_same_cases(tmp_path):
    (tmp_path / "a.toml").write_text('[[case]]\nid = "p"\nproblem = { psi = "A/9", length = 1 }\ngrid = { A = [1, 2] }')
    (tmp_path / "b.csv").write_text("id,a,psi,A,let\np_A1,1,A/9,1,\np_A2,1,A/9,,A=2\n")
    (tmp_path / "c.csv").write_text("id,a,psi\np_A1,1,1/9\np_A2,1,2/9\n")
    first, *others = (
        [(case.id, case.fingerprint) for case in read_cases(tmp_path / name)] for name in ("a.toml", "b.csv", "c.csv")
    )
    assert others == [first, first]
    assert first[0][1] != first[1][1]


@pytest.mark.lengthy
def test_a_sweep_varies_a_constant_and_refuses_a_name_that_nothing_uses():
    problem = Problem(length=1, theta=2, load="critical", profile=PROFILE, let={"alpha": 7})
    rows = harness.sweep(problem, vary={"α": [0, 1, 3]}, converged=True, jobs=1)
    assert list(rows.critical_load) == pytest.approx([1.400016, 4.388359, 15.10525], rel=1e-6)
    assert ("let" in rows, set(rows.profile)) == (False, {PROFILE})
    with pytest.raises(InputError, match='did you mean "alpha"'):
        harness.sweep(problem, vary={"alfha": [1]})


@pytest.mark.parametrize(
    "text",
    [
        *(f"{name}(0.3 + v^2)" for name in FUNCTIONS if name != "gamma"),
        *("abs(0.1 - v)", "v^v", "2^-v", "-(1 - v)^-1.5", "v/(1 + v) - 3*v", "gamma(x)*v", "v^1"),
        *("max(v^2, 0.1)", "max(v^2, 0.5)", "min(2*v, v^2, 3)", "min(v, 0.1)"),
    ],
)
def test_a_derivative_is_the_limit_of_differences(text):
    expression = Expression(text)
    ahead, behind = (expression.at({"v": 0.4 + step, "x": 2.5}) for step in (1e-6, -1e-6))
    assert derivative(expression, "v").at({"v": 0.4, "x": 2.5}) == pytest.approx((ahead - behind) / 2e-6, abs=1e-8)


def test_a_derivative_has_a_value_at_a_kink_and_gamma_has_none():
    assert np.isfinite(derivative(Expression("abs(v) + max(v, 0)"), "v").at({"v": 0.0}))
    with pytest.raises(InputError, match="cannot be differentiated by v"):
        derivative(Expression("gamma(v)"), "v")


def test_a_sweep_varies_a_constant_whose_first_value_gives_a_key_its_default():
    problem = Problem(length=2, forcing="k", theta="1 + k", let={"k": 0})
    rows = harness.sweep(problem, vary={"k": [1]}, jobs=1)
    assert rows.quenching_time[0] == harness.solve(Problem(length=2, forcing=1, theta=2)).quenching_time


def test_a_repeated_command_keeps_a_key_to_which_a_constant_gives_its_default():
    problem, scheme = from_settings({"length": 2, "forcing": "k", "tol": "m", "let": "k=0, m=1e-6"})
    assert command_line("solve", problem, scheme).endswith('--forcing k --let "k=0, m=0.000001" --tol m')
