"""An audit from its entries to its findings."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal

from cases import InputError, Problem
from cases.constants import own_names
from cases.expression import Expression
from harness.audit.identify.candidates import Target, fixed_keys
from harness.audit.identify.runs import Mapper, Runs
from harness.audit.identify.search import identify
from harness.audit.printed.entry import Entry
from harness.audit.printed.evidence import is_open, with_evidence
from harness.audit.printed.meanings import TIME
from harness.audit.printed.pattern import Point, common_step, misprints
from harness.audit.printed.truth import TrueValue, is_close_call, judged, lost_value, needed_accuracy, true_value
from harness.results.audit import IMPOSSIBLE, MISPRINT, RIGHT, Search, Value
from harness.tabular.numbers import last_unit

# A close call gets a bar that is this share of the first.
_CLOSER = 0.02


def values_of(entries: Sequence[Entry], mapper: Mapper) -> tuple[list[Entry], list[Value], list[str]]:
    """Return the entries as the equation's values settle them, their verdicts, and notes on what was settled.

    A problem is solved as closely as its most exact entry needs, and once more if the bar would decide a digit.
    """
    known = _solved(((each.problem, each) for each in entries if each.problem), mapper)
    close = (each for each in entries if each.problem and is_close_call(each, known[each.problem]))
    closer = _solved(((each.problem, each) for each in close if each.problem), mapper, _CLOSER)
    known |= {problem: truth for problem, truth in closer.items() if truth.value}
    rivals = ((rival, each) for each in entries if each.rivals and is_open(each, known) for rival, _ in each.rivals)
    known |= _solved((pair for pair in rivals if pair[0] not in known), mapper)
    settled, truths, notes = with_evidence(entries, known)
    return settled, with_misprints(settled, truths), notes


def _solved(problems: Iterable[tuple[Problem, Entry]], mapper: Mapper, share: float = 1.0) -> dict[Problem, TrueValue]:
    needs: dict[Problem, float] = {}
    for problem, entry in problems:
        assert entry.number is not None
        needs[problem] = min(needs.get(problem, 1.0), share * needed_accuracy(problem, entry.number))
    return (
        {problem: truth for (problem, _), truth in mapper(true_value, list(needs.items()), lost_value)} if needs else {}
    )


def with_misprints(entries: Sequence[Entry], truths: Sequence[TrueValue]) -> list[Value]:
    values = list(map(judged, entries, truths))
    times: dict[str, list[Decimal]] = {}
    for each in entries:
        if each.number and each.quantity == TIME:
            times.setdefault(each.series, []).append(each.number)
    steps = {(series, TIME): common_step(numbers) for series, numbers in times.items()}
    points = {
        k: point
        for k, (entry, truth) in enumerate(zip(entries, truths, strict=True))
        if (point := _point(entry, truth, steps.get((entry.series, entry.quantity or ""), 0.0)))
    }
    indices = list(points)
    for at, error in misprints(list(points.values())).items():
        value, number = values[indices[at]], entries[indices[at]].number
        assert value.converged is not None and number is not None
        decimals = max(-int(number.as_tuple().exponent), 0)
        suggested = round(value.converged * (1 + error), decimals)
        if value.verdict != RIGHT:
            note = f"it breaks the pattern of its neighbours' errors, which suggests about {suggested:.{decimals}f}"
            verdict = IMPOSSIBLE if value.verdict == IMPOSSIBLE else MISPRINT
            note = "; ".join(filter(None, (value.note, f"probable misprint: {note}")))
            values[indices[at]] = replace(value, verdict=verdict, suggested=suggested, note=note)
    return values


def _point(entry: Entry, truth: TrueValue, step: float) -> Point | None:
    if entry.number is None or not truth.value:
        return None
    # A key such as sigma = 2*s moves with its constant, and is no second parameter in which neighbours differ.
    derived = {key for key in entry.parameters if own_names([entry.settings.get(key)])}
    parameters = {key: _as_number(text) for key, text in entry.parameters.items() if key not in derived}
    # Where our plain scheme has no value at all, any error may be a method's.
    plain = truth.plain / truth.value - 1 if truth.plain else 1.0
    unit = max(last_unit(entry.number), truth.bar or 0) / truth.value
    group = (entry.series, entry.quantity, *entry.scheme.items())
    return Point(group, parameters, float(entry.number) / truth.value - 1, plain, unit, step / truth.value)


def _as_number(text: str) -> float | str:
    with suppress(InputError):
        return text if Expression(text).names else float(Expression(text))
    return text


def searched(entries: Sequence[Entry], values: Sequence[Value], runs: Runs) -> tuple[list[Search], list[Value]]:
    """Seek the method of each series, and return the values with what it gives."""
    series: dict[str, dict[int, Target]] = {}
    for k, (entry, value) in enumerate(zip(entries, values, strict=True)):
        if entry.problem and entry.number and value.converged:
            suspect, unit = value.verdict in (MISPRINT, IMPOSSIBLE), last_unit(entry.number)
            printed, due = entry.as_ours(float(entry.number)), entry.as_ours(value.converged)
            unit = unit if printed == float(entry.number) else abs(entry.as_ours(float(entry.number) + unit) - printed)
            target = Target(entry.problem, printed, unit, due, fixed_keys(entry.scheme), suspect)
            series.setdefault(entry.series, {})[k] = target
    searches, values = [], list(values)
    for name, targets in series.items():
        search, given = identify(name, list(targets.values()), runs)
        searches.append(search)
        for k, number in zip(targets, given, strict=False):
            by_method = None if math.isnan(number) else float(f"{entries[k].as_printed(number):.12g}")
            values[k] = replace(values[k], by_method=by_method)
    return searches, values
