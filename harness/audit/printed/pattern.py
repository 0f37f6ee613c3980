"""Probable misprints. A method's error changes smoothly with a parameter, and a slip of the pen does not."""

import math
import statistics
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise

import numpy as np

# A misprint is this many times what its neighbours leave open, and at least this many units of its last digit.
_STANDS_OUT, _FEWEST_UNITS = 5.0, 8.0
_NEIGHBOURS = 3
# Without neighbours along a parameter, it must be this many times the error of every other row.
_DWARFS = 20.0


@dataclass(frozen=True)
class Point:
    """A judged value: its relative error, that of a plain scheme, and as shares of it its last digit and step."""

    group: tuple[object, ...]
    parameters: Mapping[str, float | str]
    error: float
    plain: float
    unit: float
    step: float = 0.0


@dataclass(frozen=True)
class _Guess:
    """The error that some neighbours lead one to expect, to within `spread`."""

    error: float
    spread: float
    hard: bool = False

    def refutes(self, point: Point) -> bool:
        jump = abs(point.error - self.error)
        return not self.hard and jump > max(_STANDS_OUT * self.spread, _FEWEST_UNITS * point.unit)


def common_step(numbers: Sequence[Decimal]) -> float:
    """Return the step of which most of these are multiples. Times from fixed steps jump by that much."""
    exponent = min(int(each.as_tuple().exponent) for each in numbers)
    whole = sorted({int(each.scaleb(-exponent)) for each in numbers})
    divisors = list(map(math.gcd, whole, whole[1:], whole[2:]))
    return float(Decimal(statistics.mode(divisors)).scaleb(exponent)) if divisors else 0.0


def misprints(points: Sequence[Point]) -> dict[int, float]:
    """Return the points that break the pattern, each with the relative error that would fit it.

    A misprint spoils the pattern for its neighbours too, so they are judged again without it. Neighbours that are
    off the same way are the start of a trend.
    """
    left, found = dict(enumerate(points)), dict[int, float]()
    while suspects := _suspects(left):
        apart = _apart(suspects, left)
        found |= apart
        left = {k: point for k, point in left.items() if k not in apart}
    too_high = {k: points[k].error > error for k, error in found.items()}
    pairs = (pair for line in _lines(dict(enumerate(points))) for pair in pairwise(line.values()))
    trends = {k for pair in pairs if too_high.get(pair[0], 2) == too_high.get(pair[1]) for k in pair}
    return {k: error for k, error in found.items() if k not in trends}


def _apart(suspects: Mapping[int, float], points: Mapping[int, Point]) -> dict[int, float]:
    """Return the suspects that are the worst of those with which they share a line."""
    jumps = {k: (abs(points[k].error - error), k) for k, error in suspects.items()}
    rivals = ([k for k in line.values() if k in suspects] for line in _lines(points))
    lesser = {k for each in rivals for k in sorted(each, key=jumps.__getitem__)[:-1]}
    return {k: error for k, error in suspects.items() if k not in lesser}


def _suspects(points: Mapping[int, Point]) -> dict[int, float]:
    guesses: dict[int, list[_Guess]] = {k: [] for k in points}
    for line in _lines(points):
        xs, members = list(line), [points[k] for k in line.values()]
        for at, k in enumerate(line.values()):
            guesses[k].append(_along(xs, members, at))
    groups: dict[tuple[object, ...], list[int]] = {}
    for k, point in points.items():
        groups.setdefault(point.group, []).append(k)
    for group in (each for each in groups.values() if len(each) > _NEIGHBOURS + 1):
        worst = max(group, key=lambda k: abs(points[k].error))
        guesses[worst] = guesses[worst] or [_among(points[worst], [points[k] for k in group if k != worst])]
    found = {}
    for k, point in points.items():
        if against := [each for each in guesses[k] if each.refutes(point)]:
            surest = min(against, key=lambda each: each.spread)
            # A whole row may differ from the next, as that of b = 0 does. Then the value fits along that row.
            third = abs(point.error - surest.error) / 3
            if not any(abs(point.error - each.error) + each.spread < third for each in guesses[k]):
                found[k] = surest.error
    return found


def _lines(points: Mapping[int, Point]) -> Iterator[dict[float, int]]:
    """Yield the points that differ in one parameter alone, by its value."""
    lines: dict[tuple[object, ...], dict[float, int]] = {}
    for k, point in points.items():
        for key, x in point.parameters.items():
            if isinstance(x, float):
                others = tuple(item for item in point.parameters.items() if item[0] != key)
                lines.setdefault((point.group, key, others), {}).setdefault(x, k)
    return (dict(sorted(line.items())) for line in lines.values() if len(line) > _NEIGHBOURS)


def _along(xs: Sequence[float], members: Sequence[Point], at: int) -> _Guess:
    """Take the line through the two nearest. A parabola through one more, on either side, shows how sure that is."""
    around = [k for k in range(max(at - _NEIGHBOURS, 0), min(at + _NEIGHBOURS + 1, len(xs))) if k != at]
    first, second, *more = sorted(around, key=lambda k: abs(k - at))
    thirds = [k for k in more if abs(k - at) == abs(more[0] - at)]

    def through(name: str, *nodes: int) -> float:
        weights = (math.prod((xs[at] - xs[j]) / (xs[k] - xs[j]) for j in nodes if j != k) for k in nodes)
        return sum(weight * getattr(members[k], name) for weight, k in zip(weights, nodes, strict=True))

    near = [members[k] for k in (first, second, *thirds)]
    guess, noise = through("error", first, second), max(max(each.unit, each.step / 2) for each in near)
    spread = max(noise, *(abs(through("error", first, second, k) - guess) for k in thirds))
    if at in (0, len(xs) - 1):
        spread += abs(guess - near[0].error) / 2
    # Next to a critical length every method's error leaps, and ours shows that.
    ours = abs(members[at].plain - through("plain", first, second)) / (max(abs(each.plain) for each in near) + noise)
    theirs = abs(members[at].error - guess) / (max(abs(each.error) for each in near) + noise)
    return _Guess(guess, spread, theirs < _STANDS_OUT * ours)


def _among(point: Point, others: Sequence[Point]) -> _Guess:
    theirs, ours = (max(abs(getattr(each, name)) + each.unit for each in others) for name in ("error", "plain"))
    hard = abs(point.error) / theirs < _STANDS_OUT * abs(point.plain) / ours
    return _Guess(float(np.median([each.error for each in others])), _DWARFS / _STANDS_OUT * theirs, hard)
