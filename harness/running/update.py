"""Recomputing a stored table, if its case passes the checks."""

from dataclasses import replace

from harness.checks.table import checks_of
from harness.results.result import ERROR, FAIL
from harness.running.runner import Job, run_check
from harness.store.tables import Table
from harness.store.updating import Proposal, proposal_for


def propose(task: tuple[str, Job]) -> Proposal:
    """Recompute one table of the `fast` or the `reference` solver. A case that fails a check gets none."""
    solver, job = task
    case, table = job.case, job.stored_fast if solver == "fast" else job.stored_reference
    # The table that is being replaced is no evidence against its replacement.
    solvers = replace(
        job, stored_reference=Table("missing") if solver == "reference" else job.stored_reference
    ).solvers()
    names = dict.fromkeys(("reference", *checks_of(case)))
    results = [result for name in names if name != "regression" for result in run_check(name, case, solvers)]
    if failed := [result for result in results if result.status in (FAIL, ERROR)]:
        return Proposal(
            refusals=tuple(f"{each.check} {each.quantity}: {each.status}: {each.message}" for each in failed)
        )
    record = solvers.fast if solver == "fast" else solvers.reference
    return proposal_for(solver, case, table, record)


def lost_proposal(task: tuple[str, Job], cause: str) -> Proposal:
    return Proposal(refusals=(cause,))
