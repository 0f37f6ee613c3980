"""Recomputing a stored table, if its case passes the checks."""

from dataclasses import replace
from functools import partial

from cases.errors import SolverError
from harness.checks.table import checks_of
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
    case, table = job.case, job.stored_fast if solver == "fast" else job.stored_reference
    # The table that is being replaced is no evidence against its replacement.
    subject = (replace(job, stored_reference=Table("missing")) if solver == "reference" else job).subject()
    checks = checks_for(job.outside) if job.outside else dict.fromkeys(("reference", *checks_of(case)))
    results = [result for name in checks if name != "regression" for result in run_check(name, case, subject)]
    if failed := [result for result in results if result.status in (FAIL, ERROR)]:
        return Proposal(
            refusals=tuple(f"{each.check} {each.quantity}: {each.status}: {each.message}" for each in failed)
        )
    if isinstance(subject, OutsideRuns):
        return _of_outside(subject)
    if solver == "fast":
        return proposal_for(table, subject.fast, partial(compare, case))
    return proposal_for(table, subject.reference, full_precision_differences)


def _of_outside(runs: OutsideRuns) -> Proposal:
    case = runs.ours.case
    try:
        record = {} if checks_for(runs.solver)["regression"].obstacle(case) else stored.record_of(runs)
    except SolverError as error:
        return Proposal(refusals=(f"at the case's own settings: {error}",))
    if not record and runs.stored.record:
        return Proposal(refusals=("the solver now declines it; if that is meant, leave the case out",))
    return proposal_for(runs.stored, record, partial(stored.differences, case)) if record else Proposal(state=DECLINED)


def lost_proposal(task: tuple[str, Job], cause: str) -> Proposal:
    return Proposal(refusals=(cause,))
