"""The Python interface, as a notebook or a script uses it."""

import dataclasses
import json
import math
import sys

import mpmath
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import harness
import reference
from cases import InputError, Problem, Scheme
from harness.support.plain import strict
from tests.end_to_end.conftest import CASES, ROOT

PROBLEM, SHORT = Problem(1.8, 2, b=0.5), Scheme(10, "0.01", until="0.1")
OPTIONS = "--sigma 1.8 --length 2 --b 0.5 --intervals 10 --tau 0.01 --until 0.1"
# 2√2 times the maximum of Dawson's integral.
DAWSON = 1.530304160645419


@pytest.mark.parametrize("solver", ["fast", "reference"])
@pytest.mark.parametrize("name", ["solve", "critical_length", "lemmas", "milne"])
def test_a_function_returns_its_commands_json_keys_and_prints_like_it(folder, name, solver):
    found = getattr(harness, name)(PROBLEM, SHORT, solver=solver, digits=20)
    printed = folder.json(f"{name.replace('_', '-')} {OPTIONS} --solver {solver} --digits 20")
    assert {key: strict(getattr(found, key)) for key in printed} == printed
    assert "(" not in repr(found).partition("warning")[0]
    with pytest.raises(dataclasses.FrozenInstanceError):
        setattr(found, next(iter(printed)), None)


def test_a_result_prints_a_line_a_value_and_its_warnings(folder):
    text = repr(harness.solve(PROBLEM, Scheme(10, "0.01")))
    assert text.splitlines()[:3] == [
        "status              quenched",
        "time                0.65",
        "quenching time      0.66",
    ]
    values, _, warning = text.partition("warning: ")
    assert "loses its boundary condition" in warning
    assert folder.run(f"solve {OPTIONS.removesuffix(' --until 0.1')}").stdout == values
    assert "steps" not in repr(harness.converged(Problem(length=2)))


def test_converged_gives_a_length_without_a_length_and_a_time_with_one():
    length, time = harness.converged(Problem()), harness.converged(Problem(length=30))
    assert abs(length.critical_length - DAWSON) <= length.uncertainty < 1e-8
    assert abs(time.quenching_time - 0.5) <= time.uncertainty < 1e-5
    assert (length.quenching_time, time.critical_length, length.method) == (None, None, "hp Galerkin")


def test_the_references_critical_length_has_its_digits():
    # On two intervals, −8v/a² + 1/(1 − v) = 0 has a root while a² ≤ 2.
    with mpmath.workdps(70):
        assert abs(reference.critical_length(Problem(), Scheme(2), 60).critical_length - mpmath.sqrt(2)) < 1e-60


@pytest.mark.parametrize("solve", [harness.solve, reference.solve, harness.converged])
def test_a_solution_plots_itself_and_is_a_table(solve):
    solution = solve(Problem(length=2), SHORT)
    axes = solution.plot(Figure().add_subplot(), color="red")
    (line,) = axes.lines
    assert line.get_xydata() == pytest.approx(solution.to_frame()[["x", "v"]].to_numpy(float))
    assert (line.get_color(), line.get_label(), line.get_xdata()[-1]) == ("red", "stopped, t = 0.1", 2)


GRIDS = pd.DataFrame({"L": [10, 20, 40, 80], "good": [1 + 3 / L**2 for L in (10, 20, 40, 80)], "bad": [1, 2, 4, None]})


def test_a_grid_study_is_the_same_from_a_frame_its_index_and_a_file(tmp_path):
    found = harness.grid_study(GRIDS)
    assert list(found.loc["good", ["order", "extrapolated"]]) == pytest.approx([2, 1])
    assert (found.kind.bad, math.isnan(found.order.bad), found.asymptotic.good) == ("divergent", True, True)
    GRIDS.to_csv(tmp_path / "grids.csv", index=False)
    for table in (GRIDS.set_index("L"), GRIDS.assign(notes="any").convert_dtypes(), str(tmp_path / "grids.csv")):
        pd.testing.assert_frame_equal(harness.grid_study(table), found)


def test_a_sweep_returns_the_varied_values_as_given_and_writes_no_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = harness.sweep(PROBLEM, Scheme(100), vary={"sigma": np.array([1.8, 2.5]), "a": [2, "pi"]}, jobs=1)
    assert list(zip(rows.sigma, rows.length, rows.status, strict=True)) == [
        (1.8, 2, "quenched"),
        (1.8, "pi", "quenched"),
        (2.5, 2, "error"),
        (2.5, "pi", "error"),
    ]
    assert rows.quenching_time[0] == pytest.approx(0.60971529, rel=1e-6)
    assert (rows.quenching_time.dtype, rows.steps.isna().sum(), rows.b[0]) == (float, 2, "0.5")
    assert list(tmp_path.iterdir()) == []


