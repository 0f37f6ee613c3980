"""Milne orders as Table 10 seems to have been computed: with the three grids compared one node apart.

Coarse node k = 0 … L − 1 lies at the nodes 2k and 4k of the finer grids, but it is compared with their nodes 2k + 1 and
4k + 3. That is what U(i), U2(2i) and U4(4i) do in arrays that start at 1 and hold the boundary. The points compared
are then h/2 and h/4 apart, which gives an order of 1 even to an exact solution.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from cases import Problem, Scheme, Solution
from cases.case import Case
from cases.published import SHIFTED, SHIFTED_ORDERS
from harness.measure.milne import OnDemand, Orders, Recorder, milne_orders
from harness.measure.records import milne_values

# From a level on its interior nodes, those that are compared with a grid that is `factor` times coarser.
Nodes = Callable[[Any, int], Any]


def aligned_nodes(level: Any, factor: int) -> Any:
    return np.asarray(level)[factor - 1 :: factor]


def shifted_nodes(level: Any, factor: int) -> Any:
    return aligned_nodes([0, *level], factor)


def measure(case: Case, record: Recorder) -> dict[str, Any]:
    """Return the usual orders and the shifted ones, from the same three runs, for a case that asks for them."""
    if SHIFTED not in case.tags:
        return {}
    run = cache(lambda scheme: record(case.problem, scheme, 1))

    def orders(nodes: Nodes) -> Orders:
        def compared(_: Problem, scheme: Scheme, factor: int) -> tuple[Solution, Any]:
            solution, levels = run(scheme)
            return solution, OnDemand(levels, lambda level: nodes(level, factor))

        return milne_orders(case.problem, case.scheme, compared)

    shifted = orders(shifted_nodes)
    # The 20 levels have 19 differences, so the first step, which reaches back before them, is left out.
    rates = [rate for _, _, rate in shifted.by_step[1:]]
    values = (shifted.order_v, sum(rates) / len(rates) if rates else None)
    return milne_values(orders(aligned_nodes)) | dict(zip(SHIFTED_ORDERS.values(), values, strict=True))
