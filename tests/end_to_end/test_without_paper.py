"""The harness stands without the paper."""

import shutil
import sys
import sysconfig
from collections import Counter

from tests.end_to_end.conftest import CASES, ROOT, strict_json

COUNTEREXAMPLE = CASES.replace("sigma = 1.8, ", "").replace("0.5 }", "-2 }").replace("0.01", "0.001, until = 0.01")


def test_a_users_own_cases_get_verdicts_and_a_report_that_is_about_them(folder):
    folder.write("cases.toml", CASES.replace("0.01", "0.001"))
    document = folder.results("run --cases cases.toml")
    verdicts = {claim["id"]: claim["verdict"] for claim in document["claims"]}
    assert (verdicts["lemma-3.2"], verdicts["table-10"]) == ("supported", "untested")
    assert {name: n for name, n in document["summary"]["verdicts"].items() if n} == Counter(verdicts.values())
    assert {"lemma-3.2": "for"}.items() <= next(r for r in document["checks"] if r["check"] == "lemma-3.2")[
        "claims"
    ].items()
    report = folder.read("out/report.md")
    assert "| lemma-3.2 | 1 |" in report
    assert "Verdicts" not in report
    assert 'href="#traceability"' not in folder.read("out/index.html")


def test_a_users_cases_that_test_no_claim_still_count_every_verdict(folder):
    folder.write("cases.toml", "[[case]]\nid = 'fold'\nchecks = ['reference']\nscheme = { intervals = 8 }")
    assert "Claims" not in folder.run("run --cases cases.toml --out out").stdout
    assert strict_json(folder.read("out/results.json"))["summary"]["verdicts"]["refuted"] == 0


def test_evidence_from_a_users_case_is_repeated_from_their_file(folder):
    folder.write("cases.toml", CASES + 'checks = ["boundary-order"]')
    claim = next(each for each in folder.results("run --cases cases.toml")["claims"] if each["id"] == "equation-2.2")
    command, harsher = "quench-vv run --cases cases.toml mine", claim["harsher"]
    assert (harsher["verdict"], harsher["evidence"][0]["command"]) == ("refuted", command)
    assert command in folder.read("out/report.md")


def test_a_users_counterexample_still_gets_its_verdict_and_its_command(folder):
    folder.write("cases.toml", COUNTEREXAMPLE)
    claim = next(each for each in folder.results("run --cases cases.toml")["claims"] if each["id"] == "lemma-3.2")
    assert claim["verdict"] == "refuted"
    assert claim["evidence"][0]["command"].startswith("quench-vv certify lemma-3.2 --length 2 --b -2")
    assert "### lemma-3.2" in folder.read("out/report.md")


def test_deleting_the_paper_and_its_catalogue_leaves_a_working_harness(folder):
    gone = shutil.ignore_patterns("paper", "1-paper.toml", "5-as-run.toml", "published", "benchmark.csv", "*table-*")
    for name in ("cases", "reference", "harness"):
        shutil.copytree(ROOT / name, folder.path / name, ignore=gone)
    # Without `site`, an editable installation cannot supply the package that the copy lacks.
    start = f"import sys; sys.path.append({sysconfig.get_path('purelib')!r}); from harness.cli import main; main()"
    program = [sys.executable, "-S", "-c", start]
    commands = folder.run("--help", program=program).stdout
    assert ("lemmas" in commands, "certify" in commands) == (True, False)
    folder.run("run dawson negative-convection --jobs 1 --out out", program=program)
    document = strict_json(folder.read("out/results.json"))
    assert (document["claims"], document["summary"]["judges_paper"]) == ([], False)
    assert "known-discrepancy" in {row["status"] for row in document["checks"] if row["check"] == "lemma-3.2"}
    assert 'id="round-off"' in folder.read("out/index.html")
