"""The course of a run: its history, and the equation's v at any points and times."""

from dataclasses import replace

import numpy as np
import pytest

import harness
from cases import InputError, Problem, Scheme
from cases.errors import SolverError

# Its solution is v = sin(3t) sin(x)/2, whose peak rises and falls.
KNOWN = Problem(length="pi", forcing="(3*cos(3*t) + sin(3*t))*sin(x)/2 - 1/(1 - sin(3*t)*sin(x)/2)")
COLUMNS = ["t", "tau", "peak", "location", "peak_rate"]


def exact(x, t):
    return np.sin(3 * t) * np.sin(x) / 2


@pytest.fixture(scope="module")
def run():
    return harness.converged(KNOWN, Scheme(until=0.9))


@pytest.mark.lengthy
def test_v_between_the_steps_is_within_its_bar_of_the_exact_solution(run):
    x, t = np.array([3.0, 0, 0.1, np.pi, 1.234]), np.array([[0.9], [0], [0.31], [1e-7], [0.7777]])
    error, bar = np.abs(run.at(x, t) - exact(x, t)).max(), run.uncertainty_at(x, t)
    assert error < bar < 1e-7
    assert run.at(1, 0.5) == pytest.approx(exact(1, 0.5), abs=1e-8)
    assert run.at([1, 2], [0.5, 0.6]) == pytest.approx(exact(np.array([1, 2]), np.array([0.5, 0.6])), abs=1e-8)
    assert (isinstance(run.at(1, 0.5), float), run.at([], 0.5).shape) == (True, (0,))


@pytest.mark.lengthy
@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((1, 0.91), "t = 0.91 is outside the run"),
        ((1, -0.1), "t = -0.1 is outside"),
        (([1, 3.2], 0.1), "x = 3.2 is outside the domain"),
        ((float("nan"), 0.1), "x = nan"),
        (([1, 2], [0.1, 0.2, 0.3]), "broadcast"),
        ((1, 0.1, 1), "no y"),
    ],
)
def test_a_point_that_the_run_does_not_have_is_refused(run, arguments, words):
    with pytest.raises(InputError, match=words):
        run.at(*arguments)


@pytest.mark.lengthy
@pytest.mark.parametrize(
    "problem",
    [
        Problem(1.7, 3, b=-0.3, psi="x*(a - x)/9"),
        Problem(length=4, kappa="inf", reaction="exp(v)"),
        Problem(length=1, left_flux=0, right_flux="1/(1 - v)"),
        pytest.param(Problem(length=3, aspect=0.8), marks=pytest.mark.slow),
    ],
    ids=["fractional", "blow-up", "flux", "rectangle"],
)
def test_v_on_the_way_to_a_singularity_is_that_of_a_run_which_stops_there(problem):
    run = harness.converged(problem)
    stopped = harness.converged(problem, Scheme(10, until=f"{0.99 * run.time:.4f}"))
    points = (stopped.x, stopped.time) if stopped.y is None else (stopped.x[:, None], stopped.time, stopped.y)
    assert np.abs(run.at(*points) - stopped.v).max() < run.uncertainty_at(*points) + stopped.uncertainty < 1e-3
    last = run.history.iloc[-1]
    assert (last.t, last.location) == pytest.approx((run.time, run.quenching_location), abs=1e-4)
    with pytest.raises(InputError, match="outside the run"):
        run.at(points[0], 1.001 * run.quenching_time, *points[2:])


@pytest.mark.lengthy
def test_a_steady_run_has_no_end_and_an_unknown_one_no_values():
    steady = harness.converged(Problem(length=1))
    assert steady.at(steady.x, 1e9) == pytest.approx(steady.v, abs=1e-12)
    unknown = replace(steady, uncertainty=None, warnings=("the meshes disagree",))
    with pytest.raises(SolverError, match="the meshes disagree"):
        type(steady._followed())(Problem(length=1), Scheme(), unknown).at(0.5, 0.1, None)


@pytest.mark.lengthy
@pytest.mark.parametrize(
    ("solve", "error"),
    [
        (lambda: harness.converged(KNOWN, Scheme(until=0.5)), 1e-4),
        (lambda: harness.solve(KNOWN, Scheme(until=0.5)), 1e-3),
        (lambda: harness.solve(KNOWN, Scheme(tau=0.001, until=0.5)), 5e-3),
        (lambda: harness.solve(KNOWN, Scheme(12, tau=0.01, until=0.5), solver="reference", digits=20), 5e-2),
    ],
    ids=["equation", "without tau", "with tau", "reference"],
)
def test_a_history_has_a_row_a_step(solve, error):
    run = solve()
    history = run.history
    assert (list(history), len(history)) == (COLUMNS, int(run.steps or len(history)))
    assert (history.t.iloc[-1], history.tau.sum()) == pytest.approx((0.5, 0.5))
    later = history[history.t > 0.01]
    assert later.peak.to_numpy() == pytest.approx(exact(np.pi / 2, later.t.to_numpy()), abs=error)
    assert later.peak_rate.to_numpy() == pytest.approx(1.5 * np.cos(3 * later.t.to_numpy()), abs=error)
    assert later.location.to_numpy() == pytest.approx(np.pi / 2, abs=1e-3)


def test_a_history_on_a_rectangle_has_both_coordinates_and_is_no_value_of_the_solution():
    run = harness.solve(Problem(length=3, aspect=0.5), Scheme(6, tau=0.01, until=0.05))
    assert run.history.iloc[-1][["location", "location_y"]].tolist() == [1.5, 0.75]
    assert "history" not in vars(run)
    with pytest.raises(AttributeError, match="a copy does not"):
        _ = replace(run, time=0).history
