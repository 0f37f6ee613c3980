"""What the equation's own values cost at each accuracy, beside LSODA on two grids."""

from dataclasses import replace
from functools import partial
from itertools import count

import harness
from cases import Problem, Scheme
from cases.folds import value_of
from harness.continuum.answers import ConvergedRun
from tools.bench.baselines import ivp_time
from tools.bench.timing import race

SMOOTH, SINGULAR = Problem(2, 2.2), Problem(1.8, 2.2, b=0.5)
_CALLS = count()
_PROBLEMS = {
    "T, σ = 2, b = 0": (SMOOTH, (1e-4, 1e-6, None)),
    "T, σ = 1.8, b = 0.5": (SINGULAR, (1e-4, 1e-6, None)),
    "a\\*, σ = 1.8, b = 0.5": (Problem(1.8, b=0.5), (1e-6, None)),
    "T on a square, σ = 2, b = 0": (Problem(2, 3, aspect=1), (1e-4, None)),
    "T on a square, σ = 1.8, b = 0.5": (Problem(1.8, 3, b=0.5, aspect=1), (1e-4, None)),
}


def ours(problem: Problem, accuracy: float | None) -> tuple[float, float]:
    """Return the value and its bar. An idle constant makes the problem new to every cache."""
    found = harness.converged(replace(problem, let=f"call={next(_CALLS)}"), accuracy=accuracy)
    assert found.meets_target and found.uncertainty is not None
    return found.quenching_time if isinstance(found, ConvergedRun) else value_of(found), found.uncertainty


def two_grids() -> float:
    coarse, fine = (ivp_time(SMOOTH, Scheme(L), True, "LSODA", 1e-8) for L in (50, 100))
    return (4 * fine - coarse) / 3


def table() -> None:
    rows = [(name, problem, each) for name, (problem, accuracies) in _PROBLEMS.items() for each in accuracies]
    peer, *times = race(two_grids, *(partial(ours, *row[1:]) for row in rows), repeats=9)
    print("| value | accuracy | ms | over the baseline | relative bar |\n|---|--:|--:|--:|--:|")
    for (name, problem, accuracy), seconds in zip(rows, times, strict=True):
        value, bar = ours(problem, accuracy)
        asked = f"{accuracy:.0e}" if accuracy else "default"
        print(f"| {name} | {asked} | {1e3 * seconds:.0f} | {seconds / peer:.1f}× | {bar / value:.0e} |")
    print(f"\nThe baseline takes {1e3 * peer:.1f} ms, and errs by {abs(two_grids() / ours(SMOOTH, None)[0] - 1):.1e}.")
