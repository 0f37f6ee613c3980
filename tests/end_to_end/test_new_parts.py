"""The case, the check, the source and the end that CONTRIBUTING.md adds, in a copy of the project."""

import json
import re
import shlex
import shutil
import sys

import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp
from scipy.optimize import minimize_scalar

from tests.end_to_end.conftest import ROOT, Folder

PAGE = (ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8")
COULOMB = "--theta 4 --coulomb 3"
METHODS = {"fast": "", "reference": "--solver reference --digits 15", "continuum": "--converged"}


def blocks(heading):
    section = PAGE.partition(f"\n## {heading}\n")[2].partition("\n##")[0]
    return re.findall(r"```(python|diff|toml)\n# (\S+)\n(.*?)```", section, re.DOTALL)


def extended(path, changes):
    for package in ("cases", "reference", "harness"):
        shutil.copytree(ROOT / package, path / package)
    for kind, name, text in changes:
        if kind == "diff":
            hunks, text = text.split("@@\n"), (path / name).read_text(encoding="utf-8")
            for hunk in hunks:
                old, new = ("".join(each[1:] for each in hunk.splitlines(True) if each[0] != sign) for sign in "+-")
                assert text.count(old) == 1, old
                text = text.replace(old, new)
        (path / name).write_text(text, encoding="utf-8")
    folder = Folder(path)
    return lambda words, status=0: folder.run(f"-m harness {words} --json", program=[sys.executable], status=status)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    headings = ("Adding a source", "Adding an end", "Letting the checks take a new key")
    return extended(tmp_path_factory.mktemp("parts"), [each for heading in headings for each in blocks(heading)])


@pytest.fixture
def answer(run):
    return lambda words: json.loads(run(words).stdout)


def source(v):
    return (1 - v) ** -4 + 3 * (1 - v) ** -2


def length_by_quadrature():
    """With G′ = g, a steady state of height M has the length 2 ∫ dv / √(2 (G(M) − G(v)))."""

    def length(M):
        def G(v):
            return (1 - v) ** -3 / 3 + 3 / (1 - v)

        return 2 * quad(lambda s: 2 * s / np.sqrt(2 * (G(M) - G(M - s * s))), 0, np.sqrt(M), epsrel=1e-11)[0]

    return -minimize_scalar(lambda M: -length(M), bounds=(0.1, 0.6), options={"xatol": 1e-8}).fun


def time_by_lines(length, L):
    """Second differences in SciPy, up to a gap of 0.01, from which the source needs 2e-11."""

    def rate(t, v):
        return np.diff(v, 2, prepend=0, append=0) * (L / length) ** 2 + source(v)

    def quenches(t, v):
        return 0.99 - v.max()

    quenches.terminal = True
    return solve_ivp(
        rate, (0, 1), np.zeros(L - 1), "LSODA", events=quenches, rtol=1e-11, atol=1e-13, lband=1, uband=1
    ).t[-1]


def test_the_new_case_is_stored_and_passes(tmp_path):
    run = extended(tmp_path, blocks("Adding a case"))
    for name in ("pyproject.toml", "Makefile"):
        shutil.copy(ROOT / name, tmp_path)
    for solver in ("reference", "fast"):
        run(f"update insulated-rod --solver {solver} --reason new --jobs 1")
    assert json.loads(run("run insulated-rod --jobs 1").stdout)["summary"]["verified"] == 1


@pytest.mark.slow
def test_the_new_check_meets_all_that_the_tests_ask_of_one(tmp_path):
    for name in ("tests", "tools", "docs"):
        shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("formats", "__pycache__"))
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    extended(tmp_path, blocks("Adding a check"))
    with (tmp_path / "docs/reference/checks.md").open("a") as page:
        page.write("`not-too-soon`")
    (line,) = re.findall(r"^pytest .*not-too-soon.*", PAGE, re.MULTILINE)
    printed = Folder(tmp_path).run("-m", *shlex.split(line), "-v", program=[sys.executable]).stdout
    assert "catches_its_fault[not-too-soon] PASSED" in printed
    assert "responds_to_it[not-too-soon] PASSED" in printed


@pytest.mark.parametrize("heading", ["Adding a source", "Adding an end"])
def test_each_method_gets_one_small_file_and_no_edit(heading):
    touched = [(kind, name.rpartition("/")[0], text.count("\n")) for kind, name, text in blocks(heading)]
    of_methods = [each for each in touched if not each[1].startswith(("cases", "harness/cli"))]
    folders = ["harness/solver/parts", "reference/solver/parts", "harness/continuum/parts"]
    assert [(kind, folder) for kind, folder, _ in of_methods] == [("python", folder) for folder in folders]
    assert max(lines for *_, lines in of_methods) <= 20


