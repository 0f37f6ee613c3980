"""A run of a solver under test at a glance, for the console and the report: its cases, its mistakes and its notes."""

import re
from collections.abc import Iterator, Sequence

from cases.solution import LOCATIONS
from harness.results.document import Document
from harness.results.result import ERROR, FAIL, FAILING, INCONCLUSIVE, PASS, Result, departs_from_scheme
from harness.results.series import OWN, SPACE, Measurement
from harness.support.groups import grouped
from harness.support.words import first_listed, listed, symbol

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
        judged = (row for row in checks.get(case.id, []) if row.status != INCONCLUSIVE)
        orders = {row.quantity: row.computed for row in judged if isinstance(row.computed, float)}
        own = runs.get(case.id, [])
        seen = [run.order for run in own if (run.check, run.refined, run.quantity) == (smooth, SPACE, "v")]
        space, time = orders.get("order", seen[-1] if seen else None), orders.get("time_order")
        errors = ", ".join(
            f"{name_of(run)} {run.error:.1e}" for run in own if run.refined == OWN and run.quantity not in LOCATIONS
        )
        cells = ("-" if each is None else f"{each:z.2f}" for each in (space, time))
        rows.append((case.id, case.verdict, *cells, errors or "-"))
    return rows


def leads(checks: Sequence[Result]) -> list[list[Result]]:
    """Return the failures that each lead explains. One mistake may be fitted with other numbers on another case."""
    led = (row for row in checks if row.lead)
    return list(grouped(led, lambda row: re.sub(r"-?[\d.]+(e-?\d+)?", "", row.lead)).values())


def lead_of(rows: Sequence[Result]) -> str:
    return f"{_some([row.case for row in rows])}: {rows[0].lead}. It shows in {_some([*map(name_of, rows)])}."


def mistakes(checks: Sequence[Result]) -> list[str]:
    """Return a line for each lead, and one for each kind of failure that has none."""
    groups, lines = leads(checks), []
    rest = [row for row in checks if row.status in FAILING and not row.lead]
    for rows in groups:
        cases, quantities = {row.case for row in rows}, {row.quantity for row in rows}
        quantities |= {"ending"} if "quenching_time" in quantities else set()
        alike = {row.case for row in rest if row.status == FAIL and row.quantity in quantities} - cases
        rest = [
            row
            for row in rest
            if row.status != FAIL or row.case not in cases | alike or _in_time(row) != _in_time(rows[0])
        ]
        lines.append(f"fail: {lead_of(rows)}" + f" That fails in {_some(sorted(alike))} too." * bool(alike))
    kinds: dict[tuple[str, str], list[Result]] = {}
    for rows in grouped(rest, "case").values():
        for row in rows:
            first = next(each for each in rows if (each.status, _in_time(each)) == (row.status, _in_time(row)))
            kinds.setdefault((row.status, first.message if row.status == ERROR else first.quantity), []).append(row)
    for rows in kinds.values():
        first, others = rows[0], [row.case for row in rows if row.case != rows[0].case]
        line = f"{first.status}: {first.case}: {first.check}, {first.quantity}: {first.message}"
        more = [name_of(row) for row in rows[1:] if row.case == first.case and row.status != ERROR]
        lines.append(line + (f". Likewise in {_some(others or more)}." if others or more else ""))
    return lines


def _in_time(row: Result) -> bool:
    return row.check == "time-order"


def _some(names: Sequence[str]) -> str:
    return first_listed(list(dict.fromkeys(names)), _MOST_NAMED)


def notes(checks: Sequence[Result]) -> Iterator[str]:
    """Yield what a reader must not miss, although it has failed nothing."""
    if departs_from_scheme(checks):
        yield "the solver was held to the paper's scheme. If it has one of its own, add --own-scheme"
    floors = [row for row in checks if row.levels_off]
    for name, rows in grouped(floors, name_of).items():
        sizes = listed(list(dict.fromkeys(f"{row.levels_off:.1e}" for row in rows[:_MOST_NAMED])))
        yield f"the error of {name} levels off at {sizes} in {_some([row.case for row in rows])}"
    unmeasured = [row for row in checks if row.quantity == "time_order" and row.status not in (PASS, *FAILING)]
    for message, rows in list(grouped(unmeasured, "message").items())[:_MOST_NAMED]:
        yield f"{_some([row.case for row in rows])}: {message}"


def unsure(checks: Sequence[Result]) -> list[str]:
    rows = [row for row in checks if row.status == INCONCLUSIVE and row.quantity in _MAIN][:_MOST_UNSURE]
    return [f"{row.status}: {row.case}: {row.check}, {row.quantity}: {row.message}" for row in rows]
