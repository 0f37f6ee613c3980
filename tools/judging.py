"""Measure how somebody else's solver is judged: false alarms on right solvers, and false passes of seeded mistakes.

Usage: python -m tools.judging [MISTAKE…]
"""

import math
import random
import sys
import tempfile
import tomllib
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import cache
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np

import harness
from cases import Problem, Scheme
from cases.case import Case
from cases.errors import SolverError
from harness.outside.protocol import Answer, Declined
from harness.outside.resolution import BLUNTEST
from harness.outside.solver import OutsideSolver, stop_hosts
from harness.support.files import csv_text
from harness.support.words import percent
from harness.tabular.case_files import read_cases
from tools.seeding import edited

FOLDER = Path(__file__).parent / "specimens"
CASES = FOLDER / "cases.csv"
MISTAKES: list[dict[str, Any]] = tomllib.loads((FOLDER / "mistakes.toml").read_text(encoding="utf-8"))["mistake"]
KINDS = {
    "lines": "first order, SciPy in time, finds a\\*",
    "stepper": "second order, fixed steps, x descending",
    "volumes": "graded cell centres, stops at the threshold",
    "spectral": "Chebyshev, σ = 2, at most 64 intervals",
}
_SEED, _RANDOM_CASES = 1, 24
# A mistake that changes an answer by less than this does not touch the case.
_UNTOUCHED = 1e-5


@dataclass(frozen=True)
class Trial:
    """One mistake on one case. `size` is the largest relative change that it makes in an answer."""

    size: float
    caught: bool
    named: bool

    @property
    def large(self) -> bool:
        return self.size > BLUNTEST


def seeded(mistake: dict[str, Any]) -> str:
    return edited(FOLDER / f"{mistake['solver']}.py", mistake)


def trials(mistake: dict[str, Any], ids: Sequence[str] = ()) -> list[Trial]:
    """Judge the mistaken solver on each case that it touches. Only a `fail` counts: a crash shows nothing."""
    cases = [case for case in read_cases(CASES) if case.id in (ids or mistake.get("only") or [case.id])]
    with tempfile.TemporaryDirectory() as folder:
        wrong = Path(folder) / "wrong.py"
        wrong.write_text(seeded(mistake), encoding="utf-8")
        sizes = {case.id: math.inf if "order" in mistake else _size(mistake["solver"], wrong, case) for case in cases}
        sizes = {name: size for name, size in sizes.items() if size > _UNTOUCHED}
        rows = _judged(wrong, CASES, *sizes, order=mistake.get("order"), jobs=1)
    failures = rows[rows.status == "fail"]
    said = {name: " ".join(failures[failures.case == name].message) for name in sizes}
    return [Trial(size, bool(said[name]), mistake.get("named", "\n") in said[name]) for name, size in sizes.items()]


def _judged(solver: Path, cases: Path, *ids: str, **more: Any) -> Any:
    spec = f"{solver}:solve"
    return harness.run(*ids, cases=cases, solver=spec, own_scheme=True, supports="critical-length", **more).checks


def _size(solver: str, wrong: Path, case: Case) -> float:
    """Compare the mistaken solver with the right one on one fine grid, at the end of the run and on the way."""
    pair = FOLDER / f"{solver}.py", wrong
    scheme = Scheme(64 if solver == "spectral" else 200, tau=1e-4, until=case.scheme.until)
    try:
        right, mistaken = (_answer(each, case.problem, scheme) for each in pair)
        sizes = [_difference(right, mistaken)]
        if case.problem.length is not None:
            halfway = replace(scheme, until=round(min(right.time, case.problem.time_scale) / 2, 3))
            sizes.append(_difference(*(_answer(each, case.problem, halfway) for each in pair)))
    except Declined:
        return 0.0
    except SolverError:
        return math.inf
    finally:
        stop_hosts()
    return max(sizes)


@cache
def _answer(solver: Path, problem: Problem, scheme: Scheme) -> Answer:
    return OutsideSolver(f"{solver}:solve", own_scheme=True).solve(problem, scheme)


def _difference(right: Answer, wrong: Answer) -> float:
    if right.status != wrong.status:
        return math.inf
    names = ("critical_length", "quenching_time", "quenching_location", *["time"] * (right.status == "stopped"))
    sizes = [abs(getattr(wrong, name) / getattr(right, name) - 1) for name in names if getattr(right, name)]
    # At quenching v changes so fast that a harmless shift of the last level would count.
    if len(right.v) and right.status != "quenched":
        sizes.append(np.abs(np.interp(right.x, wrong.x, wrong.v) - right.v).max() / np.abs(right.v).max())
    return float(max(sizes))


