"""Test `audit` blind: on tables from random methods, on noise, and on seeded misprints.

Usage: python -m tools.blind [TABLES]
"""

import math
import random
import sys
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import product
from typing import Any

import harness
from cases import Problem, Scheme
from cases.scheme import BACKWARD_EULER, CONVECTIONS
from cases.settings import from_settings
from harness.audit.auditing import searched, with_misprints
from harness.audit.identify.candidates import INTERVALS, STEPPERS, THRESHOLDS
from harness.audit.identify.runs import Runs
from harness.audit.printed.entry import Entry
from harness.audit.printed.meanings import LENGTH, TIME
from harness.audit.printed.truth import TrueValue, lost_value, true_value
from harness.results.audit import MISPRINT, Method
from harness.running.parallel import Workers
from tools.specimens import volumes

# Tables as papers have them: two parameters vary, and the rest are fixed.
DESIGNS: dict[str, tuple[dict[str, Any], dict[str, list[Any]]]] = {
    "b and a": ({}, {"b": [-0.8, -0.3, 0.3, 0.6, 0.9], "length": [2.2, 2.5, 3, 4]}),
    "b and σ": ({"length": 2.5}, {"b": [-0.5, -0.2, 0.1, 0.4, 0.7], "sigma": [1.6, 1.7, 1.8, 1.9]}),
    "b and θ": ({"length": 3, "sigma": 1.85}, {"b": [-0.4, 0, 0.25, 0.5, 1], "theta": [0.5, 1, 1.5, 2]}),
    "a and σ": ({}, {"length": [1.8, 2, 2.4, 3, 3.5], "sigma": [1.7, 1.8, 1.9, 2]}),
    "a*": ({}, {"b": [-0.6, -0.2, 0.2, 0.5, 0.8], "sigma": [1.7, 1.8, 1.9, 2]}),
}
LISTED, UNLISTED, FOREIGN, NOISE = KINDS = (
    "random settings from the lists",
    "the same, on a grid that is not listed",
    "finite volumes, timed on random steps",
    "the equation's values, with noise",
)
_STEPS = ("5e-5", "1e-4", "2e-4", "2.5e-4", "3e-4", "5e-4", "1e-3", "2e-3", "5e-3", None)
_OTHER_GRIDS = (14, 18, 27, 36, 45, 55, 110, 140)
_TABLES = 30


@dataclass(frozen=True)
class Trial:
    kind: str
    seed: int
    rows: Sequence[tuple[dict[str, Any], TrueValue]]


def rows_of(design: str) -> list[dict[str, Any]]:
    fixed, varied = DESIGNS[design]
    return [fixed | dict(zip(varied, values, strict=True)) for values in product(*varied.values())]


def random_scheme(chance: random.Random, grids: Sequence[int]) -> Scheme:
    stepping, source = chance.choice(STEPPERS)
    return Scheme(
        chance.choice(grids),
        chance.choice(_STEPS),
        tol=1e-8,
        source=source,
        convection=chance.choice(CONVECTIONS),
        threshold=chance.choice(THRESHOLDS),
        stepping=stepping,
    )


def value_by(problem: Problem, scheme: Scheme) -> float | None:
    if problem.length is None:
        return harness.critical_length(problem, scheme).critical_length
    return harness.solve(problem, scheme).quenching_time


def entry_of(row: dict[str, Any], text: str) -> Entry:
    return Entry("", "", TIME if "length" in row else LENGTH, text, row, Decimal(text), from_settings(row)[0])


def table_of(trial: Trial, chance: random.Random) -> tuple[list[Entry], list[TrueValue], Scheme]:
    """Draw methods until one has a value on every row: some are unstable."""
    rows, truths = zip(*trial.rows, strict=True)
    decimals = chance.choice([4, 4, 5, 6])
    while True:
        scheme = random_scheme(chance, _OTHER_GRIDS if trial.kind == UNLISTED else [L for L in INTERVALS if L <= 256])
        if trial.kind == NOISE:
            size = chance.choice([0, 1e-5, 1e-4, 3e-4, 1e-3, 3e-3, 1e-2])
            bias = chance.choice([0, 0, 3]) * size
            values = [truth.value * (1 + chance.gauss(bias, size)) for truth in truths]
        elif trial.kind == FOREIGN:
            scheme = replace(scheme, intervals=chance.choice([10, 16, 20, 25, 32, 40]), threshold=0.99)
            times = (volumes.solve(from_settings(row)[0], scheme).quenching_time for row in rows)
            step = float(scheme.tau or 1e-9)
            values = [time and math.ceil(time / step) * step for time in times]
        else:
            values = [value_by(from_settings(row)[0], scheme) for row in rows]
        if all(values):
            return list(map(entry_of, rows, (f"{value:.{decimals}f}" for value in values))), list(truths), scheme


