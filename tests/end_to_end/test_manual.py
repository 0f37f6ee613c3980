"""The commands and programs in the manual run, and its links lead somewhere."""

import pkgutil
import re
import shutil
import sys
import tomllib

import grimp
import pytest

import harness
import reference
from cases import limits
from harness.checks.table import CHECKS
from harness.cli import command
from tests.end_to_end.conftest import ROOT, Folder
from tools.faults import FAULTS
from tools.judging import MISTAKES

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# A block whose first line is "# name.ext" is a file that later commands use.
BLOCK = re.compile(r"```(sh|python|toml|csv|latex)\n(.*?)```", re.DOTALL)


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_runs_and_its_links_are_alive(page, tmp_path):
    text, folder = page.read_text(encoding="utf-8"), Folder(tmp_path)
    for link in re.findall(r"\]\((?!https:)([^)#]+)", text):
        assert (page.parent / link).exists(), link
    for target in re.findall(r"(?:`|^)make ([\w-]+)", text, re.MULTILINE):
        assert f"\n{target}:" in (ROOT / "Makefile").read_text()
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    # The code of this page goes into the project itself, which test_new_parts.py does.
    for kind, block in BLOCK.findall(text) if page.name != "architecture.md" else ():
        if named := re.match(r"# (\w+\.\w+)\n", block):
            folder.write(named[1], block[named.end() :])
        elif kind == "python":
            folder.run("-c", block, program=[sys.executable])
        elif kind == "sh":
            # CI runs the make targets and the installation themselves.
            script = "".join(line for line in block.splitlines(True) if not line.startswith(("make ", "pip ")))
            if "cc " in script and not shutil.which("cc"):
                pytest.skip("no C compiler on PATH")
            if "octave " in script and not shutil.which("octave"):
                continue
            folder.run("-e -c", script, program=["sh"])


def test_the_manual_names_every_command_check_and_fault():
    pages = {page.name: page.read_text(encoding="utf-8") for page in PAGES}
    assert [name for name in command.list_commands(None) if f"`{name}" not in pages["commands.md"]] == []
    assert [name for name in CHECKS if f"`{name}`" not in pages["checks.md"]] == []
    assert [fault["id"] for fault in FAULTS if f"| {fault['description']} |" not in pages["faults.md"]] == []
    described = pages["faults.md"].replace("\\*", "*")
    assert [each["id"] for each in MISTAKES if f"| {each['description']} |" not in described] == []
    assert [name for name in pages if name != "README.md" and f"(docs/{name})" not in pages["README.md"]] == []
    for limit in (
        limits.CASES,
        limits.EXPRESSION_LENGTH,
        limits.EXPRESSION_DEPTH,
        limits.INTERVALS,
        limits.STEPS,
    ):
        assert f"{limit:,}" in pages["cases.md"]


@pytest.mark.parametrize("package", ["harness", "reference", "cases"])
def test_the_folders_the_layers_and_the_architecture_page_say_the_same(package):
    contracts = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["importlinter"][
        "contracts"
    ]
    layers = next(each["layers"] for each in contracts if each.get("containers") == [package])
    page = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    rows = page.partition(f"| in `{package}` |")[2].partition("\n\n")[0].splitlines()[2:]
    assert [" | ".join(re.findall("`(\\w+)`", row.split("|")[1])) for row in rows] == layers
    modules = {each.name for each in pkgutil.iter_modules([ROOT / package])} - {"__main__"}
    assert modules == set(" | ".join(layers).split(" | "))


def test_the_architecture_page_lists_what_the_methods_share():
    graph = grimp.build_graph("cases", "reference", "harness", cache_dir=None)
    methods = {
        "reference": "reference.solver reference.arithmetic",
        "fast": "harness.solver",
        "continuum": "harness.continuum",
    }
    users = {}
    for method, packages in methods.items():
        modules = set().union(*map(graph.find_descendants, packages.split()))
        for imported in set().union(*map(graph.find_modules_directly_imported_by, modules)):
            users.setdefault(imported, []).append(method)
    page = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    rows = (row.split(" | ") for row in page.partition("| module | used by |")[2].partition("\n\n")[0].splitlines()[2:])
    listed = {name: row[1].split(", ") for row in rows for name in re.findall("`(.+?)`", row[0])}
    assert listed == {name: found for name, found in users.items() if len(found) > 1}


def test_the_manual_names_every_function_that_is_exported():
    page = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    assert [name for name in harness.__all__ if not re.search(rf"(`|harness\.){name}\(", page)] == []
    assert [name for name in reference.__all__ if f"`reference.{name}(" not in page] == []
