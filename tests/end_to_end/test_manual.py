"""The examples of the manual print what it shows, and its lists are those of the code."""

import html
import pkgutil
import re
import shutil
import subprocess
import sys
import tomllib
from dataclasses import fields

import click
import grimp
import pytest
from markdown_it import MarkdownIt

from cases import Problem, Scheme, limits
from harness.checks.table import CHECKS
from harness.cli import command
from tools.faults import FAULTS
from tools.judging import MISTAKES
from tools.manual import PAGES, ROOT
from tools.manual.examples import Reader, faults_of, pictures_of
from tools.manual.interface import FUNCTIONS
from tools.manual.site import contents

NOTES = [ROOT / "CONTRIBUTING.md"]
NOTES += [ROOT / folder / "README.md" for folder in ("cases", "harness", "reference", "tests", "tools")]


def read(name):
    return (ROOT / name).read_text(encoding="utf-8")


def name_of(page):
    return str(page.relative_to(ROOT))


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_the_examples_of_a_page_print_what_it_shows(page, tmp_path):
    text = read(page)
    for program in (each for each in ("cc", "octave") if re.search(rf'(^|"){each} -', text, re.MULTILINE)):
        if not shutil.which(program):
            pytest.skip(f"no {program} on PATH")
    faults = [f"{name_of(page)}:{each.line}: {each.message}" for each in faults_of(text, Reader(tmp_path))]
    assert not faults, "\n".join([*faults, "If the page is out of date, run `make examples`."])


@pytest.mark.parametrize("name", command.list_commands(None))
def test_the_help_of_a_command_explains_each_option_and_ends_with_an_example_that_runs(name, folder, tmp_path):
    options = (each for each in command.get_command(None, name).params if isinstance(each, click.Option))
    assert [each.name for each in options if not each.help] == []
    example = folder.run(f"{name} --help").stdout.partition("\nExample:\n")[2]
    assert f"  quench-vv {name} " in example
    done = Reader(tmp_path).run("sh", example)
    assert done.returncode == 0, done.stdout


@pytest.mark.parametrize("page", PAGES + NOTES, ids=name_of)
def test_a_page_hides_no_output_from_the_tests_and_no_formula_from_a_code_host(page):
    text = read(page)
    tokens = MarkdownIt("commonmark").enable("table").parse(text)
    assert [
        each.content for each in tokens if each.type == "code_block" or (each.type == "fence" and not each.info)
    ] == []
    # A code host reads the Markdown first, and may take the signs in a formula for emphasis, links or escapes.
    for line in (each.content for each in tokens if each.type == "inline"):
        shown = html.unescape(MarkdownIt("commonmark").renderInline(line))
        assert [each for each in re.findall(r"\$[^$]+\$", line) if each not in shown] == []
    assert [
        each for each in re.findall(r"(?:`|^)make ([\w-]+)", text, re.M) if f"\n{each}:" not in read("Makefile")
    ] == []


def test_every_page_picture_and_script_is_reached_from_the_readme():
    listed = {ROOT / page for pages in contents(read("README.md")).values() for page in pages}
    assert listed == {*PAGES[1:], ROOT / "CONTRIBUTING.md"}
    assert {each for page in PAGES for each in pictures_of(page)} == set((ROOT / "docs/pictures").iterdir())
    scripts = re.findall(r"^python examples/gallery/(\S+)", read("docs/gallery.md"), re.MULTILINE)
    assert sorted(scripts) == sorted(each.name for each in (ROOT / "examples/gallery").glob("*.py"))


def test_the_source_points_only_to_pages_that_exist():
    folders = ("cases", "reference", "harness", "tools", "examples", "reports/paper")
    files = [each for name in folders for kind in ("py", "toml", "md") for each in (ROOT / name).rglob(f"*.{kind}")]
    named = {page for each in files for page in re.findall(r"\bdocs/[\w/-]+\.md", read(each))}
    assert named and [page for page in named if not (ROOT / page).exists()] == []


def test_the_reference_names_every_key_command_function_check_and_fault():
    problems, commands, python, checks = (
        read(f"docs/reference/{name}.md") for name in ("problems", "commands", "python", "checks")
    )
    assert [key.name for key in (*fields(Problem), *fields(Scheme)) if f"`{key.name}`" not in problems] == []
    assert [name for name in command.list_commands(None) if f"| `{name}" not in commands] == []
    assert [name for name in FUNCTIONS if f"`{name}(" not in python] == []
    assert [name for name in CHECKS if f"`{name}`" not in checks] == []
    described = read("tools/faults.md").replace("\\*", "*")
    assert [each["id"] for each in (*FAULTS, *MISTAKES) if f"| {each['description']} |" not in described] == []
    for limit in (limits.CASES, limits.EXPRESSION_LENGTH, limits.EXPRESSION_DEPTH, limits.INTERVALS, limits.STEPS):
        assert f"{limit:,}" in problems


@pytest.mark.parametrize(
    ("line", "warning"),
    [
        ("[A page](missing.md)", "missing"),
        ("[A section](#no-such-section)", "no-such-section"),
        ("![A picture](missing.png)", "missing.png"),
        (r"$\sigmma$", r"\sigmma is broken"),
        (r"$\sigma$", None),
    ],
)
def test_the_site_is_not_built_with_a_dead_link_or_a_broken_formula(line, warning, tmp_path):
    (tmp_path / "README.md").write_text(f"# Front\n\n{line}\n", encoding="utf-8")
    words = [sys.executable, "-m", "sphinx", "-qW", "-c", "docs", tmp_path, tmp_path / "build"]
    done = subprocess.run(words, cwd=ROOT, capture_output=True, text=True)
    assert (done.returncode, (warning or "") in done.stderr) == (bool(warning), True), done.stderr
    assert warning or "<mi>σ</mi>" in read(tmp_path / "build/index.html")


@pytest.mark.parametrize("package", ["harness", "reference", "cases"])
def test_the_folders_the_layers_and_the_notes_say_the_same(package):
    contracts = tomllib.loads(read("pyproject.toml"))["tool"]["importlinter"]["contracts"]
    layers = next(each["layers"] for each in contracts if each.get("containers") == [package])
    page = read(f"{package}/README.md")
    rows = page.partition(f"| in `{package}` |")[2].partition("\n\n")[0].splitlines()[2:]
    assert [" | ".join(re.findall("`(\\w+)`", row.split("|")[1])) for row in rows] == layers
    modules = {each.name for each in pkgutil.iter_modules([ROOT / package])} - {"__main__"}
    assert modules == set(" | ".join(layers).split(" | "))


def test_the_manual_lists_what_the_methods_share():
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
    page = read("docs/mathematics/independence.md")
    rows = (row.split(" | ") for row in page.partition("| module | used by |")[2].partition("\n\n")[0].splitlines()[2:])
    listed = {name: row[1].split(", ") for row in rows for name in re.findall("`(.+?)`", row[0])}
    assert listed == {name: found for name, found in users.items() if len(found) > 1}
