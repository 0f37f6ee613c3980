"""The main job: which cases and studies run, and the one document that every report is made from."""

import shlex
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from cases.case import Case
from cases.collection import Catalogue
from cases.errors import cause_of
from harness.outside import totals
from harness.outside.solver import OutsideSolver
from harness.results.document import FORMAT, VERDICTS, CaseRun, Curves, Document, Reason, Subject, Summary, Surface
from harness.results.result import FAILING, KNOWN, PASS, STATUSES, Outcome, Result, Study, verified_cases
from harness.results.series import Measurement, Refinement
from harness.running import extension
from harness.running.cluster import Unfinished
from harness.running.parallel import Workers
from harness.running.runner import Job, job_for, lost_case, run_case, store_of
from harness.running.selection import describe
from harness.store.tables import Store
from harness.support.repeat import command_line, rerun
from harness.support.words import NAMES, counted
from reference.arithmetic.precision import DIGITS, GUARD_DIGITS

_COUNTED = ("quenching_time", "quenching_location", "critical_length", "milne_order")
_MAIN_VALUES = (
    "status",
    *_COUNTED[:-1],
    "quenching_location_y",
    "critical_area",
    "critical_load",
    "milne_order_v",
    "milne_order_vt",
)

# A case to check, or a study with its name.
Task = Job | tuple[str, Study]


def perform(task: Task) -> Outcome:
    if isinstance(task, Job):
        return run_case(task)
    name, study = task
    try:
        results, data = study()
    except Exception as error:
        return lost(task, cause_of(error))
    return Outcome(name, tuple(replace(each, case=name, check=name, source=name) for each in results), data=data)


def lost(task: Task, cause: str) -> Outcome:
    if isinstance(task, Job):
        return lost_case(task, cause)
    return Outcome(task[0], (Result.error(cause, case=task[0], check=task[0]),))


