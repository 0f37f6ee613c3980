"""The fast solver against its own stored table."""

from collections.abc import Iterator
from dataclasses import replace

from cases.case import Case
from harness.checks.reference import as_result, unusable
from harness.measure.both import Solvers
from harness.results.result import DIFF, FAIL, NOT_APPLICABLE, Record, Result
from harness.store.comparison import compare, worst_by_group
from harness.store.tables import Table

_REMEDY = "run `quench-vv update` with a reason"


def check(case: Case, solvers: Solvers) -> Iterator[Result]:
    if solvers.stored_fast.state == "missing" and not solvers.shipped:
        yield Result(NOT_APPLICABLE, "table", f"no table is stored yet; {_REMEDY}", source="regression table")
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
            yield (result if outside else replace(result, quantity="table", message=f"at worst {result.message}"))
