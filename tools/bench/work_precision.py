"""The error of T against the time that it takes: ours, and that of two libraries with extrapolation in the grid."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from importlib import import_module
from itertools import pairwise
from pathlib import Path

import numpy as np
from scipy.integrate import solve_ivp

from cases import Problem, Scheme
from harness.report.drawing import MARKERS, drawing, legend, panels, picture, style
from harness.support.files import write_atomically
from tools.bench.baselines import ivp_time, quenches
from tools.bench.equation import SINGULAR, SMOOTH, ours
from tools.bench.timing import race, timed

FIGURE = Path(__file__).parents[2] / "docs" / "mathematics" / "work-precision.png"
_PROBLEMS = {"σ = 2, b = 0": SMOOTH, "σ = 2, b = 0.5": Problem(2, 2.2, b=0.5), "σ = 1.8, b = 0.5": SINGULAR}
_ACCURACIES = (1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8)
_GRIDS = (6, 12, 24, 48, 96, 192, 384, 768, 1536, 3072)
_TOLERANCES = (1e-4, 1e-6, 1e-8, 1e-10)

# Takes a number of intervals and the tolerance in time to T.
Solver = Callable[[int, float], float]
# Seconds, and the relative error.
Point = tuple[float, float]


def _gap(tolerance: float) -> float:
    """Return how far below κ a run stops. The rest, gap²/2, errs by about as much as the steps do."""
    return 10 * math.sqrt(tolerance)


def _on_our_matrix(problem: Problem, convection: str, intervals: int, tolerance: float) -> float:
    return ivp_time(
        problem, Scheme(intervals, convection=convection), problem.sigma == "2", "LSODA", tolerance, _gap(tolerance)
    )


def _on_py_pde(problem: Problem, intervals: int, tolerance: float) -> float:
    """Its compiled operators would take longer to compile than all these runs."""
    grid = import_module("pde").CartesianGrid([[0, float(problem.length)]], intervals)
    laplace, gradient = (grid.make_operator(name, {"value": 0}, backend="scipy") for name in ("laplace", "gradient"))
    c = float(problem.b) / grid.axes_coords[0]

    def rate(t: float, v: np.ndarray) -> np.ndarray:
        return laplace(v) + (c * gradient(v)[0] if c[0] else 0) + 1 / (1 - v)

    options = {"lband": 1, "uband": 1, "events": quenches(_gap(tolerance)), "rtol": tolerance, "atol": tolerance}
    return float(solve_ivp(rate, (0, 10), np.zeros(intervals), "LSODA", **options).t[-1]) + _gap(tolerance) ** 2 / 2


def _aitken(first: float, second: float, third: float) -> float:
    return third - (third - second) ** 2 / (third - 2 * second + first or math.inf)


# From one grid alone, from two at the order 1 or 2, and from three at the order that they show.
_EXTRAPOLATIONS: Sequence[tuple[int, Callable[..., float]]] = (
    (1, lambda only: only),
    (2, lambda coarse, fine: 2 * fine - coarse),
    (2, lambda coarse, fine: (4 * fine - coarse) / 3),
    (3, _aitken),
)


def _points(solve: Solver, truth: float, tolerances: Sequence[float]) -> Iterator[Point]:
    """An error that passes through zero is luck, so each counts as no less than that on grids twice as fine."""
    for tolerance in tolerances:
        works = [partial(solve, L, tolerance) for L in _GRIDS]
        first, values = zip(*map(timed, works), strict=True)
        seconds = [each if each > 0.3 else race(work, repeats=3)[0] for each, work in zip(first, works, strict=True)]
        for count, extrapolated in _EXTRAPOLATIONS:
            spans = [slice(k, k + count) for k in range(len(_GRIDS) - count + 1)]
            errors = [abs(extrapolated(*values[span]) / truth - 1) for span in spans]
            yield from zip((sum(seconds[span]) for span in spans), map(max, pairwise(errors)), strict=False)


def _frontier(points: Sequence[Point]) -> list[Point]:
    """Keep the points that are clearly more exact than every quicker one."""
    kept: list[Point] = []
    for seconds, error in sorted(points):
        if error < (0.7 * kept[-1][1] if kept else 0.03):
            kept.append((seconds, error))
    return kept


def _curves(problem: Problem) -> dict[str, list[Point]]:
    truth, least = ours(problem, 3e-10)
    works = [partial(ours, problem, each) for each in _ACCURACIES]
    found = [(seconds, *work()) for seconds, work in zip(race(*works, repeats=5), works, strict=True)]
    convections = ("forward", "central") if problem.has_convection else ("forward",)
    solvers: dict[str, list[Solver]] = {"solve_ivp": [partial(_on_our_matrix, problem, each) for each in convections]}
    if problem.sigma == "2":
        solvers["py-pde"] = [partial(_on_py_pde, problem)]
    # A full matrix takes minutes at the last tolerance, which its error in space does not need.
    tolerances = _TOLERANCES if problem.sigma == "2" else _TOLERANCES[:-1]
    return {
        "our bar": sorted((seconds, bar / truth) for seconds, _, bar in found),
        "our error": sorted((seconds, max(abs(value - truth), least) / truth) for seconds, value, _ in found),
        **{
            name: _frontier([point for each in ways for point in _points(each, truth, tolerances)])
            for name, ways in solvers.items()
        },
    }


def main() -> None:
    curves, wanted = {title: _curves(problem) for title, problem in _PROBLEMS.items()}, _ACCURACIES[:4]
    print(
        f"| problem | method | {' | '.join(f'ms to {each:.0e}' for each in wanted)} |\n|---|---|{'--:|' * len(wanted)}"
    )
    for title, name, points in ((key, *each) for key, lines in curves.items() for each in lines.items()):
        times = (min((seconds for seconds, error in points if error <= each), default=None) for each in wanted)
        if name != "our error":
            print(
                f"| {title} | {name} | {' | '.join(f'{1e3 * each:.0f}' if each else 'not reached' for each in times)} |"
            )
    with drawing("the figure"):
        figure, made = panels(*[("seconds", "relative error of T")] * len(curves))
        for axes, (title, lines) in zip(made, curves.items(), strict=True):
            for index, (name, points) in enumerate(lines.items()):
                axes.loglog(*zip(*points, strict=True), marker=MARKERS[index], label=name, **style(index))
            axes.set(xlim=(5e-4, 10), ylim=(5e-11, 3e-2))
            legend(axes, title)
        write_atomically(FIGURE, picture("work-precision", "", figure).png)
