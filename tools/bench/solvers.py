"""The speed of both solvers of the scheme, as ratios to their baselines."""

import json
import random
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from operator import mul
from typing import Any

import numpy as np
from flint import arb_mat, fmpz_mat
from gmpy2 import mpz

import harness
import reference
from cases import Problem, Scheme
from cases.folds import value_of
from harness.advice.answers import critical
from harness.solver.operator import assemble
from harness.solver.spectrum import has_growing_mode
from reference.arithmetic.enclosures import working_precision
from reference.arithmetic.precision import DIGITS, Precision, integers
from reference.solver.linear import Multiplier
from tools.bench import baselines
from tools.bench.timing import race, timed
from tools.bench.waiting import command

ACCURACY = 1e-6
PROBLEMS = [Problem(sigma, 2, b=b) for sigma in (1.8, 2) for b in (0.5, -0.5)]
_RTOLS = [10 ** (-k / 2) for k in range(6, 21)]
# The multistep methods are far from the accuracy at looser tolerances than these, and so are the explicit ones.
_IMPLICIT = {"Radau": _RTOLS, "BDF": _RTOLS[5:], "LSODA": _RTOLS[5:]}
_EXPLICIT = dict.fromkeys(("RK23", "RK45", "DOP853"), _RTOLS[5:])


def stable_scheme(problem: Problem, L: int, **more: Any) -> Scheme:
    grows = has_growing_mode(assemble(problem, Scheme(L)))
    return Scheme(L, convection="upwind" if grows else "forward", **more)


def _name(problem: Problem, scheme: Scheme) -> str:
    return f"{scheme.intervals} | {problem.sigma} | {problem.b}{' upwind' * (scheme.convection == 'upwind')}"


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
) -> str:
    """Print a row for our T against the best of these methods, and return that method."""
    # The baselines' arrival within ACCURACY of this value confirms it independently.
    truth = harness.solve(problem, replace(scheme, tol=1e-10)).quenching_time
    error = abs(harness.solve(problem, scheme).quenching_time / truth - 1)
    assert error <= ACCURACY
    name, rival = best_baseline(solve, methods, truth)
    ours, theirs = race(partial(harness.solve, problem, scheme), rival, repeats=repeats)
    ratio = f"{theirs / ours:.1f}×"
    print(
        f"| {_name(problem, scheme)} | {name} | {1e3 * theirs:.0f} | {1e3 * ours:.1f} | {error:.0e} | {ratio} |",
        flush=True,
    )
    return name.split()[0]


_AGAINST = "| L | σ | b | baseline | its ms | our ms | our error | ratio |\n|--:|--:|---|---|--:|--:|--:|--:|"


def converged() -> None:
    print(_AGAINST)
    for L, repeats in ((100, 60), (400, 30), (1600, 2)):
        for problem in PROBLEMS:
            scheme, banded = stable_scheme(problem, L, tol=ACCURACY), problem.sigma == "2"
            solve = partial(baselines.ivp_time, problem, scheme, banded)
            _against(problem, scheme, solve, _IMPLICIT, 60 if banded else repeats)


def plane() -> None:
    """The finer grid takes the method that was best on the coarser one, since stability sets the steps of all."""
    print(_AGAINST)
    problem, methods = Problem(1.8, 3, b=0.5, aspect=1), _EXPLICIT
    for L, repeats in ((128, 7), (256, 2)):
        scheme = Scheme(L, tol=ACCURACY)
        best = _against(problem, scheme, partial(baselines.matrix_free_time, problem, scheme), methods, repeats)
        methods = {best: _EXPLICIT[best]}
    words = "solve --sigma 1.8 --length 3 --b 0.5 --aspect 1 --intervals 1024"
    seconds, megabytes, output = command(f"{words} --json")
    error = abs(
        json.loads(output)["quenching_time"] / harness.solve(problem, Scheme(1024, tol=1e-8)).quenching_time - 1
    )
    assert error <= ACCURACY
    print("\n| command | s | peak memory, MB | error |\n|---|--:|--:|--:|")
    print(f"| `quench-vv {words}` | {seconds:.0f} | {megabytes:.0f} | {error:.0e} |", flush=True)


def scheme() -> None:
    print("| L | σ | b | dense solves, ms | our ms | ratio |\n|--:|--:|---|--:|--:|--:|")
    for L, repeats in ((100, 7), (400, 2)):
        for problem in PROBLEMS:
            fixed = stable_scheme(problem, L, tau="2e-4")
            solve, baseline = (
                partial(harness.solve, problem, fixed),
                partial(baselines.dense_scheme_time, problem, fixed),
            )
            assert abs(solve().quenching_time - baseline()) < 1e-12
            *ours, theirs = race(solve, solve, solve, baseline, repeats=repeats)
            print(
                f"| {_name(problem, fixed)} | {1e3 * theirs:.0f} | {1e3 * min(ours):.1f} | {theirs / min(ours):.1f}× |",
                flush=True,
            )


def precise() -> None:
    print("| L | σ | b | mp.matrix, s | our s | ratio |\n|--:|--:|---|--:|--:|--:|")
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
            f"| {_name(problem, fixed)} | {theirs:.1f} | {ours:.2f} | {theirs / ours:.1f}× |",
            flush=True,
        )


def products() -> None:
    """FLINT's matrices are made beforehand, and its vectors are not converted."""
    print("| unknowns | residues, µs | fmpz_mat, µs | arb_mat, µs |\n|--:|--:|--:|--:|")
    bits, draw = Precision(PROBLEMS[0], DIGITS).bits, random.Random(0)
    for size in (49, 99, 199, 399):
        rows = [[draw.getrandbits(bits) for _ in range(size)] for _ in range(size + 1)]
        vector, *matrix = (integers(map(mpz, row)) for row in rows)
        exact = fmpz_mat(rows[1:]), fmpz_mat(size, 1, rows[0])
        works = (
            partial(Multiplier(np.array(matrix), bits), vector),
            partial(mul, *exact),
            partial(mul, *map(arb_mat, exact)),
        )
        with working_precision(bits):
            times = [race(work, repeats=20)[0] for work in works]
        print(f"| {size} | {' | '.join(f'{1e6 * each:.0f}' for each in times)} |")


def scaling() -> None:
    """Each grid's T is compared with that at a tighter tolerance, and its a* with those of the coarser grids."""
    print("| σ | b | T at 1024, s | at 16384, s | growth a step and node | a* at 16384, s | over T |")
    print("|--:|---|--:|--:|--:|--:|--:|")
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
        name = _name(problem, fine).partition("| ")[2]
        print(f"| {name} | {small:.3f} | {large:.2f} | {growth:.2f}× | {fold:.2f} | {fold / large:.2f}× |", flush=True)
