"""A solver of one's own behind the commands on one problem. Its answers are shown, and not judged."""

from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from cases import InputError, Problem, Scheme, Solution
from cases.errors import SolverError
from cases.folds import Critical, critical_value, value_of
from cases.numerics.arrays import FloatArray
from cases.runnable import require_runnable
from cases.scheme import refined
from harness.measure.milne import LAST_STEPS, NO_COMMON_LEVELS, Orders, mean_orders, order
from harness.outside.protocol import Answer, Declined
from harness.outside.sampling import Axes, distinct, splined
from harness.outside.solver import OutsideSolver, require_supported
from harness.results.history import history_of

if TYPE_CHECKING:
    import pandas as pd

_INTERPOLATED = "the grids share too few nodes, so v was interpolated by cubic splines; that hides any order above 3"
_NO_RATE = "the order of v_t needs a fixed tau, for a backward difference"


@dataclass(frozen=True, repr=False)
class TimedSolution(Solution[float, FloatArray]):
    """`seconds` is the CPU time of the solve."""

    seconds: float | None = None

    def _established(self) -> dict[str, str]:
        return {"seconds": f"{self.seconds or 0:.3g}"}


def answer_of(solver: OutsideSolver, problem: Problem, scheme: Scheme, history: bool = False) -> Answer:
    """Return its answer on whatever grid it uses."""
    require_supported("the problem", solver.lacks(problem, scheme))
    if not problem.sought:
        require_runnable(problem, scheme)
    try:
        return replace(solver, own_scheme=True).solve(problem, scheme, history)
    except Declined:
        raise SolverError(f"{solver.name} answers `unsupported` to this problem and scheme") from None


def solution(
    solver: OutsideSolver, problem: Problem, scheme: Scheme, history: bool
) -> tuple[TimedSolution, "pd.DataFrame | None"]:
    """Return its solution, and its history if that is asked for and it keeps one."""
    answer = answer_of(solver, problem, scheme, history)
    found = TimedSolution(**{each.name: getattr(answer, each.name) for each in fields(TimedSolution)})
    return found, None if answer.by_step is None else history_of(answer.by_step, len(problem.axes))


def critical(solver: OutsideSolver, problem: Problem, scheme: Scheme) -> Critical:
    value = value_of(answer_of(solver, problem, scheme))
    return critical_value(problem, value, () if value is not None else (f"{solver.name} finds none",))


def milne(solver: OutsideSolver, problem: Problem, scheme: Scheme) -> Orders:
    """Return the orders as of our own solvers. Each level takes a run of its own, which stops there."""
    tau = None if scheme.tau is None or scheme.adaptive else float(scheme.tau)
    if scheme.until is None and tau is None:
        raise InputError(NO_COMMON_LEVELS)

    def runs(until: Any) -> list[Answer]:
        return [answer_of(solver, problem, replace(refined(scheme, factor), until=until)) for factor in (1, 2, 4)]

    ends = runs(scheme.until)
    if all(each.status != "unstable" for each in ends) and scheme.until is None and tau:
        last = int(min(each.time for each in ends) / tau + 1e-6)
        levels = [runs(f"{n * tau:.15g}") for n in range(max(last - LAST_STEPS, 1), last + 1)]
        levels = [level for level in levels if all(len(each.v) for each in level)]
    else:
        for factor, run in zip((1, 2, 4), ends, strict=True):
            if run.status != "stopped":
                note = f"the run on {scheme.intervals * factor} intervals is {run.status}, so there is no order"
                return Orders(run.status, warnings=(note,))
        levels = [runs(f"{ends[0].time - tau:.15g}"), ends] if tau and ends[0].time > 1.5 * tau else [ends]
    nodes, _ = distinct(ends[0].axes, ends[0].v)
    v = np.array([[splined(run.axes, run.v, nodes).ravel() for run in level] for level in levels])
    notes = [_INTERPOLATED] * (not all(_shares(nodes, run) for run in ends))
    if len(v) == 1:
        return Orders(ends[0].status, order(*v[0]), warnings=(*notes, _NO_RATE))
    by_step = [(level[0].time, order(*v[n]), order(*(v[n] - v[n - 1]))) for n, level in enumerate(levels) if n]
    return mean_orders(ends[0].status, by_step, notes)


def _shares(nodes: Axes, run: Answer) -> bool:
    pairs = zip(nodes, run.axes, strict=True)
    return all(np.abs(x[:, None] - own).min(axis=1).max() <= 1e-9 * np.ptp(x) for x, own in pairs)
