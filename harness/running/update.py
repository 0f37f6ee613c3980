"""Deciding which stored tables may be rewritten, and with what."""

from dataclasses import dataclass, replace

from cases import InputError
from cases.collection import Catalogue
from harness.checks.needs import checks_of
from harness.checks.reference import full_precision_differences
from harness.results.result import ERROR, FAIL, Record
from harness.running.runner import Job, run_check
from harness.store.comparison import Difference, compare, difference, worst_by_group
from harness.store.tables import Table
from harness.support.environment import is_checkout


@dataclass(frozen=True)
class Proposal:
    """What an update would do to one table. `record` is None if it does nothing; `refusals` say why it must not."""

    record: Record | None = None
    state: str = ""
    changes: tuple[Difference, ...] = ()
    refusals: tuple[str, ...] = ()


def require_updatable(catalogue: Catalogue) -> None:
    if catalogue.file is None and not is_checkout():
        raise InputError(
            "the shipped tables belong to the installation and are not rewritten. To change them, run the update "
            "in a clone of the project; for tables of your own, give --cases FILE, and they are stored beside it"
        )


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
    if not record:
        return Proposal()
    if not table.record:
        headline = [name for name in record if name.startswith(("quenching", "critical", "milne", "status"))]
        return Proposal(record, table.state, tuple(difference(name, None, record[name], 0) for name in headline))
    differences = (
        compare(case, table.record, record) if solver == "fast" else full_precision_differences(table.record, record)
    )
    changes = tuple(item for item in worst_by_group(differences) if item.share > 1)
    return Proposal(record if changes or table.state != "current" else None, table.state, changes)


def lost_proposal(task: tuple[str, Job], cause: str) -> Proposal:
    return Proposal(refusals=(cause,))
