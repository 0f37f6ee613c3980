"""The speed of both solvers, as ratios to their baselines: one process, one thread, interleaved repeats.

Usage: python -m tools.bench [PART ...], where the parts are the keys of PARTS.
"""

import json
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
from threadpoolctl import threadpool_limits

import harness
import reference
from cases import Problem, Scheme
from cases.folds import value_of
from harness.advice.answers import critical
from harness.solver.operator import assemble
from harness.solver.spectrum import has_growing_mode
from tools import baselines
from tools.tolerance import tolerance

ACCURACY = 1e-6
PROBLEMS = [Problem(sigma, 2, b=b) for sigma in (1.8, 2) for b in (0.5, -0.5)]
_RTOLS = [10 ** (-k / 2) for k in range(6, 21)]
# The multistep methods are far from the accuracy at looser tolerances than these, and so are the explicit ones.
_IMPLICIT = {"Radau": _RTOLS, "BDF": _RTOLS[5:], "LSODA": _RTOLS[5:]}
_EXPLICIT = dict.fromkeys(("RK23", "RK45", "DOP853"), _RTOLS[5:])
_ROOT = Path(__file__).parent.parent
_FIRST_RELEASE = "a536c56"


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def race(*works: Callable[[], Any], repeats: int) -> list[float]:
    """Return each one's best time, taking turns so that a busy moment hits all alike."""
    return [min(times) for times in zip(*([timed(work)[0] for work in works] for _ in range(repeats)), strict=True)]


def stable_scheme(problem: Problem, L: int, **more: Any) -> Scheme:
    grows = has_growing_mode(assemble(problem, Scheme(L)))
    return Scheme(L, convection="upwind" if grows else "forward", **more)


def _name(problem: Problem, scheme: Scheme) -> str:
    return f"{scheme.intervals} | {problem.sigma} | {problem.b}{' upwind' * (scheme.convection == 'upwind')}"


def _verdict(ratio: float, target: float) -> str:
    return f"{ratio:.1f}× | {target}× {'met' if ratio >= target else 'missed'}"


def _ceiling(ratio: float, most: float) -> str:
    return f"{ratio:.2f}× | at most {most}× {'met' if ratio <= most else 'missed'}"


def best_baseline(
    solve: Callable[[str, float], float], methods: Mapping[str, Sequence[float]], truth: float
) -> tuple[str, Callable[[], float]]:
    """Return the fastest of the methods, each at the loosest of its tolerances that is accurate enough."""
    best: tuple[float, str, Callable[[], float]] | None = None
    for method, rtols in methods.items():
        for rtol in rtols:
            seconds, value = timed(work := partial(solve, method, rtol))
            if best and seconds > 1.5 * best[0]:
                break
            if abs(value / truth - 1) <= ACCURACY:
                if best is None or seconds < best[0]:
                    best = (seconds, f"{method} {rtol:.0e}", work)
                break
    assert best is not None
    return best[1], best[2]


def _against(
    problem: Problem,
    scheme: Scheme,
    solve: Callable[[str, float], float],
    methods: Mapping[str, Sequence[float]],
    repeats: int,
    target: float,
) -> str:
    """Print a row for our T against the best of these methods, and return that method."""
    # The baselines' arrival within ACCURACY of this value confirms it independently.
    truth = harness.solve(problem, replace(scheme, tol=1e-10)).quenching_time
    error = abs(harness.solve(problem, scheme).quenching_time / truth - 1)
    assert error <= ACCURACY
    name, rival = best_baseline(solve, methods, truth)
    ours, theirs = race(partial(harness.solve, problem, scheme), rival, repeats=repeats)
    ratio = _verdict(theirs / ours, target)
    print(
        f"| {_name(problem, scheme)} | {name} | {1e3 * theirs:.0f} | {1e3 * ours:.1f} | {error:.0e} | {ratio} |",
        flush=True,
    )
    return name.split()[0]


_AGAINST = (
    "| L | σ | b | baseline | its ms | our ms | our error | ratio | target |\n|--:|--:|---|---|--:|--:|--:|--:|---|"
)


def converged() -> None:
    print(_AGAINST)
    for L, fractional_target, repeats in ((100, 5, 60), (400, 6, 30), (1600, 10, 2)):
        for problem in PROBLEMS:
            scheme, banded = stable_scheme(problem, L, tol=ACCURACY), problem.sigma == "2"
            solve = partial(baselines.ivp_time, problem, scheme, banded)
            _against(problem, scheme, solve, _IMPLICIT, *((60, 6) if banded else (repeats, fractional_target)))


