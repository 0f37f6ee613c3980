"""Recomputing a stored table, if its case passes the checks."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from cases.case import Case
from cases.errors import SolverError
from harness.checks.table import checks_of
from harness.measure.both import Solvers
from harness.outside import stored
from harness.outside.runs import OutsideRuns
from harness.outside.table import checks_for
from harness.results.result import ERROR, FAIL
from harness.running.runner import Job, run_check
from harness.store.comparison import compare, full_precision_differences
from harness.store.tables import Table
from harness.store.updating import DECLINED, Proposal, proposal_for


def propose(task: tuple[str, Job]) -> Proposal:
    """Recompute one table of the `fast` or the `reference` solver, or of the job's own. A failing case gets none."""
    solver, job = task
    # The table that is being replaced is no evidence against its replacement.
    subject = (replace(job, stored_reference=Table("missing")) if solver == "reference" else job).subject()
    if isinstance(subject, OutsideRuns):
        return propose_for_outside(subject)
    if refusals := _failures(dict.fromkeys(("reference", *checks_of(job.case))), job.case, subject):
        return Proposal(refusals=refusals)
    if solver == "fast":
        return proposal_for(job.stored_fast, subject.fast, partial(compare, job.case))
    return proposal_for(job.stored_reference, subject.reference, full_precision_differences)


def propose_for_outside(runs: OutsideRuns) -> Proposal:
    """Recompute the table of a solver under test. It is asked only for the answers that `runs` lacks."""
    case, checks = runs.ours.case, checks_for(runs.solver)
    if refusals := _failures(checks, case, runs):
        return Proposal(refusals=refusals)
    try:
        record = {} if checks["regression"].obstacle(case) else stored.record_of(runs)
    except SolverError as error:
        return Proposal(refusals=(f"at the case's own settings: {error}",))
    if not record and runs.stored.record:
        return Proposal(refusals=("the solver now declines it; if that is meant, leave the case out",))
    return proposal_for(runs.stored, record, partial(stored.differences, case)) if record else Proposal(state=DECLINED)


def _failures(checks: Iterable[str], case: Case, subject: Solvers | OutsideRuns) -> tuple[str, ...]:
    results = [result for name in checks if name != "regression" for result in run_check(name, case, subject)]
    failed = [each for each in results if each.status in (FAIL, ERROR)]
    return tuple(f"{each.check} {each.quantity}: {each.status}: {each.message}" for each in failed)


def lost_proposal(task: tuple[str, Job], cause: str) -> Proposal:
    return Proposal(refusals=(cause,))
