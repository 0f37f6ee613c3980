"""Today's code against earlier commits from the history of this clone, each in a process of its own."""

import json
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path

from cases import Scheme
from cases.settings import to_settings
from harness.cli.output import FAILED
from harness.starter import write_starter
from tools.bench.timing import ONE_THREAD, timed
from tools.bench.waiting import TABLES, audited
from tools.truths import family, trials

RELEASE = "8e4404a"
_ROOT = Path(__file__).parents[2]
_JUDGE = "run --cases cases.csv --solver solver.py:solve --own-scheme --supports profile,weight,load --order 2"
# It is run twice, and the first time loads the libraries. An earlier commit has no accuracy to ask for.
_SCRIPT = """
import inspect, pickle, time, harness
from cases import Problem
keys = pickle.load(open("keys", "rb"))
asked = {{"accuracy": {accuracy}}} if "accuracy" in inspect.signature(harness.converged).parameters else {{}}
harness.converged(Problem(1.9, 2))
start = time.perf_counter()
{statement}
print(time.perf_counter() - start)
"""
_CONVERGED = "assert harness.converged(Problem(**keys), **asked).meets_target"


@contextmanager
def _tree(commit: str) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", commit], cwd=_ROOT)
        subprocess.run(["tar", "x"], input=archive, cwd=folder, check=True)
        yield Path(folder)


def _python(tree: Path, folder: Path, *words: str) -> str:
    options = {"cwd": folder, "env": ONE_THREAD | {"PYTHONPATH": str(tree)}, "stderr": subprocess.DEVNULL}
    return subprocess.check_output([sys.executable, *words], text=True, **options)  # type: ignore[call-overload]


def _seconds(tree: Path, folder: Path, script: str) -> float:
    """Return the time that a script prints, or NaN if this commit cannot run it."""
    try:
        return float(_python(tree, folder, "-c", script).split()[-1])
    except subprocess.CalledProcessError:
        return float("nan")


def works(commits: Sequence[str]) -> None:
    square: dict[str, object] = {"sigma": 1.8, "length": 3, "b": 0.5, "aspect": 1}
    slowest = to_settings(trials.trial(family.weighted_time_on_a_rectangle, 2).problem, Scheme())
    judge = f"import subprocess, sys; subprocess.run([sys.executable, '-m', 'harness', *{_JUDGE!r}.split(), "
    judge += "'--time-order', '2', '--out', 'report', '--jobs', '1'], check=True)"
    rows: dict[str, tuple[str, dict[str, object], float | None]] = {
        "T, σ = 2, by default": (_CONVERGED, {"length": 2.2}, None),
        "T, σ = 1.8, by default": (_CONVERGED, {"sigma": 1.8, "length": 2.2, "b": 0.5}, None),
        "T on a square to 1e-4, σ = 2": (_CONVERGED, {"length": 3, "aspect": 1}, 1e-4),
        "T on a square to 1e-4, σ = 1.8": (_CONVERGED, square, 1e-4),
        "T under a weight on a rectangle, by default": (_CONVERGED, {k: str(v) for k, v in slowest.items()}, None),
        **{f"audit: {name}": (f"harness.audit('{k}.csv', jobs=1)", {}, None) for k, name in enumerate(TABLES)},
        "the judge on the starter project": (judge, {}, None),
    }
    print(f"| work | now, s | {' | '.join(f'{each}, s | ratio' for each in commits)} |")
    print(f"|---|--:|{'--:|--:|' * len(commits)}")
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        trees = [_ROOT, *(stack.enter_context(_tree(each)) for each in commits)]
        write_starter(folder)
        for k, name in enumerate(TABLES):
            audited(name).to_csv(folder / f"{k}.csv", index=False)
        for name, (statement, keys, accuracy) in rows.items():
            (folder / "keys").write_bytes(pickle.dumps(keys))
            script = _SCRIPT.format(statement=statement, accuracy=accuracy)
            turns = [[_seconds(tree, folder, script) for tree in trees] for _ in range(3)]
            now, *before = map(min, zip(*turns, strict=True))
            cells = (f"{each:.2f} | {each / now:.1f}×" if each == each else "cannot |" for each in before)
            print(f"| {name} | {now:.2f} | {' | '.join(cells)} |", flush=True)


def catalogue(commit: str) -> None:
    """Both run the earlier commit's cases once, on every core."""
    print(f"| cases | {commit}, s | now, s | ratio |\n|--:|--:|--:|--:|")
    with _tree(commit) as tree:
        ids = [case["id"] for case in json.loads(_python(tree, tree, "-m", "harness", "list", "--json"))["cases"]]
        words = ["-m", "harness", "run", "--live-reference", "--out", f"{tree}/out", *ids]
        before, remark = timed(partial(_even_if_failed, tree, words))
        now, _ = timed(partial(_python, _ROOT, _ROOT, *words))
    print(f"| {len(ids)} | {before:.0f} | {now:.0f} | {before / now:.2f}× |\n{remark}")


def _even_if_failed(tree: Path, words: Sequence[str]) -> str:
    """A check that failed at that commit costs as much as one that passes, so the time counts, with a remark."""
    try:
        _python(tree, tree, *words)
    except subprocess.CalledProcessError as error:
        if error.returncode != FAILED or "Report:" not in error.output:
            raise
        return "\nSome checks fail at the earlier commit."
    return ""
