"""What the results of a solver under test add up to."""

from collections.abc import Sequence

from harness.outside.solver import OutsideSolver
from harness.results.result import INCONCLUSIVE, NOT_APPLICABLE, PASS, Result, verifies
from harness.support.words import counted

_CHECKS_OF_NUMBERS = ("convergence", "reference", "companion", "published")


def demands(solver: OutsideSolver, results: Sequence[Result]) -> dict[str, bool]:
    """Return what a run must not end without, in the words for its absence, and whether these results give it."""
    met = {}
    if any(row.check in _CHECKS_OF_NUMBERS for row in results):
        met["no number was verified"] = any(map(verifies, results))
    if solver.order and any(row.check == ("convergence" if solver.exact_only else "companion") for row in results):
        met["the order was not verified"] = any(row.status == PASS and row.quantity == "order" for row in results)
    if solver.time_order and (rows := [row for row in results if row.check == "time-order"]):
        met["the order in time was not verified"] = any(row.status == PASS for row in rows)
    return met


def advice(results: Sequence[Result], verified: bool) -> str:
    """Say what stood in the way of the first check that could have verified what is missing."""
    checks = ("companion",) if verified else _CHECKS_OF_NUMBERS
    rows = [row for row in results if row.check in checks and row.status in (INCONCLUSIVE, NOT_APPLICABLE)]
    row = min(rows, key=lambda row: (row.status != INCONCLUSIVE, checks.index(row.check)), default=None)
    return f" To make it conclusive, see {row.case}, {row.check}: {row.message}." if row else ""


def coverage(results: Sequence[Result], verified: int, cases: int) -> str:
    """Say how far a green run reaches."""
    unsure = len({row.case for row in results if row.status == INCONCLUSIVE})
    rest = f"; on {unsure}, something is inconclusive" * bool(unsure)
    return f" A number was verified on {verified} of {counted(cases, 'case')}{rest}."
