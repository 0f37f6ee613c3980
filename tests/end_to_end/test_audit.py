"""A referee's way from a pasted table to a page."""

import re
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
