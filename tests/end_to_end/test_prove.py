"""`prove`, its files, and the bounds of the benchmark tables."""

import csv
import json
import shutil
from dataclasses import replace
from decimal import Decimal

import pytest

import harness
from cases import InputError, Problem
from cases.text import shipped_rows
from harness.continuum.stored import PATH, problem_at
from harness.paper import benchmark, bounds
from harness.paper.other_benchmarks import CLASSICAL, WIDER
from harness.proofs.statement import statement
from reference.proofs.checker import require_hypotheses
from tests.end_to_end.conftest import ROOT
from tools import proofs
from tools.seeding import edited

EXAMPLES = ROOT / "examples" / "proofs"
# The disc's value is exact, and the two times are those of finite volumes.
TRUTHS = {"disc-load": "2", "quenching-time": "0.7789", "blow-up-time": "0.309094"}


def example(name):
    return json.loads((EXAMPLES / f"{name}.json").read_text(encoding="utf-8"))


def test_an_enclosure_is_printed_saved_and_confirmed(folder):
    found = folder.json("prove --sigma 1.8 --b 0.4 --out proof.json")
    assert (found["quantity"], found["proven"], found["warnings"]) == ("critical_length", True, [])
    assert ("is lost" in found["ends"], "exists" in found["assumes"]) == (True, True)
    assert (
        Decimal(found["lower"])
        < Decimal("1.10182750254")
        < Decimal(found["upper"])
        < Decimal(found["lower"]) + Decimal("1.1e-6")
    )
    assert list(json.loads(folder.read("proof.json"))) == [
        "format",
        "problem",
        "quantity",
        "lower",
        "upper",
        "witnesses",
    ]
    assert folder.json("prove --check proof.json") == found


@pytest.mark.parametrize("name", [path.stem for path in sorted(EXAMPLES.glob("*.json"))])
def test_a_committed_witness_is_confirmed_without_any_search(name, monkeypatch):
    monkeypatch.setattr("harness.witnesses.search.candidates", None)
    proof, stored = harness.check_proof(EXAMPLES / f"{name}.json"), example(name)
    assert (proof.proven, str(proof.lower), str(proof.upper)) == (True, stored["lower"], stored["upper"])
    truth = TRUTHS.get(name) or harness.converged(Problem(**proof.problem)).critical_length
    assert proof.lower < Decimal(truth) < proof.upper


@pytest.mark.parametrize(
    ("edit", "nulls", "reason"),
    [
        ({"lower": "1.99999999"}, ["lower"], "does not give 1.99999999"),
        ({"upper": "2.00000001"}, ["upper"], "does not give 2.00000001"),
        ({"upper": None}, ["upper"], "the file has none"),
        ({"quantity": "critical_length"}, ["lower", "upper"], "does not ask for"),
        ({"witnesses": None}, ["lower", "upper"], "has no witnesses"),
        ({"witnesses": {"\ud800": 1}}, ["lower", "upper"], "damaged"),
        ({"witnesses": {"knots": "many"}}, ["lower", "upper"], "damaged"),
        ({"witnesses": example("singular-length")["witnesses"]}, ["lower", "upper"], "the lower bound"),
        ({"problem": example("disc-load")["problem"] | {"forcing": "1"}}, ["lower", "upper"], "does not cover"),
    ],
)
def test_a_file_whose_witnesses_do_not_prove_its_bounds_fails(folder, edit, nulls, reason):
    folder.write("proof.json", json.dumps(example("disc-load") | edit))
    found = folder.json("prove --check proof.json", status=1)
    assert (found["proven"], [side for side in ("lower", "upper") if found[side] is None]) == (False, nulls)
    assert reason in found["reason"]


