"""A run of a solver under test at a glance, for the console and the report: its cases, its mistakes and its notes."""

import re
from collections.abc import Iterator, Sequence

from harness.report.text import grouped
from harness.results.document import Document
from harness.results.result import FAIL, FAILING, INCONCLUSIVE, PASS, Result
from harness.results.series import OWN, SPACE, Measurement
from harness.support.words import counted, listed, symbol

HEADER = ("case", "verdict", "order in space", "order in time", "error at its own L and tau")
_NAMES = {"final_v": "last v", "final_time": "time of last v", "time_order": "order in time"}
_MAIN = ("all", "status", "quenching_time", "critical_length", "critical_load", "v", "order")
_MOST_NAMED, _MOST_UNSURE = 4, 5


def name_of(row: Result | Measurement) -> str:
    name = _NAMES.get(row.quantity) or " ".join(map(symbol, row.quantity.split()))
    return {"companion": f"manufactured {name}", "published": f"expected {name}"}.get(row.check, name)


def case_rows(document: Document) -> list[tuple[str, ...]]:
    """The order in space is that of v on a known solution: the manufactured one, or else the case's `exact`."""
    checks, runs = grouped(document.checks, "case"), grouped(document.runs, "case")
    smooth = "convergence" if document.solver and document.solver.exact_only else "companion"
    rows = []
    for case in document.cases:
        orders = {row.quantity: row.computed for row in checks.get(case.id, []) if isinstance(row.computed, float)}
        own = runs.get(case.id, [])
        seen = [run.order for run in own if (run.check, run.refined, run.quantity) == (smooth, SPACE, "v")]
        space, time = orders.get("order", seen[-1] if seen else None), orders.get("time_order")
        errors = ", ".join(f"{name_of(run)} {run.error:.1e}" for run in own if run.refined == OWN)
        cells = ("-" if each is None else f"{each:.2f}" for each in (space, time))
        rows.append((case.id, case.verdict, *cells, errors or "-"))
    return rows


def mistakes(checks: Sequence[Result]) -> list[str]:
    """Return a line for each lead, and for each failure of a case that no lead explains."""
    groups: dict[str, list[Result]] = {}
    for rows in grouped((row for row in checks if row.status in FAILING), "case").values():
        first = next((row for row in rows if row.status == FAIL and row.lead), None)
        first = first or next((row for row in rows if row.status == FAIL), None)
        for row in rows:
            cause = first if first and row.status == FAIL and not row.lead else row
            # One mistake may be fitted with slightly different numbers on two cases.
            key = re.sub(r"[\d.]+", "", cause.lead) or f"{cause.case * (cause.status == FAIL)} {cause.message}"
            groups.setdefault(key, []).append(row)
    return [_line(rows) for rows in groups.values()]


def _line(rows: Sequence[Result]) -> str:
    first = next((row for row in rows if row.lead), rows[0])
    cases = _some([row.case for row in rows])
    if first.lead:
        return f"{first.status}: {cases}: {first.lead}. It shows in {_some([name_of(row) for row in rows])}."
    more = f" ({counted(len(rows) - 1, 'more result')})" * (len(rows) > 1)
    return f"{first.status}: {cases}: {first.check}, {first.quantity}: {first.message}{more}"


def _some(names: Sequence[str]) -> str:
    names = list(dict.fromkeys(names))
    rest = len(names) - _MOST_NAMED
    return listed(names[:_MOST_NAMED] + [f"{rest} more"] * (rest > 0))


def notes(checks: Sequence[Result]) -> Iterator[str]:
    """Yield what a reader must not miss, although it has failed nothing."""
    floors = [row for row in checks if row.levels_off]
    for name, rows in _by_name(floors).items():
        sizes = listed(list(dict.fromkeys(f"{row.levels_off:.1e}" for row in rows[:_MOST_NAMED])))
        yield f"the error of {name} levels off at {sizes} in {_some([row.case for row in rows])}"
    unmeasured = [row for row in checks if row.quantity == "time_order" and row.status not in (PASS, *FAILING)]
    for message, rows in list(grouped(unmeasured, "message").items())[:_MOST_NAMED]:
        yield f"{_some([row.case for row in rows])}: {message}"


def _by_name(rows: Sequence[Result]) -> dict[str, list[Result]]:
    return {name: [row for row in rows if name_of(row) == name] for name in map(name_of, rows)}


def unsure(checks: Sequence[Result]) -> list[str]:
    rows = [row for row in checks if row.status == INCONCLUSIVE and row.quantity in _MAIN][:_MOST_UNSURE]
    return [f"{row.status}: {row.case}: {row.check}, {row.quantity}: {row.message}" for row in rows]