def test_without_its_file_each_method_refuses_the_key(tmp_path):
    run = extended(tmp_path, [each for each in blocks("Adding an end") if each[0] == "diff"])
    for name, option in METHODS.items():
        for words in ("solve --length 2", "critical-length"):
            assert re.search(
                f'the {name} .* does not support robin = "1"', run(f"{words} --robin 1 {option}", 2).stderr
            )


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("solve --length 2 --robin x", 'robin is "x"; it must be a constant'),
        ("critical-length --robin 0 --sigma 1.8", "sigma is 1.8; with a robin end it must be 2"),
        ("critical-length --robin 1 --aspect 1 --sigma-y 1.8", "sigma_y is 1.8; with a robin end it must be 2"),
        ("critical-length --robin 1 --b 1", "is inf at x = 0"),
        ("solve --length 1 --robin 1 --b 1 --converged", "is inf at x = 0"),
        ("solve --length 1 --robin 1 --c 1/(a-x) --converged", "is inf at x = 1"),
        ("certify lemma-3.1 --length 2 --robin 1 --intervals 6 --tau 1e-3", 'does not support robin = "1"'),
    ],
)
def test_what_the_new_end_cannot_do_is_refused(run, words, message):
    assert message in run(words, 2).stderr


@pytest.mark.slow
def test_cases_with_new_keys_are_checked_or_else_fail(run, tmp_path):
    entry = """[[case]]
id = "{}"
problem = {{ length = 2, {} }}
scheme = {{ intervals = 10, tau = 1e-3 }}
expect.quenching_time = {{ value = {}, rtol = 0.01 }}
"""
    entries = [("right", "robin = 1", 0.5427), ("wrong", "robin = 1", 0.6), ("other", "theta = 4, coulomb = 3", 0.1)]
    (tmp_path / "mine.toml").write_text("".join(entry.format(*each) for each in entries))
    run(f"run --cases {tmp_path / 'mine.toml'} --out {tmp_path}", 1)
    rows = json.loads((tmp_path / "results.json").read_text(encoding="utf-8"))["checks"]
    assert {(row["case"], row["check"], row["status"]) for row in rows} == {
        ("right", "published", "pass"),
        ("right", "reference", "pass"),
        ("wrong", "published", "fail"),
        ("wrong", "reference", "pass"),
        ("other", "published", "error"),
        ("other", "reference", "error"),
    }


@pytest.mark.slow
def test_the_new_source_has_the_equations_values(answer):
    length = answer(f"critical-length {COULOMB} --converged")
    assert length["meets_target"]
    assert length["critical_length"] == pytest.approx(length_by_quadrature(), abs=1e-9 + length["uncertainty"])
    assert answer(f"critical-length {COULOMB} --intervals 400")["critical_length"] == pytest.approx(
        length["critical_length"], rel=1e-5
    )
    coarse, fine = (time_by_lines(0.8, L) for L in (100, 200))
    time = answer(f"solve {COULOMB} --length 0.8 --converged")
    assert time["meets_target"]
    assert time["quenching_time"] == pytest.approx((4 * fine - coarse) / 3, rel=1e-6)
    assert answer(f"solve {COULOMB} --length 0.8")["quenching_time"] == pytest.approx(coarse, rel=2e-6)


# From finite volumes that share no code with the project.
@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "quantity", "value"),
    [
        ("critical-length --theta 2 --robin 2", "critical_length", 0.50369998),
        ("solve --length 2 --robin 1", "quenching_time", 0.5426993),
        ("solve --length 1 --robin 0 --psi 0.3+0.2*cos(pi*x)", "quenching_time", 0.2264050),
    ],
)
def test_the_new_end_has_the_equations_values_at_second_order(answer, words, quantity, value):
    found = answer(f"{words} --converged")
    assert found["meets_target"]
    assert found[quantity] == pytest.approx(value, abs=1e-7)
    coarse, fine = (answer(f"{words} --intervals {L} --tol 1e-9")[quantity] - found[quantity] for L in (40, 80))
    assert coarse / fine == pytest.approx(4, rel=0.1)


@pytest.mark.slow
@pytest.mark.parametrize("keys", [COULOMB, "--robin 1", f"{COULOMB} --robin 1 --aspect 1.5 --c-y 1"])
@pytest.mark.parametrize(
    ("words", "quantities", "rtol"),
    [
        ("critical-length", ["critical_length"], 1e-10),
        ("solve --length 2 --c 0.5", ["quenching_time", "quenching_location"], 1e-5),
        ("solve --length 2 --c 0.5 --tau 1e-3", ["steps", "v", "quenching_location"], 1e-10),
        ("solve --length 2 --tau 1e-3 --until 0.04 --stepping backward-euler", ["v"], 1e-10),
    ],
)
def test_the_two_solvers_agree_on_the_new_parts(answer, keys, words, quantities, rtol):
    fast, reference = (answer(f"{words} {keys} --intervals 4 {METHODS[name]}") for name in ("fast", "reference"))
    for name in quantities:
        assert np.array(fast[name]) == pytest.approx(np.array(reference[name], float), rel=rtol)
