"""How long a user waits for a command."""

import random
import subprocess
import sys
from collections.abc import Sequence
from functools import partial

import pandas as pd

import harness
from cases import Problem, Scheme
from tools.bench.timing import ONE_THREAD, race

_FRACTIONAL = [(sigma, 2.5, b) for sigma in (1.7, 1.75, 1.8, 1.9) for b in (-0.3, -0.2, 0.1, 0.4, 0.7)]
_CLASSICAL = [(2, length, b) for length in (2, 2.5, 3, 4) for b in (-0.5, -0.2, 0, 0.4, 0.7)]
# The rows of each table to audit, the scheme that made its times, and the size of their noise.
TABLES: dict[str, tuple[Sequence[tuple[float, float, float]], Scheme, float]] = {
    "σ < 2, backward Euler, L = 100": (_FRACTIONAL, Scheme(100, 2e-4, threshold=1, stepping="backward-euler"), 0),
    "σ = 2, predicted source, L = 200": (_CLASSICAL, Scheme(200, 1e-4, source="predictor"), 0),
    "σ < 2, L = 400, with noise": (_FRACTIONAL, Scheme(400, convection="upwind"), 3e-4),
}


def command(words: str) -> tuple[float, float, str]:
    """Return the seconds, the peak memory in MB and the output of a command."""
    wrapper = (
        "import resource, subprocess, sys, time; start = time.perf_counter();"
        "subprocess.run([sys.executable, '-m', 'harness', *sys.argv[1:]], check=True);"
        "print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1e3)"
    )
    line = [sys.executable, "-c", wrapper, *words.split()]
    *output, last = subprocess.run(line, env=ONE_THREAD, check=True, capture_output=True, text=True).stdout.splitlines()
    seconds, megabytes = map(float, last.split())
    return seconds, megabytes, "\n".join(output)


def startup() -> None:
    print("| command | s | peak memory, MB |\n|---|--:|--:|")
    large = "solve --sigma 1.8 --length 2 --b 0.5 --intervals 16384"
    for words, repeats in (("--help", 5), ("list", 5), (large, 1)):
        seconds, megabytes, _ = min(command(words) for _ in range(repeats))
        print(f"| `quench-vv {words}` | {seconds:.2f} | {megabytes:.0f} |", flush=True)


def audited(name: str) -> pd.DataFrame:
    (rows, scheme, size), noise = TABLES[name], random.Random(1)
    times = (harness.solve(Problem(sigma, a, b=b), scheme).quenching_time for sigma, a, b in rows)
    return pd.DataFrame(rows, columns=["sigma", "a", "b"]).assign(T=[f"{noise.gauss(T, size):.4f}" for T in times])


def audit() -> None:
    """This uses every core, as the command does."""
    print("| 20 times from | `audit`, s | with `--identify`, s |\n|---|--:|--:|")
    for name in TABLES:
        plain, searching = race(*(partial(harness.audit, audited(name), each) for each in (False, True)), repeats=1)
        print(f"| {name} | {plain:.1f} | {searching:.1f} |", flush=True)
