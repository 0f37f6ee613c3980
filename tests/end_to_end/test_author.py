"""An author's way from `init` to a paper: verdicts, stored tables, and data from their own solver."""

import csv
import hashlib
import json
import shlex
import shutil
import subprocess
import sys

import pytest

import harness
from cases.problem import PROBLEM_KEYS
from tests.end_to_end.conftest import ROOT

SOLVERS = """
from dataclasses import replace
import harness

LATE = 1.0

def right(problem, scheme):
    if problem.sought:
        return harness.critical_length(problem, scheme)
    run = harness.solve(problem, replace(scheme, tol=1e-6))
    return replace(run, quenching_time=run.quenching_time * LATE) if run.quenching_time else run

def choosy(problem, scheme):
    if problem.theta != "1":
        raise NotImplementedError
    return right(problem, scheme)

def without_psi(problem, scheme):
    return right(replace(problem, psi=0), scheme)

def keeping(problem, scheme):
    return harness.solve(problem, scheme)
"""
PROGRAM = """
import json, sys
asked = json.load(sys.stdin)
L, until = asked["numbers"]["intervals"], asked["numbers"]["until"]
x = [(k / L)**2 for k in range(L + 1)]
answer = {"status": "stopped", "time": until, "x": x, "v": [until * each * (1 - each) * (1 + L**-3) for each in x]}
print(json.dumps(answer | ({"history": {"t": [0, 0.1, 0.3], "peak": [0, 1, 2]}} if asked.get("history") else {})))
"""
OWN = "--cases cases.csv --own-scheme --grids 16,32,64,128"


@pytest.fixture
def mine(folder):
    folder.write("mine.py", SOLVERS)
    folder.write("cases.csv", "id,length,until,intervals,tau\nplain,2,0.3,20,0.01")
    folder.write("program.py", PROGRAM)
    return folder


def rows_of(folder, name):
    return list(csv.DictReader(folder.read(name).splitlines()))


def test_init_replaces_no_file(folder):
    assert folder.json("init new/project")["files"] == ["solver.py", "cases.csv", "test_solver.py", "README.md"]
    folder.write("README.md", "mine")
    assert "already has README.md" in folder.run("init .", status=2).stderr
    assert (folder.read("README.md"), (folder.path / "solver.py").exists()) == ("mine", False)
    assert "README.md" in folder.run("init README.md", status=2).stderr


@pytest.mark.slow
def test_the_starters_tests_pass_at_once_from_any_folder_and_leave_no_term_out(folder):
    folder.run("init", "a project")
    printed = folder.pytest("-rs").stdout
    assert "untested of" in printed
    assert printed.partition("solver.py:solve: ")[2].startswith("every key that --supports does not name\n")
    assert ("14 passed, 6 skipped" in printed, "inconclusive" in printed) == (True, False)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('grid.at("psi")', '0 * grid.at("psi")', "with ψ ignored"),
        ("self.at(name, t) /", "self.at(name) /", "frozen at t = 0"),
    ],
)
def test_the_starters_cases_catch_a_term_that_is_ignored(folder, old, new, words):
    folder.run("init p")
    folder.write("p/solver.py", folder.read("p/solver.py").replace(old, new))
    line = "run varying --cases p/cases.csv --solver p/solver.py:solve --own-scheme --grids 10,20,40,80"
    (lead,) = [each for each in folder.run(line, status=1).stdout.splitlines() if each.startswith("fail:")]
    assert words in lead


def test_a_pass_names_what_it_left_out(mine):
    mine.write("cases.csv", "id,length,until,theta,b\nplain,2,0.2,,-0.3\nsteep,2,0.1,2,\nfold,,,,")
    document = mine.results(f"run {OWN} --solver mine.py:choosy")
    summary = document["summary"]
    assert [case["verdict"] for case in document["cases"]] == ["passed", "declined", "unchecked"]
    assert summary["case_counts"] == {"passed": 1, "failed": 0, "inconclusive": 0, "declined": 1, "unchecked": 1}
    assert set(PROBLEM_KEYS) - set(summary["untested"]) == {"length", "b", "c", "let"}
    assert summary["headline"].startswith("Passed: 1 of 3 cases; 1 declined, 1 unchecked.")
    assert "Declined: steep. Untested: sigma, theta, kappa, d_plus, d_minus, psi, forcing, diff" in summary["headline"]