def test_bounds_that_were_narrowed_by_hand_are_refused_before_any_inequality_is_checked(tmp_path, monkeypatch):
    monkeypatch.setattr("harness.proofs.proving._CHECKS", {"lower": None, "upper": None})
    (tmp_path / "p.json").write_text(json.dumps(example("quenching-time") | {"lower": "0.7789", "upper": "0.77891"}))
    assert harness.check_proof(tmp_path / "p.json").reason.count("does not give") == 2


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_still_serves_if_it_is_saved_otherwise_or_its_bounds_are_rounded_outwards(tmp_path, encoding):
    content = example("disc-load") | {"format": "1", "lower": 1.9999, "upper": "2.0001"}
    content["witnesses"]["knots"] = list(map(str, content["witnesses"]["knots"]))
    content["problem"] |= {"ball": 2, "length": 1.0}
    (tmp_path / "p.json").write_text(json.dumps(content, indent=1), encoding=encoding, newline="\r\n")
    proof = harness.check_proof(tmp_path / "p.json")
    assert (proof.proven, proof.lower, proof.upper) == (True, Decimal("1.9999"), Decimal("2.0001"))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format": 1', '"format": 2', "reads format 1"),
        ('"format": 1', '"format": true', "reads format 1"),
        ('"format": 1', '"format": 1e9999999999999999999999', "too many digits"),
        ('"format": 1,', "", "not a file of"),
        ('"lower"', '"lower": "3", "lower"', "given twice"),
        ('"lower": "', '"lower": "about ', "lower: "),
        ('"ball"', '"intervals"', "problem: unknown key"),
        ('"quantity"', '"proven": true, "quantity"', "unknown key"),
        ("]]", "]", "not valid JSON"),
    ],
)
def test_a_file_that_cannot_be_read_is_bad_input(folder, old, new, message):
    folder.write("p.json", (EXAMPLES / "disc-load.json").read_text(encoding="utf-8").replace(old, new, 1))
    assert message in folder.run("prove --check p.json", status=2).stderr.partition("p.json: ")[2]


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ("--aspect 1", "does not support aspect"),
        ("--length 1", "does not quench"),
        ("--sigma 1.8 --d-minus 0", "both sides"),
        ("--left-flux 0 --right-flux 0", "no value to enclose"),
    ],
)
def test_what_is_not_proven_has_a_reason_and_leaves_the_old_file(folder, options, reason):
    folder.write("proof.json", "old")
    found = folder.json(f"prove {options} --out proof.json", status=1)
    assert (found["proven"], found["lower"], found["upper"], folder.read("proof.json")) == (False, None, None, "old")
    assert reason in found["reason"]


def test_a_bound_that_one_attempt_proves_is_kept_when_the_next_proves_none_and_is_saved(monkeypatch, tmp_path):
    good = harness.prove(Problem()).witnesses
    only_upper = replace(good, barrier=replace(good.barrier, at="1.6"))
    neither = replace(only_upper, test=replace(good.test, at="1.5"))
    monkeypatch.setattr("harness.witnesses.search.candidates", lambda *_: [neither, only_upper, neither])
    proof = harness.prove(Problem())
    assert (bool(proof), proof.lower, proof.upper > Decimal("1.5303")) == (False, None, True)
    proof.save(tmp_path / "p.json")
    again = harness.check_proof(tmp_path / "p.json")
    assert (again.proven, again.lower, again.upper) == (False, None, proof.upper)


@pytest.mark.parametrize(
    ("keys", "equation", "ends"),
    [
        (
            {"sigma": 1.8, "b": 0.4, "d_plus": "1/3"},
            "v_t = (1/3) D₊^1.8 v + 0.5 D₋^1.8 v + (0.4/x) v_x + (kappa - v)^-theta on 0 < x < a, from v = 0, "
            "with kappa = 1, theta = 1",
            "v(0) = 0 is lost, and v is only bounded there; v = 0 at x = a",
        ),
        (
            {"length": 1, "load": "critical", "ball": 2, "reaction": "exp(v) + v", "kappa": "inf", "profile": "x^2"},
            "v_t = Δv + λ · x^2 · (exp(v) + v) in a ball of dimension 2 and radius a, from v = 0, "
            "with a = 1, kappa = inf",
            "v = 0 at x = a",
        ),
        (
            {"length": 2, "d_plus": 2, "weight": "1 + x", "psi": "x/8", "left_flux": "-v", "reaction": "(1 - v)^-2"},
            "(1 + x) · v_t = (2 + 0.5) v_xx + (1 - v)^-2 on 0 < x < a, from v = x/8, with a = 2, kappa = 1",
            "the outward derivative is -v at x = 0; v = 0 at x = a",
        ),
    ],
)
def test_a_proof_writes_out_its_problem_with_the_defaults_and_a_lost_end(keys, equation, ends):
    assert statement(require_hypotheses(Problem(**keys))) == {"equation": equation, "ends": ends}


def test_every_option_is_used_or_named(folder):
    assert "cannot go with --b" in folder.run("prove --check p.json --b 1", status=2).stderr
    assert "--intervals" in folder.run("prove --intervals 10", status=2).stderr
    assert "must lie in" in folder.run("prove --length 2 --accuracy 1e-9", status=2).stderr
    assert "searching for witnesses" in folder.run("prove --length 1", status=1).stderr
    assert "psi has no effect" in folder.run("prove --psi 0.1").stderr


def test_python_gives_decimals_and_saves_only_what_is_proven(tmp_path):
    proof = harness.prove(Problem(theta="alpha", let={"alpha": 0.5}), accuracy=1e-7)
    # At θ = 1/2, a* is 4√2/3.
    assert proof.lower < Decimal(32).sqrt() / 3 < proof.upper
    assert (proof.proven, proof.relative_width < 1e-7, "proven          yes" in repr(proof)) == (True, True, True)
    proof.save(tmp_path / "p.json")
    assert harness.check_proof(str(tmp_path / "p.json")).upper == proof.upper
    with pytest.raises(InputError, match="not proven"):
        harness.prove(Problem(c="1")).save(tmp_path / "q.json")