def test_a_sweep_in_python_and_the_command_resume_each_others_file(folder):
    rows = harness.sweep(Problem(), Scheme(20), {"b": [0, 0.4]}, out=folder.path / "s.csv", jobs=1)
    assert rows.critical_length[0] == pytest.approx(DAWSON, abs=1e-3)
    assert folder.json("sweep --intervals 20 --vary b=0,0.4,0.5 --out s.csv")["computed"] == 1


def test_a_run_and_its_saved_results_are_the_same_tables(folder):
    results = harness.run("table-3", "negative-convection", out=folder.path / "out")
    saved, plain = harness.read_results(folder.path / "out/results.json"), json.loads(folder.read("out/results.json"))
    assert (results.green, saved.summary, repr(saved)) == (True, plain["summary"], repr(results))
    assert "Reproduced: 6 of 6 quenching times" in repr(results)
    assert results.claims.set_index("id").verdict[["table-3", "lemma-3.2"]].tolist() == ["supported", "refuted"]
    for name in ("checks", "claims", "cases", "printed", "benchmark"):
        assert set(getattr(results, name).columns) == plain[name][0].keys()
        pd.testing.assert_frame_equal(getattr(saved, name), getattr(results, name))


def test_a_damaged_results_file_is_refused_with_its_place(folder):
    plain = json.loads((ROOT / "tests/formats/1/results.json").read_bytes())
    del plain["checks"][3]["status"]
    folder.write("results.json", json.dumps(plain))
    with pytest.raises(InputError, match=r"results.json: the file is damaged: .*status.*checks\[3\]"):
        harness.read_results(folder.path)


def test_a_failed_run_raises_nothing_and_without_out_writes_nothing(folder, monkeypatch):
    monkeypatch.chdir(folder.path)
    folder.write("cases.toml", CASES + "expect.quenching_time = { value = 0.5, rtol = 1e-3 }")
    results = harness.run(cases="cases.toml")
    assert (results.green, results.report, set(results.claims.verdict)) == (False, None, {"untested"})
    assert list(results.checks.query("status == 'fail'").check) == ["published"]
    assert repr(results).startswith("fail: mine: published")
    assert [path.name for path in folder.path.iterdir()] == ["cases.toml"]


def test_a_solver_that_was_edited_between_two_runs_is_loaded_again(folder, monkeypatch):
    monkeypatch.chdir(folder.path)
    greens = []
    for source in ("from harness import solve", "def solve(problem, scheme):\n    return 1 / 0"):
        folder.write("mine.py", source)
        greens.append(harness.run(cases="cases.toml", solver="mine.py:solve").green)
    assert greens == [True, False]


def test_a_script_without_a_main_guard_can_use_every_core(folder):
    sweep = "harness.sweep(cases.Problem(), cases.Scheme(8), {'b': [0, 0.1, 0.2]}, jobs=2)"
    folder.write("script.py", f"import cases, harness\nprint('once', *{sweep}.status)")
    assert folder.run("script.py", program=[sys.executable]).stdout == "once found found found\n"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: harness.critical_length({"b": 1}), "problem has the type dict"),
        (lambda: harness.lemmas(PROBLEM, 100), "scheme has the type int"),
        (lambda: harness.milne(PROBLEM, SHORT, solver="referense"), 'did you mean "reference"'),
        (lambda: harness.solve(PROBLEM, SHORT, solver="reference", digits=5000), "digits is 5000"),
        (lambda: harness.sweep(PROBLEM), "vary must map"),
        (lambda: harness.sweep(PROBLEM, vary={}), "vary is empty"),
        (lambda: harness.sweep(PROBLEM, vary={"b": "0,1"}), 'vary "b": give a list'),
        (lambda: harness.sweep(PROBLEM, vary={"b": []}), "one or more values"),
        (lambda: harness.sweep(PROBLEM, vary={"a": [1], "length": [2]}), "varied twice"),
        (lambda: harness.sweep(PROBLEM, vary={"b": range(10**12)}), "limit of 10000"),
        (lambda: harness.sweep(PROBLEM, vary={"b": [0]}, jobs=0), "jobs is 0"),
        (lambda: harness.grid_study([1, 2]), "a path or a DataFrame"),
        (lambda: harness.grid_study(GRIDS.drop(columns="L")), "must be named h"),
        (lambda: harness.grid_study(GRIDS.assign(H=[9, 2, 7, 1])), "choose one with --grid"),
        (lambda: harness.grid_study(GRIDS.assign(bad=[1, math.inf, 2, 3])), 'row 1: bad is "inf"'),
        (lambda: harness.run(["table-3"]), "an argument of its own"),
        (lambda: harness.read_results("nowhere.json"), "cannot read"),
    ],
)
def test_bad_arguments_are_refused_with_their_cause(call, message):
    with pytest.raises(InputError, match=message):
        call()
