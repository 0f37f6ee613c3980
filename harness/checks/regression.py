"""The fast solver against its own stored table."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from cases.case import Case
from cases.solution import LOCATIONS
from harness.checks.reference import as_result, size_of, unusable
from harness.measure.both import Solvers
from harness.results.result import BLUNT, DIFF, FAIL, INCONCLUSIVE, Record, Result
from harness.store.comparison import Difference, compare, worst_by_group
from harness.store.tables import Table

_REMEDY = "run `quench-vv update` with a reason"


def check(case: Case, solvers: Solvers) -> Iterator[Result]:
    if solvers.stored_fast.state == "missing" and not (solvers.shipped or solvers.stored_fast.vanished):
        yield Result.not_applicable("table", f"no table is stored yet; {_REMEDY}", source="regression table")
    else:
        yield from against_table(case, solvers.stored_fast, solvers.fast)


def against_table(case: Case, table: Table, fast: Record) -> Iterator[Result]:
    """Yield each group of values that differs, or if none does, the one that comes closest."""
    if table.state != "current":
        yield unusable(table, "regression table", _REMEDY)
    if table.state in ("current", "edited"):
        worst = sorted(worst_by_group(compare(case, table.record, fast)), key=lambda item: -item.share)
        outside = [item for item in worst if item.share > 1]
        for item in outside or worst[: table.state == "current"]:
            result = as_result(item, FAIL if item.computed == "nan" else DIFF, "regression table")
            if outside:
                yield result
            elif _is_blunt(case, worst):
                why = "the tolerances of its values rule out too little"
                yield replace(result, status=INCONCLUSIVE, quantity="table", message=why)
            else:
                yield replace(result, quantity="table", message=f"at worst {result.message}")


def _is_blunt(case: Case, differences: Sequence[Difference]) -> bool:
    """Return whether the table has values of the solution, and holds none of them closely."""
    numbers = [item for item in differences if item.tolerance and item.group not in ("status", "matrices", *LOCATIONS)]
    return bool(numbers) and all(item.tolerance > BLUNT * size_of(case, item) for item in numbers)
