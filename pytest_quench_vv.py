"""Turns a function from `harness.testing.catalogue_tests` into one test a case and check.

pytest loads this module in every project where quench-vv is installed. Such a project may have a `harness` or
a `cases` of its own, so this module stands outside our packages and imports none of them.
"""

import re
from collections.abc import Generator
from typing import Any

import pytest

_OUTSIDE = "quench_solver_under_test"
# Each is `--quench-NAME`, and also `--NAME` unless the project or another plugin has an option of that name.
_OPTIONS: dict[str, dict[str, Any]] = {
    "live-reference": {
        "dest": "quench_live_reference",
        "action": "store_true",
        "help": "recompute every reference result",
    },
    "regen-reason": {"dest": "quench_regen_reason", "metavar": "TEXT", "help": "why --force-regen rewrites tables"},
}


def pytest_addoption(parser: pytest.Parser) -> None:
    for name, settings in _OPTIONS.items():
        parser.getgroup("quench-vv").addoption(f"--quench-{name}", **settings)


@pytest.hookimpl(wrapper=True)
def pytest_load_initial_conftests(
    early_config: pytest.Config, parser: pytest.Parser, args: list[str]
) -> Generator[None, Any, Any]:
    """Take a short name only after the project's conftest files have had theirs, and only if it is being used."""
    early_config.pluginmanager.register(early_config.stash.setdefault(_MARKERS, _Markers()))
    result = yield
    unknown = {word.partition("=")[0] for word in parser.parse_known_and_unknown_args(args)[1]}
    for name, settings in _OPTIONS.items():
        if f"--{name}" in unknown:
            parser.getgroup("quench-vv").addoption(f"--{name}", **settings)
    return result


def pytest_configure(config: pytest.Config) -> None:
    config.pluginmanager.register(_NothingChecked())
    # Named in a conftest file, this plugin is loaded too late to tell the project's markers from others.
    if _MARKERS not in config.stash:
        config.pluginmanager.register(config.stash.setdefault(_MARKERS, _Markers()))


def pytest_generate_tests(metafunc: pytest.Metafunc) -> None:
    suite = getattr(metafunc.function, "quench_suite", None)
    if suite is None:
        return
    known: dict[str, Any] = {}

    def marker(label: str) -> Any:
        """A tag or a check as a marker: `table-3` is `table_3`."""
        name = re.sub(r"\W", "_", label, flags=re.ASCII).strip("_")
        name = metafunc.config.stash[_MARKERS].free_name(name)
        if name not in known:
            metafunc.config.addinivalue_line("markers", f"{name}: a tag or a check of quench-vv")
            known[name] = getattr(pytest.mark, name)
        return known[name]

    extra = [_OUTSIDE] if suite.outside else []
    tests = [
        pytest.param(
            case,
            check,
            id=f"{case.id}-{check}",
            marks=[marker(label) for label in (*case.tags, check, *extra)],
        )
        for case in suite.cases
        for check in suite.checks(case)
    ]
    metafunc.parametrize(("quench_case", "quench_check"), tests)


class _Markers:
    """Keeps a tag from becoming an instruction to pytest or a plugin, while the project's own markers stay shared.

    It is registered after the plugins and before the conftest files, so pytest configures it between the two.
    """

    def __init__(self) -> None:
        self._projects: set[str] = set()
        self._taken, self._renamed = {""}, set[str]()

    def pytest_configure(self, config: pytest.Config) -> None:
        # A marker that is declared with arguments cannot be used bare, whoever owns it.
        self._projects = {line for line in config.getini("markers") if "(" not in line.partition(":")[0]}

    def pytest_sessionstart(self, session: pytest.Session) -> None:
        others = set(session.config.getini("markers")) - self._projects
        self._taken |= {re.split(r"[:(]", line)[0].strip() for line in others}

    def free_name(self, name: str) -> str:
        if name not in self._taken:
            return name
        self._renamed.add(name)
        return f"tag_{name}"

    @pytest.hookimpl(tryfirst=True)
    def pytest_collection_modifyitems(self, config: pytest.Config) -> None:
        """Let `-m NAME` select the cases with that tag all the same."""
        for name in filter(None, self._renamed):
            word = rf"(?<![^\s(]){name}(?![^\s)])"
            config.option.markexpr = re.sub(word, f"({name} or tag_{name})", config.option.markexpr)


_MARKERS = pytest.StashKey[_Markers]()


class _NothingChecked:
    """Fails a session in which all tests of a solver under test lack the same thing, such as a verified number.

    It also says what all of them leave untested.
    """

    def __init__(self) -> None:
        self._lacks: dict[str, bool] = {}
        self._untested: dict[str, list[str]] = {}

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if report.when == "call" and _OUTSIDE in report.keywords:
            # pytest reports an expected failure as a skip, but a known discrepancy has been judged.
            known = hasattr(report, "wasxfail")
            skipped = ("quench-vv: nothing could be checked of the solver under test", report.skipped)
            for lack, holds in (skipped, *report.user_properties):
                if str(lack).startswith("quench-vv: "):
                    self._lacks[lack] = self._lacks.get(lack, True) and bool(holds) and not known and not report.failed
                elif str(lack).startswith("quench-vv, untested") and isinstance(holds, list):
                    self._untested[lack] = [each for each in self._untested.get(lack, holds) if each in holds]

    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        if any(self._lacks.values()):
            session.exitstatus = pytest.ExitCode.TESTS_FAILED

    def pytest_terminal_summary(self, terminalreporter: Any) -> None:
        for lack in filter(self._lacks.get, self._lacks):
            terminalreporter.write_line(lack, red=True)
        for lead, terms in self._untested.items():
            if terms:
                terminalreporter.write_line(f"{lead}: {', '.join(terms)}")
