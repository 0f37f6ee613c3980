"""The qualitative statements of section 4, which compare cases with each other."""

import shlex
from collections.abc import Iterator, Mapping, Sequence
from fnmatch import fnmatchcase
from itertools import pairwise
from typing import Any

from cases.case import Case
from cases.expression import Expression
from cases.model import to_settings
from harness.results import AGAINST, FAIL, FOR, KNOWN, PASS, Outcome, Result, number

# Differences below this are round-off, and count as ties.
_TIE = 1e-9

# A case with the quantity from the fast solver and from the reference.
_Point = tuple[Case, float, float]


def check_trend(
    claim: str, trend: Mapping[str, Any], cases: Sequence[Case], outcomes: Mapping[str, Outcome]
) -> Iterator[Result]:
    """Test the trend on both solvers' values; it is contradicted only if both contradict it."""
    series: dict[str, list[_Point]] = {}
    for case in cases:
        outcome = outcomes[case.id]
        fast, reference = (number(record, trend["quantity"]) for record in (outcome.fast, outcome.reference))
        if fast is not None and reference is not None and any(fnmatchcase(case.id, glob) for glob in trend["cases"]):
            series.setdefault(_series_name(case, trend.get("along")), []).append((case, fast, reference))
    for name, points in series.items():
        if along := trend.get("along"):
            points.sort(key=lambda point: point[0].problem.parameters[along])
            if len(points) < trend.get("points", 2):
                continue
        offenders = [_offenders(trend, [(case, values[solver]) for case, *values in points]) for solver in (0, 1)]
        shown = offenders[1] or [case for case, *_ in points]
        values = {case.id: value for case, _, value in points}
        message = ", ".join(
            f"{values[case.id]:.4f}" + (f" at {along} = {getattr(case.problem, along)}" if along else "")
            for case in shown
        )
        status = FAIL if bool(offenders[0]) != bool(offenders[1]) else KNOWN if offenders[1] else PASS
        yield Result(
            status,
            trend["quantity"],
            message + ("; the two solvers disagree on the trend" if status == FAIL else ""),
            f"{trend['shape']} with {along}"
            if along
            else f"{trend['shape']} {trend['value']}".replace("away", "away from"),
            source=claim,
            where=name,
            claims={claim: AGAINST if offenders[1] else FOR},
            command="quench-vv run " + shlex.join(case.id for case in shown) if offenders[1] else "",
            case=shown[0].id,
            check="trend",
        )


def _series_name(case: Case, along: str | None) -> str:
    if along is None:
        return case.id
    fixed = {
        name: value for name, value in to_settings(case.problem, case.scheme).items() if name in case.problem.parameters
    }
    return ", ".join([case.tags[1], *(f"{name} = {value}" for name, value in fixed.items() if name != along)])


def _offenders(trend: Mapping[str, Any], points: Sequence[tuple[Case, float]]) -> list[Case]:
    """Return the cases that contradict the shape: none if it holds."""
    shape = trend["shape"]
    if shape in ("near", "away"):
        case, value = points[0]
        near = abs(value - Expression(trend["value"]).at(case.problem.parameters)) <= trend["atol"]
        return [] if near == (shape == "near") else [case]
    changes = [after - before for (_, before), (_, after) in pairwise(points)]
    if shape == "turns":
        rising = [change > 0 for change in changes]
        return [] if rising == sorted(rising) and rising[-1] and not rising[0] else [case for case, _ in points]
    against = changes if shape == "falls" else [-change for change in changes]
    worst = against.index(max(against))
    return [points[worst][0], points[worst + 1][0]] if against[worst] > _TIE else []
