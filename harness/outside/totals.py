"""What the results of a solver under test add up to."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from cases.case import Case
from harness.outside import coverage
from harness.outside.runs import DECLINED
from harness.outside.solver import OutsideSolver
from harness.results.document import CASE_VERDICTS, FAILED, PASSED, UNCHECKED, UNSUPPORTED, Summary
from harness.results.result import FAILING, INCONCLUSIVE, NOT_APPLICABLE, PASS, Result, verifies
from harness.support.words import counted, first_listed

_OF_THE_CASE = ("convergence", "reference", "published")
_OF_NUMBERS = ("convergence", "reference", "companion", "published")
_MAIN = ("quenching_time", "critical_length", "critical_load", "v", "peak_value")
_MOST_NAMED = 5


def _main(results: Sequence[Result], checks: Sequence[str]) -> list[Result]:
    """Return the judged values of T, a*, λ* and v. Where the run ends and peaks says little without them."""
    rows = (row for row in results if row.check in checks and row.status != NOT_APPLICABLE)
    return [row for row in rows if row.quantity.partition("(")[0] in _MAIN]


def verdict_of(solver: OutsideSolver, results: Sequence[Result]) -> str:
    """Return the verdict on one case. A manufactured solution is another problem, and cannot make it pass."""
    if any(row.status in FAILING for row in results):
        return FAILED
    main = _main(results, ["convergence"]) or _main(results, _OF_THE_CASE)
    if main and (all if solver.accuracy else any)(map(verifies, main)):
        return PASSED
    if not main and any(row.message == DECLINED.message and row.check in _OF_THE_CASE for row in results):
        return UNSUPPORTED
    judged = any(row.status != NOT_APPLICABLE for row in results if row.check in _OF_NUMBERS)
    return INCONCLUSIVE if judged else UNCHECKED


def demands(solver: OutsideSolver, results: Sequence[Result]) -> dict[str, tuple[Sequence[str], bool]]:
    """Return what a run must not end without, in the words for its absence, with its checks and whether it is there."""
    passed, in_space = (
        [row for row in results if row.status == PASS],
        "convergence" if solver.exact_only else "companion",
    )
    verdicts = {verdict_of(solver, [*rows]) for _, rows in groupby(results, lambda row: row.case)}
    found = {
        "no number was verified": (_OF_NUMBERS, any(map(verifies, passed))),
        "the accuracy was not verified": (_OF_THE_CASE, not solver.accuracy or PASSED in verdicts),
        "the order was not verified": ([in_space], not solver.order or any(row.quantity == "order" for row in passed)),
        "the order in time was not verified": (
            ["time-order"],
            not solver.time_order or any(row.check == "time-order" for row in passed),
        ),
    }
    return {lack: each for lack, each in found.items() if any(row.check in each[0] for row in results)}


def summed_up(summary: Summary, solver: OutsideSolver, by_case: Sequence[tuple[Case, Sequence[Result]]]) -> Summary:
    """Return the summary of a run with the verdicts on its cases, and with what it left out."""
    results = [row for _, rows in by_case for row in rows]
    verdicts = {case.id: verdict_of(solver, rows) for case, rows in by_case}
    counts = Counter(verdicts.values())
    untested, untried = coverage.left_out([each for each in by_case if verdicts[each[0].id] != FAILED])
    declined = [name for name, verdict in verdicts.items() if verdict == UNSUPPORTED]
    unmet = {lack: checks for lack, (checks, met) in demands(solver, results).items() if not met}
    first = FAILED if counts[FAILED] else INCONCLUSIVE if counts[INCONCLUSIVE] else PASSED
    lead, more = f"{first.title()}: {counts[first]} of {counted(len(verdicts), 'case')}", ""
    if not counts[FAILED] and (unmet or not summary.green):
        lack = next(iter(unmet)) if summary.green else "nothing could be checked"
        lead, first = f"Failed, because {lack}: {counted(len(verdicts), 'case')}", FAILED
        more = _advice(results, unmet.get(lack, _OF_NUMBERS))
    elif not counts[first]:
        lead = f"Inconclusive: 0 of {counted(len(verdicts), 'case')} passed"
    others = ", ".join(f"{counts[each]} {each}" for each in CASE_VERDICTS if counts[each] and each != first)
    if declined:
        more += f" Declined: {first_listed(declined, _MOST_NAMED)}."
    if first != FAILED and (words := coverage.in_words(solver, untested, untried)):
        more += f" Untested: {', '.join(words)}."
    return replace(
        summary,
        green=summary.green and not unmet,
        headline=f"{lead}{f'; {others}' * bool(others)}. Results: {summary.tally}.{more}",
        case_counts={each: counts[each] for each in CASE_VERDICTS},
        declined=declined,
        untested=untested,
        untried=untried,
    )


def _advice(results: Sequence[Result], checks: Sequence[str]) -> str:
    """Say what stood in the way of the first check that could have verified what is missing."""
    rows = [row for row in results if row.check in checks and row.status in (INCONCLUSIVE, NOT_APPLICABLE)]
    row = min(rows, key=lambda row: (row.status != INCONCLUSIVE, checks.index(row.check)), default=None)
    return f" To make it conclusive, see {row.case}, {row.check}: {row.message}." if row else ""
