"""Which stored tables may be rewritten, and what a new record would change in one."""

from collections.abc import Callable
from dataclasses import dataclass

from cases import InputError
from cases.collection import Catalogue
from harness.results.result import Record
from harness.store.comparison import Difference, difference, worst_by_group
from harness.store.tables import Table
from harness.support.environment import is_checkout

# The state of a table that a solver under test gives no values for.
DECLINED = "declined"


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


def proposal_for(table: Table, record: Record, compare: Callable[[Record, Record], list[Difference]]) -> Proposal:
    """Return the update of a table to this record. One that is current and within tolerance is left alone."""
    if not record:
        return Proposal()
    if not table.record:
        headline = [name for name in record if name.startswith(("quenching", "critical", "milne", "status"))]
        return Proposal(record, table.state, tuple(difference(name, None, record[name], 0) for name in headline))
    changes = tuple(item for item in worst_by_group(compare(table.record, record)) if item.share > 1)
    return Proposal(record if changes or table.state != "current" else None, table.state, changes)
