"""Probable misprints. A method's error changes smoothly with a parameter, and a slip of the pen does not."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial

# A misprint is this many times what its neighbours leave open, and at least this many units of its last digit.
_STANDS_OUT, _FEWEST_UNITS = 5.0, 8.0
_NEIGHBOURS = 3
# Without neighbours along a parameter, it must be this many times the error of every other row.
_DWARFS = 20.0


@dataclass(frozen=True)
class Point:
    """A judged value: its relative error, that of a plain scheme, and its last digit as a share of it."""

    group: tuple[object, ...]
    parameters: Mapping[str, float | str]
    error: float
    plain: float
    unit: float


@dataclass(frozen=True)
class _Guess:
    """The error that some neighbours lead one to expect, to within `spread`."""

    error: float
    spread: float
    hard: bool = False

    def refutes(self, point: Point) -> bool:
        jump = abs(point.error - self.error)
        return not self.hard and jump > max(_STANDS_OUT * self.spread, _FEWEST_UNITS * point.unit)


def misprints(points: Sequence[Point]) -> dict[int, float]:
    """Return the points that break the pattern, each with the relative error that would fit it."""
    guesses: dict[int, list[_Guess]] = {k: [] for k in range(len(points))}
    for line in _lines(points):
        xs, members = list(line), [points[k] for k in line.values()]
        for at, k in enumerate(line.values()):
            guesses[k].append(_along(xs, members, at))
    groups: dict[tuple[object, ...], list[int]] = {}
    for k, point in enumerate(points):
        groups.setdefault(point.group, []).append(k)
    for group in (each for each in groups.values() if len(each) > _NEIGHBOURS + 1):
        worst = max(group, key=lambda k: abs(points[k].error))
        guesses[worst] = guesses[worst] or [_among(points[worst], [points[k] for k in group if k != worst])]
    found = {}
    for k, point in enumerate(points):
        if against := [each for each in guesses[k] if each.refutes(point)]:
            surest = min(against, key=lambda each: each.spread)
            # A whole row may differ from the next, as that of b = 0 does. Then the value fits along that row.
            third = abs(point.error - surest.error) / 3
            if not any(abs(point.error - each.error) + each.spread < third for each in guesses[k]):
                found[k] = surest.error
    return found


def _lines(points: Sequence[Point]) -> Iterator[dict[float, int]]:
    """Yield the points that differ in one parameter alone, by its value."""
    lines: dict[tuple[object, ...], dict[float, int]] = {}
    for k, point in enumerate(points):
        for key, x in point.parameters.items():
            if isinstance(x, float):
                others = tuple(item for item in point.parameters.items() if item[0] != key)
                lines.setdefault((point.group, key, others), {}).setdefault(x, k)
    return (dict(sorted(line.items())) for line in lines.values() if len(line) > _NEIGHBOURS)


def _along(xs: Sequence[float], members: Sequence[Point], at: int) -> _Guess:
    around = [k for k in range(max(at - _NEIGHBOURS, 0), min(at + _NEIGHBOURS + 1, len(xs))) if k != at]
    near = sorted(around, key=lambda k: (abs(k - at), abs(xs[k] - xs[at])))[:_NEIGHBOURS]

    def through(values: Sequence[float], count: int) -> float:
        return float(Polynomial.fit([xs[k] for k in near[:count]], values[:count], count - 1)(xs[at]))

    errors, plain = ([getattr(members[k], name) for k in near] for name in ("error", "plain"))
    guess, noise = through(errors, 2), max(members[k].unit for k in near)
    spread = max(abs(through(errors, 3) - guess), noise)
    if at in (0, len(xs) - 1):
        spread += abs(guess - errors[0]) + float(np.ptp(errors)) / 2
    # Next to a critical length every method's error leaps, and ours shows that.
    ours = abs(members[at].plain - through(plain, 2)) / (max(map(abs, plain)) + noise)
    theirs = abs(members[at].error - guess) / (max(map(abs, errors)) + noise)
    return _Guess(guess, spread, theirs < _STANDS_OUT * ours)


def _among(point: Point, others: Sequence[Point]) -> _Guess:
    theirs, ours = (max(abs(getattr(each, name)) + each.unit for each in others) for name in ("error", "plain"))
    hard = abs(point.error) / theirs < _STANDS_OUT * abs(point.plain) / ours
    return _Guess(float(np.median([each.error for each in others])), _DWARFS / _STANDS_OUT * theirs, hard)
