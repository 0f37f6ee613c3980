"""Nothing that a release offered has gone."""

from pathlib import Path

import pytest

from cases import Problem
from harness.cli import command
from tests.released import interface

RELEASES = {path.stem: set(path.read_text("utf-8").splitlines()) for path in Path(__file__).parent.glob("*.txt")}


def test_every_released_flag_parameter_key_and_id_is_still_there():
    today = interface.facts()
    assert RELEASES.keys() >= {"a536c56", "8e4404a"}
    assert {release: sorted(facts - today) for release, facts in RELEASES.items() if facts - today} == {}


def test_a_flag_that_has_gone_would_be_missed(monkeypatch):
    run = command.commands["run"]
    monkeypatch.setattr(run, "params", [each for each in run.params if each.name != "compare"])
    assert "flag run --compare=VALUE" in RELEASES["a536c56"] - set(interface.flags())


def test_a_parameter_that_is_renamed_would_be_missed(monkeypatch):
    monkeypatch.setattr("harness.solve", lambda problem, method=None: None)
    assert "python harness.solve(scheme)" in RELEASES["a536c56"] - set(interface.parameters())


@pytest.mark.parametrize("emptied", [{"claims": []}, {}])
def test_a_key_that_is_emptied_or_gone_would_be_missed(emptied):
    label = "json old/results.json "
    assert f"{label}.claims is filled" in RELEASES["a536c56"] - set(interface.keys(emptied, label))
    assert f"{label}.claims is filled" in interface.keys({"claims": [{}]}, label)


def test_a_problem_keeps_the_attributes_that_it_was_released_with():
    problem = Problem(1.8, 2, 3, b=0.5, profile=8, aspect=1.5, sigma_y=1.6, d_plus_y="y/a", c_y="sigma")
    assert (problem.dimensions, problem.is_plain, Problem(b=1).is_plain, problem.pace) == (2, False, True, 8)
    in_x, in_y = problem.directions
    assert (in_x, Problem(b=1).directions) == (Problem(1.8, 2, 3, b=0.5), (Problem(b=1),))
    assert (in_y.sigma, in_y.length, in_y.theta) == ("1.6", "3", "3")
    assert [in_y.evaluate(name, [1.0])[0] for name in ("d_plus", "c")] == [0.5, 1.8]
    assert problem.as_given("c") == ("c", "0.5/x")
