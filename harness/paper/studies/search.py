"""A seeded search for counterexamples inside the stated hypotheses, under both readings of c_max."""

import random
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from cases import InputError, Problem, Scheme
from cases.errors import SolverError
from cases.scheme import BACKWARD_EULER
from cases.settings import from_settings, to_settings
from harness.paper.decisions import COUNTEREXAMPLE, decide
from harness.paper.register import AGAINST, FOR
from harness.paper.statements import MATRIX_STATEMENTS, RUN_STATEMENTS, STEP_STATEMENTS
from harness.paper.studies import varying, wider
from harness.paper.studies.screening import OURS, screen
from harness.results.result import FAIL, KNOWN, PASS, Result, Witness
from harness.support.repeat import command_line
from harness.theory.hypotheses import step_bound

SEED, TRIALS = 1, 1500
STATEMENTS = tuple(dict.fromkeys((*MATRIX_STATEMENTS, *STEP_STATEMENTS, *OURS)))
# Finds are kept apart by what they need, because each kind calls for another repair of the statement.
REGIMES = ("c ≥ 0", "c < 0", "d₊ grows with t")
VARYING = "the steps vary"
_STEPS = 40
_CANDIDATES = 3
# To every so many problems of the paper's kind, one with a weight or two dimensions is added, and one whose steps vary.
_EVERY = 3
_ROUND = {
    "sigma": ("2", "1.8", "1.6"),
    "length": ("1", "2", "4", "10", "20", "40"),
    "theta": ("1",),
    "psi": ("0",),
    "source": ("implicit",),
    "d_plus": ("0.5", "1", "0.1", "0.01", "0.5+t", "0.5+10*t", "0.5+100*t"),
    "d_minus": ("0.5", "1", "0.1", "0.01"),
    "b": ("0", "-1", "-2", "1", "2", "-5", "-10"),
    "c": ("0", "-1", "-2", "1", "2", "-5", "5", "-10", "10", "-50", "50"),
    "intervals": (4, 5, 10),
}

Settings = dict[str, Any]


@dataclass(frozen=True)
class Find:
    """A shrunken counterexample. `certified` says that ball arithmetic confirmed it."""

    claim: str
    regime: str
    command: str
    certified: bool
    witness: Witness | None


@dataclass(frozen=True)
class Search:
    """`varying` is the number of runs with varying steps among those tested."""

    seed: int
    trials: int
    tested: dict[str, int]
    violated: dict[str, int]
    finds: list[Find]
    varying: int = 0


def search(seed: int = SEED, trials: int = TRIALS, watch: Callable[[range], Iterable[int]] = iter) -> Search:
    """Try random problems on every statement; shrink and certify the first finds of each kind."""
    generator, widening = random.Random(seed), random.Random(f"wider {seed}")
    tested: Counter[str] = Counter()
    violated: Counter[str] = Counter()
    found: dict[tuple[str, str], list[Settings]] = {}

    def draws() -> Iterator[Settings]:
        for trial in watch(range(trials)):
            yield _draw(generator)
            if trial % _EVERY == 0:
                yield wider.draw(widening)

    for settings in draws():
        for claim, holds in _screen(settings)[0].items():
            tested[claim] += holds is not None
            if holds is False:
                violated[claim] += 1
                found.setdefault((claim, _regime(claim, settings)), []).append(settings)
    finds = [
        _confirm(claim, regime, min((_shrink(claim, each) for each in found[claim, regime][:_CANDIDATES]), key=_size))
        for claim in STATEMENTS
        for regime in REGIMES
        if (claim, regime) in found
    ]
    runs = list(_varying_runs(seed, trials))
    tested.update(find.claim for find, _ in runs)
    violated.update(find.claim for find, holds in runs if not holds)
    finds += {find.claim: find for find, holds in runs if not holds}.values()
    return Search(
        seed,
        trials,
        {name: tested[name] for name in STATEMENTS},
        {name: violated[name] for name in STATEMENTS},
        finds,
        len(runs),
    )


def _varying_runs(seed: int, trials: int) -> Iterator[tuple[Find, bool]]:
    """Yield each run inside the hypotheses, as the find that it would be, and whether the statement holds."""
    generator = random.Random(f"varying {seed}")
    for _ in range(0, trials, _EVERY):
        settings, shares = varying.draw(generator)
        problem, scheme = from_settings(settings)
        claim, holds = varying.screen(problem, scheme, shares)
        if holds is not None:
            command = f"{command_line('solve', problem, scheme)}  # but with steps of tau times {shares}"
            yield Find(claim, VARYING, command, False, None), holds


def carry_out() -> tuple[list[Result], Search]:
    """Run the standard search as a part of a report."""
    done = search()
    results = []
    for claim in STATEMENTS:
        finds = [find for find in done.finds if find.claim == claim]
        message = f"{done.violated[claim]} of {done.tested[claim]} random problems inside its hypotheses violate it"
        result = Result(status=PASS, quantity=claim, message=message, expected=0, computed=done.violated[claim])
        result = replace(result, command="quench-vv search")
        if not finds:
            results.append(replace(result, claims={claim: FOR} if done.tested[claim] else {}))
        for find in finds:
            # A violation that is not certified is the software's, as that of a proven statement always is.
            shown = replace(result, status=KNOWN if find.certified else FAIL, where=find.regime, command=find.command)
            results.append(replace(shown, claims={claim: AGAINST}, witness=find.witness))
    return results, done


