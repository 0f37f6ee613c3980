"""The commands, for problems with a profile, a weight or two dimensions."""

import csv

import pytest

import harness
from cases import InputError, Problem, Scheme
from harness.tabular.case_files import read_cases
from tests.end_to_end.conftest import ROOT

MEMS = """
[[case]]
id = "membrane"
tags = ["figure"]
problem = { a = 3, aspect = 0.8, theta = 2, profile = "max(1, x)", c_y = -0.5 }
scheme = { L = 6, L_y = 5, tau = 0.01 }

[[case]]
id = "pull-in"
problem = { theta = 2 }
scheme = { L = 4 }
grid = { aspect = [0.5, 1, 2] }
"""


def test_one_command_gives_the_pull_in_value_of_a_square(folder):
    found = folder.json("critical-length --theta 2 --aspect 1 --converged")
    assert found["critical_area"] == pytest.approx(2.6850764, abs=1e-7)
    assert (found["meets_target"], found["uncertainty"] < 1e-6) == (True, True)


def test_a_run_on_a_rectangle_is_printed_and_drawn(folder):
    line = "solve --length 3 --aspect 0.8 --sigma-y 1.8 --b-y 0.5 --intervals 6 --intervals-y 4 --tau 0.01"
    fast, precise = folder.json(line, "--plot", "v.png"), folder.json(line, "--solver", "reference", "--digits", "20")
    assert (len(fast["v"]), len(fast["v"][0]), fast["y"][-1]) == (7, 5, pytest.approx(2.4))
    assert float(precise["v"][2][1]) == pytest.approx(fast["v"][2][1], abs=1e-12)
    assert float(precise["quenching_location_y"]) == pytest.approx(fast["quenching_location_y"])
    assert any(each.startswith("in y") for each in fast["warnings"])
    assert (folder.path / "v.png").stat().st_size > 10_000


def test_a_case_file_with_rectangles_is_checked_stored_and_drawn(folder):
    folder.write("mems.toml", MEMS)
    folder.run("update --cases mems.toml --reason first")
    rows = folder.results("run --cases mems.toml")["checks"]
    passed = {row["check"] for row in rows if row["status"] == "pass"}
    assert passed >= {"reference", "regression", "transpose", "lemma-3.2", "stability", "monotonicity", "positivity"}
    assert {each.name for each in (folder.path / "out/figures").iterdir()} >= {"rectangle.png", "critical-area.png"}
    assert harness.read_results(folder.path / "out").green


def test_a_sheet_keeps_the_commas_of_min_and_max(folder):
    folder.write("a.csv", 'id,a,aspect,σ_y,d+_y,L_y,profile\nm,3,0.5,1.8,0.25,7,"max(0,5*x - y)"\n')
    folder.write("b.csv", "id;a;aspect;sigma y;d_plus_y;intervals_y;profile\nm;3;0,5;1,8;0,25;7;max(0, 5*x - y)\n")
    assert len({read_cases(folder.path / name)[0].fingerprint for name in ("a.csv", "b.csv")}) == 1
    folder.write("c.csv", "id;a;profile\nm;2,5;max(0,5, x)\n")
    with pytest.raises(InputError, match="may be a decimal mark or part two arguments"):
        read_cases(folder.path / "c.csv")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ('expect."v(1, 0.3)" = { value = 1, atol = 1 }', '"0.3" is no interior node'),
        ('expect."v(1)" = { value = 1, atol = 1 }', r"written v\(x, y\)"),
        ("expect.critical_area = { value = 1, atol = 1 }", "leave out the length"),
        ('expect.peak_rate = { value = 1, atol = 1, of = "equation" }', "the equation has no such value"),
    ],
)
def test_an_expectation_that_the_case_cannot_meet_is_refused(folder, line, cause):
    folder.write("c.toml", f'[[case]]\nid = "c"\nproblem = {{ a = 2, aspect = 1 }}\nscheme = {{ L = 4 }}\n{line}')
    with pytest.raises(InputError, match=cause):
        read_cases(folder.path / "c.toml")


def test_a_sweep_over_the_aspect_has_the_area_and_resumes(folder):
    line = "sweep --vary aspect=0.5,1 --vary profile=1,max(1,x) --intervals 8 --out s.csv --jobs 1"
    assert [folder.json(line)["computed"] for _ in range(2)] == [4, 0]
    row = list(csv.DictReader(folder.read("s.csv").splitlines()))[1]
    due = harness.critical_length(Problem(aspect=0.5, profile="max(1, x)"), Scheme(8))
    assert float(row["critical_area"]) == due.critical_area


def test_an_audit_judges_a_critical_area(folder):
    folder.write("t.csv", "theta,aspect,critical area\n2,1,2.6846\n2,,2.6851\n")
    first, second = folder.json("audit t.csv --jobs 1")["rows"]
    assert (first["quantity"], first["right_digits"], first["converged"]) == (
        "critical_area",
        4,
        pytest.approx(2.685076),
    )
    assert "needs an aspect" in second["note"]


def test_an_earlier_solver_never_sees_a_rectangle(folder):
    folder.write("mems.toml", MEMS)
    solver = f"{ROOT}/examples/ivp_solver.py:solve"
    refusal = folder.run("run --cases mems.toml --own-scheme --solver", solver, status=2)
    assert "--supports aspect,profile" in refusal.stderr


@pytest.mark.slow
def test_the_example_for_rectangles_passes(folder):
    line = f"run --cases {ROOT}/examples/plane.csv --own-scheme --supports aspect,profile --order 2 --solver"
    rows = folder.results(line, f"{ROOT}/examples/plane_solver.py:solve")["checks"]
    passed = {(row["check"], row["quantity"]) for row in rows if row["status"] == "pass"}
    assert passed >= {("convergence", "quenching_time"), ("convergence", "v"), ("companion", "order")}


@pytest.mark.slow
def test_the_method_behind_a_table_on_a_square_is_found(folder):
    scheme = Scheme(16, convection="upwind")
    rows = [
        (b, theta, harness.critical_length(Problem(theta=theta, b=b, aspect=1), scheme))
        for b in (-0.6, -0.3, 0.4)
        for theta in (1, 2)
    ]
    folder.write(
        "t.csv", "b,theta,critical area\n" + "".join(f"{b},{theta},{a.critical_area:.5f}\n" for b, theta, a in rows)
    )
    method = folder.json("audit t.csv --aspect 1 --identify")["method"]
    assert method["settings"] == {"intervals": 16, "convection": "upwind"}


def test_a_sweep_keeps_a_value_for_y_that_was_given_and_its_areas_can_be_studied():
    rows = harness.sweep(Problem(aspect=1), Scheme(4, intervals_y=4), {"intervals": [4, 8, 16]}, jobs=1)
    assert rows.critical_area[2] == harness.critical_length(Problem(aspect=1), Scheme(16, intervals_y=4)).critical_area
    assert "critical_area" in harness.grid_study(rows).index
