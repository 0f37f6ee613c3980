"""The report as a reader and other programs get it."""

import html
import re
import shlex
import shutil
import subprocess
from xml.etree import ElementTree

import pytest

from harness.report.latex import latex_file
from tests.end_to_end.conftest import CASES

PARTS = ("Scope", "Conventions", "Code verification", "Solution verification", "Comparison with independent results")


def test_the_report_leads_with_the_paper_and_has_the_parts_of_a_vv_report(folder):
    folder.results("run table-4 euler-table-4")
    text = folder.read("out/report.md")
    leads = ("**The problem**", "**The method.**", "Backward Euler gives 8 of the 10", "**Software checks.** Passed")
    places = [
        text.index(each) for each in (*leads, *(f"\n## {name}\n" for name in (*PARTS, "Limitations", "Conclusions")))
    ]
    assert places == sorted(places)
    assert "differ from ours for the equation by at most 0.00053" in text
    assert "| backward Euler | **≠ 1.1515** | **≠ 1.0833** | 0.9765 |" in text


def test_the_count_of_grid_errors_leaves_out_the_misprint(folder):
    folder.results("run table-2_b-0.9_sigma1.8 table-2_b0.4_sigma2 table-1_theta1_b0.4 table-1_theta1_b0.9")
    assert "with a printed a\\* or T, 2 are printed more than 1 %" in folder.read("out/report.md")


def test_a_failed_run_says_so_first_and_junit_holds_the_failure(folder):
    folder.write(
        "cases.toml", CASES + "expect.quenching_time = { value = 0.5, rtol = 1e-3 }\ngrid = { theta = [1, 2] }"
    )
    folder.results("run --cases cases.toml", status=1)
    assert folder.read("out/report.md").split("\n")[2].startswith("**Software checks.** Failed")
    root = ElementTree.parse(folder.path / "out/junit.xml").getroot()
    body = root.find(".//failure").text
    assert "expected: 0.5\n" in body
    assert "quench-vv run --cases cases.toml mine_theta1" in body
    # What the usual schema, junit-10, allows of each element.
    allowed = {
        "testsuites": {"tests", "failures", "errors"},
        "testsuite": {"name", "tests", "failures", "errors", "skipped"},
        "testcase": {"name", "classname"},
        "failure": {"message", "type"},
        "skipped": {"message"},
    }
    assert all(set(node.attrib) == allowed[node.tag] for node in root.iter())


def test_junit_names_are_unique_even_where_a_case_has_several_trends(folder):
    folder.results("run table-8")
    names = [test.get("name") for test in ElementTree.parse(folder.path / "out/junit.xml").iter("testcase")]
    assert len(names) == len(set(names))
    assert any(name.endswith("(2)") for name in names)


@pytest.mark.slow
def test_every_command_in_the_evidence_repeats_its_refutation(folder):
    selection = (
        "found negative-convection coarse-grid formulas_sigma1.8 time-converged_sigma2 table-10_b-1 table-4_b0.9"
    )
    claims = folder.results(f"run {selection} table-6_a2_sigma2_* table-8 section-4.3")["claims"]
    printed = set(map(html.unescape, re.findall("<pre>(.*?)</pre>", folder.read("out/index.html"))))
    commands = {(c["id"], row["command"]) for c in claims if c["verdict"] == "refuted" for row in c["evidence"]}
    assert len(commands) > 30
    for claim, command in sorted(commands):
        assert command in printed
        verb, *arguments = shlex.split(command)[1:]
        if verb == "certify":
            assert folder.json(verb, *arguments)["outcome"] == "counterexample", command
        elif verb == "milne":
            assert folder.json(verb, *arguments)["status"] == "unstable"
        else:
            assert (claim, "refuted") in {(c["id"], c["verdict"]) for c in folder.results(verb, *arguments)["claims"]}


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="no pdflatex on PATH")
def test_the_tables_compile_alone_and_inside_a_document_within_the_margins(folder):
    folder.results("run table-[1-9]_* table-10_b-0.[489] section-4.3 euler-table-* euler-section-4.3")
    folder.write("out/paper.tex", r"\documentclass{article}\begin{document}Text.\input{tables}More.\end{document}")
    for name in ("tables", "paper"):
        done = subprocess.run(
            ["pdflatex", "-interaction=nonstopmode", "-no-shell-escape", name],
            cwd=folder.path / "out",
            capture_output=True,
        )
        log = done.stdout.decode(errors="replace")
        assert done.returncode == 0, log
        assert not re.search("Overfull|too large", log), log
    tables = folder.read("out/tables.tex").split(r"\begin{table}")[1:]
    assert [table.count(r"\caption") for table in tables] == [1] * 11
    assert "One step off" in tables[2]
    assert not re.search(r"caption\{Table", "".join(tables))


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="no pdflatex on PATH")
def test_a_hundred_tables_compile(folder):
    folder.write("many.tex", latex_file("", [r"\begin{table}[!htp]\rule{1cm}{5cm}\caption{A}", r"\end{table}"] * 100))
    folder.run("-interaction=nonstopmode -no-shell-escape many", program=["pdflatex"])
