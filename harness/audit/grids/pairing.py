"""Which columns hold rates, and of what. Names decide first, then arithmetic, and a column's position only then."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache

from harness.audit.grids import names
from harness.support.groups import grouped
from harness.tabular.numbers import any_datum, exact_result
from harness.tabular.table import Sheet

BY_NAME, BY_ARITHMETIC, BY_POSITION = "by its name", "by arithmetic", "by its position"
# Arithmetic is tried on this many of the nearest results.
_NEAREST = 24
# A column fits a result if this share of its rates does.
_MOST = 0.5


def paired(
    sheet: Sheet, columns: Sequence[int], share: Callable[[int, int], float]
) -> tuple[list[int], dict[int, tuple[int, str] | None]]:
    """Return the columns of results, and for each column of rates its result and how that was found, or None.

    `share` gives the part of a column's numbers that are rates of another column.
    """
    titles, share = {k: " ".join(sheet.columns[k].parts) for k in columns}, cache(share)
    results, rates = list[int](), list[int]()
    for k in columns:
        (rates if _holds_rates(sheet, k, results, titles, share) else results).append(k)
    results, rates = _with_leading_rates(sheet, results, rates, titles)
    owners: dict[int, tuple[int, str] | None] = {}
    for rate in rates:
        subject = names.subject(titles[rate])
        if subject and len(named := [k for k in results if names.subject(titles[k]) == subject]) == 1:
            owners[rate] = named[0], BY_NAME
    usual = _by_position(sheet, results, [k for k in rates if k not in owners], titles)

    def is_free(result: int) -> bool:
        return all(each is None or each[0] != result for each in owners.values())

    free = [k for k in results if is_free(k)]
    errors = {k for k in results if names.is_error(titles[k])}
    # Where errors and rates take turns, two rates that were swapped are a mistake to be shown.
    pinned = {
        k for k in usual if k - 1 in errors and k - 2 not in errors and k + 1 not in rates and results[0] < rates[0]
    }

    def may_own(rate: int, k: int) -> bool:
        """A wrong rate may fit a time or a count by accident, so it leaves an error only for another error."""
        return k == usual[rate] or (rate not in pinned and (k in errors or usual[rate] not in errors))

    fitting = _by_arithmetic(usual, free, lambda rate, k: share(rate, k) if may_own(rate, k) else 0.0)
    owners |= {rate: (k, BY_ARITHMETIC) for rate, k in fitting.items()}
    for rate in (each for each in usual if each not in owners):
        # A rate whose result has rates of its own, and whose name is of something else, is not held against it.
        is_stray = not is_free(usual[rate]) and names.subject(titles[rate]) not in (
            "",
            names.subject(titles[usual[rate]]),
        )
        owners[rate] = None if is_stray else (usual[rate], BY_POSITION)
    return results, dict(sorted(owners.items()))


def _by_arithmetic(usual: Mapping[int, int], free: Sequence[int], share: Callable[[int, int], float]) -> dict[int, int]:
    """Rates stay with their `usual` results if all of them fit. Otherwise they are dealt out so that most do."""
    fitting = {rate: k for rate, k in usual.items() if share(rate, k) >= _MOST}
    if len(fitting) == len(usual) or not free:
        return fitting
    from scipy.optimize import linear_sum_assignment

    def score(rate: int, k: int) -> float:
        fits = k in _nearest(rate, free) and share(rate, k) >= _MOST
        return share(rate, k) + 0.01 * (k == usual[rate]) if fits else 0.0

    rates, scores = list(usual), [[score(rate, k) for k in free] for rate in usual]
    best = zip(*linear_sum_assignment(scores, maximize=True), strict=True)
    return fitting | {rates[row]: free[column] for row, column in best if scores[row][column]}


def _nearest(rate: int, results: Sequence[int]) -> list[int]:
    return sorted(results, key=lambda k: abs(k - rate))[:_NEAREST]


def _has_gap(sheet: Sheet, column: int) -> bool:
    cells = sheet.cells(column)
    return any(not (any_datum(cell) or exact_result(cell)) for cell in (cells[0], cells[-1]))


def _is_named_so(sheet: Sheet, column: int) -> bool:
    parts = sheet.columns[column].parts
    return not parts or names.may_be_rate(" ".join(parts)) or names.may_be_rate(parts[-1])


def _holds_rates(
    sheet: Sheet, column: int, results: Sequence[int], titles: Mapping[int, str], share: Callable[[int, int], float]
) -> bool:
    """A growth rate is a result like any other, so a name alone does not decide."""
    has_gap = _has_gap(sheet, column)
    is_named = _is_named_so(sheet, column) or (has_gap and titles[column].endswith(("rate", "rates", "order")))
    # In "error (order)" the rates have been given a column of their own.
    if not results or not (is_named or has_gap) or (not has_gap and titles.get(column + 1) == ""):
        return False
    if is_named and (has_gap or (names.is_error(titles[results[-1]]) and names.bare(titles[column]) not in ("p", "r"))):
        return True
    count = sum(any_datum(cell) is not None for cell in sheet.cells(column))
    fits = max(share(column, k) for k in _nearest(column, results))
    # One of two numbers may be a rate of something by accident.
    is_plain = names.is_error(titles[results[-1]]) or len(titles[column]) < 3 or count > 2
    return not names.is_error(titles[column]) and (fits == 1 or (fits >= _MOST and is_plain))


def _with_leading_rates(
    sheet: Sheet, results: list[int], rates: list[int], titles: Mapping[int, str]
) -> tuple[list[int], list[int]]:
    """A rate may stand before the first error."""
    first, *rest = results or [0]
    if (
        rest
        and titles[first]
        and _is_named_so(sheet, first)
        and _has_gap(sheet, first)
        and names.is_error(titles[rest[0]])
    ):
        return rest, [first, *rates]
    return results, rates


def _by_position(
    sheet: Sheet, results: Sequence[int], rates: Sequence[int], titles: Mapping[int, str]
) -> dict[int, int]:
    """Two rates after two results belong to one each. A lone error has them, even past another column."""
    runs = grouped(rates, lambda rate: sum(k < rate for k in results))
    found: dict[int, int] = {}
    for before, run in runs.items():
        owners = list(results[max(before - len(run), 0) : before])
        if len(owners) < len(run) or any(each in found.values() for each in owners):
            owners = [results[max(before - 1, 0)]] * len(run)
        found |= dict(zip(run, owners, strict=True))
    if len(errors := [k for k in results if names.is_error(titles[k])]) == len(set(found.values())) == 1:
        # A rate that needs three grids starts with two gaps, and is that of the value before it.
        found |= {k: errors[0] for k in found if any(any_datum(each) for each in sheet.cells(k)[:2])}
    return found
