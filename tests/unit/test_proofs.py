"""The steps of the proofs in docs/mathematics/corrected.md, and what goes wrong without each hypothesis."""

import numpy as np
import pytest

import harness
from cases import Problem, Scheme
from cases.case import Case
from harness.measure.both import Solvers
from harness.paper.studies import varying
from harness.paper.studies.search import VARYING, search
from harness.running.runner import run_check
from harness.solver.equation import Equation
from harness.solver.operator import assemble
from harness.solver.steppers import stepper_for
from harness.theory.hypotheses import meets_signed_bound
from harness.theory.trace import Trace


def eigenvalues(problem, intervals):
    return np.linalg.eigvals(assemble(problem, Scheme(intervals)).dense())


def test_under_the_signed_bound_the_growth_is_unbounded_but_slower_than_the_eigenvalue():
    problem, grids = Problem(1.6, 4, b=-4), np.array([100, 200, 400, 800])
    h, rates = 4 / grids, []
    for L, tau in zip(grids.tolist(), 0.9 * h**1.6, strict=True):
        assert meets_signed_bound(problem, Scheme(L, f"{tau:.6g}"), 0.0)
        largest = eigenvalues(problem, L).real.max()
        z = tau * largest
        rates.append(np.log(abs((2 + z) / (2 - z))) / tau)
        assert rates[-1] >= largest / (2 * (1 + z / 2) ** 2)
    # The logarithm of this mode's growth rises like h^(2 − 2σ) = h^−1.2, and not like h^−2.
    assert -np.polyfit(np.log(h), np.log(rates), 1)[0] == pytest.approx(1.2, abs=0.25)


@pytest.mark.parametrize("intervals", [200, 400])
def test_one_eigenvalue_lies_in_the_circle_around_the_speed(intervals):
    scaled = eigenvalues(Problem(1.6, 2, b=-2), intervals) * (2 / intervals) ** 2
    (inside,) = scaled[abs(scaled - 2) < 2 / 4]
    assert inside.imag == 0


def test_the_resolvent_on_that_circle_is_bounded_whatever_the_size():
    for size in (10, 100, 400):
        k = np.arange(1.0, size + 1)
        B = np.diag(1 / k) - np.diag(1 / k[:-1], 1)
        circle = 1 + np.exp(2j * np.pi * np.arange(8) / 8) / 4
        assert max(np.linalg.norm(np.linalg.inv(z * np.eye(size) - B), np.inf) for z in circle) <= 4 * np.e**4


def test_the_growing_mode_can_set_in_late():
    assert eigenvalues(Problem(1.8, 2, b=-0.4), 800).real.max() < 0 < eigenvalues(Problem(1.8, 2, b=-1), 200).real.max()


def test_a_longer_step_can_throw_an_implicit_source_to_its_other_root():
    problem, scheme = Problem(2, 1.2, psi=0.765), Scheme(2, "0.3", source="implicit")
    trace = varying.follow(problem, scheme, [1 / 300, 1])
    assert (trace.starts_rising, trace.peaks[1] > 0.765, trace.peaks[2]) == (True, True, pytest.approx(0.363, abs=5e-4))
    assert not trace.must_keep_rising
    assert varying.screen(problem, scheme, [1 / 300] * 3) == ("corrected-monotonicity", True)


@pytest.mark.parametrize(("tau", "proven"), [("0.125", True), ("0.24", False)])
def test_the_predictor_needs_half_the_step_that_the_other_sources_may_take(tau, proven):
    case = Case("c", Problem(2, 1), Scheme(2, tau, source="predictor", until=f"2*{tau}"))
    solvers = Solvers(case)
    _, rate = run_check("monotonicity", case, solvers)
    assert solvers.matrices.facts["corrected_hypotheses_hold"]
    assert (rate.grounds.proven, rate.grounds.holds) == (proven, proven)


@pytest.mark.lengthy
def test_the_search_varies_the_steps_and_would_catch_a_condition_on_the_first_step_alone(monkeypatch):
    def first_step_alone(trace):
        equation = trace.equation
        slope = float(equation.problem.theta) * (equation.source(equation.initial) / (1 - equation.initial)).max()
        return len(trace.times) > 1 and trace.times[1] / 2 * slope < 1

    monkeypatch.setattr("harness.paper.studies.search._screen", lambda _: ({}, {}))
    done = search()
    assert (done.varying > 150, done.finds) == (True, [])
    monkeypatch.setattr(Trace, "_stays_on_its_branch", first_step_alone)
    assert ("corrected-monotonicity", VARYING) in {(find.claim, find.regime) for find in search().finds}


def test_with_a_profile_the_first_step_is_bounded_by_the_largest_source_and_not_by_each_nodes():
    case = Case("c", Problem(2, 2, profile="max(0, 3 - 6*x/a)"), Scheme(8, "0.05", source="predictor"))
    equation = Equation(case.problem, case.scheme)
    source = equation.source(equation.initial)
    spread = stepper_for(equation).propagator(0.0, 0.05)(source)
    assert ((spread > source + 0.01).any(), spread.min() >= 0, spread.max() <= source.max()) == (True, True, True)
    (result,) = run_check("lemma-3.4", case, Solvers(case))
    assert (result.status, result.grounds.proven) == ("pass", True)


@pytest.mark.parametrize(
    ("changes", "ending", "status"),
    [
        ({"b": 7}, "steady", "pass"),
        ({"b": 7, "theta": 4}, "quenched", "not-applicable"),
        ({"b": 63, "theta": 4}, "steady", "pass"),
        ({"b": 7, "sigma": 1.8}, "steady", "not-applicable"),
    ],
)
def test_the_flow_that_prevents_quenching_grows_with_theta(changes, ending, status):
    case = Case("c", Problem(length=2, **changes), Scheme(40))
    assert harness.solve(case.problem, case.scheme).status == ending
    assert [result.status for result in run_check("barrier", case, Solvers(case))] == [status]
