"""Running cases, and the results of a run."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cases.limits import DEFAULT_TIMEOUT, DEFAULT_WAIT
from cases.printing import aligned
from harness.results.result import COLUMNS, FAILING, KNOWN, Result
from harness.results.series import RUN_COLUMNS
from harness.running import extension
from harness.support.plain import strict
from harness.support.words import counted

if TYPE_CHECKING:
    import pandas as pd

    from harness.results.document import Document

_SHOWN = 20
_CLAIM_COLUMNS = ("id", "verdict", "title", "summary", "group", "statement", "reading", "checks", "evidence", "cases")


@dataclass(frozen=True, repr=False)
class Results:
    """The results of a run, as `results.json` holds them. Printing them gives the command's summary.

    Attributes
    ----------
    green : bool
        Whether nothing failed and something was checked. For your own solver that must be a number, and any order
        that you require.
    checks : DataFrame
        A row for each result. `expected` and `computed` hold text as well as numbers, for bounds and for the
        reference's 50 digits. `pandas.to_numeric(column, errors="coerce")` gives floats.
    cases, claims : DataFrame
        A row for each case, and for each of the paper's claims with its verdict.
    runs : DataFrame
        A row for each run of your own solver that was measured, with its grid, step, error and CPU time.
    printed, benchmark : DataFrame
        The paper's printed values beside ours, and beside the equation's own.
    summary, environment, studies : dict
        The counts of the run, the versions that computed it, and the results of the studies.
    changes : dict or None
        With `compare`, what has changed.
    solver : dict or None
        For your own solver, the digests of its files and its options.
    report : str or None
        The path of `index.html`, if it was written.

    Examples
    --------
    >>> import harness
    >>> checks = harness.run("table-3_b0.4", jobs=1).checks
    >>> checks.query("check == 'published'")[["quantity", "expected", "status"]]
             quantity expected status
    0  quenching_time     0.53   pass
    """

    _document: Document
    report: str | None = None

    @property
    def green(self) -> bool:
        """Whether nothing failed and something was checked: of a solver under test, a number and any required order."""
        return self._document.summary.green

    @property
    def summary(self) -> dict[str, Any]:
        from harness.results.saved import summary_as_json

        return summary_as_json(self._document.summary)

    @cached_property
    def checks(self) -> pd.DataFrame:
        """A row a result. `expected` and `computed` hold numbers, and text for bounds and for the reference."""
        saved = [each.name for each in fields(Result) if not each.metadata]
        return _frame(self._document.checks, list(dict.fromkeys((*COLUMNS, *saved))))

    @cached_property
    def claims(self) -> pd.DataFrame:
        return _frame(self._document.claims, [*_CLAIM_COLUMNS, "equation", "harsher", "harsher_reading", "same_as"])

    @cached_property
    def cases(self) -> pd.DataFrame:
        return _frame(self._document.cases)

    @cached_property
    def runs(self) -> pd.DataFrame:
        """A row for each run of a solver under test that was measured: its grid, step, error and CPU time."""
        return _frame(self._document.runs, list(RUN_COLUMNS))

    @property
    def solver(self) -> dict[str, Any] | None:
        return strict(self._document.solver)

    @cached_property
    def printed(self) -> pd.DataFrame:
        return _frame(self._document.printed)

    @cached_property
    def benchmark(self) -> pd.DataFrame:
        return _frame(self._document.benchmark)

    @property
    def environment(self) -> dict[str, Any]:
        return strict(self._document.environment)

    @property
    def studies(self) -> dict[str, Any]:
        return strict(self._document.studies)

    @property
    def changes(self) -> dict[str, Any] | None:
        return strict(self._document.changes)

    def __repr__(self) -> str:
        summary, rest = self._document.summary, "the report" if self.report else ".checks"
        if summary.solver:
            lines = _of_solver(self._document, rest)
        else:
            failures = [row for row in self._document.checks if row.status in FAILING]
            lines = _first([f"{r.status}: {r.case}: {r.check}, {r.quantity}: {r.message}" for r in failures], rest)
        if paper := extension.paper(bool(summary.digits)):
            lines.append(paper.headline(summary))
        # The printed values are those of scheme (2.8), which another scheme does not set out to reproduce.
        lines += [f"Reproduced: {count}" for count in summary.reproductions().values() if not summary.own_scheme]
        if summary.judged:
            counts = ", ".join(f"{n} {verdict}" for verdict, n in summary.verdicts.items() if n)
            once = f". Those refuted make {counted(summary.findings, 'distinct finding')}" * bool(summary.findings)
            lines.append(f"Claims: {counts}{once}")
        lines.append(f"Software checks. {summary.headline}")
        return "\n".join(lines + [f"Report: {self.report}"] * bool(self.report))


def _first(lines: list[str], rest: str) -> list[str]:
    return lines[:_SHOWN] + [f"and {len(lines) - _SHOWN} more, in {rest}"] * (len(lines) > _SHOWN)


def _of_solver(document: Document, rest: str) -> list[str]:
    from harness.report import overview

    rows = overview.case_rows(document) if document.runs else []
    table = _first(aligned([overview.HEADER, *rows]).split("\n"), rest) if rows else []
    found = _first(overview.mistakes(document.checks), rest) or overview.unsure(document.checks)
    return [*table, *found, *(f"note: {each}" for each in overview.notes(document.checks))]


def run(
    *selectors: str,
    cases: str | Path | None = None,
    out: str | Path | None = None,
    live_reference: bool = False,
    compare: str | Path | None = None,
    solver: str | None = None,
    solver_command: str | None = None,
    own_scheme: bool = False,
    supports: str | Sequence[str] = (),
    timeout: float = DEFAULT_TIMEOUT,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
    grids: str | Sequence[int] | None = None,
    order: float | None = None,
    wait: float = DEFAULT_WAIT,
    time_order: float | None = None,
    accuracy: float | None = None,
    exact_only: bool = False,
) -> Results:
    """Check cases, with our two solvers or with your own, and write a report.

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
    out : str or Path, optional
        The folder of the report. Without it no file is written.
    live_reference : bool
        Recompute the reference solver's results, in place of reading its stored tables.
    compare : str or Path, optional
        An earlier `results.json`. The report then says what has changed.
    jobs : int, optional
        The number of local processes. By default there is one for each core.
    scheduler : str, optional
        The address of a Dask cluster to use in their place. If it fails midway, what was not finished is an error.
    wait : float
        Give up when that cluster has had no workers for this many seconds.
    progress : bool
        Whether to show progress on standard error.

    Returns
    -------
    Results
        A failed check raises no exception, so look at `green`.

    Examples
    --------
    >>> import harness
    >>> harness.run("table-3_b0.4", jobs=1).green
    True
    """
    from harness.running.selection import selected_cases

    catalogue, chosen = selected_cases(None if cases is None else Path(cases), selectors)
    from harness.outside.choosing import chosen_solver
    from harness.outside.solver import stop_hosts
    from harness.results import changes, saved
    from harness.running.main_job import Plan
    from harness.running.parallel import Workers
    from harness.support.files import require_folder, require_kept

    workers = Workers.chosen(jobs, scheduler, wait, progress)
    try:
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
        outside = outside.packed() if outside and scheduler else outside
        taken = outside.takes(chosen) if outside else chosen
        earlier = None if compare is None else saved.read_document(Path(compare))
        if out is not None:
            from harness.report.writing import names_written

            # The results to compare with may be replaced: that is how one follows a report from run to run.
            require_kept(catalogue.file, Path(out), names_written(outside is not None))
            require_folder(Path(out))
        document = Plan(catalogue, taken, live_reference, outside, len(chosen) - len(taken)).run(workers)
    finally:
        # The next call must load the solver under test afresh, since its file may have been edited.
        stop_hosts()
    if earlier is not None:
        document = replace(document, changes=changes.between(earlier, document))
    return Results(document, None if out is None else _write_report(document, catalogue.file is None, Path(out)))


def read_results(path: str | Path) -> Results:
    """Read the results of an earlier run.

    Parameters
    ----------
    path : str or Path
        Its `results.json`, or the folder that holds it.

    Returns
    -------
    Results
        The same as `run` returned.

    Examples
    --------
    >>> import harness
    >>> _ = harness.run("table-3_b0.4", out="report", jobs=1)
    >>> harness.read_results("report").cases.id.tolist()
    ['table-3_b0.4']
    """
    from harness.results.saved import read_document

    page = (Path(path) if Path(path).is_dir() else Path(path).parent) / "index.html"
    return Results(read_document(Path(path)), str(page) if page.is_file() else None)


def _write_report(document: Document, shipped: bool, folder: Path) -> str:
    from harness.report.content import content_of
    from harness.report.writing import write_report
    from harness.results.document import REFUTED

    refutes = any(row.grounds and row.status == KNOWN for row in document.checks)
    verdicts = {each.verdict for claim in document.claims for each in (claim, claim.harsher) if each}
    paper = extension.paper((shipped or refutes or REFUTED in verdicts) and not document.summary.own_scheme)
    write_report(document, paper.content if paper else content_of, folder)
    return str(folder / "index.html")


def _frame(rows: Sequence[object], columns: list[str] | None = None) -> pd.DataFrame:
    import pandas as pd

    return pd.DataFrame(strict(rows), columns=columns)
