"""The catalogue as pytest tests: one test a case and check, through the same runner as the command."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import pytest

from cases.case import Case
from cases.collection import Catalogue
from cases.limits import DEFAULT_TIMEOUT
from harness.checks.regression import against_table
from harness.checks.table import checks_of
from harness.measure.both import Solvers
from harness.outside import coverage
from harness.outside.choosing import chosen_solver
from harness.outside.runs import OutsideRuns
from harness.outside.solver import OutsideSolver
from harness.outside.table import checks_for
from harness.outside.totals import demands, verdict_of
from harness.results.result import (
    DIFF,
    FAILING,
    INCONCLUSIVE,
    KNOWN,
    NOT_APPLICABLE,
    PASS,
    Result,
    departs_from_scheme,
    verifies,
)
from harness.running.runner import job_for, run_check, store_of
from harness.running.selection import selected_cases
from harness.running.update import propose, propose_for_outside
from harness.store.tables import Store, parse, render
from harness.store.updating import require_updatable

__all__ = ["catalogue_tests"]


@dataclass(frozen=True)
class Suite:
    catalogue: Catalogue
    cases: tuple[Case, ...]
    outside: OutsideSolver | None

    def checks(self, case: Case) -> list[str]:
        if self.outside is None:
            return checks_of(case)
        return [name for name, check in checks_for(self.outside).items() if not check.obstacle(case)]


def catalogue_tests(
    *selectors: str,
    cases: str | Path | None = None,
    solver: str | None = None,
    solver_command: str | None = None,
    own_scheme: bool = False,
    timeout: float = DEFAULT_TIMEOUT,
    supports: str | Sequence[str] = (),
    grids: str | Sequence[int] | None = None,
    order: float | None = None,
    time_order: float | None = None,
    accuracy: float | None = None,
    exact_only: bool = False,
) -> Callable[..., None]:
    """Make a pytest function that has one test for each case and check.

    Parameters
    ----------
    *selectors : str
        Each is a tag, or a glob on the ids of cases. Without one, every case is taken.
    cases : str or Path, optional
        A file of your own cases. By default they are those of the shipped catalogue.
    solver : str, optional
        Your own solver as a Python function, written "FILE.py:NAME" or "MODULE:NAME". By default ours are checked.
    solver_command : str, optional
        Your own solver as a program that speaks JSON.
    own_scheme : bool
        It has a scheme of its own, and need only converge to the equation.
    supports : str or list of str
        What else it understands: keys such as "profile" or "reaction", "critical-length" and "critical-load".
    grids : str or list of int, optional
        Its numbers of intervals, in place of 25, 50, 100, 200 and 400.
    order, time_order : float, optional
        The orders in space and in time that it must reach.
    accuracy : float, optional
        The relative error that the limit of its answers may have. The default is 1e-3.
    exact_only : bool
        Hold it to each case's `exact` and `expect` alone, so that it may solve any equation.
    timeout : float
        The limit on one of its solves, in seconds.

    Returns
    -------
    function
        Assign it to a name that starts with `test_`. Paths are relative to the folder that pytest runs in.

    Examples
    --------
    >>> from harness.testing import catalogue_tests
    >>> test_table_3 = catalogue_tests("table-3")
    """
    catalogue, chosen = selected_cases(Path(cases) if cases else None, selectors)
    outside = None
    if solver or solver_command:
        outside = chosen_solver(
            solver,
            solver_command,
            own_scheme=own_scheme,
            timeout=timeout,
            supports=supports,
            grids=grids,
            order=order,
            time_order=time_order,
            accuracy=accuracy,
            exact_only=exact_only,
        )
    if outside:
        chosen = outside.takes(chosen)
    suite = Suite(catalogue, tuple(chosen), outside)

    # The tests of one case follow each other and share its solves.
    @lru_cache(maxsize=1)
    def solvers_of(case: Case, live_reference: bool) -> Solvers | OutsideRuns:
        return job_for(catalogue, case, live_reference, outside).subject()

    def test(quench_case: Case, quench_check: str, request: pytest.FixtureRequest) -> None:
        solvers = solvers_of(quench_case, request.config.getoption("quench_live_reference"))
        results = run_check(quench_check, quench_case, solvers)
        if isinstance(solvers, OutsideRuns):
            if quench_check == "regression" and _regenerating(request):
                results = _regenerated(catalogue, solvers, results, request)
            _conclude_outside(quench_case, solvers.solver, results, request)
            return
        if quench_check == "regression" and ("fast" in vars(solvers) or _regenerating(request)):
            _through_fixture(catalogue, solvers, request)
            results = [] if request.config.getoption("regen_all") else results
        _conclude(results)

    test.quench_suite = suite  # type: ignore[attr-defined]
    return test


def _regenerating(request: pytest.FixtureRequest) -> bool:
    return request.config.getoption("force_regen") or request.config.getoption("regen_all")


def _describe(results: Sequence[Result]) -> str:
    def place(result: Result) -> str:
        return f" ({result.where})" if result.where and result.where != result.quantity else ""

    return "\n".join(f"{each.status}: {each.quantity}{place(each)}: {each.message}" for each in results)


def _conclude(results: Sequence[Result], hint: str = "") -> None:
    if failures := [each for each in results if each.status in FAILING]:
        pytest.fail(_describe(failures) + hint, pytrace=False)
    if known := [each for each in results if each.status == KNOWN]:
        # Strict without a marker: a discrepancy that moves or goes away is a `fail` above.
        pytest.xfail(_describe(known))
    if results and all(each.status in (NOT_APPLICABLE, INCONCLUSIVE) for each in results):
        pytest.skip(results[0].message)


def _conclude_outside(case: Case, solver: OutsideSolver, results: list[Result], request: pytest.FixtureRequest) -> None:
    """Tell the plugin what this test lacks and leaves out, for it to say what all tests do."""
    properties, (untested, untried) = request.node.user_properties, coverage.left_out([(case, results)])
    properties += [(f"quench-vv: {lack}", not met) for lack, (_, met) in demands(solver, results).items()]
    properties += [(f"quench-vv, untested of {solver.name}", coverage.in_words(solver, untested, untried))]
    hint = "\nThe solver was held to the paper's scheme. If it has one of its own, add own_scheme=True."
    _conclude(results, hint * departs_from_scheme(results))
    unsure = [each for each in results if each.status == INCONCLUSIVE]
    of_case = results[0].check != "companion" and verdict_of(solver, results) == INCONCLUSIVE
    if unsure and (of_case or not any(map(verifies, results))):
        pytest.skip(unsure[0].message)


def _through_fixture(catalogue: Catalogue, solvers: Solvers, request: pytest.FixtureRequest) -> None:
    """Compare with pytest-regressions, on a scratch copy and with our own tolerances.

    The fixture rewrites the file it is given without asking and not atomically. So it never sees a real
    table: what it regenerates is stored by the same guarded path as `quench-vv update`.
    """
    case, store = solvers.case, Store(catalogue.tables)
    stored = store.path("fast", case)
    if not stored.is_file() and not _regenerating(request):
        return
    scratch = request.getfixturevalue("tmp_path") / "table.csv"
    before = stored.read_bytes() if stored.is_file() else b""
    scratch.write_bytes(before)

    def compare(obtained: Path, expected: Path) -> None:
        fast = parse(case, obtained.read_text(encoding="utf-8")).record
        failures = [each for each in against_table(case, solvers.stored_fast, fast) if each.status in FAILING]
        assert not failures, _describe(failures)

    try:
        fixture = request.getfixturevalue("file_regression")
        fixture.check(render(case, solvers.fast), "utf-8", ".csv", "\n", fullpath=scratch, check_fn=compare)
    finally:
        if scratch.read_bytes() != before:
            require_updatable(catalogue)
            _store(catalogue, case, None, request)


def _regenerated(
    catalogue: Catalogue, runs: OutsideRuns, results: list[Result], request: pytest.FixtureRequest
) -> list[Result]:
    """As with pytest-regressions, a test that has rewritten its table fails, except under --regen-all."""
    if results[0].status == PASS or not (path := _store(catalogue, runs.ours.case, runs, request)):
        return results
    status = PASS if request.config.getoption("regen_all") else DIFF
    return [Result(status=status, quantity="table", message=f"--force-regen has written {path}", check="regression")]


def _store(catalogue: Catalogue, case: Case, runs: OutsideRuns | None, request: pytest.FixtureRequest) -> Path | None:
    """Update one table by the guarded path of `quench-vv update`, and return its file if that has changed."""
    proposal = propose_for_outside(runs) if runs else propose(("fast", job_for(catalogue, case)))
    if proposal.refusals:
        pytest.fail("the table is kept, because the case fails: " + "; ".join(proposal.refusals), pytrace=False)
    if not proposal.record:
        return None
    store, name = store_of(catalogue, runs.solver if runs else None)
    store.write(
        name, {case: proposal.record}, request.config.getoption("quench_regen_reason") or "regenerated by pytest"
    )
    return store.path(name, case)
