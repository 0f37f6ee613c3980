from dataclasses import replace

import numpy as np
import pytest

import harness
import reference
from cases import InputError, Problem, Scheme
from cases.case import Case
from harness.checks.table import checks_of
from harness.measure.both import Solvers
from harness.running.runner import run_check
from harness.solver import propagator
from harness.solver.operator import assemble
from harness.theory.matrices import examine_matrices
from reference.certificates.matrices import certify_matrices

PROBLEM = Problem(1.8, 2, b=0.5)
EULER = Scheme(10, "0.01", until="0.1", stepping="backward-euler")
GROWING = Problem(length=1, b=-5)


def results(name, case):
    return {result.quantity: result for result in run_check(name, case, Solvers(case))}


@pytest.mark.parametrize("solve", [harness.solve, reference.solve])
@pytest.mark.parametrize("source", ["implicit", "predictor", "lagged"])
def test_the_known_value_whatever_the_source(solve, source):
    assert float(solve(PROBLEM, replace(EULER, source=source)).v[5]) == pytest.approx(0.102150647965389, abs=1e-15)


def test_an_unknown_stepping_is_refused_with_the_nearest_name():
    with pytest.raises(InputError, match='did you mean "backward-euler"'):
        Scheme(stepping="backward_eular")


def test_the_default_stepping_leaves_the_fingerprint_of_the_first_release():
    case = Case("c", PROBLEM, Scheme(10, "0.01", stepping="crank-nicolson"))
    assert case.fingerprint == "b1eefdcf83df6b9d"
    assert replace(case, scheme=replace(case.scheme, stepping="backward-euler")).fingerprint != case.fingerprint


@pytest.mark.parametrize(("tau", "grows"), [("0.001", True), ("0.25", False)])
def test_a_long_step_damps_a_mode_that_grows_in_s(tau, grows):
    scheme = Scheme(4, tau, until="0.25", stepping="backward-euler")
    eigenvalues = np.linalg.eigvals(assemble(GROWING, scheme).dense())
    assert eigenvalues.real.max() > 0
    assert (abs(1 - float(tau) * eigenvalues).min() < 1) == grows
    for solve in (harness.solve, reference.solve):
        assert (solve(GROWING, scheme).status == "unstable") == grows
    for examine in (examine_matrices, certify_matrices):
        assert examine(GROWING, scheme).facts["growing_mode"] == grows
    assert any("damps" in warning for warning in harness.solve(GROWING, scheme).warnings) != grows


@pytest.mark.parametrize("examine", [examine_matrices, certify_matrices])
def test_its_matrices_need_no_bound_on_the_step(examine):
    names = ("corrected_hypotheses_hold", "lemma_3_1", "lemma_3_2", "contractive")
    assert all(examine(PROBLEM, replace(EULER, tau=50)).facts[name] for name in names)
    assert not examine(PROBLEM, Scheme(10, 50)).facts["contractive"]


def test_it_is_first_order_in_time_and_second_order_would_fail(monkeypatch):
    case = Case("c", PROBLEM, EULER)
    assert results("time-order", case)["time_order"].computed == pytest.approx(1, abs=0.05)
    solve = harness.solver.driver.solve
    monkeypatch.setattr(
        harness.solver.driver, "solve", lambda p, s, **more: solve(p, replace(s, stepping="crank-nicolson"), **more)
    )
    assert results("time-order", case)["time_order"].status == "fail"


def test_its_stability_test_catches_a_step_that_amplifies(monkeypatch):
    case = Case("c", Problem(1.8, 9, b=0.5), EULER)
    found = results("stability", case)
    assert {name: each.status for name, each in found.items()} == dict.fromkeys(
        ("amplification_norm", "spectral_radius", "frozen_growth", "live_growth"), "pass"
    )
    true = propagator._propagator
    monkeypatch.setattr(propagator, "_propagator", lambda *args, **more: lambda z: 1.005 * true(*args, **more)(z))
    found = results("stability", case)
    assert (found["frozen_growth"].status, found["live_growth"].status) == ("fail", "fail")


def test_it_bears_on_no_statement_of_section_3():
    case = Case("c", Problem(length=2, b=-2), replace(EULER, tau="1e-3"))
    found = [result for name in checks_of(case) for result in run_check(name, case, Solvers(case))]
    shipped = [result for name in checks_of(case) for result in run_check(name, case, Solvers(case, shipped=True))]
    assert {claim for result in shipped for claim in result.claims} == {"equation-2.4"}
    assert {result.status for result in found} == {"pass", "not-applicable"}
