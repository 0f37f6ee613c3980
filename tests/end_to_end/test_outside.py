"""Somebody else's solver."""

import csv
import importlib.util
import json
import shlex
import shutil
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

import harness
from cases import InputError, Problem, Scheme
from harness.outside.command_line import split_command
from harness.outside.protocol import request
from tests.end_to_end.conftest import CASES, ROOT

EXAMPLES = ROOT / "examples"
SOLVERS = """
import os, time
from dataclasses import replace
import harness

def right(problem, scheme):
    print("chatter")
    return harness.solve(problem, scheme)

def late_fault(problem, scheme):
    run = harness.solve(problem, scheme)
    run.v[3] += 1e-6 * (run.time > 0.065)
    return run

def biased(problem, scheme):
    return harness.solve(replace(problem, d_plus=0.6), scheme)

def negative(problem, scheme):
    run = harness.solve(problem, scheme)
    run.v[1] = -0.01
    return run

def old(problem, scheme):
    return harness.solve(problem, replace(scheme, stepping="crank-nicolson"))

def declines(problem, scheme):
    raise NotImplementedError

def unforced(problem, scheme):
    if problem.forcing != "0":
        raise NotImplementedError
    return harness.solve(problem, scheme)

def fold(problem, scheme):
    return harness.critical_length(problem, scheme)

def unforced_fold(problem, scheme):
    return fold(replace(problem, forcing=0), scheme).critical_length

def moody(problem, scheme):
    run = harness.solve(problem, scheme)
    return {
        "1": lambda: 1 / 0,
        "2": lambda: os._exit(3),
        "3": lambda: time.sleep(600),
        "4": lambda: replace(run, v=run.v * float("nan")),
        "5": lambda: replace(run, v=run.v[1:-1]),
        "6": lambda: "rubbish",
        "7": lambda: run,
    }[problem.theta]()
"""


@pytest.fixture
def mine(folder):
    folder.write("mine.py", SOLVERS)
    return folder


def judged(document, case=None):
    return [row for row in document["checks"] if row["status"] != "not-applicable" and case in (None, row["case"])]


def test_a_right_solver_passes_and_what_it_cannot_show_is_not_applicable(mine):
    document = mine.results("run unequal-diffusion* settles found-growing-mode table-9_b0 --solver mine:right")
    assert {row["check"] for row in judged(document)} == {"published", "reference", "shape"}
    assert {row["status"] for row in document["checks"] if row["check"] == "lemma-3.2"} == {"not-applicable"}
    numbers = [row for row in judged(document) if row["status"] == "pass"]
    assert all(row["resolution"] > 0 for row in numbers)
    assert {claim["verdict"] for claim in document["claims"]} == {"untested"}


def test_a_failure_says_when_where_and_by_how_much(mine):
    rows = judged(mine.results("run --cases cases.toml --solver mine.py:late_fault", status=1))
    (failure,) = [row for row in rows if row["status"] == "fail"]
    assert (
        "first departs from the reference at t = 0.07, node 3 (step 7), where it differs by 1.00e-06"
        in failure["message"]
    )


def test_each_misbehaviour_is_that_cases_error_and_the_run_goes_on(mine):
    mine.write("cases.toml", CASES.replace("0.01", "0.002") + "grid = { theta = [1, 2, 3, 4, 5, 6, 7] }")
    document = mine.results("run --cases cases.toml --solver mine.py:moody --timeout 5 --jobs 1", status=1)
    causes = [
        "ZeroDivisionError: division by zero (mine.py, line",
        "exited with status 3",
        "timed out",
        "NaN in v",
        "wrong length",
        "returned str",
    ]
    for theta, cause in enumerate(causes, 1):
        assert all(
            row["status"] == "error" and cause in row["message"] for row in judged(document, f"mine_theta{theta}")
        )
        assert judged(document, f"mine_theta{theta}")
    assert {row["status"] for row in judged(document, "mine_theta7")} == {"pass"}