@dataclass(frozen=True)
class Plan:
    catalogue: Catalogue
    cases: Sequence[Case]
    live_reference: bool = False
    outside: OutsideSolver | None = None
    left_out: int = 0

    @property
    def shipped(self) -> bool:
        return self.catalogue.file is None

    def run(self, workers: Workers) -> Document:
        """Do the work, the long tasks first so that no core idles at the end."""
        cases = sorted(self.cases, key=lambda case: not (case.kind == "milne" or case.expected(True)))
        jobs = (job_for(self.catalogue, case, self.live_reference, self.outside) for case in cases)
        tasks: list[Task] = [*self._studies().items(), *jobs]
        finished: dict[str, Outcome] = {}
        try:
            for _, outcome in workers.map(perform, tasks, lost, "cases and studies"):
                finished[outcome.case] = outcome
        except Unfinished as error:
            if not finished:
                raise
            finished = {each.case: each for each in (lost(task, f"not run: {error}") for task in tasks)} | finished
        return self._document(finished, workers.environment())

    def _document(self, finished: Mapping[str, Outcome], environment: Mapping[str, str]) -> Document:
        studies = [finished[name] for name in self._studies()]
        results = [row for each in (*(finished[case.id] for case in self.cases), *studies) for row in each.results]
        if judge := self._judge():
            results += judge.trends(self.cases)
        versions: dict[str, str | int] = {**environment, "reference_digits": DIGITS, "guard_digits": GUARD_DIGITS}
        reasons = {key: why for store in dict(self._stores()) for key, why in store.reasons().items()}
        cases = [self._case_run(case, finished[case.id], reasons) for case in self.cases]
        document = Document(FORMAT, versions, self._summary(results, cases, finished), results, cases)
        if self.outside:
            document = replace(document, solver=_subject(self.outside), runs=list(_runs(results)))
        paper = extension.paper()
        return paper.judge(document, self.cases if self.shipped else (), studies) if paper else document

    def _stores(self) -> list[tuple[Store, str]]:
        ours = [store_of(self.catalogue, None, solver) for solver in ("fast", "reference")]
        return [*ours * (not self.outside.own_scheme), store_of(self.catalogue, self.outside)] if self.outside else ours

    def _judge(self) -> extension.Paper | None:
        """The paper is judged by our own solvers on the shipped cases."""
        return extension.paper(self.shipped and self.outside is None)

    def _studies(self) -> Mapping[str, Study]:
        judge = self._judge()
        return judge.studies(set(self.catalogue.cases) - set(self.cases)) if judge else {}

    def _summary(self, results: Sequence[Result], cases: Sequence[CaseRun], finished: Mapping[str, Outcome]) -> Summary:
        counts = Counter(result.status for result in results)
        failing = {row.case for row in results if row.status in FAILING}
        summary = Summary(
            green=bool(counts[PASS] + counts[KNOWN] and not failing),
            headline="",
            cases=len(self.cases),
            catalogue=self.catalogue.file.name if self.catalogue.file else "the shipped catalogue",
            solver=self.outside.name if self.outside else None,
            own_scheme=bool(self.outside and self.outside.own_scheme),
            counts={status: counts[status] for status in STATUSES},
            names={quantity: NAMES[quantity] for quantity in _COUNTED},
            left_out=self.left_out,
            judges_paper=self._judge() is not None,
            verdicts=dict.fromkeys(VERDICTS, 0),
            verified=verified_cases(results, (case.id for case in self.cases)),
        )
        if self.outside:
            summary = totals.summed_up(
                summary, self.outside, [(case, finished[case.id].results) for case in self.cases]
            )
            unseen = f" Left out: {self.left_out} more, with keys that --supports does not name." * bool(self.left_out)
            return replace(summary, headline=summary.headline + unseen)
        failed, lead = sum(case.id in failing for case in cases), counted(len(cases), "case")
        if failing:
            lead = f"Failed: {failed} of {lead}" + f", and {len(failing) - failed} of the studies and trends" * (
                len(failing) > failed
            )
        else:
            lead = f"Passed: {lead}" if summary.green else f"Failed, because nothing could be checked: {lead}"
        compared = {row.case for row in results if row.check == "regression" and row.quantity == "table"}
        bare = sum(case.id in compared and "fast" not in case.tables for case in cases)
        more = f" No stored table to compare with: {counted(bare, 'case')}." * bool(bare)
        return replace(summary, headline=f"{lead}; {summary.tally}.{more}")

    def _case_run(self, case: Case, outcome: Outcome, reasons: Mapping[tuple[str, str, str], Reason]) -> CaseRun:
        options = ["--cases", str(self.catalogue.file)] if self.catalogue.file else []
        options += self.outside.options if self.outside else []
        tables = {solver: store.read(solver, case) for store, solver in self._stores()}
        return CaseRun(
            **vars(describe(case)),
            command=rerun(case.id, options=options),
            solve_command=command_line("solve" if case.kind == "run" else case.kind, case.problem, case.scheme),
            reference_origin=outcome.reference_origin,
            fast={name: outcome.fast[name] for name in _MAIN_VALUES if name in outcome.fast},
            reference={name: outcome.reference[name] for name in _MAIN_VALUES if name in outcome.reference},
            tables={
                solver: reasons.get((solver, case.id, table.checksum))
                for solver, table in tables.items()
                if table.state != "missing"
            },
            curves=outcome.data if isinstance(outcome.data, Curves) else None,
            surface=outcome.data if isinstance(outcome.data, Surface) else None,
            verdict=totals.verdict_of(self.outside, outcome.results) if self.outside else "",
        )


def _subject(solver: OutsideSolver) -> Subject:
    return Subject(dict(solver.digests), shlex.join(solver.options), solver.tolerance, solver.exact_only)


def _runs(results: Sequence[Result]) -> Iterator[Measurement]:
    for row in results:
        for run in row.data.runs if isinstance(row.data, Refinement) else ():
            yield replace(run, case=row.case, check=row.check, quantity=row.quantity)
