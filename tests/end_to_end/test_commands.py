import sys
from fractions import Fraction

import pytest

from tests.end_to_end.conftest import CASES

PROBLEM = "--sigma 1.8 --length 2 --b 0.5 --intervals 10 --tau 0.01"
COUNTEREXAMPLE = "--length 2 --b -2 --intervals 10 --tau 1e-3"


def test_solve_prints_floats_from_the_fast_solver_and_decimals_from_the_reference(folder):
    fast, precise = (
        folder.json(f"solve {PROBLEM} --until 0.1 {more}") for more in ("", "--solver reference --digits 30")
    )
    assert (
        fast.keys()
        == precise.keys()
        >= {"status", "quenching_time", "quenching_location", "time", "steps", "x", "v", "warnings"}
    )
    assert precise["v"][5] == "0.103276890749314381291969833394"
    assert fast["v"] == pytest.approx([float(value) for value in precise["v"]], abs=1e-14)
    assert len(fast["x"]) == 11


def test_an_unstable_run_has_no_time_and_names_the_remedy(folder):
    answer = folder.json("solve --sigma 1.8 --length 2 --b -1 --intervals 400")
    assert (answer["status"], answer["quenching_time"]) == ("unstable", None)
    assert "upwind" in " ".join(answer["warnings"])


def test_critical_length_by_each_method(folder):
    assert folder.json("critical-length --b 0.4")["critical_length"] == pytest.approx(1.4149, abs=1.5e-4)
    assert folder.json("critical-length --intervals 2 --solver reference")["critical_length"].startswith(
        "1.41421356237309504880168872420969807856967187537"
    )
    converged = folder.json("critical-length --b 0.4 --converged")
    assert (converged["critical_length"], converged["method"]) == (pytest.approx(1.39352224), "hp Galerkin")


def test_solve_converged_gives_an_error_bar_and_a_picture(folder):
    answer = folder.json("solve --length 2 --converged --plot run.png")
    assert answer["quenching_time"] == pytest.approx(0.7789005, abs=5e-8)
    assert 0 < answer["uncertainty"] < 1e-8
    assert (folder.path / "run.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("command", ["solve --length 2", "critical-length", "critical-load --length 2"])
def test_accuracy_sets_the_bar_and_needs_converged(folder, command):
    wide, narrow = (folder.json(f"{command} --converged --accuracy {each}") for each in ("1e-3", "1e-9"))
    assert (wide["accuracy"], wide["meets_target"], narrow["meets_target"]) == (1e-3, True, True)
    assert narrow["uncertainty"] < 2e-9 < wide["uncertainty"] < 2e-3
    assert "needs --converged" in folder.run(f"{command} --accuracy 1e-3", status=2).stderr


@pytest.mark.parametrize("solver", ["fast", "reference"])
def test_lemmas_exit_0_whatever_they_say(folder, solver):
    answer = folder.json(f"lemmas {COUNTEREXAMPLE} --solver {solver}")
    assert [answer[key] for key in ("hypotheses_hold", "lemma_3_1", "lemma_3_2", "lemma_3_3", "certified")] == [
        True,
        True,
        False,
        False,
        solver == "reference",
    ]
    numbers = (
        "dominance_margin",
        "min_inverse_entry",
        "min_q_entry",
        "half_step_norm",
        "amplification_norm",
        "spectral_abscissa",
    )
    assert [float(answer[key]) for key in numbers] == pytest.approx(
        [0.9875, -0.0123437741, -0.0125, 0.04375, 1.0243789539, -5.1122841]
    )


def test_milne_in_both_solvers(folder):
    fast, precise = (
        folder.json(f"milne --length 2 --intervals 8 --tau 0.002 --solver {solver}") for solver in ("fast", "reference")
    )
    assert fast["order_v"] == pytest.approx(float(precise["order_v"]), abs=1e-9)
    assert fast["order_v"] == pytest.approx(2, abs=0.5)


def test_order_classifies_each_column(folder):
    folder.write("g.csv", "cells,good,bad,flat\n18000,6.063,1.7,1\n8000,5.972,1.3,1\n4500,5.863,1.1,1\n")
    found = folder.json("order g.csv --dimension 2")["quantities"]
    assert found["good"]["gci"] == pytest.approx(0.021750, abs=1e-6)
    assert [(found[name]["kind"], found[name]["gci"]) for name in ("bad", "flat")] == [
        ("divergent", None),
        ("round-off", None),
    ]


def test_list_selects_by_tag_and_by_glob(folder):
    assert len(folder.json("list table-3 table-8_sigma1.7*")["cases"]) == 8


@pytest.mark.parametrize("words", ["--help", "list", "--version"])
def test_light_commands_import_nothing_heavy(folder, words):
    imports = folder.run(words, program=[sys.executable, "-X", "importtime", "-m", "harness"]).stderr
    assert "click" in imports
    assert not [name for name in ("numpy", "scipy", "mpmath", "matplotlib", "pandas") if f" {name}\n" in imports]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve --sigma 2.5 --length 2", "sigma is 2.5"),
        ("solve", "length is not set"),
        ("solve --length 2 --psi 1", "below kappa"),
        ("solve --length 9**9**9", "length"),
        ("solve --length 2 --intervals 1e9", "intervals"),
        ("solve --length 2 --tau 1e-300", "limit"),
        ("solve --length 2 --solver reference --intervals 5000", "limit for the reference"),
        ("solve --length 2 --solver reference --digits 1000000", "digits"),
        ("solve --length 2 --plot run.bmp", "must end in"),
        ("lemmas --length 2", "tau"),
        ("milne --length 2", "until"),
        ("critical-length --c t", "depend on t"),
        ("run table-33", 'did you mean "table-3"'),
        ("run --cases nowhere.toml", "nowhere.toml: cannot read"),
        ("run --cases bad.toml", 'bad.toml, case "mine": unknown check "milnee"; did you mean "milne"'),
        ("run --cases cases.toml --out cases.toml", "cannot make the folder"),
        ("run --cases cases.toml --compare cases.toml", "not valid JSON"),
        ("run --own-scheme", "needs --solver"),
        ("update --cases cases.toml", "--reason is required"),
        ("order cases.toml", "cases.toml"),
        ("sweep --length 2 --vary sigam=2 --out s.csv", 'did you mean "sigma"'),
        ("sweep --length 2 --vary sigma=2 --out cases.toml", "not a sweep"),
    ],
)
def test_bad_input_exits_2_with_its_cause(folder, line, message):
    folder.write("bad.toml", CASES + 'checks = ["milnee"]')
    done = folder.run(line, status=2)
    assert message in done.stderr
    assert done.stdout == ""
    assert folder.read("cases.toml") == CASES


