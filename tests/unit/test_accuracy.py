"""Asking the equation's own values for a bar of one's choice."""

import math
from dataclasses import replace
from decimal import Decimal
from itertools import pairwise

import numpy as np
import pytest

import harness
from cases import InputError, Problem, Scheme
from cases.errors import SolverError
from cases.problem import INTERVAL, RECTANGLE
from harness.continuum import converged
from harness.continuum.converged import NO_LIMIT, followed_solution
from harness.continuum.evolution import evolve
from harness.continuum.levels import TUNING

SMOOTH, SMOOTH_TIME = Problem(2, 2), 0.7789005079
SINGULAR, SINGULAR_TIME = Problem(1.8, 2, b=0.5), 0.591818859


@pytest.mark.parametrize("accuracy", [0.1, 1e-4, 1e-6])
@pytest.mark.parametrize(("problem", "time"), [(SMOOTH, SMOOTH_TIME), (SINGULAR, SINGULAR_TIME)])
def test_the_bar_is_as_narrow_as_asked_and_holds_the_time(problem, time, accuracy):
    found = harness.converged(problem, accuracy=accuracy)
    assert (found.meets_target, found.accuracy) == (True, accuracy)
    assert abs(found.quenching_time - time) < found.uncertainty <= accuracy * time


def test_fewer_digits_take_less_work():
    asked = (followed_solution(SMOOTH, Scheme(), accuracy=each)[1] for each in (1e-4, 1e-6, None))
    few, more, default = (sum(run.work for run in runs) for runs in asked)
    assert 2 * few < more < default / 2


def test_the_default_keeps_its_narrow_bar_and_prints_no_accuracy():
    found = harness.converged(SMOOTH)
    assert (found.accuracy, "accuracy" in str(found)) == (None, False)
    assert abs(found.quenching_time - SMOOTH_TIME) < found.uncertainty < 1e-8


@pytest.mark.parametrize("accuracy", [1e-3, 1e-10])
def test_a_critical_length_and_a_critical_load_take_it_too(accuracy):
    length = harness.converged(Problem(), accuracy=accuracy)
    assert abs(length.critical_length - 1.530304160645419) < length.uncertainty <= accuracy * 1.531
    load = harness.critical_load(Problem(length=1), converged=True, accuracy=accuracy)
    assert abs(load.critical_load - 1.530304160645419**2) < load.uncertainty <= accuracy * 2.342


def test_the_bar_of_a_small_v_is_a_share_of_that_v():
    found = harness.converged(Problem(length=1, psi="sin(pi*x)/100", profile=0), Scheme(until=0.1), 1e-4)
    exact = math.exp(-(math.pi**2) / 10) / 100 * np.sin(np.pi * found.x)
    assert np.abs(found.v - exact).max() < found.uncertainty <= 1e-4 * exact.max()
    assert not found.warnings


def test_a_v_too_small_for_the_accuracy_gets_a_warning():
    found = harness.converged(Problem(length=0.01), accuracy=1e-7)
    assert found.meets_target and found.warnings[0].endswith("but not of its largest size, 1.3e-05")


def test_v_anywhere_is_that_of_the_same_runs():
    found = harness.converged(SMOOTH, Scheme(10, until=0.5), 1e-3)
    assert found.at(found.x[1:-1], 0.5) == pytest.approx(found.v[1:-1], abs=1e-14)
    assert abs(found.at(1, 0.3) - harness.converged(SMOOTH).at(1, 0.3)) < found.uncertainty_at(1, 0.3) < 1e-3


def test_an_accuracy_out_of_reach_is_not_called_converged():
    found = harness.converged(SMOOTH, accuracy=1e-13)
    assert not found.meets_target
    reason, miss = found.warnings
    assert "wider than 1e-10" in reason and miss.startswith("T is not converged") and miss.endswith("target of 7.8e-14")
    assert abs(found.quenching_time - SMOOTH_TIME) < found.uncertainty + 1e-10


@pytest.mark.lengthy
def test_asking_for_little_gives_no_number_where_there_is_none():
    found = harness.converged(Problem(length=1, forcing="1/abs(x - 0.33)^1.5"), accuracy=0.1)
    assert (found.quenching_time, found.meets_target, NO_LIMIT in found.warnings) == (None, False, True)


@pytest.mark.lengthy
@pytest.mark.parametrize("beyond", [1e-5, 1e-6, 1e-7])
def test_asking_for_little_does_not_make_a_run_steady_that_quenches_late(beyond):
    found = harness.converged(Problem(length=1.530304160645419 * (1 + beyond)), accuracy=0.1)
    assert found.status == "quenched"


@pytest.mark.parametrize("level", TUNING[INTERVAL].levels_for(0.1, lambda level: level.roughness)[:2])
def test_no_step_is_so_long_that_it_damps_a_growing_mode(level):
    problem = Problem(length=1, left_flux=0, right_flux=0, reaction="v + v^2", psi=1e-6, kappa="inf")
    run = evolve(problem, None, level)
    assert (run.status, run.last.t) == ("blown-up", pytest.approx(math.log1p(1e6), rel=1e-3))


@pytest.mark.parametrize(("accuracy", "error"), [(1e-3, InputError), (1e-11, SolverError)])
def test_an_error_at_a_level_that_the_default_does_without_loses_no_value(monkeypatch, accuracy, error):
    def failing(problem, until, level, most_work):
        if not 1e-8 <= level.roughness <= 3e-4:
            raise error("it went astray")
        return evolve(problem, until, level, most_work)

    monkeypatch.setattr(converged, "evolve", failing)
    found = harness.converged(SMOOTH, accuracy=accuracy)
    assert abs(found.quenching_time - SMOOTH_TIME) < found.uncertainty < 1e-3
    assert found.meets_target == (accuracy == 1e-3)


