"""The methods that are tried. Each list starts with its most usual values, which stand for their equals."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
from scipy.special import bdtrc

from cases import Problem, Scheme
from cases.problem import INTERVAL, RECTANGLE
from cases.scheme import BACKWARD_EULER, CONVECTIONS, CRANK_NICOLSON, SOURCES
from harness.audit.printed.reading import ANY_STEP

# Round numbers, powers of two, and the grids of those who count points.
INTERVALS = (
    *(100, 50, 200, 20, 40, 80, 10, 400, 160, 25, 30, 60, 120, 150, 250, 300, 320, 500, 64, 128, 32, 16, 256, 512, 8),
    *(12, 15, 24, 48, 70, 75, 90, 125, 180, 11, 21, 41, 51, 81, 101, 201, 49, 99, 199),
)
_NEARBY, _MOST_NEAR, _COARSE = 1.15, 20, 48
# The most intervals of a candidate in each direction.
_FINEST = {INTERVAL: 1000, RECTANGLE: 64}
SPACINGS = ("0.01", "0.02", "0.05", "0.1", "0.025", "0.04", "0.005")
THRESHOLDS = (0.99, 1.0, 0.999, 0.9999, 0.9, 0.95, 0.98, 0.995, 0.998, 0.9995)
STEPPERS = (*((CRANK_NICOLSON, source) for source in SOURCES), (BACKWARD_EULER, "implicit"))
_ROUND_STEPS, _OTHER_STEPS = ("1", "2", "5", "2.5"), ("3", "4", "1.25", "1.5", "6", "7", "7.5", "8", "9")
_FEWEST_STEPS, _MOST_STEPS = 10, 200_000
# A method must give this share of the values.
EXPLAINS = 0.75
# If times are multiples of one step with less than these chances, a shorter step is unlikely, and is ruled out.
_UNLIKELY, _RULED_OUT = 0.02, 1e-5


@dataclass(frozen=True)
class Target:
    """A printed value. `fixed` holds the scheme keys that the table or the user gives for it."""

    problem: Problem
    value: float
    unit: float
    converged: float
    fixed: tuple[tuple[str, Any], ...] = ()
    suspect: bool = False

    @property
    def timed(self) -> bool:
        return self.problem.length is not None

    @cached_property
    def same_convection(self) -> Mapping[str, str]:
        """Without convection all differences are one, and with c ≥ 0 upwinding is the forward one."""
        problem = self.problem
        moving = [axis for axis in problem.axes if problem.coefficient(axis.key("c")) != "0"]
        if not moving:
            return dict.fromkeys(CONVECTIONS, "forward")
        return {"upwind": "forward"} if all(problem.parameters.get(axis.key("b"), -1) > 0 for axis in moving) else {}

    def settings(self, choice: Mapping[str, Any]) -> dict[str, Any]:
        """Return the scheme keys of a candidate, or of a part of one, as they act on this row."""
        settings = dict(choice)
        if spacing := settings.pop("spacing", None):
            counts = (max(2, round(side / float(spacing))) for side in self.problem.sides())
            settings |= dict(zip(("intervals", "intervals_y"), counts, strict=False))
        settings |= {key: value for key, value in self.fixed if key in settings or key in ("adaptive", "intervals_y")}
        if "convection" in settings:
            settings["convection"] = self.same_convection.get(settings["convection"], settings["convection"])
        if settings.get("stepping") == BACKWARD_EULER:
            settings.pop("source")
        if not self.timed or settings.get("tau") is None:
            return {key: value for key, value in settings.items() if key in ("intervals", "intervals_y", "convection")}
        return settings

    @property
    def thresholds(self) -> tuple[float, ...]:
        given = dict(self.fixed).get("threshold")
        return THRESHOLDS if given is None else (float(given),) * len(THRESHOLDS)


def fixed_keys(given: Mapping[str, Any]) -> tuple[tuple[str, Any], ...]:
    """Return the given keys as `Scheme` spells them."""
    scheme = Scheme(**{**ANY_STEP, **given})
    return tuple((key, getattr(scheme, key)) for key in given if key not in ("tol", "until"))


@dataclass(frozen=True, eq=False)
class Choice:
    """A grid or a stepping, in all the spellings that act alike on every row. An `unlikely` one must do better."""

    spellings: tuple[Mapping[str, Any], ...]
    unlikely: bool = False

    @property
    def keys(self) -> Mapping[str, Any]:
        return self.spellings[0]


def _finest(targets: Sequence[Target]) -> int:
    return min(_FINEST[each.problem.domain] for each in targets)


def grids(targets: Sequence[Target]) -> list[Choice]:
    sizes: list[dict[str, Any]] = [{"intervals": each} for each in INTERVALS if each <= _finest(targets)]
    if (
        all(each.timed for each in targets)
        and len(lengths := {a for each in targets for a in each.problem.sides()}) > 1
    ):
        fitting = (
            each
            for each in SPACINGS
            if 4 <= min(lengths) / float(each) <= max(lengths) / float(each) <= _finest(targets)
        )
        sizes += [{"spacing": each} for each in fitting]
    return _distinct(targets, (size | {"convection": each} for each, size in product(CONVECTIONS, sizes)))


def grids_between(targets: Sequence[Target], around: Sequence[Choice], coarse: bool) -> list[Choice]:
    """Return the grids that are not listed: those next to these, and if asked all the coarse ones, which are cheap."""
    if all("intervals" in dict(each.fixed) for each in targets):
        return []
    pairs = set(product(range(min(INTERVALS), _COARSE * coarse), CONVECTIONS))
    for keys in (keys for each in around for keys in each.spellings if "intervals" in keys):
        pairs |= {(L, keys["convection"]) for L in _near(keys["intervals"])}
    ordered = sorted(
        (pair for pair in pairs if pair[0] <= _finest(targets)), key=lambda pair: (CONVECTIONS.index(pair[1]), pair[0])
    )
    found = _distinct(targets, ({"intervals": L, "convection": each} for L, each in ordered if L not in INTERVALS))
    return [replace(each, unlikely=True) for each in found]


def _near(centre: int) -> list[int]:
    """Of many grids, the round numbers and the nearest are taken."""
    window = range(max(int(centre / _NEARBY), min(INTERVALS)), min(int(centre * _NEARBY) + 2, max(INTERVALS)))
    return sorted(set(window) - set(INTERVALS), key=lambda L: (bool(L % 5), abs(L - centre)))[:_MOST_NEAR]


def steppings(targets: Sequence[Target]) -> tuple[list[Choice], int]:
    """Return the ways of stepping that the printed times leave possible, and how many there were before."""
    timed = [each for each in targets if each.timed]
    steps = _steps(timed) if timed else []
    free = [each for each in timed if not {"tau", "adaptive"} & {key for key, value in each.fixed if value}]
    chances = _on_lattice(free, steps) if free else dict.fromkeys(steps, 1.0)

    def of(taus: Sequence[str]) -> list[Choice]:
        stepped = ({"stepping": way, "source": source, "tau": tau} for tau, (way, source) in product(taus, STEPPERS))
        return _distinct(targets, [{"stepping": CRANK_NICOLSON, "source": "implicit", "tau": None}, *stepped])

    kept = of([tau for tau, chance in chances.items() if chance >= _RULED_OUT])
    return [replace(each, unlikely=chances.get(each.keys["tau"], 1) < _UNLIKELY) for each in kept], len(of(steps))


def _distinct(targets: Sequence[Target], choices: Iterable[Mapping[str, Any]]) -> list[Choice]:
    alike: dict[Hashable, list[Mapping[str, Any]]] = {}
    for choice in choices:
        alike.setdefault(tuple(tuple(each.settings(choice).items()) for each in targets), []).append(choice)
    return [Choice(tuple(each)) for each in alike.values()]


def _steps(timed: Sequence[Target]) -> list[str]:
    """Steps near the last digit leave no lattice to tell them by, so only the round ones are tried there."""
    time, unit = float(np.median([each.converged for each in timed])), _usual_unit(timed)
    powers = range(int(np.log10(time / _FEWEST_STEPS)) + 1, int(np.log10(time / _MOST_STEPS)) - 2, -1)
    usual = [Decimal(digits).scaleb(power) for digits, power in product(_ROUND_STEPS, powers)]
    other = [Decimal(digits).scaleb(power) for digits, power in product(_OTHER_STEPS, powers)]
    other += [Decimal(2) ** -k for k in range(4, 18)]
    steps = [each for each in usual if each >= 0.099 * unit] + [each for each in other if each > 2.01 * unit]
    return [f"{each:f}" for each in steps if _FEWEST_STEPS <= time / float(each) <= _MOST_STEPS]


def _usual_unit(targets: Sequence[Target]) -> float:
    return float(np.quantile([each.unit for each in targets], 0.5, method="lower"))


def _on_lattice(targets: Sequence[Target], steps: Sequence[str]) -> dict[str, float]:
    """Return the steps of which the times are multiples, each with the chance that it gives those of a longer one."""
    values, units = np.array([(each.value, each.unit) for each in targets]).T
    fits = {
        tau: int((np.abs(values - np.round(values / float(tau)) * float(tau)) <= units * (0.5 + 1e-6)).sum())
        for tau in steps
    }
    fits = {tau: count for tau, count in fits.items() if count >= EXPLAINS * len(targets)}
    distinct = len(set(values)) / len(values)

    def chance(tau: str, longer: str) -> float:
        share = max(float(tau), _usual_unit(targets)) / float(longer)
        return float(bdtrc(int(fits[longer] * distinct) - 1, int(len(values) * distinct), min(share, 1)))

    return {tau: min(chance(tau, longer) for longer in fits) for tau in fits}