def _draw(generator: random.Random) -> Settings:
    def spread(low: float, high: float) -> float:
        return float(f"{low * (high / low) ** generator.random():.3g}")

    settings: Settings = {
        "sigma": generator.choice(["2", "(sqrt(17)-1)/2", f"{generator.uniform(1.57, 2):.3f}"]),
        "length": spread(0.3, 60),
        "theta": generator.choice([0.5, 1, 2]),
        "d_plus": spread(0.005, 3),
        "d_minus": spread(0.005, 3),
        generator.choice("bc"): generator.choice([-1, -1, 1]) * spread(0.05, 60),
        "psi": generator.choice(["0", "0", "0", "0.2*x*(a-x)/a**2"]),
        "intervals": generator.randint(4, 12),
        "source": generator.choice(["implicit", "implicit", "predictor"]),
        "convection": generator.choice(["forward"] * 5 + ["upwind"]),
    }
    if generator.random() < 0.08:
        settings["stepping"] = BACKWARD_EULER
    if generator.random() < 0.1:
        settings["d_plus"] = f"{settings['d_plus']}+{spread(0.1, 100)}*t"
    elif settings.get("b", 0) < 0 and generator.random() < 0.5:
        # As strong a flow as the signed reading admits: its step bound needs |b|/x < 2 (d₊ + d₋) at the last node.
        most = 2 * (settings["d_plus"] + settings["d_minus"]) * settings["length"] * (1 - 1 / settings["intervals"])
        settings["b"] = -spread(0.3 * most, most)
    problem, scheme = from_settings(settings)
    # Upwind problems serve the corrected statements, whose step bound is up to twice the paper's.
    share = generator.uniform(0.02, 0.99 if scheme.convection == "forward" else 2.5)
    share *= 20 if scheme.stepping == BACKWARD_EULER else 1
    share *= 0.1 if problem.matrix_varies else 1
    return settings | {"tau": f"{share * min(step_bound(problem, scheme), 1.0):.3g}"}


def _screen(settings: Settings) -> tuple[dict[str, bool | None], dict[str, int]]:
    with suppress(InputError, SolverError):
        return screen(*from_settings(settings), _STEPS)
    return {}, {}


def _regime(claim: str, settings: Settings) -> str:
    if float(settings["b" if "b" in settings else "c"]) < 0:
        return REGIMES[1]
    return REGIMES[2] if claim in STEP_STATEMENTS and "t" in str(settings["d_plus"]) else REGIMES[0]


def _shrink(claim: str, settings: Settings) -> Settings:
    """Replace one value after another by a rounder one for as long as the claim stays violated."""
    regime = _regime(claim, settings)

    def violates(candidate: Settings) -> bool:
        return _regime(claim, candidate) == regime and _screen(candidate)[0].get(claim) is False

    for _ in range(2):
        for name in list(settings):
            settings = next((each for each in _simpler(settings, name) if violates(each)), settings)
    return settings


def _simpler(settings: Settings, name: str) -> Iterator[Settings]:
    current = settings[name]
    rounded = []
    with suppress(ValueError):
        rounded = [f"{float(current):.{digits}g}" for digits in (1, 2)] if name != "intervals" else []
    for value in (*_ROUND.get(name, ()), *rounded):
        if str(value) == str(current) or (name == "intervals" and value >= current):
            return
        candidate = settings | {name: value}
        yield candidate
        if name != "tau":
            # Another value moves the step bound, so try the same share of the new one too.
            bounds = [step_bound(*from_settings(each)) for each in (candidate, settings)]
            yield candidate | {"tau": f"{float(settings['tau']) * bounds[0] / bounds[1]:.2g}"}


def _size(settings: Settings) -> int:
    return len("".join(map(str, to_settings(*from_settings(settings)).values())))


def _confirm(claim: str, regime: str, settings: Settings) -> Find:
    problem, scheme = from_settings(settings)
    steps = _screen(settings)[1].get(claim, 1)
    if claim in MATRIX_STATEMENTS:
        problem = Problem(**{**to_settings(problem, Scheme()), "theta": None, "psi": None})
        scheme = replace(scheme, source="implicit")
    if claim == "lemma-3.4":
        scheme = replace(scheme, source="predictor")
    if claim in OURS:
        return Find(claim, regime, command_line("solve", problem, scheme), False, None)
    command = command_line(f"certify {claim}" + f" --steps {steps}" * (claim in RUN_STATEMENTS), problem, scheme)
    decision = decide(claim, problem, scheme, steps)
    return Find(claim, regime, command, decision.outcome == COUNTEREXAMPLE, decision.witness)