def test_a_report_opens_with_the_papers_problem_only_if_its_cases_are_of_that_kind(folder):
    for row, is_the_papers in (("1,,", True), ("1,exp(v),inf", False)):
        folder.write("cases.csv", f"id,intervals,until,length,reaction,kappa\nmine,4,0.1,{row}")
        folder.run("run --cases cases.csv --out out --jobs 1")
        opening = folder.read("out/report.md").partition("**The method.**")[0]
        assert ("at both ends" in opening, "blows up" in opening) == (is_the_papers, not is_the_papers)


def test_a_missing_table_is_to_be_stored_with_the_options_of_the_checks(mine):
    mine.write("cases.csv", "id,length,until\nplain,2,0.2")
    checks = mine.results(f"run {OWN} --solver mine.py:right --order 2")["checks"]
    (message,) = [row["message"] for row in checks if row["check"] == "regression"]
    assert "`--own-scheme " in message and " --order 2`" in message


def test_a_failed_case_is_counted_and_tests_no_term(mine):
    mine.write("cases.csv", "id,length,until,psi\nplain,2,0.2,\nwarm,2,0.2,x*(a - x)/9")
    summary = mine.results(f"run {OWN} --solver mine.py:without_psi", status=1)["summary"]
    assert (summary["headline"].startswith("Failed: 1 of 2 cases; 1 passed."), "psi" in summary["untested"]) == (
        True,
    ) * 2


def test_a_case_that_only_its_manufactured_problem_verifies_has_not_passed(mine):
    mine.write("cases.csv", "id,sigma,length,b\nsingular,1.8,2,0.5")
    summary = mine.results(f"run {OWN} --solver mine.py:right")["summary"]
    assert (summary["headline"].startswith("Inconclusive: 1 of 1 case."), summary["verified"]) == (True, 1)
    assert 'class="banner inconclusive"' in mine.read("out/index.html")
    arguments = 'cases="cases.csv", solver="mine.py:right", own_scheme=True, grids="16,32,64,128"'
    mine.write("test_it.py", f"from harness.testing import catalogue_tests\ntest_it = catalogue_tests({arguments})")
    assert "1 passed, 1 skipped" in mine.run("-q -m", "convergence or companion", module="pytest").stdout


def test_a_solver_of_another_scheme_is_told_of_the_option_that_it_needs(mine):
    mine.write("mine.py", SOLVERS.replace("tol=1e-6", "stepping='backward-euler'"))
    mine.write("cases.csv", "id,length,intervals,tau,until\nplain,2,20,0.01,0.2")
    assert "add --own-scheme" in mine.run("run --cases cases.csv --solver mine.py:right --out out", status=1).stdout
    assert "add --own-scheme" in mine.read("out/report.md").replace("\\", "")
    arguments = 'cases="cases.csv", solver="mine.py:right"'
    mine.write("test_it.py", f"from harness.testing import catalogue_tests\ntest_it = catalogue_tests({arguments})")
    assert "add own_scheme=True" in mine.run("-q -m reference", module="pytest", status=1).stdout
    assert "add --own-scheme" not in mine.run(f"run {OWN} --solver mine.py:right --order 5", status=1).stdout


def test_an_order_in_time_that_cannot_be_measured_fails_if_it_is_required(mine):
    mine.write("mine.py", SOLVERS.replace("tol=1e-6", "tol=1e-6, tau=None"))
    assert (
        "was not measured, because its answer does not depend on tau"
        in mine.run(f"run {OWN} --solver mine.py:right").stdout
    )
    assert (
        "order in time was not verified"
        in mine.run(f"run {OWN} --solver mine.py:right --time-order 2", status=1).stdout
    )


def test_the_report_is_about_the_solver(mine):
    mine.write("cases.csv", "id,length,theta,tau\nsteep,2,2,0.001")
    document = mine.results(f"run {OWN} --solver mine.py:right")
    digest, page = hashlib.sha256(SOLVERS.encode()).hexdigest(), mine.read("out/report.md")
    assert document["solver"]["files"] == {"mine.py": digest}
    for words in (digest, "theta = 2", "converged value (hp Galerkin) | 0.4", " ± ", "order in time", "Not tested"):
        assert words in page
    assert "(2.8)" not in page
    runs = rows_of(mine, "out/runs.csv")
    assert {row["refined"] for row in runs} == {"space", "time", "none"}
    assert all(float(row["cpu_seconds"]) > 0 for row in runs)
    assert len(harness.read_results(mine.path / "out").runs) == len(runs)
    assert {path.name for path in (mine.path / "out/figures").iterdir()} == {
        f"{each}-steep.png" for each in ("errors", "time", "cost")
    }