def random_cases() -> str:
    """Return problems of every kind that the checks distinguish, as a case file."""
    chance, rows = random.Random(_SEED), []
    for k in range(_RANDOM_CASES):
        sigma = 2 if k % 2 else round(chance.uniform(1.4, 1.98), 2)
        theta, kappa = chance.choice([0.3, 0.7, 1, 2, 4]), chance.choice([0.5, 1, 3])
        length = (Problem(theta=theta, kappa=kappa).time_scale ** (1 / sigma)) * chance.choice([1.5, 3, 4, 8])
        speed = round(chance.uniform(-1, 1.3), 2)
        rows.append(
            {
                **{"id": f"random-{k}", "sigma": sigma, "theta": theta, "kappa": kappa},
                "length": "" if k % 8 == 6 else f"{length:.3g}",
                "d_plus": chance.choice(["0.5", "0.9", "0.2 + x/a"]),
                "d_minus": chance.choice(["0.5", "0.2", "0.6 - x/a/2"]),
                "c": chance.choice(["0", f"{speed}/x", f"{speed}/x", f"{3 * speed:.3g}*cos(2*x/a)/a"]),
                "psi": chance.choice(["0", "0", "kappa*x^2*(a - x)/a^3"]),
                "until": f"{Problem(theta=theta, kappa=kappa).time_scale / 2:.3g}" if k % 8 == 3 else "",
            }
        )
    return csv_text([rows[0], *(row.values() for row in rows)]).replace("'", "")


def _right_solvers() -> Iterator[tuple[str, int]]:
    """Yield a line of the table for each right solver, with its false alarms."""
    with tempfile.TemporaryDirectory() as folder:
        drawn = Path(folder) / "random.csv"
        drawn.write_text(random_cases(), encoding="utf-8")
        for name, kind in KINDS.items():
            runs = [_judged(FOLDER / f"{name}.py", cases) for cases in (CASES, drawn)]
            rows = [row for run in runs for row in run.itertuples() if row.status != "not-applicable"]
            alarms = {row.case for row in rows if row.status in ("fail", "error")}
            main = [row for row in rows if row.quantity in ("quenching_time", "critical_length", "v")]
            passed = [row for row in main if row.status == "pass"]
            cells = (
                *(len({row.case for row in rows}), len(alarms), len({row.case for row in passed})),
                *(f"{len(passed)} of {len(main)}", percent(np.median([row.resolution for row in passed]))),
            )
            for case in alarms:
                print(f"false alarm: {name} on {case}", file=sys.stderr)
            yield f"| `{name}`: {kind} | {' | '.join(map(str, cells))} |", len(alarms)


def report(ids: Sequence[str]) -> int:
    """Print both tables, or the rows of these mistakes, and return the number of false alarms and false passes."""
    wrong, totals = 0, Counter[str]()
    if not ids:
        print("\n| right solver | cases | false alarms | verified | passes of T, a\\* and v | median resolution |")
        print("|---|--:|--:|--:|--:|--:|")
        for line, alarms in _right_solvers():
            print(line, flush=True)
            wrong += alarms
    print("\n| mistake | in | least error above 1 % | failed, of those | failed, of smaller | named |")
    print("|---|---|--:|--:|--:|--:|")
    chosen = [mistake for mistake in MISTAKES if not ids or mistake["id"] in ids]
    for mistake, found in zip(chosen, _side_by_side(chosen), strict=True):
        large, small = [each for each in found if each.large], [each for each in found if not each.large]
        least = min((each.size for each in large), default=None)
        size = "" if least is None else "order" if "order" in mistake else "gross" if least > 10 else percent(least)
        counts = {
            "large": [each.caught for each in large],
            "small": [each.caught for each in small],
            "named": [each.named for each in large if "named" in mistake],
        }
        for name, hits in counts.items():
            totals.update({name: len(hits), f"{name} hits": sum(hits)})
        cells = (f"{sum(hits)} of {len(hits)}" if hits else "" for hits in counts.values())
        print(
            f"| {_plain(mistake['description'])} | `{mistake['solver']}` | {size} | {' | '.join(cells)} |", flush=True
        )
    cells = (f"**{totals[f'{name} hits']} of {totals[name]}**" for name in ("large", "small", "named"))
    print(f"| **all** | | | {' | '.join(cells)} |")
    return wrong + totals["large"] - totals["large hits"]


def _side_by_side(mistakes: Sequence[dict[str, Any]]) -> Iterator[list[Trial]]:
    """Each process takes whole mistakes, and so computes the equation's values only once."""
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        yield from pool.map(trials, mistakes)


def _plain(text: str) -> str:
    return text.replace("*", "\\*")


if __name__ == "__main__":
    sys.exit(min(report(sys.argv[1:]), 1))