@pytest.mark.parametrize(
    ("program", "cause"),
    [
        ("print('hello')", "not one JSON object"),
        ("import sys; sys.exit('no licence')", "status 1: no licence"),
        ("import time; time.sleep(600)", "timed out"),
        ('print(\'{"status": "stopped"}\')', "has no x"),
    ],
)
def test_a_program_that_misbehaves(folder, program, cause):
    command = shlex.join([sys.executable, "-c", program])
    rows = judged(folder.results("run --cases cases.toml --timeout 2 --solver-command", command, status=1))
    assert rows
    assert all(row["status"] == "error" and cause in row["message"] for row in rows)


@pytest.mark.parametrize(
    ("line", "words", "windows"),
    [
        *(
            (r"C:\Users\me\_x\.venv\solver.exe ..\out", [r"C:\Users\me\_x\.venv\solver.exe", r"..\out"], each)
            for each in (True, False)
        ),
        *((r'"C:\Program Files\s.exe" --fast', [r"C:\Program Files\s.exe", "--fast"], each) for each in (True, False)),
        (r"\\server\O'Brien\s.exe C:\out\ #1", [r"\\server\O'Brien\s.exe", "C:\\out\\", "#1"], True),
        (r"./my\ solver \$1 '\n' \"", ["./my solver", "$1", r"\n", '"'], False),
    ],
)
def test_a_command_keeps_the_backslashes_of_a_path(line, words, windows):
    assert split_command(line, windows) == words


@given(st.lists(st.text("ab \\'\"$.\n")))
def test_a_command_that_was_quoted_for_a_shell_splits_as_before(words):
    assert split_command(shlex.join(words), windows=False) == words


def test_a_program_that_is_not_found_is_named_with_its_backslashes(folder):
    assert r'"C:\tools\s.exe" is not a program' in folder.run(r"run --solver-command C:\tools\s.exe", status=2).stderr


def test_a_command_runs_without_a_shell(folder):
    folder.results("run --cases cases.toml --solver-command", "echo x > made ; touch made", status=1)
    assert not (folder.path / "made").exists()


@pytest.mark.parametrize(
    "option",
    ["--solver nowhere.py:f", "--solver mine.py:absent", "--solver mine.py", "--solver-command ./nowhere"],
)
def test_a_solver_that_cannot_be_started_is_bad_input(mine, option):
    assert option.split()[0] in mine.run(f"run {option}", status=2).stderr


def test_a_run_in_which_nothing_could_be_checked_is_not_green(mine):
    assert (
        "nothing could be checked"
        in mine.results("run --cases cases.toml --solver mine.py:declines", status=1)["summary"]["headline"]
    )
    mine.write(
        "test_it.py",
        "from harness.testing import catalogue_tests\n"
        'test_it = catalogue_tests("table-3_b0.4", solver="mine.py:declines")',
    )
    assert "nothing could be checked" in mine.pytest("test_it.py", status=1).stdout


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "checks"), [("biased", {"convergence", "companion", "published"}), ("negative", {"shape", "companion"})]
)
def test_an_own_scheme_that_solves_another_equation_fails(mine, name, checks):
    rows = judged(mine.results(f"run table-4_b-0.2 --solver mine.py:{name} --own-scheme", status=1))
    assert {row["check"] for row in rows if row["status"] == "fail"} == checks


def test_a_run_that_verifies_no_number_fails_and_says_what_would_help(mine):
    mine.write("cases.toml", CASES.replace(", tau = 0.01", ""))
    line = "run --cases cases.toml --solver mine.py:unforced --own-scheme --grids 8,16,32"
    summary = mine.results(line, status=1)["summary"]
    assert (summary["verified"], summary["fail"], summary["pass"] > 0) == (0, 0, True)
    assert "no number was verified" in summary["headline"]
    assert "--grids 16,32,64" in summary["headline"]
    assert "<failure" in mine.read("out/junit.xml")
    arguments = 'cases="cases.toml", solver="mine.py:unforced", own_scheme=True, grids=[8, 16, 32]'
    mine.write("test_it.py", f"from harness.testing import catalogue_tests\ntest_it = catalogue_tests({arguments})")
    assert "no number was verified" in mine.pytest("test_it.py", status=1).stdout


