"""Measure how often an error bar holds a truth that is known by other means, and how much wider it is than the error.

Usage: python -m tools.error_bars [--wider | --family] [FIRST_SEED]

With --wider the problems have a profile, a weight or two dimensions. With --family they have any reaction, fluxes,
balls and loads. Each problem is solved by default, and for each of `ACCURACIES`.
"""

import sys
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from statistics import median

import numpy as np

import harness
from cases import Scheme
from cases.expression import Expression
from cases.folds import value_of
from cases.numerics.arrays import on_grid
from harness.continuum.answers import ConvergedRun
from harness.continuum.stored import Point, problem_at
from harness.paper import benchmark
from harness.running.parallel import Workers
from tools.truths import family, wider
from tools.truths.trials import KINDS, Draw, Trial, trial

# A truth is sharp enough to measure an error if it is this many times more certain than the bar.
_SHARP = 10
ACCURACIES = (None, 1e-4, 1e-6)

Task = tuple[Callable[[Draw], Trial], int]
Kinds = Mapping[Callable[[Draw], Trial], tuple[str, str, int]]


@dataclass(frozen=True)
class Measurement:
    """One value against its truth, whose own uncertainty is `slack`. All are shares of the value, of a, or of κ."""

    quantity: str
    error: float
    bar: float
    slack: float
    seconds: float
    meets_target: bool = False

    @property
    def holds(self) -> bool:
        return self.error <= self.bar + self.slack

    @property
    def margin(self) -> float | None:
        """How many times wider the bar is than the error, if the truth is sharp."""
        return self.bar / max(self.error, self.slack, 1e-16) if _SHARP * self.slack < self.bar else None


def measure(case: Trial, accuracy: float | None = None) -> list[Measurement]:
    """A trial without a value or a bar counts as a miss."""
    start = time.perf_counter()
    found = harness.converged(case.problem, Scheme(until=case.until), accuracy)
    seconds, given = time.perf_counter() - start, case.problem.parameters

    def row(quantity: str, value: object, truth: object, bar: float | None, slack: float, unit: float) -> Measurement:
        error = np.inf if value is None or bar is None else np.abs(np.subtract(value, truth)).max()  # type: ignore[call-overload]
        return Measurement(quantity, float(error / unit), (bar or 0) / unit, slack / unit, seconds, found.meets_target)

    if not isinstance(found, ConvergedRun):
        name = "a*" if case.problem.length is None else "λ*"
        return [row(name, value_of(found), case.value, found.uncertainty, case.uncertainty, case.value or 1)]
    if case.exact:
        v = found.v if found.v_at_left_end is None else np.append(found.v_at_left_end, found.v[1:])
        exact = on_grid(Expression(case.exact), given, found.axes, found.time)
        return [row("v", v, exact, found.uncertainty, 0, case.problem.nonlinearity.scale)]
    rows = [row("T", found.quenching_time, case.value, found.uncertainty, case.uncertainty, case.value or 1)]
    if case.location:
        rows.append(row("x*", found.quenching_location, case.location, found.location_uncertainty, 0, given["length"]))
    return rows


def _measure(task: Task) -> list[list[Measurement]] | str:
    try:
        case = trial(*task)
        return [measure(case, each) for each in ACCURACIES]
    except Exception as error:
        return repr(error)


def main(kinds: Kinds, first_seed: int = 0) -> None:
    tasks = [(kind, first_seed + seed) for kind, (*_, count) in kinds.items() for seed in range(count)]
    groups: dict[tuple[str, int], list[Measurement]] = {}
    problems: list[list[list[Measurement]]] = []
    for (kind, seed), answer in Workers(progress=True).map(_measure, tasks, lambda task, cause: cause, "problems"):
        problems.append(
            [[Measurement(answer, np.inf, 0, 0, 0)]] * len(ACCURACIES) if isinstance(answer, str) else answer
        )
        for accuracy, rows in zip(ACCURACIES, problems[-1], strict=True):
            if not all(row.holds for row in rows):
                print(f"missed: {kind.__name__}, seed {seed}, accuracy {accuracy}: {rows}", flush=True)
        for row in problems[-1][0]:
            groups.setdefault((row.quantity, list(kinds).index(kind)), []).append(row)
    print(f"{len(tasks)} problems\n")
    print(
        "| value | problems | truth from | inside the bar | sharp | bar/error: least | median | widest bar | slowest |"
    )
    print("|---|---|---|--:|--:|--:|--:|--:|--:|")
    for (quantity, index), found in sorted(groups.items(), key=lambda item: item[0][::-1]):
        ratios = [row.margin for row in found if row.margin]
        cells = (
            quantity.replace("*", "\\*"),
            *list(kinds.values())[index][:2],
            f"{sum(row.holds for row in found)} of {len(found)}",
            str(len(ratios)),
            *_least_and_median(ratios),
            f"{max(row.bar for row in found):.0e}",
            f"{max(row.seconds for row in found):.1f} s",
        )
        print(f"| {' | '.join(cells)} |")
    _by_accuracy(problems)


def _least_and_median(ratios: Sequence[float]) -> list[str]:
    return [f"{float(f'{choose(ratios):.2g}'):g}" if ratios else "" for choose in (min, median)]


def _by_accuracy(problems: Sequence[Sequence[Sequence[Measurement]]]) -> None:
    print("\n| accuracy | inside the bar | meet the target | bar/error: least | median | median time | slowest |")
    print("|--:|--:|--:|--:|--:|--:|--:|")
    for accuracy, found in zip(ACCURACIES, zip(*problems, strict=True), strict=True):
        seconds = [rows[0].seconds for rows in found]
        cells = (
            f"{accuracy:.0e}" if accuracy else "default",
            f"{sum(all(row.holds for row in rows) for rows in found)} of {len(found)}",
            str(sum(rows[0].meets_target for rows in found)),
            *_least_and_median([row.margin for rows in found for row in rows if row.margin]),
            f"{median(seconds):.2f} s",
            f"{max(seconds):.1f} s",
        )
        print(f"| {' | '.join(cells)} |")


def _time_of(point: Point) -> float:
    start = time.perf_counter()
    harness.converged(problem_at(point))
    return time.perf_counter() - start


def time_the_benchmark() -> None:
    times = dict(Workers(progress=True).map(_time_of, benchmark.points(), lambda point, cause: np.inf, "values"))
    for quantity in ("critical_length", "quenching_time"):
        found = [seconds for point, seconds in times.items() if point[0] == quantity]
        print(
            f"\nbenchmark, {quantity}: {len(found)} problems, median {median(found):.1f} s, slowest {max(found):.1f} s"
        )


if __name__ == "__main__":
    other = {"--wider": wider.KINDS, "--family": family.KINDS}.get("".join(sys.argv[1:2]))
    main(other or KINDS, *map(int, sys.argv[1 + bool(other) :]))
    if not other:
        time_the_benchmark()