def regression(folder, status=0, options=f"{OWN} --solver mine.py:right"):
    return [row for row in folder.results(f"run {options}", status=status)["checks"] if row["check"] == "regression"]


def test_a_table_of_ones_own_needs_a_reason_and_shows_a_result_that_moves(mine):
    mine.write("cases.csv", "id,length,intervals\nplain,2,20")
    update = f"update {OWN} --solver mine.py:right"
    assert "--reason is required" in mine.run(update, status=2).stderr
    assert mine.json(f"{update} --reason first")["updated"] == ["plain"]
    (entry,) = map(json.loads, mine.read("tables/changes.jsonl").splitlines())
    assert (entry["solver"], entry["reason"]) == ("solvers/mine.right", "first")
    table = mine.read("tables/solvers/mine.right/plain.csv")
    assert [row["status"] for row in regression(mine, options=f"{OWN} --solver mine:right")] == ["pass"]
    mine.write("mine.py", SOLVERS.replace("LATE = 1.0", "LATE = 1.0000001"))
    assert [(row["status"], row["quantity"]) for row in regression(mine, 1)] == [("diff", "quenching_time")]
    mine.write("mine.py", SOLVERS.replace("LATE = 1.0", "LATE = 1.02"))
    assert list(mine.json(f"{update} --reason wrong", status=1)["refused"]) == ["plain"]
    assert mine.read("tables/solvers/mine.right/plain.csv") == table
    assert not (mine.path / "tables/regression").exists()


def test_pytest_regenerates_a_table_of_ones_own_under_the_same_rules(mine):
    arguments = 'cases="cases.csv", solver="mine.py:right"'
    mine.write("test_it.py", f"from harness.testing import catalogue_tests\ntest_it = catalogue_tests({arguments})")
    assert "has written" in mine.pytest("-m regression --force-regen --regen-reason why", status=1).stdout
    assert '"reason": "why"' in mine.read("tables/changes.jsonl")
    assert "1 passed" in mine.pytest("-m regression").stdout
    table = mine.read("tables/solvers/mine.right/plain.csv")
    mine.write("mine.py", SOLVERS.replace("solve(problem, replace", "solve(replace(problem, theta=1.1), replace"))
    assert "diff: v" in mine.pytest("-m regression", status=1).stdout
    assert "the table is kept" in mine.pytest("-m regression --force-regen", status=1).stdout
    assert mine.read("tables/solvers/mine.right/plain.csv") == table
    (mine.path / "tables/solvers/mine.right/plain.csv").unlink()
    assert "it is gone" in mine.pytest("-m regression", status=1).stdout


@pytest.mark.parametrize("end", ["", "--until 0.3"])
def test_a_solver_that_wraps_ours_gives_our_answers_and_orders(mine, end):
    settings = f"--length 2 --intervals 10 --tau 0.01 {end}"
    for command, keys in (("solve", ("time", "v")), ("milne", ("order_v", "order_vt"))):
        theirs, ours = (mine.json(f"{command} {settings} {each}") for each in ("--solver mine.py:right", ""))
        assert [theirs[key] for key in keys] == [pytest.approx(ours[key], rel=1e-6) for key in keys]


def test_a_program_with_its_own_nodes_gives_an_order_and_a_history(mine):
    own = ("--solver-command", shlex.join([sys.executable, "program.py"]))
    found = mine.json("milne --length 1 --intervals 5 --until 0.3", *own)
    assert (found["order_v"], found["order_vt"]) == (pytest.approx(3), None)
    mine.run("solve --length 1 --until 0.3 --history h.csv", *own)
    assert [(row["t"], row["peak"], row["location"]) for row in rows_of(mine, "h.csv")] == [
        ("0.1", "1.0", ""),
        ("0.3", "2.0", ""),
    ]


