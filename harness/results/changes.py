"""What changed since an earlier run."""

from collections import Counter, defaultdict

from harness.results.document import REFUTED, ChangedResult, ChangedTable, ChangedVerdict, Changes, Document
from harness.results.result import PASS, Result
from harness.support.plain import strict

# Smaller changes than this share of a value are round-off.
_MOVED = 1e-9
# A result for one of these shows the worst of many values, and round-off decides which that is.
_WORST_OF_MANY = ("table", "matrices", "history", "v", "status", "weights")

# The case, check, quantity and source of a result, and which of the results with these it is.
_Key = tuple[str, str, str, str, int]


def between(old: Document, new: Document) -> Changes:
    after = _keyed(new)
    before = _relabelled(_keyed(old), after)
    old_cases, new_cases = ({row.case for row in each.checks} for each in (old, new))
    shared = old_cases & new_cases
    rows = [_compared(key, before.get(key), after.get(key)) for key in after | before if key[0] in shared]
    verdicts = {claim.id: claim.verdict for claim in old.claims}
    tables = {case.id: case.tables for case in old.cases}
    return Changes(
        str(old.environment.get("commit", "unknown")),
        [row for row in rows if row.old_status != row.new_status or _moved(row)],
        [
            ChangedVerdict(claim.id, verdicts.get(claim.id), claim.verdict)
            for claim in new.claims
            # Some releases saved no verdicts for a user's cases, unless one was a counterexample.
            if verdicts.get(claim.id) != claim.verdict and (verdicts or claim.verdict == REFUTED)
        ],
        [
            ChangedTable(case.id, solver, about.reason)
            for case in new.cases
            for solver, about in case.tables.items()
            if about and case.id in tables and tables[case.id].get(solver) != about
        ],
        sorted(new_cases - old_cases),
        sorted(old_cases - new_cases),
    )


def _keyed(document: Document) -> dict[_Key, Result]:
    seen: Counter[tuple[str, str, str, str]] = Counter()
    keyed = {}
    for row in document.checks:
        key = (row.case, row.check, row.quantity, row.source)
        seen[key] += 1
        keyed[*key, seen[key]] = row
    return keyed


def _relabelled(before: dict[_Key, Result], after: dict[_Key, Result]) -> dict[_Key, Result]:
    """Give an old result the key of a new one that differs in its source alone, if neither has another partner."""
    free = defaultdict[tuple[str, str, str], list[_Key]](list)
    for key in (key for key in after if key not in before):
        free[key[:3]].append(key)
    return {key if key in after or not free[key[:3]] else free[key[:3]].pop(0): row for key, row in before.items()}


def _compared(key: _Key, was: Result | None, now: Result | None) -> ChangedResult:
    old_status, new_status = (each.status if each else None for each in (was, now))
    # A saved NaN is null, so the new value is compared as it would be saved.
    old, new = (strict(each.computed) if each else None for each in (was, now))
    return ChangedResult(*key[:3], old_status, new_status, old, new)


def _moved(row: ChangedResult) -> bool:
    if row.new_status == PASS and row.quantity in _WORST_OF_MANY:
        return False
    if isinstance(row.old, int | float) and isinstance(row.new, int | float):
        return abs(row.new - row.old) > _MOVED * max(abs(row.old), 1.0)
    return row.old != row.new
