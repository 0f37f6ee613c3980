"""Our pytest plugin, in projects that have nothing to do with quench-vv or share names with it."""

import pytest

from tests.end_to_end.conftest import BIN, CASES

OWN_OPTIONS = """
def pytest_addoption(parser):
    parser.addoption("--live-reference", default="theirs")
    parser.addoption("--regen-reason", action="store_true")
"""
OUR_TESTS = 'from harness.testing import catalogue_tests\ntest_ours = catalogue_tests(cases="cases.toml")\n'


@pytest.mark.parametrize("name", ["harness", "cases", "reference"])
def test_a_project_with_its_own_package_of_one_of_our_names_tests_as_usual(folder, name):
    (folder.path / name).mkdir()
    folder.write(f"{name}/__init__.py", "OWNER = 'theirs'")
    folder.write("test_theirs.py", f"import {name}\ndef test_it(): assert {name}.OWNER == 'theirs'")
    assert "1 passed" in folder.pytest("-W error").stdout
    assert "1 passed" in folder.run("-q -W error", program=[BIN / "pytest"]).stdout


def test_the_plugin_imports_none_of_our_packages(folder):
    ours = "{'harness', 'cases', 'reference'}"
    folder.write("test_theirs.py", f"import sys\ndef test_it(): assert not {ours} & sys.modules.keys()")
    assert "1 passed" in folder.pytest("--live-reference").stdout


@pytest.mark.parametrize(
    ("place", "line", "value"),
    [(".", "", "theirs"), (".", "--live-reference given --regen-reason", "given"), ("deep/er", "", "theirs")],
)
def test_a_project_keeps_options_that_have_our_names(folder, place, line, value):
    (folder.path / place).mkdir(parents=True, exist_ok=True)
    folder.write(f"{place}/conftest.py", OWN_OPTIONS)
    folder.write(
        f"{place}/test_theirs.py",
        f"def test_it(request): assert request.config.getoption('live_reference') == {value!r}",
    )
    assert "1 passed" in folder.pytest(line).stdout


@pytest.mark.parametrize(
    ("conftest", "line", "live"),
    [
        ("", "", False),
        ("", "--live-reference", True),
        ("", "--live-reference -n 1", True),
        (OWN_OPTIONS, "--live-reference given", False),
        (OWN_OPTIONS, "--quench-live-reference", True),
    ],
    ids=["plain", "short", "on-a-worker", "theirs", "long"],
)
def test_our_option_reaches_our_tests_and_theirs_does_not(folder, conftest, line, live):
    folder.run("update --cases cases.toml --solver reference --reason first")
    spy = "import harness.measure.both\nharness.measure.both.reference_record = lambda case: 1 / 0\n"
    folder.write("conftest.py", conftest)
    folder.write("test_ours.py", spy + OUR_TESTS)
    assert ("ZeroDivisionError" in folder.pytest(f"-k mine-reference {line}", status=int(live)).stdout) == live


def test_a_solver_whose_only_judged_tests_are_known_discrepancies_has_been_checked(folder):
    known = 'known = { reason = "a coarse grid", value = 0.66, atol = 1e-9 }'
    folder.write(
        "cases.toml", folder.read("cases.toml") + f"expect.quenching_time = {{ value = 0.61, rtol = 1e-3, {known} }}"
    )
    folder.write("test_ours.py", OUR_TESTS.replace('toml"', 'toml", solver="harness:solve"'))
    printed = folder.pytest("-m published").stdout
    assert ("1 xfailed" in printed, "nothing could be checked" in printed) == (True, False)


@pytest.mark.parametrize("tag", ["timeout", "skip", "xdist_group", "bare", "with_argument"])
def test_a_tag_is_no_instruction_to_another_plugin_and_still_selects(folder, tag):
    hooks = """
def pytest_configure(config):
    config.addinivalue_line("markers", "{0}{1}: theirs")
def pytest_runtest_setup(item):
    assert not item.get_closest_marker("{0}")
"""
    folder.write("plugin.py", hooks.format("bare", ""))
    folder.write("conftest.py", hooks.format("with_argument", "(name)"))
    folder.write("cases.toml", CASES.replace("small", tag) + CASES.replace("mine", "other"))
    folder.write("test_ours.py", OUR_TESTS)
    for name in (tag, f"tag_{tag}"):
        assert "1 passed" in folder.pytest(f"-p plugin --strict-markers -m ({name})and(reference)").stdout


def test_a_tag_is_still_the_projects_own_marker(folder):
    folder.write(
        "conftest.py",
        """
import pytest
def pytest_configure(config):
    config.addinivalue_line("markers", "small: theirs")
def pytest_runtest_setup(item):
    if item.get_closest_marker("small"):
        pytest.skip()
""",
    )
    folder.write("test_ours.py", OUR_TESTS)
    assert "1 skipped" in folder.pytest("-m reference").stdout
