"""Measure the judge on solvers that were written from the manual alone: false alarms, false passes and true leads.

Usage: python -m tools.unseen [SOLVER or MISTAKE…]
"""

import math
import re
import sys
import tempfile
import tomllib
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np

import harness
from cases import Scheme
from cases.case import Case
from cases.errors import SolverError
from harness.outside.protocol import Answer, Declined
from harness.outside.sampling import splined
from harness.outside.solver import OutsideSolver, stop_hosts
from harness.support.words import percent
from harness.tabular.case_files import read_cases
from tools.seeding import edited

FOLDER = Path(__file__).parent / "specimens" / "unseen"
ACCURACY = 1e-3
Entry = dict[str, Any]


def _entries(kind: str) -> list[Entry]:
    files = sorted(FOLDER.glob("*/blind.toml"))
    return [each | {"folder": file.parent} for file in files for each in tomllib.loads(file.read_text("utf-8"))[kind]]


SOLVERS = {each["name"]: each for each in _entries("solver")}
MISTAKES = _entries("mistake")
# For each mistake, a pattern of the leads that are true of it.
_LABELS = FOLDER / "true_leads.toml"
# These leads only rule causes out, so they count as neither true nor false.
_NAMES_NOTHING = "the plainest problem too|only the manufactured problem fails"


@dataclass(frozen=True)
class Outcome:
    """`size` is the largest relative change that a mistake makes in an answer, and `passed` that on a passed case."""

    size: float
    passed: float
    failed: int
    leads: list[str]


def _judged(solver: Entry, file: Path, accuracy: float | None) -> Any:
    options: dict[str, Any] = {key: solver.get(key) for key in ("order", "time_order", "grids")}
    cases = solver["folder"] / f"{solver['name']}.csv"
    spec, supports = f"{file}:solve", solver.get("supports", ())
    return harness.run(
        cases=cases, solver=spec, own_scheme=True, supports=supports, accuracy=accuracy, jobs=1, **options
    )


def _file(solver: Entry) -> Path:
    return solver["folder"] / f"{solver['name']}.py"


def right_solver(name: str) -> list[dict[str, int]]:
    """Return the counts of its cases, without a stated accuracy and with one."""
    counts = []
    for accuracy in (None, ACCURACY):
        results = _judged(SOLVERS[name], _file(SOLVERS[name]), accuracy)
        if not results.green:
            print(f"{name}:\n{results}", file=sys.stderr)
        counts.append(results.summary["case_counts"])
    return counts


def wrong_solver(mistake: Entry) -> Outcome:
    solver = SOLVERS[mistake["solver"]]
    with tempfile.TemporaryDirectory() as folder:
        wrong = Path(folder) / "wrong.py"
        wrong.write_text(edited(_file(solver), mistake), encoding="utf-8")
        results = _judged(solver, wrong, ACCURACY)
        cases = read_cases(solver["folder"] / f"{solver['name']}.csv")
        sizes = {case.id: _size(solver, wrong, case) if mistake["kind"] == "value" else 0.0 for case in cases}
    failures, verdicts = results.checks.query("status == 'fail'"), results.cases.set_index("id").verdict
    passed = max((size for case, size in sizes.items() if verdicts[case] == "passed"), default=0.0)
    if mistake["kind"] != "value" and results.green:
        passed = math.inf
    print(f"{mistake['id']}:\n{results}", file=sys.stderr)
    return Outcome(max(sizes.values()), passed, failures.case.nunique(), sorted({*failures.lead} - {""}))


def _size(solver: Entry, wrong: Path, case: Case) -> float:
    """Compare the mistaken solver with the right one on the finest planned grid, at the end and on the way."""
    intervals = solver.get("grids", [80 if case.problem.aspect else 200])[-1]
    pair = [OutsideSolver(f"{each}:solve", None, True, supports=solver["supports"]) for each in (_file(solver), wrong)]
    try:
        scheme = replace(case.scheme, intervals=intervals, intervals_y=None, tol=1e-8)
        first = pair[0].solve(case.problem, scheme)
        end = first.time if first.status != "steady" else min(first.time, case.problem.time_scale)
        scheme = replace(scheme, tau=f"{min(end / 2500, float(scheme.tau or 1)):.3g}")
        schemes: list[Scheme] = [scheme, replace(scheme, until=f"{0.6 * end:.2g}")][: 1 + (first.status != "stopped")]
        return max(_difference(case, *(each.solve(case.problem, scheme) for each in pair)) for scheme in schemes)
    except (SolverError, Declined):
        return math.inf
    finally:
        stop_hosts()


def _difference(case: Case, right: Answer, wrong: Answer) -> float:
    """A place counts only by what it moves beyond a spacing, and v where the judge compares it."""
    if right.status != wrong.status:
        return math.inf
    sides = case.problem.sides()
    if right.quenching_time:
        places = [
            (abs(one - other) - np.diff(x).max()) / max(abs(one), side / 10)
            for one, other, x, side in zip(right.place, wrong.place, right.axes, sides, strict=True)
            if one is not None and other is not None
        ]
        return max([abs(wrong.quenching_time / right.quenching_time - 1), *places])
    points = [side * np.linspace(0.1, 0.9, 33) for side in sides]
    one, other = (splined(each.axes, each.v, points) for each in (right, wrong))
    return float(np.abs(one - other).max() / np.abs(right.v).max())


def report(ids: Sequence[str]) -> int:
    """Print both tables, or their rows with these names. Return the number of false alarms and false passes."""
    names = [name for name in SOLVERS if not ids or name in ids]
    chosen = [mistake for mistake in MISTAKES if not ids or mistake["id"] in ids]
    labels = tomllib.loads(_LABELS.read_text("utf-8"))
    wrong = caught = named = misled = 0
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        print(f"\n| right solver | cases | false alarms | passed | passed at {ACCURACY:g} |\n|---|--:|--:|--:|--:|")
        for name, (usual, strict) in zip(names, pool.map(right_solver, names), strict=True):
            wrong += (alarms := usual["failed"] + strict["failed"])
            cells = sum(usual.values()), alarms, usual["passed"], strict["passed"]
            print(f"| `{name}`: {SOLVERS[name]['description']} | {' | '.join(map(str, cells))} |", flush=True)
        print("\n| mistake | in | error | cases failed | false pass | leads |\n|---|---|--:|--:|--:|---|")
        for mistake, found in zip(chosen, pool.map(wrong_solver, chosen), strict=True):
            true = [bool(re.search(labels[mistake["id"]], lead)) for lead in found.leads]
            false = [
                not (good or re.search(_NAMES_NOTHING, lead)) for lead, good in zip(found.leads, true, strict=True)
            ]
            wrong, caught = wrong + (found.passed > ACCURACY), caught + bool(found.failed)
            named, misled = named + any(true), misled + any(false)
            size = (
                mistake["kind"] if mistake["kind"] != "value" else "gross" if found.size > 10 else percent(found.size)
            )
            missed = "" if found.passed <= ACCURACY else "yes" if found.passed > 10 else percent(found.passed)
            leads = "; ".join(f"{lead}{' (false)' * bad}" for lead, bad in zip(found.leads, false, strict=True))
            print(
                f"| {mistake['id']} | `{mistake['solver']}` | {size} | {found.failed} | {missed} | {leads} |",
                flush=True,
            )
    print(f"\n{caught} of {len(chosen)} mistakes failed. {named} have a true lead, and {misled} a false one.")
    return wrong


if __name__ == "__main__":
    sys.exit(min(report(sys.argv[1:]), 1))
