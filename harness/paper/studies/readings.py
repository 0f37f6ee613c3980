"""Table 10 under every plausible reading of its protocol. The readings are fixed; none is fitted."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np

from cases import Scheme
from cases.case import Case
from cases.collection import open_catalogue
from cases.model import BACKWARD_EULER
from harness.measure.milne import LAST_STEPS, fast_levels
from harness.results.result import FAIL, KNOWN, UNMATCHED, Outcome, Result

_COARSEST = (25, 50, 100)
# Each way of running, as changes to the catalogue's scheme, and where its runs may be taken to end.
_THRESHOLD, _BELOW = "the level that stops the run", "the last level below 1"
_RUNS: tuple[tuple[dict[str, Any], tuple[str, ...]], ...] = (
    ({"source": "lagged"}, (_THRESHOLD,)),
    ({"source": "implicit"}, (_THRESHOLD,)),
    ({"stepping": BACKWARD_EULER, "threshold": 1}, (_THRESHOLD, _BELOW)),
)
_LEVELS = ("common times", "each grid's own last steps")
_NORMS = ("coarse nodes", "each pair's nodes")


@dataclass(frozen=True)
class Reading:
    """One protocol: how many orders it gives, how many match, and those of v and v_t for each b."""

    coarsest: int
    stepping: str
    source: str
    last_level: str
    levels: str
    norm: str
    computed: int
    matched: int
    median_distance: float
    orders: Mapping[str, tuple[float, float] | None]


def outcome() -> Outcome:
    cases = [case for case in open_catalogue().cases if "table-10" in case.tags]
    orders: dict[tuple[int, str, str, str, str, str], dict[str, tuple[float, float] | None]] = {}
    for case, (changes, endings) in product(cases, _RUNS):
        scheme = replace(case.scheme, **changes)
        runs = {L: _levels(case, replace(scheme, intervals=L)) for L in {L * k for L in _COARSEST for k in (1, 2, 4)}}
        for L, ending, levels, norm in product(_COARSEST, endings, _LEVELS, _NORMS):
            found = _orders([_ended(runs[L * k], ending) for k in (1, 2, 4)], levels, norm)
            reading = (L, scheme.stepping, changes.get("source", "none"), ending, levels, norm)
            orders.setdefault(reading, {})[case.problem.b] = found
    tolerance, rows = cases[0].expect[0].tolerance or 0.0, []
    for reading, by_b in orders.items():
        distances = [
            abs(order - float(printed.value))
            for case in cases
            for printed, order in zip(case.expect, by_b[case.problem.b] or (), strict=False)
        ]
        matched = sum(each <= tolerance for each in distances)
        rows.append(Reading(*reading, len(distances), matched, float(np.median(distances)), by_b))
    best, total = max(row.matched for row in rows), 2 * len(cases)
    message = f"The best of {len(rows)} readings gives {best} of the {total} printed orders to within {tolerance}."
    # Were one to give them all, the known discrepancies would be wrong.
    status = KNOWN if best < total else FAIL
    result = Result(status, "orders_matched", message, total, best, source="readings", claims={"table-10": UNMATCHED})
    return Outcome(
        "readings",
        (replace(result, case="readings", check="readings", command="quench-vv run table-10"),),
        data=rows,
    )


def _levels(case: Case, scheme: Scheme) -> Any:
    solution, levels = fast_levels(case.problem, scheme, 1)
    return None if solution.status == "unstable" else levels


def _ended(levels: Any, ending: str) -> Any:
    return levels[:-1] if levels is not None and ending == _BELOW else levels


def _orders(runs: list[Any], levels: str, norm: str) -> tuple[float, float] | None:
    if any(run is None for run in runs):
        return None
    common = min(map(len, runs))
    windows = [(run[:common] if levels == _LEVELS[0] else run)[-LAST_STEPS - 1 :] for run in runs]
    thinning = 2 if norm == _NORMS[0] else 1

    def mean_order(coarse: Any, middle: Any, fine: Any) -> float:
        first, second = coarse - middle[:, 1::2], (middle - fine[:, 1::2])[:, thinning - 1 :: thinning]
        return float(np.log2(np.linalg.norm(first, axis=1) / np.linalg.norm(second, axis=1)).mean())

    return mean_order(*(window[1:] for window in windows)), mean_order(*(np.diff(window, axis=0) for window in windows))
