"""The harness stands without the paper."""

import shutil
import sys
import sysconfig

from tests.end_to_end.conftest import CASES, ROOT, strict_json

IMPORTING = [sys.executable, "-X", "importtime", "-m", "harness"]
COUNTEREXAMPLE = CASES.replace("sigma = 1.8, ", "").replace("0.5 }", "-2 }").replace("0.01", "0.001, until = 0.01")


def test_a_users_own_cases_run_and_get_a_report_without_importing_the_paper(folder):
    imports = folder.run("run --cases cases.toml --jobs 1 --out out", program=IMPORTING).stderr
    assert "harness.checks.lemmas" in imports
    assert "harness.paper" not in imports
    report = folder.read("out/report.md")
    assert "| lemma-3.2 | 1 |" in report
    assert "Verdicts" not in report
    assert strict_json(folder.read("out/results.json"))["summary"]["verdicts"]["refuted"] == 0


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
