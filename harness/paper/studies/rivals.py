"""Which way of stepping in time gives the paper's printed digits.

Every method gets the same conventions to choose from, and its best step for each table. So a low count
rules a method out under all of them.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import product
from typing import Any

import numpy as np

from cases import Problem, Scheme
from cases.case import Expectation
from cases.collection import open_catalogue
from cases.model import BACKWARD_EULER
from cases.published import AS_RUN
from harness.measure.records import peaks_below
from harness.results.result import AGAINST, FOR, INCONCLUSIVE, KNOWN, PASS, Outcome, Result
from harness.solver import driver

EULER = "backward Euler"
METHODS = {
    EULER: Scheme(stepping=BACKWARD_EULER),
    "(2.8), lagged source": Scheme(source="lagged"),
    "(2.8), predicted source": Scheme(source="predictor"),
    "(2.8), implicit source": Scheme(source="implicit"),
}
STEPS = ("1e-4", "2e-4", "3e-4")
STATED_STEP = "2e-4"
STOPS = (0.99, 0.995, 0.998, 0.999, 0.9995, 1.0)
# A method explains the tables if it gives at least this share of their times to the last digit.
EXPLAINS = 0.75
CLAIM = "tables-from-scheme"

Printed = list[tuple[Problem, Expectation]]


@dataclass(frozen=True)
class Method:
    """How many printed values one method gives, `of` how many. `times` has a count for each stop."""

    method: str
    times: Sequence[int]
    times_at_stated_step: int
    peak_value: int
    peak_rate: int
    of: Mapping[str, int]


@dataclass(frozen=True)
class Rivals:
    steps: Sequence[str]
    stated_step: str
    stops: Sequence[float]
    methods: Sequence[Method]


def outcome() -> Outcome:
    cases = [case for case in open_catalogue().cases if AS_RUN in case.tags]
    printed = [(case.problem, each) for case in cases for each in case.expect]
    rows = [compare(name, printed) for name in METHODS]
    result = verdict({row.method: max(row.times) for row in rows}, rows[0].of["quenching_time"])
    return Outcome("rivals", (result,), data=Rivals(STEPS, STATED_STEP, STOPS, rows))


def compare(method: str, printed: Printed) -> Method:
    """Count the printed values that a method gives: the times for each stop, and the peaks."""

    def count(quantity: str, key: Any, steps: tuple[str, ...] = STEPS) -> int:
        best: dict[str, int] = {}
        for source, tau in product({each.source for _, each in printed}, steps):
            matches = sum(
                abs(_ending(problem, method, tau).get(key, np.nan) - float(each.value)) <= (each.tolerance or 0)
                for problem, each in printed
                if (each.source, each.quantity) == (source, quantity)
            )
            best[source] = max(best.get(source, 0), int(matches))
        return sum(best.values())

    quantities = ("quenching_time", "peak_value", "peak_rate")
    return Method(
        method,
        [count("quenching_time", stop) for stop in STOPS],
        max(count("quenching_time", stop, (STATED_STEP,)) for stop in STOPS),
        count("peak_value", "peak_value_below"),
        count("peak_rate", "peak_rate_below"),
        {name: sum(each.quantity == name for _, each in printed) for name in quantities},
    )


def verdict(best: dict[str, int], total: int) -> Result:
    """Judge the claim by each method's best count of times."""
    scheme, euler = max(count for name, count in best.items() if name != EULER), best[EULER]
    message = (
        f"Under its best conventions scheme (2.8) gives {scheme} of the {total} printed times to the last digit, "
        f"and under its own best ones backward Euler gives {euler}."
    )
    status, claims = INCONCLUSIVE, {}
    if scheme >= EXPLAINS * total:
        status, claims = PASS, {CLAIM: FOR}
    elif euler >= EXPLAINS * total:
        status, claims = KNOWN, {CLAIM: AGAINST}
    result = Result(status, "times_matched", message, total, scheme, source="rivals", claims=claims)
    return replace(result, case="rivals", check="rivals", command=f"quench-vv run {AS_RUN}")


@cache
def _ending(problem: Problem, method: str, tau: str) -> dict[Any, float]:
    """Return the time at which each stop ends the run, and the peaks at its last level below 1."""
    times: list[float] = []
    blocks: list[Any] = []

    def keep(block_times: Any, levels: Any) -> None:
        # The middle of a run decides nothing, and keeping it would cost more than its steps.
        if levels[-1].max() > 0.9:
            times.extend(block_times)
            blocks.append(levels.copy())

    solution = driver.solve(problem, replace(METHODS[method], tau=tau, threshold=1), keep)
    if solution.status != "quenched":
        return {}
    levels = np.concatenate(blocks)
    peaks = levels.max(axis=1)
    found: dict[Any, float] = {
        stop: next((time for time, peak in zip(times, peaks, strict=True) if peak >= stop), solution.quenching_time)
        for stop in STOPS
    }
    return found | peaks_below(zip(times[-3:], levels[-3:], strict=True), 1)
