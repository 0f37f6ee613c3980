"""The speed of both solvers, as ratios to their baselines: one process, one thread, interleaved repeats.

Usage: python -m tools.bench [converged] [scheme] [reference] [scaling] [startup] [audit]
"""

import random
import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd
from threadpoolctl import threadpool_limits

import harness
import reference
from cases import Problem, Scheme
from harness.solver.fold import critical_length
from harness.solver.operator import assemble
from harness.solver.spectrum import has_growing_mode
from tools import baselines

ACCURACY = 1e-6
PROBLEMS = [Problem(sigma, 2, b=b) for sigma in (1.8, 2) for b in (0.5, -0.5)]
_RTOLS = [10 ** (-k / 2) for k in range(6, 21)]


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


def best_baseline(problem: Problem, scheme: Scheme, truth: float, banded: bool) -> tuple[str, Callable[[], float]]:
    """Return the fastest of the three methods, each at the loosest tolerance that is accurate enough."""
    best: tuple[float, str, Callable[[], float]] | None = None
    for method in ("Radau", "BDF", "LSODA"):
        # The multistep methods are far from the accuracy at looser tolerances than these.
        for rtol in _RTOLS[0 if method == "Radau" else 5 :]:
            work = partial(baselines.ivp_time, problem, scheme, method, rtol, banded)
            seconds, value = timed(work)
            if best and seconds > 1.5 * best[0]:
                break
            if abs(value / truth - 1) <= ACCURACY:
                if best is None or seconds < best[0]:
                    best = (seconds, f"{method} {rtol:.0e}", work)
                break
    assert best is not None
    return best[1], best[2]


def converged() -> None:
    print("| L | σ | b | baseline | its ms | our ms | our error | ratio | target | against a banded Jacobian |")
    print("|--:|--:|---|---|--:|--:|--:|--:|---|---|")
    for L, target, repeats in ((100, 3, 15), (400, 5, 7), (1600, 10, 2)):
        for problem in PROBLEMS:
            scheme = stable_scheme(problem, L, tol=ACCURACY)
            # The baselines' arrival within ACCURACY of this value confirms it independently.
            truth = harness.solve(problem, replace(scheme, tol=1e-10)).quenching_time
            error = abs(harness.solve(problem, scheme).quenching_time / truth - 1)
            assert error <= ACCURACY
            rivals = [
                best_baseline(problem, scheme, truth, banded) for banded in (False, True)[: 1 + (problem.sigma == "2")]
            ]
            ours, full, *bands = race(
                partial(harness.solve, problem, scheme), *(work for _, work in rivals), repeats=repeats
            )
            extra = f"{bands[0] / ours:.1f}× ({rivals[1][0]})" if bands else ""
            row = f"{rivals[0][0]} | {1e3 * full:.0f} | {1e3 * ours:.1f} | {error:.0e}"
            row += f" | {_verdict(full / ours, target)} | {extra}"
            print(f"| {_name(problem, scheme)} | {row} |", flush=True)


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
    print("| L | σ | b | T to 1e-6, s | µs a step and node | arrays, MB | a*, s | forward stability test, s |")
    print("|--:|--:|---|--:|--:|--:|--:|--:|")
    for problem in PROBLEMS:
        for L in (1024, 4096, 16384):
            testing, _ = timed(partial(has_growing_mode, assemble(problem, Scheme(L))))
            grid = stable_scheme(problem, L)
            seconds, solution = timed(partial(harness.solve, problem, grid))
            tracemalloc.start()
            harness.solve(problem, replace(grid, until=1e-4))
            megabytes = tracemalloc.get_traced_memory()[1] / 1e6
            tracemalloc.stop()
            folding, _ = timed(partial(critical_length, problem, grid))
            cost = 1e6 * seconds / solution.steps / L
            print(
                f"| {_name(problem, grid)} | {seconds:.2f} | {cost:.1f} | {megabytes:.0f} | "
                f"{folding:.2f} | {testing:.2f} |",
                flush=True,
            )


def startup() -> None:
    print("| command | s | peak memory, MB |\n|---|--:|--:|")
    wrapper = (
        "import resource, subprocess, sys, time; start = time.perf_counter();"
        "subprocess.run([sys.executable, '-m', 'harness', *sys.argv[1:]], check=True, capture_output=True);"
        "print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1e3)"
    )
    large = "solve --sigma 1.8 --length 2 --b 0.5 --intervals 16384"
    for words, repeats in (("--help", 5), ("list", 5), (large, 1)):
        runs = [
            subprocess.check_output([sys.executable, "-c", wrapper, *words.split()], text=True) for _ in range(repeats)
        ]
        seconds, megabytes = min(tuple(map(float, run.split())) for run in runs)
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


PARTS = {
    "converged": converged,
    "scheme": scheme,
    "reference": precise,
    "scaling": scaling,
    "startup": startup,
    "audit": audit,
}

if __name__ == "__main__":
    with threadpool_limits(1):
        for part in sys.argv[1:] or PARTS:
            print(f"\n## {part}\n")
            PARTS[part]()