def plane() -> None:
    """The finer grid takes the method that was best on the coarser one, since stability sets the steps of all."""
    print(_AGAINST)
    problem, methods = Problem(1.8, 3, b=0.5, aspect=1), _EXPLICIT
    for L, target, repeats in ((128, 5, 7), (256, 15, 2)):
        scheme = Scheme(L, tol=ACCURACY)
        best = _against(problem, scheme, partial(baselines.matrix_free_time, problem, scheme), methods, repeats, target)
        methods = {best: _EXPLICIT[best]}
    words = "solve --sigma 1.8 --length 3 --b 0.5 --aspect 1 --intervals 1024"
    seconds, megabytes, output = _command(f"{words} --json")
    error = abs(
        json.loads(output)["quenching_time"] / harness.solve(problem, Scheme(1024, tol=1e-8)).quenching_time - 1
    )
    assert error <= ACCURACY
    met = "met" if seconds < 120 and megabytes < 1000 else "missed"
    print("\n| command | s | peak memory, MB | error | target |\n|---|--:|--:|--:|---|")
    print(f"| `quench-vv {words}` | {seconds:.0f} | {megabytes:.0f} | {error:.0e} | 120 s and 1 GB {met} |", flush=True)


def scheme() -> None:
    print("| L | σ | b | dense solves, ms | our ms | ratio | target |\n|--:|--:|---|--:|--:|--:|---|")
    for L, target, repeats in ((100, 20, 7), (400, 80, 2)):
        for problem in PROBLEMS:
            fixed = stable_scheme(problem, L, tau="2e-4")
            solve, baseline = (
                partial(harness.solve, problem, fixed),
                partial(baselines.dense_scheme_time, problem, fixed),
            )
            assert abs(solve().quenching_time - baseline()) < 1e-12
            *ours, theirs = race(solve, solve, solve, baseline, repeats=repeats)
            print(
                f"| {_name(problem, fixed)} | {1e3 * theirs:.0f} | {1e3 * min(ours):.1f} | "
                f"{_verdict(theirs / min(ours), target)} |",
                flush=True,
            )


def precise() -> None:
    print("| L | σ | b | mp.matrix, s | our s | ratio | target |\n|--:|--:|---|--:|--:|--:|---|")
    fixed = Scheme(tau="2e-4", until="0.1")
    for problem in PROBLEMS[::3]:
        solve, baseline = (
            partial(reference.solve, problem, fixed),
            partial(baselines.mp_matrix_peak, problem, fixed),
        )
        (first, solution), (theirs, peak), (second, _) = timed(solve), timed(baseline), timed(solve)
        assert abs(max(solution.v) - peak) < 1e-45
        ours = min(first, second)
        print(
            f"| {_name(problem, fixed)} | {theirs:.1f} | {ours:.2f} | {_verdict(theirs / ours, 10)} |",
            flush=True,
        )


def scaling() -> None:
    """Each grid's T is compared with that at a tighter tolerance, and its a* with those of the coarser grids."""
    print("| σ | b | T at 1024, s | at 16384, s | growth a step and node | target | a* at 16384, s | over T | target |")
    print("|--:|---|--:|--:|--:|---|--:|--:|---|")
    for problem in PROBLEMS:
        fine = stable_scheme(problem, 16384)
        coarse, middle = (replace(fine, intervals=L) for L in (1024, 4096))
        work = []
        for grid in (coarse, fine):
            solution, closer = (harness.solve(problem, replace(grid, tol=tol)) for tol in (ACCURACY, 1e-8))
            assert abs(solution.quenching_time / closer.quenching_time - 1) <= ACCURACY
            work.append((solution.steps or 0) * grid.intervals)
        first, second, third = (value_of(critical(problem, grid)) for grid in (coarse, middle, fine))
        assert abs(third - second) < abs(second - first)
        runs = (partial(harness.solve, problem, grid) for grid in (coarse, fine))
        small, large, fold = race(*runs, partial(critical, problem, fine), repeats=5)
        growth = large / work[1] / (small / work[0])
        cells = [_ceiling(growth, 1.8), _ceiling(fold / large, 1)]
        if problem.sigma == "2":
            cells = [cell.partition("|")[0] + "|" for cell in cells]
        name = _name(problem, fine).partition("| ")[2]
        print(f"| {name} | {small:.3f} | {large:.2f} | {cells[0]} | {fold:.2f} | {cells[1]} |", flush=True)


