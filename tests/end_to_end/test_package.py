"""The package as a user installs it, and the report that it writes. These tests need the package index."""

import os
import re
import shutil
import subprocess
import sys
import tomllib
import warnings

import pytest

from harness import read_results
from tests.end_to_end.chromium import offline_page
from tests.end_to_end.conftest import ROOT, Folder, strict_json

pytestmark = pytest.mark.packaging
READ_RESULTS = "import harness, sys; assert len(harness.read_results(sys.argv[1]).checks) == 31"


def call(*command, **more):
    return subprocess.run(command, check=True, capture_output=True, text=True, **more).stdout


def oldest_versions():
    """Return every dependency at exactly its lower bound."""
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["dependencies"]
    assert all(">=" in each for each in declared)
    return [each.replace(">=", "==") for each in declared]


def newest_python(place):
    """Return the interpreter that NEWEST_PYTHON names, or else conda-forge's, or else the newest on the PATH."""
    if named := os.environ.get("NEWEST_PYTHON"):
        return named
    if shutil.which("micromamba"):
        call("micromamba", "create", "--yes", "--prefix", place, "--channel", "conda-forge", "python", "pip")
        return place / "bin" / "python"
    for name in (f"python3.{minor}" for minor in range(40, sys.version_info.minor, -1)):
        if shutil.which(name) and not subprocess.run([name, "--version"], capture_output=True).returncode:
            return name
    warnings.warn("no newer Python was found; install micromamba, or set NEWEST_PYTHON", stacklevel=1)
    return sys.executable


def test_the_newest_python_with_the_newest_libraries_does_the_main_job_and_the_quick_tests(tmp_path):
    python = install_and_use(tmp_path, newest_python(tmp_path / "python"), "wheel", [])
    call(python, "-m", "pip", "install", "hypothesis", "pycaputo", "pytest-xdist", "xlwt")
    quick_tests = "-m pytest -q -n 2 --dist worksteal -p no:cacheprovider -m quick tests/unit"
    assert " passed" in Folder(ROOT).run(quick_tests, program=[python]).stdout


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """Return the folder of the whole report, as the oldest libraries write it."""
    place = tmp_path_factory.mktemp("oldest")
    # SymPy, which py-pde needs, accepts only some versions of mpmath.
    install_and_use(place, sys.executable, "git", [*oldest_versions(), "sympy"])
    return Folder(place / "empty/reports/latest")


def test_the_oldest_libraries_do_the_main_job(report):
    assert read_results(report.path).green


@pytest.mark.skipif(not shutil.which("chromium"), reason="no Chromium on PATH")
def test_the_whole_summary_prints_on_two_pages(report):
    with offline_page() as page:
        page.goto((report.path / "index.html").as_uri())
        assert page.locator("#findings > li").count() == 5
        assert "needs a revision" in page.locator("#summary").inner_text()
        page.evaluate("document.querySelector('main').remove()")
        assert [len(re.findall(rb"/Type /Page\b", page.pdf(format=each))) for each in ("A4", "Letter")] == [2, 2]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="no pdflatex on PATH")
def test_the_tables_compile_alone_and_inside_a_document_within_the_margins(report):
    report.write("paper.tex", r"\documentclass{article}\begin{document}Text.\input{tables}More.\end{document}")
    for name in ("tables", "paper"):
        done = subprocess.run(
            ["pdflatex", "-interaction=nonstopmode", "-no-shell-escape", name],
            cwd=report.path,
            capture_output=True,
        )
        log = done.stdout.decode(errors="replace")
        assert done.returncode == 0, log
        assert not re.search("Overfull|too large", log), log
    tables = report.read("tables.tex").split(r"\begin{table}")[1:]
    assert [table.count(r"\caption") for table in tables] == [1] * 11
    assert "One step off" in tables[2]
    assert not re.search(r"caption\{Table", "".join(tables))


def install_and_use(tmp_path, interpreter, source, pins):
    """Install into a new environment, do the main job in an empty folder, and return that environment's Python."""
    project, environment, empty = tmp_path / "project", tmp_path / "environment", tmp_path / "empty"
    for name in call("git", "ls-files", "--cached", "--others", "--exclude-standard", cwd=ROOT).splitlines():
        if (ROOT / name).is_file():
            (project / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, project / name)
    if source == "wheel":
        call(sys.executable, "-m", "build", "--outdir", tmp_path / "dist", project)
        (requirement,) = (tmp_path / "dist").glob("*.whl")
    else:
        for words in ("init", "add .", "-c user.name=test -c user.email=test@example.invalid commit -m test"):
            call("git", *words.split(), cwd=project)
        requirement = f"git+{project.as_uri()}"
    call(interpreter, "-m", "venv", environment)
    call(environment / "bin" / "pip", "install", requirement, *pins)
    shutil.rmtree(project)

    def installed():
        return {
            path: path.stat().st_mtime_ns
            for path in environment.rglob("*")
            if path.is_file() and "__pycache__" not in path.parts
        }

    before, program = installed(), [environment / "bin" / "quench-vv"]
    empty.mkdir()
    folder = Folder(empty)
    assert folder.run("--version", program=program).stdout.startswith("quench-vv 0.")
    assert "115 of 115 quenching times" in folder.run("run", program=program).stdout
    document = strict_json(folder.read("reports/latest/results.json"))
    assert document["summary"]["reproduced"]["critical_length"] == {"reproduced": 68, "printed": 72}
    assert document["summary"]["verdicts"]["untested"] == 0
    assert document["summary"]["digits"] == {"to-the-digit": 101, "one-step-off": 10, "further-off": 4}
    opening = folder.read("reports/latest/report.md").partition("# The evidence on the paper")[0]
    assert "\n2. **The printed times match backward Euler" in opening
    assert "156 distinct problems whose $a^{\\ast}$ or $T$" in opening
    assert "<math>" in folder.read("reports/latest/index.html")
    assert len(list((empty / "reports/latest/figures").iterdir())) == 21
    assert "in a clone" in folder.run("update --reason try", status=2, program=program).stderr
    assert "proven          yes" in folder.run("prove --sigma 1.8 --b 0.4 --out proof.json", program=program).stdout
    for proof in (empty / "proof.json", ROOT / "examples/proofs/quenching-time.json"):
        folder.run("prove --check", proof, program=program)
    python = [environment / "bin" / "python"]
    folder.run("", ROOT / "examples/gallery/grid_error.py", program=python)
    folder.run("-c", READ_RESULTS, ROOT / "tests/formats/1", program=python)
    folder.write("test_mine.py", 'from harness.testing import catalogue_tests\ntest_it = catalogue_tests("dawson")')
    assert "3 passed" in folder.run("-m pytest --live-reference", program=python).stdout
    assert installed() == before
    assert {path.parent.name for path in before if path.name == "py.typed"} >= {
        "cases",
        "reference",
        "harness",
    }
    return python[0]
