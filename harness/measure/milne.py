"""Milne's estimate of the order in space, from runs on L, 2L and 4L intervals."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

import reference
from cases import InputError, Problem, Scheme, Solution
from cases.numerics.arrays import FloatArray
from cases.printing import Printable
from cases.scheme import refined
from harness.advice import answers
from harness.support.plain import UNSAVED

LAST_STEPS = 20
NO_COMMON_LEVELS = "Milne orders need common time levels: give until, or a fixed tau"
_MOST_VALUES = 50_000_000

# Solves, and returns the solution with every level on every `stride`-th node (no levels if stride is 0).
Recorder = Callable[[Problem, Scheme, int], tuple[Solution, Any]]


@dataclass(frozen=True, repr=False)
class Orders(Printable):
    """Milne's estimates of the orders in space.

    Attributes
    ----------
    status : str
        How the run on the coarsest grid ended, or else the run that allows no order.
    order_v, order_vt : float or None
        The orders of v and of v_t.
    by_step : list of tuple
        The time and the two orders, for each step that enters the means.
    warnings : list of str
        Why there is no order, and the warnings of the runs.

    Examples
    --------
    >>> import harness
    >>> from cases import Problem, Scheme
    >>> found = harness.milne(Problem(length=2), Scheme(intervals=20, until=0.3))
    >>> found.status, round(found.order_v, 2), round(found.order_vt, 2)
    ('stopped', 2.0, 2.0)
    """

    status: str
    order_v: Any = None
    order_vt: Any = None
    by_step: Sequence[tuple[Any, Any, Any]] = field(default=(), metadata=UNSAVED)
    warnings: Sequence[str] = ()


def _coarse_nodes(problem: Problem, scheme: Scheme, stride: int) -> NDArray[np.intp]:
    """Return where every `stride`-th node stands in a level."""
    fine = problem.layout(scheme)
    return problem.layout(refined(scheme, Fraction(1, stride))).unknowns(fine.whole(np.arange(fine.size)))


def fast_levels(problem: Problem, scheme: Scheme, stride: int) -> tuple[Solution, Any]:
    if not stride:
        return answers.solve(problem, scheme), None
    blocks, coarse = list[FloatArray](), _coarse_nodes(problem, scheme, stride)

    def keep(times: FloatArray, levels: FloatArray) -> None:
        blocks.append(levels[:, coarse])
        if times[-1] / float(scheme.tau) * blocks[-1].shape[1] > _MOST_VALUES:
            raise InputError(f"the runs would store more than {_MOST_VALUES:.0e} values; give until or a larger tau")

    return answers.solve(problem, scheme, keep), np.concatenate(blocks)


@dataclass(frozen=True)
class OnDemand:
    """Levels, each of which is converted only when it is read. Only the last few of a run are."""

    levels: Sequence[Any]
    convert: Callable[[Any], Any]

    def __len__(self) -> int:
        return len(self.levels)

    def __getitem__(self, step: int) -> Any:
        return self.convert(self.levels[step])


def reference_levels(digits: int) -> Recorder:
    def record(problem: Problem, scheme: Scheme, stride: int) -> tuple[Solution, Any]:
        levels, coarse = list[Any](), _coarse_nodes(problem, scheme, stride or 1)
        keep = (lambda _, values: levels.append(values)) if stride else None
        return reference.solve(problem, scheme, digits, observer=keep), OnDemand(levels, lambda values: values(coarse))

    return record


def order(coarse: Any, middle: Any, fine: Any) -> Any:
    """Return log₂ of the ratio of the 2-norms of the two differences, or None if one vanishes."""
    first, second = (sum((np.asarray(a) - np.asarray(b)) ** 2) for a, b in ((coarse, middle), (middle, fine)))
    if not (first and second):
        return None
    log = first.context.log if hasattr(first, "context") else math.log
    return log(first / second) / log(4)


def milne_orders(problem: Problem, scheme: Scheme, record: Recorder = fast_levels) -> Orders:
    """Return the orders on the coarse nodes: at `until`, or averaged over the last 20 common steps."""
    at_end = scheme.until is not None
    if not at_end and (scheme.tau is None or scheme.adaptive):
        raise InputError(NO_COMMON_LEVELS)
    runs = {}
    for factor in (4, 2, 1):
        solution, _ = runs[factor] = record(problem, refined(scheme, factor), 0 if at_end else factor)
        if solution.status == "unstable" or (at_end and solution.status != "stopped"):
            note = f"the run on {scheme.intervals * factor} intervals is {solution.status}, so there is no order"
            return Orders(solution.status, warnings=(note, *solution.warnings))
    coarse = runs[1][0]
    if at_end:
        v, v_t = (
            [problem.layout(scheme).unknowns(getattr(runs[k][0], name)) for k in (1, 2, 4)] for name in ("v", "v_t")
        )
        by_step = [(coarse.time, order(*v), order(*v_t))]
    else:
        last = min(len(levels) for _, levels in runs.values()) - 1
        by_step = []
        for n in range(max(1, last + 1 - LAST_STEPS), last + 1):
            now, before = ([np.asarray(runs[k][1][m]) for k in (1, 2, 4)] for m in (n, n - 1))
            rates = [a - b for a, b in zip(now, before, strict=True)]
            by_step.append((n * float(scheme.tau), order(*now), order(*rates)))
    return mean_orders(coarse.status, by_step, coarse.warnings)


def mean_orders(status: str, by_step: Sequence[tuple[Any, Any, Any]], warnings: Sequence[str]) -> Orders:
    if not by_step or any(None in row for row in by_step):
        return Orders(status, warnings=("the three grids give the same values, so there is no order",))
    means = (sum(row[column] for row in by_step) / len(by_step) for column in (1, 2))
    return Orders(status, next(means), next(means), by_step, tuple(warnings))
