"""The qualitative statements of section 4, judged by one standard on the printed values and on the equation's.

Each value has a resolution. Two values contradict a trend if they differ the wrong way by more than both
resolutions together, and every pair of a series is tried. "About", "agrees" and "tends to" mean within 1 %.
Every series counts on the harsher reading. The kindest one may leave some out, and the equation is judged by that one.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from itertools import combinations

from cases.case import Case
from cases.expression import Expression
from cases.published import point_of, printed_values
from harness.continuum.stored import stored_value
from harness.paper.register import AGAINST, FOR, HARSHER, OF_EQUATION, OPEN, Trend
from harness.results.result import INCONCLUSIVE, KNOWN, PASS, Result
from harness.support.repeat import rerun
from harness.support.words import symbol

CLOSE = 0.01
# Half of the longest step for a time, and half a unit of the last digit for a length. A location has half a node.
_RESOLUTIONS = {"quenching_time": 1.5e-4, "critical_length": 5e-5}
_STATUS = {FOR: PASS, AGAINST: KNOWN, OPEN: INCONCLUSIVE}


@dataclass(frozen=True)
class Point:
    case: Case
    value: float
    resolution: float


@dataclass(frozen=True)
class Finding:
    """What a series shows. `size` is that of the worst contradiction, as a share of the value."""

    bearing: str
    message: str
    points: Sequence[Point] = ()
    size: float | None = None


def check_trend(claim: str, trend: Trend, cases: Sequence[Case]) -> Iterator[Result]:
    along, series = trend.along, dict[str, list[Case]]()
    for case in cases:
        if any(fnmatchcase(case.id, glob) for glob in trend.cases):
            series.setdefault(_series_name(case, along), []).append(case)
    sources: dict[str, Callable[[Case, str], Point | None]] = {"": _printed}
    sources |= {OF_EQUATION: _of_equation} if trend.equation else {}
    for name, members in series.items():
        if len(members) < (trend.points or (2 if along else 1)):
            continue
        members.sort(key=lambda case: case.problem.parameters[along] if along else 0)
        for suffix, read in sources.items():
            points = [point for case in members if (point := read(case, trend.quantity))]
            for author, found in _findings(trend, points):
                if (missing := len(members) - len(points)) and found.bearing != AGAINST:
                    why = f"the equation has no dependable value for {missing} of its {len(members)} cases"
                    found = Finding(OPEN, why)
                shown = [point.case for point in found.points] if not trend.points and found.points else members
                yield Result(
                    status=_STATUS[found.bearing],
                    quantity=trend.quantity,
                    message=found.message,
                    computed=found.size,
                    tolerance=max((2 * point.resolution for point in points), default=None),
                    source=claim + suffix,
                    where=name,
                    claims=_claims(claim, suffix, trend, found, members[0], author),
                    command=rerun(*(case.id for case in shown)) if found.bearing == AGAINST else "",
                    data=author or None,
                    case=shown[0].id,
                    check="trend",
                )


def _findings(trend: Trend, points: Sequence[Point]) -> Iterator[tuple[str, Finding]]:
    """Yield what a series shows, for "agrees" once with each other author."""
    if trend.shape != "agrees":
        yield "", judge(trend, points) if points else Finding(OPEN, "")
        return
    case = points[0].case
    for row in printed_values():
        same = row.source in case.tags and (row.quantity, row.point) == (trend.quantity, point_of(case))
        if same and row.author != "paper":
            label = f"{row.value} by {row.author.replace('-', ', ')}"
            yield row.author, _near(points[0], float(row.value), label)


def _claims(claim: str, suffix: str, trend: Trend, found: Finding, case: Case, author: str) -> dict[str, str]:
    claims = {}
    if author == trend.author and not any(fnmatchcase(case.id, glob) for glob in trend.spared):
        forgiven = found.bearing == AGAINST and (found.size or 0) < trend.loosely
        claims[claim + suffix] = FOR if forgiven else found.bearing
    if not suffix and (trend.spared or trend.loosely or trend.author):
        claims[claim + HARSHER] = found.bearing
    return claims


def judge(trend: Trend, points: Sequence[Point]) -> Finding:
    """Judge the values of one series, which are in the order of `along`."""
    shape, first = trend.shape, points[0]
    target = Expression(trend.value).at(first.case.problem.parameters)
    if shape == "near":
        return _near(first, target, f"{target:.4f}")
    if shape == "away":
        apart = abs(first.value - target) > first.resolution
        return Finding(FOR if apart else OPEN, f"{first.value:.4f} against {target:.4f}")
    along, pairs = trend.along, list(combinations(points, 2))
    if shape == "tends":
        found = _ordered(along, [(a, b, abs(a.value - target) - abs(b.value - target)) for a, b in pairs])
        arrived = abs(points[-1].value - target) <= CLOSE * target + points[-1].resolution
        return replace(found, bearing=OPEN) if found.bearing == FOR and not arrived else found
    if shape != "turns":
        return _ordered(along, [(a, b, (b.value - a.value) * (1 if shape == "rises" else -1)) for a, b in pairs])

    def place(point: Point) -> float:
        return point.case.problem.parameters[along]

    falling = [(a, b, a.value - b.value) for a, b in pairs if place(b) < trend.at]
    return _ordered(along, falling + [(a, b, b.value - a.value) for a, b in pairs if place(a) >= trend.at])


def _ordered(along: str, gains: Sequence[tuple[Point, Point, float]]) -> Finding:
    """Judge pairs of values, each with how far it goes the claimed way."""
    if wrong := [(gain / a.value, a, b) for a, b, gain in gains if gain < -(a.resolution + b.resolution)]:
        share, *pair = min(wrong, key=lambda each: each[0])
        values = (f"{p.value:.4f} at {symbol(along)} = {getattr(p.case.problem, along)}" for p in pair)
        return Finding(AGAINST, " but ".join(values), pair, -share)
    if any(gain > a.resolution + b.resolution for a, b, gain in gains):
        return Finding(FOR, "no two values go the other way")
    return Finding(OPEN, "the values differ by less than their resolution")


def _near(point: Point, target: float, label: str) -> Finding:
    gap, message = abs(point.value - target), f"{point.value:.4f} against {label}"
    if gap > CLOSE * target + point.resolution:
        return Finding(AGAINST, message, [point], gap / target)
    return Finding(FOR, message)


def _printed(case: Case, quantity: str) -> Point | None:
    value = next((float(each.value) for each in case.expect if each.quantity == quantity), None)
    resolution = _RESOLUTIONS.get(quantity) or case.problem.parameters["length"] / case.scheme.intervals / 2
    return None if value is None else Point(case, value, resolution)


def _of_equation(case: Case, quantity: str) -> Point | None:
    stored = stored_value(quantity, case.problem)
    return Point(case, *stored) if stored else None


def _series_name(case: Case, along: str) -> str:
    fixed = (
        f"{symbol(name)} = {symbol(value)}"
        for name in ("sigma", "length", "theta", "b")
        if name != along and (value := getattr(case.problem, name)) and (name, value) != ("theta", "1")
    )
    return ", ".join([case.tags[1].replace("-", " ").capitalize(), *fixed])
