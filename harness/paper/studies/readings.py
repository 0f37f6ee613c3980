"""Whether chance, or another reading of its protocol, could give Table 10 as well as the catalogue's reading does.

Each reading differs from that one in one thing. All may end their runs at any of the coarse grid's last ten levels, for
each b apart, which is more freedom than the catalogue's cases take.
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

import numpy as np

from cases import Problem, Scheme
from cases.case import Case
from cases.collection import shipped_catalogue
from cases.numerics.arrays import FloatArray
from cases.published import SHIFTED
from cases.scheme import CRANK_NICOLSON, refined, source_in_effect
from harness.measure.milne import LAST_STEPS, fast_levels, order
from harness.paper.register import FOR
from harness.paper.shifted import Nodes, aligned_nodes, shifted_nodes
from harness.results.result import FAIL, INCONCLUSIVE, PASS, Result

ENDS = 10
# The reading was found among several thousand. Their number was not kept, so the chance is multiplied by this many.
TRIED = 10_000
LEVEL = 0.01
# Each reading, as its changes to the catalogue's scheme and the nodes that it compares.
_READINGS: dict[str, tuple[dict[str, Any], Nodes]] = {
    "as probably run": ({}, shifted_nodes),
    "with aligned nodes": ({}, aligned_nodes),
    "with the stated τ = 1e-4": ({"tau": "1e-4"}, shifted_nodes),
    "by scheme (2.8) with a lagged source": ({"stepping": CRANK_NICOLSON, "source": "lagged"}, shifted_nodes),
    "with L = 50 as the coarsest grid": ({"intervals": 50}, shifted_nodes),
}


@dataclass(frozen=True)
class Reading:
    """One protocol: how many orders it gives, how many match, and those of v and v_t for each b.

    `worst` has the largest distances from the printed orders of v and of v_t. `shuffles` counts the ways to deal the
    printed columns out to the values of b, the true one included, that it fits within those distances.
    """

    name: str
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
    worst: tuple[float, float]
    shuffles: int

    @property
    def chance(self) -> float:
        """The chance that one of all the readings tried fits so closely, if any order of the columns were as likely.

        Orders vary smoothly with b, which favours the true order of the columns. So this is only a rough guide.
        """
        return min(1.0, TRIED * self.shuffles / math.factorial(self.computed // 2))


def carry_out() -> tuple[list[Result], list[Reading]]:
    cases = [case for case in shipped_catalogue().cases if SHIFTED in case.tags]
    cases.sort(key=lambda case: case.problem.parameters["b"])
    printed = np.array([[float(each.value) for each in case.expect] for case in cases])
    rows = [fit(name, cases, printed) for name in _READINGS]
    return [judge(rows, printed.size)], rows


def fit(name: str, cases: Sequence[Case], printed: FloatArray) -> Reading:
    """Hold one reading to a table that has the orders of v and v_t for each case, with the best end for each."""
    changes, nodes = _READINGS[name]
    scheme = replace(cases[0].scheme, threshold=1, **changes)
    ends = [_by_end(case.problem, scheme, nodes) for case in cases]
    kept = [index for index, each in enumerate(ends) if len(each)]
    tolerance = cases[0].expect[0].tolerance or 0

    def misfit(pair: FloatArray, wanted: FloatArray) -> tuple[int, float]:
        return int((np.abs(pair - wanted) > tolerance).sum()), math.dist(pair, wanted)

    best = {index: min(ends[index], key=partial(misfit, wanted=printed[index])) for index in kept}
    distances = np.abs(np.array(list(best.values())) - printed[kept])
    worst = distances.max(axis=0)
    fits = [[bool((np.abs(ends[row] - printed[to]) <= worst).all(axis=1).any()) for to in kept] for row in kept]
    return Reading(
        *(name, scheme.intervals, scheme.stepping, source_in_effect(scheme)),
        *(f"the best of the coarse grid's last {ENDS}", "common times", "coarse nodes"),
        *(distances.size, int((distances <= tolerance).sum()), float(np.median(distances))),
        {case.problem.b: tuple(best[index].tolist()) if index in best else None for index, case in enumerate(cases)},
        tuple(worst.tolist()),
        matchings(fits),
    )


def judge(rows: Sequence[Reading], total: int) -> Result:
    """The first reading must give every order, and more closely than chance or any of the others would."""
    first, *others = rows
    status, message = PASS, "A rough test finds so close a fit unlikely to be chance."
    if first.matched < total:
        status, message = FAIL, f"The catalogue's reading gives only {first.matched} of the {total} orders."
    elif first.chance > LEVEL or any(each.matched == total and each.worst <= first.worst for each in others):
        status, message = INCONCLUSIVE, "Chance, or another reading, could fit as well."
    result = Result(status=status, quantity="orders_matched", message=message, expected=total, computed=first.matched)
    return replace(result, claims={"table-10": FOR} if status == PASS else {}, command="quench-vv run table-10")


def matchings(fits: Sequence[Sequence[bool]]) -> int:
    """Count the ways to give each row a column of its own that it fits."""
    ways = Counter({frozenset[int](): 1})
    for row in fits:
        before, ways = ways, Counter()
        for taken, count in before.items():
            ways.update({taken | {column}: count for column, fit in enumerate(row) if fit and column not in taken})
    return ways.total()


def _by_end(problem: Problem, scheme: Scheme, nodes: Nodes) -> FloatArray:
    """Return the mean orders of v and v_t for each last level, or none if a grid has no run."""
    runs = {factor: _last_levels(problem, refined(scheme, factor)) for factor in (1, 2, 4)}
    if not all(runs.values()):
        return np.empty((0, 2))
    last = min(max(run) for run in runs.values())
    steps = range(last + 2 - ENDS - LAST_STEPS, last + 1)
    levels = [np.array([nodes(run[step], factor) for step in steps]) for factor, run in runs.items()]

    def means(grids: Sequence[FloatArray], count: int) -> FloatArray:
        return np.convolve(list(map(order, *grids)), np.ones(count) / count, "valid")

    return np.transpose([means(levels, LAST_STEPS), means([np.diff(each, axis=0) for each in levels], LAST_STEPS - 1)])


@cache
def _last_levels(problem: Problem, scheme: Scheme) -> dict[int, FloatArray]:
    """Return the last levels of a run by their steps. The three grids quench within far fewer steps than these."""
    solution, levels = fast_levels(problem, scheme, 1)
    steps = range(len(levels))[-150:] if solution.status == "quenched" else ()
    return {step: levels[step].copy() for step in steps}