def test_a_required_order_that_cannot_be_measured_fails(mine):
    summary = mine.results("run --cases cases.toml --solver mine.py:unforced --order 1", status=1)["summary"]
    assert (summary["verified"], "the order was not verified" in summary["headline"]) == (1, True)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"grids": "8,16"}, "at least 3"),
        ({"grids": "8,16,x"}, "--grids: intervals"),
        ({"grids": [8, 16, 16.5]}, "whole number"),
        ({"grids": "8,16,17"}, "too alike"),
        ({"order": 0}, "--order is 0"),
        ({"order": float("nan")}, "--order is nan"),
        ({"grids": "8,16,32", "solver": None}, "--grids needs --solver"),
    ],
)
def test_bad_grids_and_orders_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        harness.run("settles", **{"solver": "mine:right"} | options)


def test_a_solver_is_asked_for_a_critical_length_only_if_it_supports_that(mine):
    line = "run critical-general*upwind --solver mine.py:"
    assert "--supports critical-length" in mine.results(line + "fold", status=1)["summary"]["headline"]
    (row,) = judged(mine.results(line + "fold --supports stepping,profile,weight,aspect,critical-length"))
    assert (row["quantity"], row["status"], row["resolution"] < 1e-4) == ("critical_length", "pass", True)
    (row,) = judged(mine.results(line + "unforced_fold --supports critical-length", status=1))
    assert "fits the problem without its forcing" in row["message"]


def test_the_report_has_the_table_of_errors_in_every_form(mine):
    name = "50% $\\input{x} ü_β"
    mine.write("cases.csv", f"id,length,until\n{name},2,0.1")
    document = mine.results("run --cases cases.csv --solver mine.py:right --own-scheme --grids 10,20,40 --order 2")
    assert document["summary"]["verified"] == 1
    assert "--grids 10,20,40 --order 2" in document["cases"][0]["command"]
    rows = list(csv.DictReader(mine.read("out/convergence.csv").splitlines()))
    assert [(row["case"], row["intervals"]) for row in rows] == [(name, L) for L in ("10", "20", "40")] * 2
    assert float(rows[-1]["order"]) == pytest.approx(2, abs=0.05)
    assert f"| {float(rows[-1]['error']):.2e} | {float(rows[-1]['order']):.2f} |" in mine.read("out/report.md")
    assert len(list((mine.path / "out/figures").glob("errors-*.png"))) == 1
    assert r"50\% {\char36}$\backslash$input$\{$x$\}$ \"{u}\_$\beta$" in mine.read("out/convergence.tex")
    if shutil.which("pdflatex"):
        latex = ["pdflatex", "-interaction=nonstopmode", "-no-shell-escape", "convergence.tex"]
        assert b"Overfull" not in subprocess.run(latex, cwd=mine.path / "out", check=True, capture_output=True).stdout


def test_a_solver_sees_backward_euler_only_if_it_supports_stepping(mine):
    euler = CASES.replace("mine", "euler").replace("0.01", '0.01, stepping = "backward-euler"')
    mine.write("cases.toml", CASES + euler)
    line = "run --cases cases.toml --solver mine.py:"
    unaware = mine.results(line + "old")
    assert ([case["id"] for case in unaware["cases"]], unaware["summary"]["left_out"]) == (["mine"], 1)
    assert "--supports stepping" in mine.run(line + "old euler", status=2).stderr
    assert "did you mean" in mine.run(line + "old --supports steping", status=2).stderr
    aware = mine.results(line + "right --supports stepping")
    assert {row["status"] for row in judged(aware, "euler")} == {"pass"}
    assert "--supports stepping" in aware["cases"][1]["command"]
    rows = judged(mine.results(line + "old --supports stepping", status=1))
    assert {row["case"] for row in rows if row["status"] == "fail"} == {"euler"}


