"""Try to fool `prove`: hold its bounds to independent truths on random problems, and seed faults into its checker.

Usage: python -m tools.proofs [--random [FIRST_SEED] | --faults]
"""

import shutil
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Callable
from dataclasses import replace
from math import nan
from pathlib import Path
from statistics import median
from typing import NamedTuple

import harness
from cases import Problem
from harness.running.parallel import Workers
from harness.support.groups import grouped
from reference.proofs.cells import NotProven
from reference.proofs.checker import require_hypotheses
from tools.seeding import edited
from tools.truths import family, precise, trials
from tools.truths.trials import Draw, Trial

ROOT = Path(__file__).parent.parent
FAULTS = tomllib.loads(Path(__file__).with_name("proof_faults.toml").read_text(encoding="utf-8"))["fault"]
_TESTS = ("tests/unit/test_proof_enclosures.py", "tests/unit/test_proof_checker.py")
# A time is enclosed more widely than by default, which is quicker.
_TIME = 3e-3


class _Unforced(Draw):
    def quenching(self, problem: Problem) -> Problem:
        return replace(super().quenching(problem), forcing=0)


def _length_by_quadrature(draw: Draw) -> Trial:
    """The trial of that name is posed in another coordinate, which the theorem does not cover."""
    problem = Problem(theta=draw.number(0.2, 5))
    value = precise.length_by_quadrature(float(problem.theta))
    return Trial(problem, value, 1e-13 * value)


def _length_between_robin_ends(draw: Draw) -> Trial:
    """The flux −β v/a holds the length, so a* is fixed in it and the load is sought instead, which is then as given."""
    made = family.length_between_robin_ends(draw)
    assert made.value
    problem = replace(made.problem, length=repr(made.value), load="critical")
    return Trial(problem, float(made.problem.load), 2 * made.uncertainty / made.value * float(made.problem.load))


def _blow_up_in_a_ball(draw: Draw) -> Trial:
    return family.blow_up_of_a_power(draw, draw.randint(2, 3))


# How each kind of problem is drawn, what it is, where its truth comes from, and how many are drawn.
KINDS: dict[Callable[[Draw], Trial], tuple[str, str, int]] = {
    _length_by_quadrature: ("a\\*, σ = 2", "quadrature", 20),
    trials.length_by_series: ("a\\*, σ = 2, \\|b\\| < 1", "Taylor series", 10),
    trials.length_by_exact_fluxes: ("a\\*, σ = 2, \\|b\\| < 3", "finite volumes", 20),
    trials.length_by_jacobi: ("a\\*, σ < 2, b = 0", "Jacobi collocation", 15),
    trials.length_by_graded_volumes: ("a\\*, σ < 2, d₊ ≠ d₋, any b", "graded volumes", 15),
    family.load_in_a_ball: ("λ\\* in balls, with profiles and fluxes", "shooting", 30),
    _length_between_robin_ends: ("λ\\* between Robin ends", "shooting", 10),
    trials.time_by_exact_fluxes: ("T, σ = 2", "finite volumes", 10),
    trials.time_by_jacobi: ("T, σ < 2, b = 0", "Jacobi collocation", 6),
    trials.time_by_graded_volumes: ("T, σ < 2, d₊ ≠ d₋, any b", "graded volumes", 6),
    family.blow_up_of_a_power: ("T of a blow-up", "finite volumes", 8),
    _blow_up_in_a_ball: ("T of a blow-up in a ball", "finite volumes", 6),
}


class Measured(NamedTuple):
    """A bound `holds` unless it is beyond the truth by more than the truth's own uncertainty."""

    kind: Callable[[Draw], Trial]
    covered: bool
    width: float | None
    holds: bool
    note: str


def measure(task: tuple[Callable[[Draw], Trial], int]) -> Measured:
    kind, seed = task
    made = kind(_Unforced(f"{kind.__name__} {seed}"))
    problem = replace(made.problem, psi=0, weight=1) if made.problem.sought else made.problem
    try:
        require_hypotheses(problem)
    except NotProven as lack:
        return Measured(kind, False, None, True, str(lack))
    proof = harness.prove(problem, None if problem.sought else _TIME)
    lower, upper = float(proof.lower or "-inf"), float(proof.upper or "inf")
    holds = lower - made.uncertainty <= (made.value or 0) <= upper + made.uncertainty
    return Measured(
        kind, True, proof.relative_width, holds, f"{proof.problem}: {lower}, {made.value}, {upper}; {proof.reason}"
    )


def random_problems(first_seed: int) -> int:
    tasks = [(kind, first_seed + k) for kind, (*_, count) in KINDS.items() for k in range(count)]
    done = [each for _, each in Workers(progress=True).map(measure, tasks, _lost, "problems")]
    print(
        "| value | truth from | drawn | covered | proven | truth outside | median width | widest |\n|---|---|"
        + "--:|" * 6
    )
    for kind, (name, source, _) in KINDS.items():
        rows = grouped(done, "kind")[kind]
        widths = [row.width for row in rows if row.width]
        counts = len(rows), sum(row.covered for row in rows), len(widths), sum(not row.holds for row in rows)
        sizes = (f"{size(widths or [nan]):.0e}" for size in (median, max))
        print("|", " | ".join(map(str, (name, source, *counts, *sizes))), "|")
    for row in done:
        if not row.holds or (row.covered and not row.width):
            print(row.note, file=sys.stderr)
    return sum(not row.holds for row in done)


def _lost(task: tuple[Callable[[Draw], Trial], int], cause: str) -> Measured:
    return Measured(task[0], True, None, False, cause)


def catcher(number: int | None) -> str:
    """Return the first test that fails with this fault in a copy of the checker, or nothing if none does."""
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder)
        for part in ("cases", "reference", "harness", "examples/proofs"):
            shutil.copytree(ROOT / part, copy / part)
        (copy / "tests/unit").mkdir(parents=True)
        for file in ("pyproject.toml", "tests/conftest.py", *_TESTS):
            shutil.copy(ROOT / file, copy / file)
        if number is not None:
            path = copy / "reference/proofs" / FAULTS[number]["file"]
            path.write_text(edited(path, FAULTS[number]), encoding="utf-8")
        command = [sys.executable, "-m", "pytest", "-xq", "-p", "no:cacheprovider", *_TESTS]
        run = subprocess.run(command, cwd=copy, capture_output=True, text=True, check=False)
    failed = [line for line in run.stdout.splitlines() if line.startswith("FAILED")]
    return failed[0].partition("::")[2].split("[")[0].split()[0] if failed else ""


def seeded_faults() -> int:
    if failing := catcher(None):
        raise SystemExit(f"{failing} fails without any fault, so it would seem to catch them all")
    caught = dict(Workers(progress=True).map(catcher, range(len(FAULTS)), lambda *_: "", "faults"))
    for number, fault in enumerate(FAULTS):
        print(f"{fault['id']}: {caught[number] or 'SURVIVED'}")
    print(f"{sum(map(bool, caught.values()))} of {len(FAULTS)} faults are caught")
    return sum(not each for each in caught.values())


def main(arguments: list[str]) -> int:
    wrong = 0 if "--faults" in arguments else random_problems(int(arguments[1]) if arguments[1:] else 0)
    return min(wrong + (0 if "--random" in arguments else seeded_faults()), 1)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