def test_a_level_that_stalls_is_given_up_for_the_value_before_it(monkeypatch):
    def stalling(problem, until, level, most_work):
        return evolve(problem, until, replace(level, step=1e-15) if level.degree > 13 else level, most_work)

    monkeypatch.setattr(converged, "evolve", stalling)
    monkeypatch.setattr(converged, "_AFFORDABLE", 1e7)
    monkeypatch.setattr(converged, "_STALLS", 1)
    found, runs = followed_solution(SMOOTH, Scheme(), accuracy=1e-12)
    assert (found.meets_target, runs[-1].level.degree) == (False, 12)
    assert abs(found.quenching_time - SMOOTH_TIME) < found.uncertainty < 1e-8


@pytest.mark.parametrize("domain", [INTERVAL, RECTANGLE])
def test_every_setting_is_tightened_from_each_level_to_the_next(domain):
    tuning = TUNING[domain]
    for accuracy in np.geomspace(1e-14, 0.1, 200):
        levels = tuning.levels_for(accuracy, lambda level: level.roughness)
        assert len(levels) >= 3 and levels[-1].roughness == pytest.approx(tuning.levels[-1].roughness)
        for coarse, fine in pairwise(levels):
            assert fine.degree > coarse.degree and fine.shortest <= coarse.shortest
            assert min(coarse.roughness / fine.roughness, coarse.step / fine.step, coarse.error / fine.error) > 2.5


@pytest.mark.parametrize("accuracy", [0, -1e-3, 0.5, math.nan, math.inf, True, "", "1%", "6"])
def test_an_accuracy_that_is_no_small_share_is_refused(accuracy):
    with pytest.raises(InputError, match=r"accuracy is .*; it must"):
        harness.converged(SMOOTH, accuracy=accuracy)


@pytest.mark.parametrize("accuracy", ["1e-3", Decimal("0.001")])
def test_it_may_be_written_like_any_other_value(accuracy):
    assert harness.converged(SMOOTH, accuracy=accuracy).accuracy == 1e-3


def test_a_tolerance_that_was_meant_as_an_accuracy_gets_a_warning():
    assert "ask for an accuracy" in harness.converged(Problem(), Scheme(tol=1e-10)).warnings[0]
    assert not harness.converged(Problem(), Scheme(tol=1e-10), 1e-3).warnings


def test_it_is_refused_where_it_would_be_ignored():
    with pytest.raises(InputError, match="needs --converged"):
        harness.critical_load(Problem(length=1), accuracy=1e-3)
    with pytest.raises(InputError, match="needs --converged"):
        harness.sweep(SMOOTH, vary={"b": [0]}, accuracy=1e-3)


@pytest.mark.lengthy
@pytest.mark.parametrize(("first", "second"), [(1e-3, 1e-4), (1e-3, None), (None, 1e-3)])
def test_a_sweep_is_resumed_only_at_its_own_accuracy(tmp_path, first, second):
    def sweep(accuracy, lengths):
        out = tmp_path / "times.csv"
        return harness.sweep(SMOOTH, vary={"length": lengths}, converged=True, accuracy=accuracy, out=out, jobs=1)

    sweep(first, [2])
    with pytest.raises(InputError, match="accuracy"):
        sweep(second, [2, 3])
    rows = sweep(first, [2, 3])
    assert ("accuracy" in rows, (rows.uncertainty > 1e-7).all()) == (bool(first), bool(first))


def test_a_constant_called_accuracy_can_be_varied_unless_that_column_is_taken():
    problem = Problem(length=2, forcing="accuracy", let={"accuracy": 0})
    rows = harness.sweep(problem, vary={"accuracy": [0, 1]}, jobs=1)
    assert rows.quenching_time[0] > rows.quenching_time[1]
    with pytest.raises(InputError, match="cannot be called accuracy"):
        harness.sweep(problem, vary={"accuracy": [0, 1]}, converged=True, accuracy=1e-3)


EVEN = {"length": 1, "left_flux": 0, "right_flux": 0}
TIMES = [
    (Problem(**EVEN), 0.5),
    (Problem(**EVEN, theta=0.1), 1 / 1.1),
    (Problem(**EVEN, reaction="exp(v)", kappa="inf"), 1),
    (Problem(length=3, theta=0.1), 1.42168308),
]


@pytest.mark.lengthy
@pytest.mark.parametrize("beyond", [-1e-5, -3e-7, 3e-7, 1e-5])
@pytest.mark.parametrize(("problem", "time"), TIMES)
def test_asking_for_little_does_not_change_whether_a_run_reaches_its_singularity(problem, time, beyond):
    found = harness.converged(problem, Scheme(until=time * (1 + beyond)), 0.1)
    assert (found.status == "stopped", found.meets_target) == (beyond < 0, True)


@pytest.mark.parametrize("beyond", [-1e-12, 1e-12])
def test_a_run_that_is_to_stop_within_the_narrowest_bar_of_its_singularity_is_not_converged(beyond):
    found = harness.converged(Problem(**EVEN, theta=0.1), Scheme(until=(1 + beyond) / 1.1), 0.1)
    assert (found.meets_target, found.warnings[-1]) == (False, converged.TOO_CLOSE)
