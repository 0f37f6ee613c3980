"""The report as a reader and other programs get it."""

import html
import re
import shlex
import shutil
from xml.etree import ElementTree

import pytest

from harness.report.latex import escaped, latex_file
from tests.end_to_end.conftest import CASES, ROOT

HEADINGS = (
    *("# Summary", "## The question", "## Conclusions", "## What is right", "## What the authors should change"),
    *("# The evidence on the paper", "## Verdicts", "## Solution verification", "## Evidence for each claim"),
    *("# The checks of our software", "## Code verification", "## Checks"),
)


def test_the_report_has_a_summary_then_the_evidence_and_last_the_software(folder):
    folder.results("run table-4 euler-table-4")
    text = folder.read("out/report.md")
    places = [text.index(f"\n{each}\n") for each in HEADINGS]
    assert places == sorted(places)
    summary = text[: places[5]]
    assert (summary.count("!["), summary.count("*How sure:*")) == (1, 1)
    # A part of the catalogue does not get the answer of the whole.
    assert "only a part of the question" in summary
    assert not re.search("needs a revision|theorems are false|match backward Euler", summary)
    assert text.index("**Software checks.** Passed") > places[-3]
    assert "Backward Euler gives 8 of 10 times to the last digit" in text
    assert "differ from ours for the equation by at most 0.00053" in text
    assert "| backward Euler | **≠ 1.1515** | **≠ 1.0833** | 0.9765 |" in text


def test_a_run_that_bears_on_no_claim_has_no_summary_of_the_paper(folder):
    folder.results("run dawson")
    text = folder.read("out/report.md")
    assert ("# Summary" in text, text.count("**Software checks.**"), "\n## Conclusions\n" in text) == (False, 1, True)


def test_the_grid_errors_leave_out_the_misprint_and_keep_a_lost_condition_apart(folder):
    folder.results("run table-2_b-0.9_sigma1.8 table-2_b0.4_sigma[12]* table-1_theta1_b0.4 table-1_theta1_b0.9")
    text = folder.read("out/report.md")
    assert "Of the 7 distinct problems" in text
    assert re.search(r"7 are printed more than 1 %.* 5 of these 7.* is 5.4 %.* holds, the worst error is 12 %", text)


def test_table_10_has_three_columns_and_counts_each_order_once(folder):
    document = folder.results("run table-10_b-0.4 euler-table-10_b-0.4 euler-table-10_b-1")
    assert document["summary"]["reproduced"] == {"milne_order": {"reproduced": 4, "printed": 4}}
    claim = next(each for each in document["claims"] if each["id"] == "table-10")
    assert (claim["verdict"], claim["harsher"]["verdict"]) == ("supported", "not-reproduced")
    assert "| -0.4 | 1.0603 | 1.0584 | 1.6708 | 2.1537 | 2.1347 | 2.1927 |" in folder.read("out/report.md")
    assert "with aligned nodes & 1.3082" in folder.read("out/tables.tex")


def test_claims_that_fall_to_one_counterexample_are_one_finding(folder):
    document = folder.results("run negative-convection")
    refuted = {each["id"] for each in document["claims"] if each["verdict"] == "refuted"}
    assert refuted == {"lemma-3.2", "lemma-3.3", "theorem-3.1-bound", "theorem-3.2", "corollary-3.1"}
    assert document["summary"]["findings"] == 3


def test_our_formulas_are_typeset_and_a_users_are_not(folder):
    words = r"τ = $\sigma^2$ <math>"
    known = f"known = {{ reason = '{words}', value = 0.6, atol = 0.3 }}"
    expect = f"expect.quenching_time = {{ value = 0.1, rtol = 1e-3, source = '{words}', {known} }}"
    folder.write("τ = $2$.toml", f"{CASES}checks = ['boundary-order']\n{expect}")
    folder.results("run --cases", "τ = $2$.toml")
    page, text = folder.read("out/index.html"), folder.read("out/report.md")
    assert ("<math><mrow><msub><mi>v</mi><mi>t</mi></msub>" in page, "$v_t = d_{+}" in text) == (True, True)
    assert (html.escape(words) in page, "from τ = $2$.toml" in page) == (True, True)
    assert (r"τ = \$\\sigma^2\$ &lt;math&gt;" in text, r"from τ = \$2\$.toml" in text) == (True, True)


def test_the_committed_report_leaves_no_formula_as_plain_text():
    text = re.sub(r"`.*?`|\$.*?\$", "", (ROOT / "reports/paper/report.md").read_text(encoding="utf-8"))
    assert re.findall(r".*(?:[σθκτπ⁰¹ⁿ⁻₊₋‖≤≥^]|v_t| = ).*", text) == []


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

    def refutations(claims):
        judged = [(claim["id"], each) for claim in claims for each in (claim, claim["harsher"]) if each]
        return {
            (name, row["command"]) for name, each in judged if each["verdict"] == "refuted" for row in each["evidence"]
        }

    commands = refutations(claims)
    assert len(commands) > 30
    for claim, command in sorted(commands):
        assert command in printed
        verb, *arguments = shlex.split(command)[1:]
        if verb == "certify":
            assert folder.json(verb, *arguments)["outcome"] == "counterexample", command
        elif verb == "milne":
            assert folder.json(verb, *arguments)["status"] == "unstable"
        else:
            assert claim in dict(refutations(folder.results(verb, *arguments)["claims"]))


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="no pdflatex on PATH")
def test_a_hundred_tables_compile(folder):
    folder.write("many.tex", latex_file("", [r"\begin{table}[!htp]\rule{1cm}{5cm}\caption{A}", r"\end{table}"] * 100))
    folder.run("-interaction=nonstopmode -no-shell-escape many", program=["pdflatex"])


def test_the_star_of_a_product_is_not_raised_like_that_of_a_critical_value():
    assert escaped("a* and λ*, for -beta*v and (1)*2") == r"a$^*$ and $\lambda$$^*$, for -beta$*$v and (1)$*$2"