def test_diffusion_that_peaks_at_an_irrational_end_counts_in_the_step_bound(folder):
    answer = folder.json(
        "certify lemma-3.3-bound --length 6*pi --c 2 --intervals 4 --tau 5 --d-plus 0.5+10*exp(-10*sqrt(a-x))"
    )
    assert (answer["outcome"], answer["hypotheses_hold"]) == ("says nothing about the claim", False)
    assert float(answer["step_bound"]) == pytest.approx(0.925, abs=5e-4)


def test_a_coefficient_that_cancels_is_enclosed_and_the_lemma_holds(folder):
    answer = folder.json("certify lemma-3.2 --length 2 --intervals 4 --tau 0.0001 --c 2^250*(exp(2^-120)-1-2^-120)-100")
    assert (answer["outcome"], answer["certified"]) == ("the conclusion holds", True)
    assert float(answer["step_bound"]) == pytest.approx(0.25 / (2 + 412), rel=1e-14)


def test_every_digit_of_a_tiny_entry_is_right(folder):
    answer = folder.json("lemmas --length 2 --intervals 14 --tau 1e-6 --solver reference")
    # The corner of the inverse of a tridiagonal matrix is the product of its band over its determinant.
    band, determinants = Fraction(49, 2 * 10**6), [0, 1]
    for _ in range(13):
        determinants.append((1 + 2 * band) * determinants[-1] - band**2 * determinants[-2])
    assert answer["min_inverse_entry"].startswith("4.674297787198")
    assert abs(Fraction(answer["min_inverse_entry"]) * determinants[-1] / band**12 - 1) < 1e-49


def test_without_tau_the_reference_prints_the_digits_that_a_tighter_run_confirms(folder):
    answer = folder.json("solve --length 3 --intervals 4 --tol 1e-5 --solver reference")
    truth = folder.json("solve --length 3 --intervals 4 --tol 1e-11")["quenching_time"]
    assert answer["quenching_time"] == f"{truth:.5f}"


def test_certify_keeps_a_source_that_is_given_and_says_why_nothing_follows(folder):
    line = "certify lemma-3.4 --length 10 --intervals 10 --tau 0.4"
    default, implicit = folder.json(line), folder.json(f"{line} --source implicit")
    assert (default["source"], default["outcome"]) == ("predictor", "the conclusion holds")
    assert (implicit["source"], implicit["first_level_exists"]) == ("implicit", False)
    assert implicit["outcome"] == "says nothing about the claim"
    assert "a first level that exists" in implicit["reason"]


@pytest.mark.parametrize(
    ("line", "key"),
    [
        ("critical-length --forcing -1", "critical_length"),
        ("critical-length --forcing -1 --converged", "critical_length"),
        ("critical-length --forcing -1 --intervals 4 --solver reference", "critical_length"),
        ("solve --length 1 --forcing 1/abs(x-0.33)^1.5 --converged", "uncertainty"),
        ("milne --length 2 --intervals 8 --until 5", "order_v"),
    ],
)
def test_a_computation_that_gives_no_value_exits_1_and_says_why(folder, line, key):
    answer = folder.json(line, status=1)
    assert (answer[key], bool(answer["warnings"])) == (None, True)
