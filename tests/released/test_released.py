"""Nothing that a release offered has gone."""

from pathlib import Path

import pytest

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