def test_pytest_hides_the_same_cases(mine):
    mine.write(
        "cases.toml", CASES + CASES.replace("mine", "euler").replace("0.01", '0.01, stepping = "backward-euler"')
    )
    mine.write(
        "test_it.py",
        "from harness.testing import catalogue_tests\n"
        'test_old = catalogue_tests(cases="cases.toml", solver="mine.py:old")\n'
        'test_new = catalogue_tests(cases="cases.toml", solver="mine.py:right", supports=["stepping"])',
    )
    collected = mine.pytest("test_it.py --collect-only").stdout
    assert ("test_old[euler" in collected, "test_new[euler" in collected) == (False, True)


def test_the_request_has_every_key_as_text():
    sent = json.loads(request(Problem(length="pi", b=-0.4), Scheme(tau=2e-4)))
    assert list(sent)[:2] == ["problem", "scheme"]
    assert {key: sent[key] for key in ("problem", "scheme")} == {
        "problem": {
            "sigma": "2",
            "length": "pi",
            "theta": "1",
            "kappa": "1",
            "d_plus": "0.5",
            "d_minus": "0.5",
            "b": "-0.4",
            "c": "-0.4/x",
            "psi": "0",
            "forcing": "0",
        },
        "scheme": {
            "intervals": "100",
            "tau": "0.0002",
            "adaptive": False,
            "tol": "0.000001",
            "source": "implicit",
            "convection": "forward",
            "threshold": "0.99",
            "until": None,
        },
    }


@pytest.mark.slow
def test_the_python_example_passes_as_an_own_scheme_and_fails_as_the_papers(folder):
    solver = f"{EXAMPLES / 'ivp_solver.py'}:solve"
    rows = judged(folder.results("run table-4_b0.9 table-8_sigma1.8 settles --own-scheme --solver", solver))
    assert {row["check"] for row in rows if row["status"] == "pass"} == {
        "convergence",
        "companion",
        "published",
        "shape",
    }
    folder.results("run table-8_sigma1.8 --solver", solver, status=1)


@pytest.mark.skipif(not shutil.which("cc"), reason="no C compiler on PATH")
def test_the_c_example_is_the_papers_scheme_to_round_off(folder):
    subprocess.run(["cc", "-O2", "-o", folder.path / "scheme", EXAMPLES / "scheme.c", "-lm"], check=True)
    document = folder.results("run table-3 hypotheses --solver-command ./scheme")
    passed = {row["case"] for row in judged(document) if row["check"] == "reference"}
    assert passed >= {"table-3_b-2", "unequal-diffusion_sigma1.7_source-implicit", "early-threshold", "settles"}
    # All that have θ = 1, constant diffusion, c = b/x, ψ = 0 and fixed steps without the predictor.
    assert len(passed) == 15


@pytest.mark.slow
@pytest.mark.parametrize(
    ("needs", "options", "verified"),
    [
        ("pde", "--solver examples/pypde_solver.py:solve --order 2", 2),
        ("skfem", "--solver examples/skfem_solver.py:solve --order 2", 2),
        ("fipy", "--solver examples/fipy_solver.py:solve --order 1 classical", 1),
        ("octave", "--solver-command 'octave -qH examples/solver.m' --order 1", 4),
    ],
)
def test_an_example_on_other_software_passes(folder, needs, options, verified):
    if not (shutil.which(needs) if needs == "octave" else importlib.util.find_spec(needs)):
        pytest.skip(f"{needs} is not installed")
    shutil.copytree(EXAMPLES, folder.path / "examples")
    document = folder.results("run --cases examples/cases.csv --own-scheme", *shlex.split(options))
    assert document["summary"]["verified"] == verified
    passed = {row["quantity"] for row in judged(document, "classical") if row["status"] == "pass"}
    assert passed >= {"quenching_time", "v", "order"}
