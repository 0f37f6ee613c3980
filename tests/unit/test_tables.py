"""Stored tables: the traps of regression testing, and damage."""

from dataclasses import replace
from pathlib import Path

import pytest

from cases import Problem, Scheme
from cases.case import Case
from harness.checks.regression import against_table
from harness.measure.both import Solvers
from harness.store.comparison import Tolerances, compare, full_precision_differences
from harness.store.tables import Store, parse, render
from harness.support.files import csv_text, safe_name, write_atomically

CASE = Case("c", Problem(1.8, 2, b=0.5), Scheme(10, "0.01", source="lagged"))
RECORD = Solvers(CASE).fast
TEXT = render(CASE, RECORD)


def statuses(stored, computed, case=CASE):
    return {result.status for result in against_table(case, parse(case, render(case, stored)), computed)}


def nudged(name, change):
    return RECORD | {name: repr(float(RECORD[name]) + change)}


def test_round_off_passes_and_a_small_change_does_not():
    assert statuses(RECORD, nudged("probe_v[3]", 1e-14)) == {"pass"}
    assert statuses(RECORD, nudged("probe_v[3]", 1e-10)) == {"diff"}


def test_the_tolerance_is_about_1e_11_on_the_papers_grid():
    assert 1e-12 < Tolerances(Case("c", Problem(1.8, 2, b=0.5), Scheme(tau="2e-4")), {}).level(2000, 0.5) < 5e-11


def test_a_value_without_a_tolerance_of_its_own_is_held_tightly():
    assert statuses(RECORD | {"misspelt": "1.0"}, RECORD | {"misspelt": "1.000000001"}) == {"diff"}


def test_a_dropped_or_added_value_is_a_difference():
    fewer = {name: value for name, value in RECORD.items() if name != "v[4]"}
    assert statuses(RECORD, fewer) == statuses(fewer, RECORD) == {"diff"}


def test_nan_does_not_equal_nan():
    assert statuses(RECORD | {"v[4]": "nan"}, RECORD | {"v[4]": "nan"}) == {"fail"}


def test_a_whole_number_keeps_its_tolerance():
    assert statuses(RECORD | {"v[4]": "1"}, RECORD | {"v[4]": "1.0000000000000002"}) == {"pass"}


def test_reference_tables_are_compared_beyond_double_precision():
    (item,) = full_precision_differences({"v": "0." + "3" * 50}, {"v": "0." + "3" * 40 + "4" * 10})
    assert item.share > 1


def test_a_step_may_differ_only_where_a_level_meets_the_threshold_to_round_off():
    def differs(peak):
        stored = RECORD | {"peak_value": peak}
        later = stored | {
            "steps": str(int(RECORD["steps"]) + 1),
            "quenching_time": repr(float(RECORD["quenching_time"]) + 0.01),
        }
        return any(item.share > 1 for item in compare(CASE, stored, later))

    assert (differs("0.99"), differs("0.995")) == (False, True)


def test_a_changed_case_is_a_diff():
    changed = replace(CASE, scheme=replace(CASE.scheme, threshold="0.98"))
    (result,) = against_table(changed, parse(changed, TEXT), RECORD)
    assert result.status == "diff"
    assert "case changed" in result.message


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: "",
        lambda text: text[: len(text) // 2],
        lambda text: text.replace("v[3],", "<<<<<<< HEAD\nv[3],", 1),
        lambda text: text + text.splitlines()[-1] + "\n",
        lambda text: text.replace("status,quenched\n", ""),
        lambda text: text.replace("format: 1", "format: 9"),
        lambda text: text.replace(RECORD["v[4]"], RECORD["v[4]"] + "1"),
    ],
)
def test_a_damaged_table_is_reported_as_such_and_never_passed(damage):
    results = list(against_table(CASE, parse(CASE, damage(TEXT)), RECORD))
    assert {result.status for result in results} <= {"error", "diff"}
    assert "damaged" in results[0].message


def test_a_table_checked_out_with_crlf_is_whole(tmp_path):
    store = Store(tmp_path)
    write_atomically(store.path("fast", CASE), TEXT.replace("\n", "\r\n").encode("utf-8-sig"))
    assert store.read("fast", CASE).state == "current"


def test_ids_get_distinct_file_names_inside_the_folder():
    ids = ["a=1.5", "a=1-5", "a-1-5", "A", "a", "../../x", "/etc/x", "..", "con", "x" * 200, "ü"]
    names = [safe_name(each) for each in ids]
    assert len({name.lower() for name in names}) == len(ids)
    assert all(Path(name).name == name and not name.startswith(".") and len(name) < 110 for name in names)


def test_text_cannot_run_as_a_formula():
    assert csv_text([["=1+1", "@a", "-x", "-0.5", -2, "+cmd"]]) == "'=1+1,'@a,'-x,-0.5,-2,'+cmd\n"


def test_an_interrupted_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    write_atomically(tmp_path / "table.csv", "old")

    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr("os.fsync", interrupt)
    with pytest.raises(KeyboardInterrupt):
        write_atomically(tmp_path / "table.csv", "new")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("table.csv", "old")]
