import csv
import os
import shlex
import signal
from xml.etree import ElementTree

import psutil

from harness.running.parallel import Workers
from tests.end_to_end.conftest import CASES, wait_until

FILES = {"index.html", "report.md", "results.json", "results.csv", "junit.xml"}


def test_a_run_writes_five_files_that_agree(folder):
    document = folder.results("run table-3")
    assert {path.name for path in (folder.path / "out").iterdir()} >= FILES
    assert document["format"] == 1
    assert document["summary"]["reproduced"] == {"quenching_time": {"reproduced": 6, "printed": 6}}
    keys = {"case", "check", "status", "quantity", "expected", "computed", "tolerance", "source", "message"}
    assert all(row.keys() >= keys for row in document["checks"])
    rows = list(csv.DictReader(folder.read("out/results.csv").splitlines()))
    tests = ElementTree.parse(folder.path / "out/junit.xml").findall(".//testcase")
    assert len(rows) == len(tests) == len(document["checks"])
    verdicts = {claim["id"]: claim["verdict"] for claim in document["claims"]}
    assert (verdicts["table-3"], verdicts["table-4"]) == ("supported", "untested")
    assert "| 0.5846 | 0.5577 |" in folder.read("out/report.md")
    assert "0.5846 & 0.5577" in folder.read("out/tables.tex")


def test_a_run_that_refutes_is_green_and_each_counterexample_can_be_repeated(folder):
    claims = folder.results("run found table-8")["claims"]
    refuted = {claim["id"]: claim["evidence"][0]["command"] for claim in claims if claim["verdict"] == "refuted"}
    assert refuted.keys() >= {
        "lemma-3.2",
        "lemma-3.3",
        "theorem-3.1",
        "theorem-3.2",
        "corollary-3.1",
        "location-rises-with-sigma",
    }
    for command in set(refuted.values()):
        verb, *arguments = shlex.split(command)[1:]
        if verb == "certify":
            assert folder.json(verb, *arguments)["outcome"] == "counterexample"
        else:
            verdicts = {each["id"]: each["verdict"] for each in folder.results(verb, *arguments)["claims"]}
            assert {verdicts[claim] for claim in refuted if refuted[claim] == command} == {"refuted"}


def test_one_cases_error_does_not_stop_the_others(folder):
    folder.write("cases.toml", CASES + CASES.replace("mine", "broken").replace("b = 0.5", 'd_plus = "0.1 - t"'))
    rows = folder.results("run --cases cases.toml", status=1)["checks"]
    assert {row["status"] for row in rows if row["case"] == "mine"} == {"pass", "not-applicable"}
    assert any(row["status"] == "error" and "d_plus" in row["message"] for row in rows if row["case"] == "broken")


def test_a_wrong_expectation_fails_the_run(folder):
    folder.write("cases.toml", CASES + "expect.quenching_time = { value = 0.5, rtol = 1e-3 }")
    assert folder.results("run --cases cases.toml", status=1)["summary"]["fail"] == 1
    assert ElementTree.parse(folder.path / "out/junit.xml").getroot().get("failures") == "1"


def test_live_reference_recomputes_and_compares_with_the_stored_digits(folder):
    document = folder.results("run dawson --live-reference")
    assert document["cases"][0]["reference_origin"] == "live"
    assert [row["status"] for row in document["checks"] if row["source"] == "reference table"] == ["pass"]


def test_users_text_stays_text_and_inside_the_folder(folder):
    hostile = "=../../<script>alert(1)</script>|[a](b) $x_$ `c` & ]]>"
    folder.write("cases.toml", CASES.replace("mine", hostile).replace('"small"', '"<b>tag", "figure"'))
    folder.run("update --cases cases.toml --reason", "<i>why</i> | *so*\nnext")
    folder.results("run --cases cases.toml")
    page, markdown = folder.read("out/index.html"), folder.read("out/report.md")
    assert not [markup for markup in ("<script>alert", "<b>tag", "<i>why") if markup in page + markdown]
    assert "&lt;i&gt;why" in page
    assert r"\|\[a\](b) \$x\_\$ \`c\`" in markdown
    assert ElementTree.parse(folder.path / "out/junit.xml").find(".//testcase").get("classname") == hostile
    assert {row["case"] for row in csv.DictReader(folder.read("out/results.csv").splitlines())} == {"'" + hostile}
    assert len(list((folder.path / "tables" / "regression").iterdir())) == 1


def test_compare_lists_what_changed_and_nothing_else(folder):
    folder.run("run --cases cases.toml --out old")
    assert folder.results("run --cases cases.toml --compare old/results.json")["changes"]["checks"] == []
    folder.write("cases.toml", CASES.replace("0.5", "-0.2") + CASES.replace("mine", "new"))
    changes = folder.results("run --cases cases.toml --compare old/results.json")["changes"]
    assert "quenching_time" in {row["quantity"] for row in changes["checks"]}
    assert changes["added"] == ["new"]
    assert "Changes since" in folder.read("out/index.html")


def test_ctrl_c_leaves_no_file_and_no_process(folder):
    process = folder.start("run table-6 --out out --live-reference")
    assert "cases" in process.stderr.readline()
    os.killpg(process.pid, signal.SIGINT)
    _, errors = process.communicate(timeout=30)
    assert process.returncode == 130
    assert "Traceback" not in errors
    assert list((folder.path / "out").iterdir()) == []
    wait_until(lambda: not _living(process.pid))


def _living(group):
    def member(process):
        try:
            return os.getpgid(process.pid) == group and process.status() != psutil.STATUS_ZOMBIE
        except (OSError, psutil.Error):
            return False

    return [process for process in psutil.process_iter() if member(process)]


def _die_on_two(task):
    return os._exit(1) if task == 2 else task * 10


def test_a_worker_that_dies_loses_only_its_own_task():
    answers = dict(Workers(2).map(_die_on_two, [1, 2, 3, 4], lambda task, cause: cause))
    assert answers == {1: 10, 2: "its worker process died", 3: 30, 4: 40}


def _process(task):
    return os.getpid()


def test_kept_workers_serve_several_rounds_and_then_end():
    with Workers(2).kept() as kept:
        first, second = ({pid for _, pid in kept.map(_process, [1, 2], None)} for _ in range(2))
    assert (first, len(first), any(map(psutil.pid_exists, first))) == (second, 2, False)
