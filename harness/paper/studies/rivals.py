"""Which way of stepping in time gives the paper's printed digits.

The search of `audit --identify` takes each table on its own. Then, on the grid that it finds, every method gets the
same conventions to choose from, and its best step for each table. So a low count rules a method out under all of them.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import product

import numpy as np

from cases import Problem
from cases.case import Expectation
from cases.collection import shipped_catalogue
from cases.published import AS_RUN, printed_values
from cases.scheme import BACKWARD_EULER, CRANK_NICOLSON
from harness.audit.identify.candidates import EXPLAINS, THRESHOLDS, Target
from harness.audit.identify.runs import Runs, request
from harness.audit.identify.search import identify
from harness.continuum.stored import problem_at, stored_value
from harness.measure.records import peaks_below
from harness.paper.register import AGAINST, FOR
from harness.results.audit import Search
from harness.results.result import INCONCLUSIVE, KNOWN, PASS, Result
from harness.tabular.numbers import last_unit

EULER = "backward Euler"
METHODS = {
    EULER: {"stepping": BACKWARD_EULER, "source": "implicit"},
    "(2.8), lagged source": {"stepping": CRANK_NICOLSON, "source": "lagged"},
    "(2.8), predicted source": {"stepping": CRANK_NICOLSON, "source": "predictor"},
    "(2.8), implicit source": {"stepping": CRANK_NICOLSON, "source": "implicit"},
}
GRID = {"intervals": 100, "convection": "forward"}
STEPS = ("1e-4", "2e-4", "3e-4")
STATED_STEP = "2e-4"
STOPS = (0.99, 0.995, 0.998, 0.999, 0.9995, 1.0)
# Fewer times of four decimals cannot single out one of half a million candidates.
FEWEST_TIMES = 6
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
    searches: Sequence[Search] = ()


def carry_out() -> tuple[list[Result], Rivals]:
    cases = [case for case in shipped_catalogue().cases if AS_RUN in case.tags]
    printed, runs = [(case.problem, each) for case in cases for each in case.expect], Runs()
    searches = [identify(source, times, runs)[0] for source, times in _tables().items() if len(times) >= FEWEST_TIMES]
    rows = [compare(name, printed, runs) for name in METHODS]
    named = [
        each.method.settings.get("stepping") for each in searches if each.method and each.method.establishes("stepping")
    ]
    # Scheme (2.8) gets its best stop. Backward Euler stops at 1, as the catalogue's cases do.
    counts = {row.method: row.times[-1] if row.method == EULER else max(row.times) for row in rows}
    result = verdict(counts, rows[0].of["quenching_time"], named)
    return [result], Rivals(STEPS, STATED_STEP, STOPS, rows, searches)


def _tables() -> dict[str, list[Target]]:
    tables: dict[str, list[Target]] = {}
    for row in printed_values():
        if (row.author, row.quantity) == ("paper", "quenching_time"):
            problem = problem_at((row.quantity, *row.point))
            known = stored_value(row.quantity, problem)
            assert known is not None
            target = Target(problem, float(row.value), last_unit(Decimal(row.value)), known[0])
            tables.setdefault(row.source, []).append(target)
    return tables


def compare(method: str, printed: Printed, runs: Runs) -> Method:
    """Count the printed values that a method gives: the times for each stop, and the peaks."""
    times = {problem: float(each.value) for problem, each in printed if each.quantity == "quenching_time"}

    def given(problem: Problem, tau: str, key: str | float) -> float:
        target = Target(problem, times[problem], 1, times[problem])
        (end,) = runs.make([request(target, GRID | METHODS[method] | {"tau": tau})])
        if isinstance(key, float):
            return end.times[THRESHOLDS.index(key), 0]
        return peaks_below(end.last_levels, 1).get(key, np.nan) if end.last_levels else np.nan

    def count(quantity: str, key: str | float, steps: tuple[str, ...] = STEPS) -> int:
        best: dict[str, int] = {}
        for source, tau in product({each.source for _, each in printed}, steps):
            matches = sum(
                abs(given(problem, tau, key) - float(each.value)) <= (each.tolerance or 0)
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


def verdict(best: dict[str, int], total: int, named: Sequence[str | None]) -> Result:
    """Judge the claim by the steppings that the searches named. The counts of times must bear them out."""
    scheme, euler = max(count for name, count in best.items() if name != EULER), best[EULER]
    message = (
        f"Scheme (2.8) gives at most {scheme} of the {total} printed times to the last digit. "
        f"Backward Euler gives {euler}."
    )
    status, claims = INCONCLUSIVE, {}
    if set(named) == {CRANK_NICOLSON} and scheme >= EXPLAINS * total:
        status, claims = PASS, {CLAIM: FOR}
    elif set(named) == {BACKWARD_EULER} and euler >= EXPLAINS * total:
        status, claims = KNOWN, {CLAIM: AGAINST}
    result = Result(status=status, quantity="times_matched", message=message, expected=total, computed=scheme)
    return replace(result, claims=claims, command=f"quench-vv run {AS_RUN}")
