"""Running the checks of a case. The command, the table update and pytest all come through here."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from cases.case import Case
from cases.collection import Catalogue
from cases.errors import cause_of
from harness.checks.table import CHECKS, checks_of
from harness.measure.both import Solvers
from harness.outside.runs import OutsideRuns
from harness.outside.solver import OutsideSolver
from harness.outside.table import checks_for
from harness.results.document import Curves, Surface
from harness.results.result import FAIL, Outcome, Result
from harness.running import extension
from harness.store.tables import Store, Table, other_solver

# A curve in a figure needs no more points than this.
_CURVE_POINTS = 150
_SURFACE_POINTS = 48


@dataclass(frozen=True)
class Job:
    """A case with all that is needed to check it, so that a worker reads no files."""

    case: Case
    stored_fast: Table
    stored_reference: Table
    shipped: bool = False
    live_reference: bool = False
    outside: OutsideSolver | None = None
    stored_outside: Table = field(default_factory=lambda: Table("missing"))

    def subject(self) -> Solvers | OutsideRuns:
        """Return what the checks are given."""
        return OutsideRuns(self.outside, self.solvers(), self.stored_outside) if self.outside else self.solvers()

    def solvers(self) -> Solvers:
        paper = extension.paper(self.shipped)
        measure = paper.measure if paper else None
        return Solvers(self.case, self.stored_fast, self.stored_reference, self.live_reference, self.shipped, measure)


def store_of(catalogue: Catalogue, outside: OutsideSolver | None, solver: str = "fast") -> tuple[Store, str]:
    """Return where the tables of this solver are, and its name there. Another's never go among the shipped ones."""
    if outside is None:
        return Store(catalogue.tables), solver
    folder = catalogue.tables if catalogue.file else Path("tables")
    return Store(folder), other_solver(outside.label(folder.parent))


def job_for(
    catalogue: Catalogue, case: Case, live_reference: bool = False, outside: OutsideSolver | None = None
) -> Job:
    store = Store(catalogue.tables)
    job = Job(case, store.read("fast", case), store.read("reference", case), catalogue.file is None, live_reference)
    if outside is None:
        return job
    store, name = store_of(catalogue, outside)
    return replace(job, outside=outside, stored_outside=store.read(name, case))


def run_check(name: str, case: Case, solvers: Solvers | OutsideRuns) -> list[Result]:
    """Run one check of our own solvers, or of a solver under test. Whatever goes wrong is an `error` of this case."""
    check = checks_for(solvers.solver)[name] if isinstance(solvers, OutsideRuns) else CHECKS[name]
    try:
        why = check.obstacle(case)
        results = [Result.not_applicable("all", why)] if why else check(case, solvers)
        if not why and isinstance(solvers, Solvers) and (paper := extension.paper()):
            results = paper.evidence(name, case, solvers, results)
        if isinstance(solvers, OutsideRuns) and any(result.status == FAIL for result in results):
            from harness.outside.leads.finding import explained

            results = explained(name, case, solvers, results)
    except Exception as error:
        results = [Result.error(cause_of(error))]
    return [replace(result, case=case.id, check=name) for result in results]


def run_case(job: Job) -> Outcome:
    case, solvers = job.case, job.solvers()
    if job.outside is None:
        results = [result for name in checks_of(case) for result in run_check(name, case, solvers)]
    else:
        results = _check_outside(job, job.outside, solvers)
    # Only what a check has already computed: asking again would repeat its error.
    done = vars(solvers)
    origin = solvers.reference_origin if "reference" in done else ""
    drawn = "figure" in case.tags and "run" in done and job.outside is None
    curves = (_curves if solvers.run[0].y is None else _surface)(solvers) if drawn else None
    fast = done.get("fast", {}) if job.outside is None else {}
    return Outcome(case.id, tuple(results), fast, done.get("reference", {}), origin, curves)


def lost_case(job: Job, cause: str) -> Outcome:
    return Outcome(job.case.id, (Result.error(cause, case=job.case.id, check="all"),))


def _check_outside(job: Job, outside: OutsideSolver, solvers: Solvers) -> list[Result]:
    case, runs = job.case, OutsideRuns(outside, solvers, job.stored_outside)
    table = checks_for(outside)
    results = [result for name in table for result in run_check(name, case, runs)]
    skipped = [name for name in checks_of(case) if name not in table]
    # With a scheme of its own, `published` has held it to the equation's values too.
    skipped = [name for name in skipped if (name, outside.own_scheme) != ("validation", True)]
    why = "it is about scheme (2.8)" if outside.own_scheme else "it needs what the solver under test does not return"
    why = "it is about our equation" if outside.exact_only else why
    return results + [Result.not_applicable("all", why, case=case.id, check=name) for name in skipped]


def _curves(solvers: Solvers) -> Curves | None:
    solution, trace, _ = solvers.run
    if trace is None or len(trace.times) < 2:
        return None
    count = len(trace.times)
    shown = sorted({*range(1, count, max(1, count // _CURVE_POINTS)), *range(max(1, count - 40), count)})
    return Curves(
        x=solution.x.tolist(),
        time=[trace.times[n] for n in shown],
        step=[trace.times[n] - trace.times[n - 1] for n in shown],
        peak=[trace.peaks[n] for n in shown],
        peak_rate=[trace.peak_rates[n] for n in shown],
        last_times=trace.times[-len(trace.recent) :],
        last_levels=[list(trace.equation.grid.layout.whole(level.round(7))) for level in trace.recent],
    )


def _surface(solvers: Solvers) -> Surface | None:
    solution = solvers.run[0]
    if solution.status == "unstable":
        return None
    peak = np.unravel_index(solution.v.argmax(), solution.v.shape)
    rows, columns = (
        np.union1d(np.linspace(0, len(axis) - 1, _SURFACE_POINTS + 1).round().astype(int), top)
        for axis, top in zip(solution.axes, peak, strict=True)
    )
    v, v_t = (each[np.ix_(rows, columns)].round(7).tolist() for each in (solution.v, solution.v_t))
    return Surface(solution.x[rows].tolist(), solution.y[columns].tolist(), solution.time, v, v_t)
