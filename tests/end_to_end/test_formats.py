"""Files that the releases saved open whole. Those in tests/formats/ are theirs: never edit or regenerate them."""

import json
from shutil import copytree

import pytest

import harness
from tests.end_to_end.conftest import ROOT

FORMATS = ROOT / "tests" / "formats"
SWEEPS = {
    "1/sweep.csv": "--length 2 --intervals 10 --vary b=0,0.5",
    "1-8e4404a/sweep.csv": "--length 2 --intervals 10 --tau 0.01 --weight 1+x --profile x/a "
    "--vary stepping=backward-euler,crank-nicolson",
    "1-8e4404a/sweep-plane.csv": "--intervals 4 --vary aspect=1,2",
    "1-8e4404a/sweep-converged.csv": "--converged --sigma 1.8 --vary b=0,0.4",
    "1-8e4404a/sweep-converged-time.csv": "--converged --length 2 --vary b=0",
}


def saved(pattern):
    return pytest.mark.parametrize(
        "name", [path.relative_to(FORMATS).as_posix() for path in sorted(FORMATS.glob(pattern))]
    )


@saved("*/cases.*")
def test_cases_and_their_tables_still_serve(folder, name):
    copytree((FORMATS / name).parent, folder.path, dirs_exist_ok=True)
    document = folder.results(f"run --cases {(FORMATS / name).name} --compare results.json")
    assert {row["status"] for row in document["checks"] if row["check"] in ("reference", "regression")} == {"pass"}
    assert {case["reference_origin"] for case in document["cases"]} == {"stored"}
    assert {case["tables"]["fast"]["reason"] for case in document["cases"]} == {"format 1"}
    assert document["changes"]["added"] == []
    assert "positivity" not in {row["check"] for row in document["changes"]["checks"]}


@saved("*/sweep*.csv")
def test_a_sweep_resumes_with_nothing_to_compute_and_keeps_its_rows(folder, name):
    folder.write("sweep.csv", text := (FORMATS / name).read_text("utf-8"))
    assert folder.json(f"sweep {SWEEPS[name]} --out sweep.csv")["computed"] == 0
    assert folder.read("sweep.csv") == text


@saved("*/results*.json")
def test_results_open_whole(name):
    results, plain = harness.read_results(FORMATS / name), json.loads((FORMATS / name).read_bytes())
    assert plain["summary"].items() <= results.summary.items()
    assert (results.green, results.environment, results.report) == (True, plain["environment"], None)
    for key in ("checks", "claims", "cases"):
        table = getattr(results, key).astype(object)
        assert holds(table.where(table.notna(), None).to_dict("records"), plain[key])


def holds(new, old):
    """Return whether all that was saved is there. A later release may have more keys."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old