@pytest.mark.parametrize("path", [PATH, WIDER.path, CLASSICAL.path], ids=lambda path: path.name)
def test_the_stored_bounds_hold_the_converged_values_or_say_why_there_are_none(path):
    for row in shipped_rows(path):
        assert bool(row["lower"]) == bool(row["upper"]) != bool(row["not_proven"])
        assert "--prove" not in row["not_proven"]
        if row["lower"]:
            value, bar = Decimal(row["converged"]), Decimal(row["uncertainty"])
            assert Decimal(row["lower"]) - bar < value < Decimal(row["upper"]) + bar


def test_every_printed_value_has_stored_bounds_of_the_stated_width():
    for row in benchmark.stored():
        most = 1e-6 if row.quantity == "critical_length" else 1e-4 if row.sigma == "2" else 1e-3
        # On the two longest intervals v is flat to many digits, and the search does not reach its aim.
        most = 3e-4 if row.length in ("20", "40") else most
        assert float(row.upper) / float(row.lower) - 1 <= most
        assert row.excluded == bounds.Bounds(row.lower, row.upper).exclude(row.printed)


def test_a_printed_value_is_excluded_only_beyond_a_unit_of_its_last_digit():
    proven = bounds.Bounds("1.53030", "1.53031", "")
    answers = [proven.exclude(each) for each in ("1.5301", "1.5302", "1.5304", "1.5305", "1.54", "1.540")]
    assert (answers, bounds.Bounds().exclude("1")) == (["yes", "no", "no", "yes", "no", "yes"], "")


def test_a_witness_in_the_folder_is_used_only_if_it_proves_that_problem(tmp_path, monkeypatch):
    first = bounds.proven(tmp_path, Problem(b=0.4))
    (path,) = tmp_path.iterdir()
    with monkeypatch.context() as patch:
        patch.setattr(bounds, "prove", None)
        assert bounds.proven(tmp_path, Problem(b=0.4)) == first
    for spoil in (
        lambda: shutil.copy(EXAMPLES / "singular-length.json", path),
        lambda: path.write_text(path.read_text().replace(first.lower, first.upper)),
    ):
        spoil()
        assert bounds.proven(tmp_path, Problem(b=0.4)) == first


def test_a_problem_without_bounds_leaves_no_file_and_says_in_brief_why(tmp_path):
    causes = [bounds.proven(tmp_path, each) for each in (Problem(aspect=1), Problem(sigma=1.8, d_minus=0))]
    assert causes == [("", "", "outside the theorem"), ("", "", "no witnesses found")]
    assert list(tmp_path.iterdir()) == []


def test_a_table_that_is_recomputed_without_proofs_keeps_the_bounds_of_unchanged_problems(folder):
    folder.run("benchmark --classical --out t.csv")
    rows = csv.DictReader(line for line in folder.read("t.csv").splitlines() if line[0] != "#")
    assert list(map(bounds.Bounds.in_row, rows)) == list(map(bounds.Bounds.in_row, shipped_rows(CLASSICAL.path)))


def test_every_seeded_fault_still_fits_the_checker():
    for fault in proofs.FAULTS:
        path = ROOT / "reference/proofs" / fault["file"]
        assert compile(edited(path, fault), path, "exec")


@pytest.mark.slow
@pytest.mark.parametrize("number", range(0, len(proofs.FAULTS), 24))
def test_a_seeded_fault_in_the_checker_is_caught(number):
    assert proofs.catcher(number)


@pytest.mark.slow
@pytest.mark.parametrize("kind", [kind for kind in proofs.KINDS if proofs.KINDS[kind][0][0] != "T"])
def test_the_bounds_of_a_random_problem_hold_its_truth(kind):
    found = next(each for seed in range(1, 9) if (each := proofs.measure((kind, seed))).covered)
    assert (found.holds, bool(found.width)) == (True, True), found.note


@pytest.mark.slow
def test_a_new_proof_of_the_classical_time_agrees_with_the_stored_one():
    row = next(row for row in benchmark.stored() if row.point == ("2", "2", "0", "1"))
    proof = harness.prove(problem_at((row.quantity, *row.point)))
    assert proof.relative_width < 1e-4
    assert max(proof.lower, Decimal(row.lower)) < Decimal(row.converged) < min(proof.upper, Decimal(row.upper))


@pytest.mark.slow
def test_a_blow_up_in_a_ball_is_enclosed():
    problem = Problem(ball=3, length=1, kappa="inf", reaction="v^2", psi="30*(1 - x^2)")
    proof = harness.prove(problem)
    assert proof.lower < harness.converged(problem).quenching_time < proof.upper < Decimal("1.002") * proof.lower
