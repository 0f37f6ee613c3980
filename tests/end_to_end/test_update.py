"""Table updates, by the command and by pytest."""

import json
import shutil

import pytest

from tests.end_to_end.conftest import CASES, ROOT

TEST_FILE = 'from harness.testing import catalogue_tests\ntest_cases = catalogue_tests(cases="cases.toml")\n'
TABLE = "tables/regression/mine.csv"
WRONG = CASES.replace("0.5 }", "0.4 }") + "expect.quenching_time = { value = 0.5, rtol = 1e-3 }"


def regression(folder, status=0):
    return {
        row["status"]
        for row in folder.results("run --cases cases.toml", status=status)["checks"]
        if row["check"] == "regression"
    }


def test_a_table_is_absent_then_stored_then_stale_then_updated(folder):
    assert regression(folder) == {"not-applicable"}
    assert "1 would be written" in folder.run("update --cases cases.toml --dry-run").stdout
    assert not (folder.path / "tables").exists()
    folder.run("update --cases cases.toml --reason first")
    assert regression(folder) == {"pass"}
    assert "0 written, 1 unchanged" in folder.run("update --cases cases.toml --reason again").stdout

    folder.write("cases.toml", CASES.replace("0.5 }", "-0.2 }"))
    assert regression(folder, status=1) == {"diff"}
    change = next(
        row
        for row in folder.json("update --cases cases.toml --reason second")["changes"]
        if row["quantity"] == "quenching_time"
    )
    assert change["change"] == pytest.approx(abs(float(change["new"]) - float(change["old"]))) != 0
    assert regression(folder) == {"pass"}
    log = [json.loads(line) for line in folder.read("tables/changes.jsonl").splitlines()]
    assert [entry["reason"] for entry in log] == ["first", "second"]
    assert "numpy" in log[0]["environment"]


@pytest.mark.parametrize(("solver", "place"), [("fast", "regression"), ("reference", "reference")])
def test_a_table_that_was_stored_and_is_gone_is_a_diff(folder, solver, place):
    folder.run(f"update --cases cases.toml --solver {solver} --reason first")
    (folder.path / f"tables/{place}/mine.csv").unlink()
    assert f"{place}/mine.csv was stored, and it is gone" in folder.run("run --cases cases.toml", status=1).stdout
    folder.write("test_mine.py", TEST_FILE)
    assert "1 failed" in folder.pytest("test_mine.py", status=1).stdout
    folder.run(f"update --cases cases.toml --solver {solver} --reason again")
    folder.run("run --cases cases.toml")


def test_the_console_counts_the_cases_without_a_table(folder):
    folder.run("update --cases cases.toml --reason first")
    assert "No stored table" not in folder.run("run --cases cases.toml").stdout
    folder.write("cases.toml", CASES + CASES.replace("mine", "renamed"))
    assert "No stored table to compare with: 1 case." in folder.run("run --cases cases.toml").stdout


def test_a_damaged_table_is_an_error_and_an_update_mends_it(folder):
    folder.run("update --cases cases.toml --reason first")
    whole = folder.read(TABLE)
    folder.write(TABLE, "<<<<<<< ours\n" + whole)
    assert regression(folder, status=1) == {"error"}
    folder.run("update --cases cases.toml --reason mend")
    assert folder.read(TABLE) == whole


def test_a_fail_cannot_be_updated_into_a_pass(folder):
    folder.write("test_mine.py", TEST_FILE)
    folder.run("update --cases cases.toml --reason first")
    before = folder.read(TABLE)
    folder.write("cases.toml", WRONG)
    assert "refused" in folder.run("update --cases cases.toml --reason hide", status=1).stdout
    for flag in ("--force-regen", "--regen-all"):
        assert "the table is kept" in folder.pytest(f"-m regression {flag}", status=1).stdout
    assert folder.read(TABLE) == before


@pytest.mark.parametrize(("flag", "status"), [("--force-regen", 1), ("--regen-all", 0)])
def test_pytest_regenerates_the_same_file_as_the_command(folder, flag, status):
    folder.write("test_mine.py", TEST_FILE)
    assert "1 skipped" in folder.pytest("-m regression").stdout
    assert not (folder.path / "tables").exists()
    folder.pytest(f"-m regression {flag} --regen-reason because", status=status)
    by_pytest = folder.read(TABLE)
    assert "because" in folder.read("tables/changes.jsonl")
    assert "1 passed" in folder.pytest("-m regression --strict-markers").stdout
    shutil.rmtree(folder.path / "tables")
    folder.run("update --cases cases.toml --reason first")
    assert folder.read(TABLE) == by_pytest

    folder.write("cases.toml", CASES.replace("0.5 }", "0.1 }"))
    assert "case changed" in folder.pytest("-k mine-regression", status=1).stdout
    assert folder.read(TABLE) == by_pytest


def test_no_update_touches_a_published_table(folder):
    for name in ("cases", "reference", "harness"):
        shutil.copytree(ROOT / name, folder.path / name)
    folder.write(
        "test_mine.py",
        'from harness.testing import catalogue_tests\ntest_cases = catalogue_tests("table-3_b0.4")\n',
    )
    assert "in a clone" in folder.run("update table-3 --reason installed", status=2).stderr
    for name in ("Makefile", "pyproject.toml"):
        folder.write(name, "")
    published = folder.path / "cases/tables/published"
    folder.write(published / "paper.csv", folder.read(published / "paper.csv").replace("0.4,1,0.5300", "0.4,1,0.6300"))
    before = {path: path.read_bytes() for path in published.iterdir()}
    folder.run("update table-3_b0.4 --reason try", status=1)
    folder.pytest("test_mine.py --regen-all", status=1)
    assert {path: path.read_bytes() for path in published.iterdir()} == before


def test_two_updates_at_once_leave_whole_tables(folder):
    folder.write("cases.toml", CASES.replace(", b = 0.5", "") + f"grid = {{ b = {[k / 50 for k in range(12)]} }}")
    both = [folder.start(f"update --cases cases.toml --jobs 1 --reason r{n}") for n in range(2)]
    assert [process.communicate() and process.returncode for process in both] == [0, 0]
    assert regression(folder) == {"pass"}
    assert all(json.loads(line)["tables"] for line in folder.read("tables/changes.jsonl").splitlines())