def _command(words: str) -> tuple[float, float, str]:
    """Return the seconds, the peak memory in MB and the output of a command."""
    wrapper = (
        "import resource, subprocess, sys, time; start = time.perf_counter();"
        "subprocess.run([sys.executable, '-m', 'harness', *sys.argv[1:]], check=True);"
        "print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1e3)"
    )
    one_thread = os.environ | dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
    command = [sys.executable, "-c", wrapper, *words.split()]
    *output, last = subprocess.run(
        command, env=one_thread, check=True, capture_output=True, text=True
    ).stdout.splitlines()
    seconds, megabytes = map(float, last.split())
    return seconds, megabytes, "\n".join(output)


def startup() -> None:
    print("| command | s | peak memory, MB |\n|---|--:|--:|")
    large = "solve --sigma 1.8 --length 2 --b 0.5 --intervals 16384"
    for words, repeats in (("--help", 5), ("list", 5), (large, 1)):
        seconds, megabytes, _ = min(_command(words) for _ in range(repeats))
        print(f"| `quench-vv {words}` | {seconds:.2f} | {megabytes:.0f} |", flush=True)


def audit() -> None:
    """Unlike the rest this uses every core, as the command does."""
    fractional = [(sigma, 2.5, b) for sigma in (1.7, 1.75, 1.8, 1.9) for b in (-0.3, -0.2, 0.1, 0.4, 0.7)]
    classical = [(2, length, b) for length in (2, 2.5, 3, 4) for b in (-0.5, -0.2, 0, 0.4, 0.7)]
    tables: dict[str, tuple[Sequence[tuple[float, float, float]], Scheme, float]] = {
        "σ < 2, backward Euler, L = 100": (fractional, Scheme(100, 2e-4, threshold=1, stepping="backward-euler"), 0),
        "σ = 2, predicted source, L = 200": (classical, Scheme(200, 1e-4, source="predictor"), 0),
        "σ < 2, L = 400, with noise": (fractional, Scheme(400, convection="upwind"), 3e-4),
    }
    print("| 20 times from | `audit`, s | with `--identify`, s | ratio | target |\n|---|--:|--:|--:|---|")
    for name, (rows, scheme, size) in tables.items():
        noise = random.Random(1)
        times = (harness.solve(Problem(sigma, a, b=b), scheme).quenching_time for sigma, a, b in rows)
        table = pd.DataFrame(rows, columns=["sigma", "a", "b"]).assign(T=[f"{noise.gauss(T, size):.4f}" for T in times])
        plain, searching = race(*(partial(harness.audit, table, each) for each in (False, True)), repeats=1)
        met = "met" if searching < 45 else "missed"
        print(f"| {name} | {plain:.0f} | {searching:.0f} | {searching / plain:.1f}× | 45 s {met} |", flush=True)


def catalogue() -> None:
    """The first release, from the history of this clone, and today's code run its cases on every core."""
    print("| cases | the first release, s | now, s | ratio | target |\n|--:|--:|--:|--:|---|")
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", _FIRST_RELEASE], cwd=_ROOT)
        subprocess.run(["tar", "x"], input=archive, cwd=folder, check=True)
        listed = subprocess.check_output([sys.executable, "-m", "harness", "list", "--json"], cwd=folder)
        ids = [case["id"] for case in json.loads(listed)["cases"]]
        command = [sys.executable, "-m", "harness", "run", "--live-reference", "--out", f"{folder}/out", *ids]
        runs = (partial(subprocess.run, command, cwd=each, check=True, capture_output=True) for each in (folder, _ROOT))
        first, now = race(*runs, repeats=1)
    print(f"| {len(ids)} | {first:.0f} | {now:.0f} | {_verdict(first / now, 3)} |")


PARTS = {
    "converged": converged,
    "tolerance": tolerance,
    "plane": plane,
    "scheme": scheme,
    "reference": precise,
    "scaling": scaling,
    "startup": startup,
    "audit": audit,
    "catalogue": catalogue,
}

if __name__ == "__main__":
    with threadpool_limits(1):
        for part in sys.argv[1:] or PARTS:
            print(f"\n## {part}\n")
            PARTS[part]()
