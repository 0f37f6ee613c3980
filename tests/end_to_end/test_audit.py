"""A referee's way from a pasted table to a page."""

import re
import shlex
import shutil

import pandas as pd
import pytest

import harness
from cases import InputError, Problem, Scheme
from tests.end_to_end.conftest import strict_json

HOSTILE = r"<b>\input #1 & {"


def test_a_table_is_judged_row_by_row_and_written_as_a_page_and_as_latex(folder):
    folder.write("t.csv", f"a,sigma,T,a* {HOSTILE}\n2,2,0.7789,1.5313\n2,2,0.45,\n2,2.5,0.7,\n")
    found = folder.json("audit t.csv --out out")
    rows = found["rows"]
    assert [row["verdict"] for row in rows] == ["right", "inexact", "impossible", "not-judged"]
    assert [row["quantity"] for row in rows[:2]] == ["quenching_time", "critical_length"]
    assert abs(rows[1]["converged"] - 1.5303041606) < rows[1]["uncertainty"] + 1e-10 < 1e-7
    assert (rows[1]["printed"], rows[1]["relative_error"]) == pytest.approx((1.5313, 6.507e-4), rel=1e-3)
    assert ("sigma is 2.5" in rows[3]["note"], rows[3]["converged"], "method" in found) == (True, None, False)
    assert strict_json(folder.read("out/audit.json"))["rows"] == rows
    assert "<b>" not in folder.read("out/index.html") and "&lt;b&gt;" in folder.read("out/index.html")
    if shutil.which("pdflatex"):
        log = folder.run("-interaction=nonstopmode -no-shell-escape out/audit.tex", program=["pdflatex"]).stdout
        assert not re.search("Overfull|too large", log), log


def test_the_function_and_the_command_identify_alike(folder):
    speeds = [-0.7, -0.3, 0.1, 0.3, 0.5]
    lengths = [harness.critical_length(Problem(b=b), Scheme(30, convection="upwind")).critical_length for b in speeds]
    table = pd.DataFrame({"b": speeds, "a*": lengths}).round(5)
    table.to_csv(folder.path / "t.csv")
    found = harness.audit(table, identify=True, jobs=1, convection="upwind")
    assert (found.method["settings"], found.method["matched"]) == ({"intervals": 30, "convection": "upwind"}, 5)
    assert list(found.rows.by_method) == pytest.approx(lengths)
    assert (list(found.rows.b), found.rows.converged.dtype) == (speeds, float)
    done = folder.run("audit t.csv --identify --convection upwind")
    assert found.searches[0]["finding"] in done.stdout and "5 of 5 problems" in done.stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sigam": 2}, 'did you mean "sigma"'),
        ({"sigma": 3}, "sigma is 3"),
        ({"until": 1}, "no meaning"),
        ({"columns": {"b": "speed"}}, "unknown meaning"),
        ({"across": "z"}, "no parameter"),
    ],
)
def test_a_bad_option_is_refused_before_any_work(options, message):
    with pytest.raises(InputError, match=message):
        harness.audit(pd.DataFrame({"b": [0], "a*": [1.53]}), **options)


def test_an_audit_that_could_compute_no_value_exits_1(folder):
    folder.write("t.csv", "b,a*\n0,1.5\n")
    assert [row["verdict"] for row in folder.json("audit t.csv --forcing -1", status=1)["rows"]] == ["not-judged"]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Times with Neumann ends\na,T\n1,0.5000", "--left-flux 0 --right-flux 0"),
        ("Blow-up time of u_t = u_xx + e^u\na,T\n2,3.544665", "--reaction 'exp(v)' --kappa inf"),
        ("Times on (-a, a)\na,T\n1,0.779\n1.1,0.679", "--column a=length/2"),
        ("Critical areas of rectangles\na/b,Area\n0.5,5.598", "--column a/b=aspect"),
        ("b,a*^2\n0,2.3418", "--column 'a*^2=a*^2'"),
        ("Frank-Kamenetskii values on a disc, a = 1\nδ_cr\n2.000", "--ball 2 --reaction 'exp(v)' --kappa inf"),
    ],
)
def test_a_right_table_of_another_problem_waits_for_its_options_and_is_then_right(folder, text, options):
    folder.write("t.csv", text)
    rows = folder.json("audit t.csv --jobs 1")["rows"]
    assert [(row["verdict"], options in row["note"]) for row in rows] == [("not-judged", True)] * len(rows)
    assert {row["verdict"] for row in folder.json("audit t.csv --jobs 1", *shlex.split(options))["rows"]} == {"right"}


def test_the_reading_comes_before_the_verdicts_and_stands_in_the_latex(folder):
    first = r"\begin{table}\caption{A}\begin{tabular}{ll}b&a^*\\0&9\end{tabular}\end{table}"
    second = r"\caption{Pull-in values}\begin{tabular}{ll}$\alpha$&$\lambda^*$\\1&4.388\end{tabular}"
    folder.write("t.tex", rf"$\begin{{array}}{{l}}1\end{{array}}${first}\begin{{table}}{second}\end{{table}}")
    said = folder.run("audit t.tex --table 2 --theta 2 --length 1 --profile abs(2*x/a-1)^alpha --jobs 1 --out o").stdout
    parts = ["v_t = v_xx + λ abs(2*x/a-1)^alpha (1 - v)^-2", "0 < x < 1", "v = 0 at both ends", "a parameter: alpha"]
    assert [0 < said.index(each) < said.index("verdict") for each in parts] == [True] * 4
    assert "1 right in every digit" in said
    parts = [r"\lambda \,\mbox{abs}(2\cdot x/a-1)^{\alpha }\,(1 - v)^{-2}$", "at both ends", "critical loads"]
    assert [each in folder.read("o/audit.tex") for each in parts] == [True] * 3