def covers(method: Method, scheme: Scheme, timed: bool) -> bool:
    """Return whether each true setting is the one named, or among those that are said to be undecided."""
    true: dict[str, Any] = {"intervals": scheme.intervals, "convection": scheme.convection}
    if timed:
        true["tau"] = scheme.tau and float(scheme.tau)
    if timed and scheme.tau:
        true |= {"stepping": scheme.stepping, "threshold": float(scheme.threshold)}
        true |= {"source": scheme.source} if scheme.stepping != BACKWARD_EULER else {}
    return all(value in method.undecided.get(key, [method.settings.get(key)]) for key, value in true.items())


def outcome(trial: Trial) -> Counter[str]:
    chance = random.Random(f"{KINDS.index(trial.kind)} {trial.seed}")
    trial = replace(trial, rows=[trial.rows[k] for k in sorted(chance.sample(range(20), chance.choice([10, 20, 20])))])
    entries, truths, scheme = table_of(trial, chance)
    values = with_misprints(entries, truths)
    (search,), _ = searched(entries, values, Runs())
    right = (
        search.method
        and trial.kind in (LISTED, UNLISTED)
        and covers(search.method, scheme, "length" in trial.rows[0][0])
    )
    found = Counter({"none" if search.method is None else "right" if right else "wrong": 1})
    if search.method and search.method.step_alone:
        stepped = trial.kind != NOISE and search.method.settings["tau"] == float(scheme.tau or 0)
        found = Counter({"step" if stepped else "wrong": 1, "step and the rest": bool(right)})
    if not right if trial.kind in (LISTED, UNLISTED) else search.method:
        print(f"{trial.kind}, table {trial.seed}, {scheme}: {search.finding}", file=sys.stderr)
    if trial.kind in (LISTED, UNLISTED):
        alarms = [each for each in values if each.verdict == MISPRINT]
        for each in alarms:
            print(f"no misprint, {scheme}, {each.parameters}: {each.printed}, {each.note}", file=sys.stderr)
        found.update(values=len(values), alarms=len(alarms))
        found.update(_misprints_found(entries, truths, chance))
    return found


def _misprints_found(entries: list[Entry], truths: list[TrueValue], chance: random.Random) -> Counter[str]:
    """Change one digit of one value, in the first, second and third decimal place."""
    found = Counter[str]()
    for place, k in product((1, 2, 3), chance.sample(range(len(entries)), 5)):
        text, at = entries[k].text, entries[k].text.index(".") + place
        text = text[:at] + chance.choice([digit for digit in "0123456789" if digit != text[at]]) + text[at + 1 :]
        changed = [*entries[:k], replace(entries[k], text=text, number=Decimal(text)), *entries[k + 1 :]]
        flagged = with_misprints(changed, truths)[k].suggested is not None
        found.update({f"seeded {place}": 1, f"found {place}": flagged})
    return found


def _lost(trial: Trial, cause: str) -> Counter[str]:
    raise RuntimeError(cause)


def main() -> int:
    tables, workers = int(sys.argv[1]) if sys.argv[1:] else _TABLES, Workers(progress=True)
    problems = list(dict.fromkeys((from_settings(row)[0], 1e-6) for design in DESIGNS for row in rows_of(design)))
    known = {problem: truth for (problem, _), truth in workers.map(true_value, problems, lost_value, "problems")}
    designs = [[(row, known[from_settings(row)[0]]) for row in rows_of(design)] for design in DESIGNS]
    # The finite volumes find no critical length, which is the last design.
    trials = [
        Trial(kind, seed, designs[seed % (len(designs) - (kind == FOREIGN))])
        for seed, kind in product(range(tables), KINDS)
    ]
    totals = {kind: Counter[str]() for kind in KINDS}
    for trial, found in workers.map(outcome, trials, _lost, "tables"):
        totals[trial.kind].update(found)
    print("| table made from | tables | named rightly | its step alone | of those, all right | named wrongly | none |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for kind, found in totals.items():
        counts = (found[each] for each in ("right", "step", "step and the rest", "wrong", "none"))
        print(f"| {kind} | {tables} | {' | '.join(map(str, counts))} |")
    both = totals[LISTED] + totals[UNLISTED]
    print(f"\n{both['alarms']} of {both['values']} sound values were taken for misprints.")
    for place in (1, 2, 3):
        print(
            f"A wrong digit in decimal {place} was found {both[f'found {place}']} of {both[f'seeded {place}']} times."
        )
    return int(any(found["wrong"] for found in totals.values()))


if __name__ == "__main__":
    sys.exit(main())