def test_the_history_is_written_by_every_method_or_refused(mine):
    for method in ("--tau 0.01", "--converged", "--solver mine.py:keeping"):
        time = mine.json(f"solve --length 2 --until 0.3 --history new/h.csv {method}")["time"]
        rows = rows_of(mine, "new/h.csv")
        assert (list(rows[0]), float(rows[-1]["t"])) == (["t", "tau", "peak", "location", "peak_rate"], time)
    assert "has no `history`" in mine.run("solve --length 2 --history none.csv --solver mine.py:right", status=1).stderr
    assert "not a file" in mine.run("solve --length 2 --history new", status=2).stderr


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("solve --length 2 --weight x --solver mine.py:right", 2, "add --supports weight"),
        ("sweep --length 2 --vary load=1,2 --out s.csv --solver mine.py:right", 2, "add --supports load"),
        ("solve --length 2 --converged --solver mine.py:right", 2, "--converged chooses"),
        ("solve --length 2 --theta 2 --solver mine.py:choosy", 1, "answers `unsupported`"),
        ("solve --length 2 --own-scheme", 2, "--own-scheme needs --solver"),
        ("milne --length 2 --solver mine.py", 2, "write FILE.py:NAME"),
        ("milne --length 2 --solver referenc", 2, "is not one of"),
        ("sweep --length 2 --vary b=0 --out s.csv --latex s.csv", 2, "are both"),
    ],
)
def test_a_request_that_ones_own_solver_cannot_serve_is_refused(mine, line, status, words):
    assert words in mine.run(line, status=status).stderr


def test_a_sweep_of_ones_own_solver_is_not_resumed_by_another(mine):
    line = "sweep --intervals 10 --vary theta=1,2 --out s.csv"
    assert mine.json(f"{line} --solver mine.py:choosy", status=1)["failed"] == 1
    row, declined = rows_of(mine, "s.csv")
    ours = mine.json("critical-length --intervals 10")["critical_length"]
    assert (float(row["critical_length"]), float(row["seconds"]) > 0, declined["status"]) == (ours, True, "error")
    assert mine.json(f"{line} --solver mine.py:choosy", status=1)["computed"] == 1
    assert "another solver" in mine.run(line, status=2).stderr
    mine.write("mine.py", SOLVERS + "\n")
    assert "was computed with solver =" in mine.run(f"{line} --solver mine.py:choosy", status=2).stderr


def test_a_sweep_in_latex_has_only_established_digits_and_keeps_text_as_text(mine):
    mine.run("sweep --converged --vary length=1,2 --vary psi=0,x^2*(a-x)^2/100 --out s.csv --latex s.tex")
    text = mine.read("s.tex")
    assert (r"$2$ & $0$ & $0.77890051$ &" in text, r"x\^{}2" in text, "steady" in text) == (True, True, True)
    if shutil.which("pdflatex"):
        latex = ["pdflatex", "-interaction=nonstopmode", "-no-shell-escape", "s.tex"]
        assert b"Overfull" not in subprocess.run(latex, cwd=mine.path, check=True, capture_output=True).stdout


@pytest.mark.slow
def test_the_example_goes_from_init_to_a_paper(folder):
    folder.run("", str(ROOT / "examples/paper/build.sh"), "paper", program=["sh"])
    results = harness.read_results(folder.path / "paper/report")
    orders = results.checks.set_index(["case", "quantity"]).computed.sort_index()
    assert (results.summary["case_counts"]["passed"], list(results.solver["files"])) == (2, ["imex.py", "solver.py"])
    assert orders["fractional", "time_order"] == pytest.approx(3, abs=0.1)
    theirs, true = (
        [float(row["quenching_time"]) for row in rows_of(folder, f"paper/{name}.csv")]
        for name in ("times", "true-times")
    )
    assert theirs == pytest.approx(true, rel=2e-4)
    assert json.loads(folder.read("paper/milne.json"))["order_v"] == pytest.approx(2, abs=0.05)
    made = [
        "tables/solvers/imex.solve/classical.csv",
        "against-the-equation.png",
        *["paper.pdf"] * bool(shutil.which("pdflatex")),
    ]
    assert [name for name in made if not (folder.path / "paper" / name).is_file()] == []


def test_a_stated_accuracy_at_which_no_case_passes_is_not_green(mine):
    printed = mine.run(
        "run --cases cases.csv --own-scheme --grids 8,16,32 --accuracy 1e-9 --solver mine.py:right", status=1
    ).stdout
    assert ("Failed, because" in printed, "Why v is inconclusive" in mine.read("reports/latest/report.md")) == (
        True,
        True,
    )


def test_a_solver_that_needs_let_is_told_how_to_get_it(mine):
    mine.write("own.py", "def solve(problem, scheme):\n    problem.let.values")
    assert "only with --supports let" in mine.run("solve --length 2 --let k=1 --solver own.py:solve", status=1).stderr
