"""What only the equation's values can settle: the way of a scale, a rival reading, unknown words, and padding."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

from cases import Problem
from cases.errors import quoted
from harness.audit.printed.claims import option
from harness.audit.printed.entry import Entry
from harness.audit.printed.truth import TrueValue, judged
from harness.results.audit import RIGHT
from harness.support.words import counted, first_listed, percent

# So many different values all end in 0 by a chance of 1 in 1,000.
_FEWEST_PADDED = 3
# No method that is worth printing is this far off in every value.
_FAR = math.log(1.3)
# A usual grid is this near in some value. A label such as ND under "ends" is surely about the problem, and needs more.
_NEAR, _VERY_NEAR = 0.05, 0.001


def with_evidence(
    entries: Sequence[Entry], known: Mapping[Problem, TrueValue]
) -> tuple[list[Entry], list[TrueValue], list[str]]:
    """Return the entries as they are best read, the equation's value for each in its own terms, and notes."""
    settled = [_without_rival(_scaled(each, known), known) for each in entries]
    settled = list(_without_unread(settled, known, lambda each: each.unread, _NEAR))
    settled = list(_without_unread(settled, known, lambda each: each.unread_labels, _VERY_NEAR))
    truths = [_as_printed(each, known[each.problem]) if each.problem else TrueValue() for each in settled]
    notes = [
        f"the printed numbers{_of(each.series)} are taken in units of 1e{each.scale}" for each in settled if each.scale
    ]
    columns: dict[tuple[object, ...], list[int]] = {}
    for k, each in enumerate(settled):
        if each.problem and each.number:
            columns.setdefault((each.series, each.quantity, each.number.as_tuple().exponent), []).append(k)
    for column in columns.values():
        if padding := _padding([settled[k] for k in column], [truths[k] for k in column]):
            zeros = "the last 0" if padding == 1 else f"the last {counted(padding, 'zero')}"
            notes.append(
                f"{zeros} of every value{_of(settled[column[0]].series)} only pad{'s' * (padding == 1)} the column"
            )
            for k in column:
                settled[k] = replace(settled[k], padding=padding)
    return settled, truths, list(dict.fromkeys([*notes, *_far_off(settled, truths)]))


def _of(series: str) -> str:
    return f" of {quoted(series)}" * bool(series)


def _as_printed(entry: Entry, truth: TrueValue) -> TrueValue:
    if truth.value is None or truth.bar is None or (entry.factor, entry.power) == (1, 1):
        return truth
    value, plain = entry.as_printed(truth.value), truth.plain and entry.as_printed(truth.plain)
    return replace(truth, value=value, bar=abs(entry.as_printed(truth.value + truth.bar) - value), plain=plain)


def _distance(entry: Entry, truth: TrueValue) -> float:
    due = truth.value and entry.as_printed(truth.value)
    return abs(math.log(float(entry.number) / due)) if due and entry.number and entry.number > 0 else math.inf


def _scaled(entry: Entry, known: Mapping[Problem, TrueValue]) -> Entry:
    """Authors head the same numbers with ×10³ and with ×10⁻³. The two readings differ by a factor of 100 or more."""
    if not (entry.scale and entry.problem and entry.number):
        return entry
    readings = (
        replace(entry, number=entry.number.scaleb(k - entry.scale), scale=k) for k in (entry.scale, -entry.scale, 0)
    )
    truth = known[entry.problem]
    return min(readings, key=lambda each: _distance(each, truth) + _FAR * (each.scale != entry.scale))


def _without_rival(entry: Entry, known: Mapping[Problem, TrueValue]) -> Entry:
    if entry.problem and entry.rivals and is_open(entry, known):
        to_beat = min(_distance(entry, known[entry.problem]), _FAR)
        for rival, why in entry.rivals:
            if _distance(entry, known[rival]) < to_beat:
                return replace(entry, problem=None, fault=why)
    return entry


def is_open(entry: Entry, known: Mapping[Problem, TrueValue]) -> bool:
    """Return whether the value is not right as it was read, so that its rivals are worth solving."""
    return entry.problem is not None and judged(entry, _as_printed(entry, known[entry.problem])).verdict != RIGHT


def _without_unread(
    entries: Sequence[Entry],
    known: Mapping[Problem, TrueValue],
    words_of: Callable[[Entry], Sequence[str]],
    share: float,
) -> Iterator[Entry]:
    """A word that is not understood is harmless if some value under it is within this share of the equation's."""

    def is_near(entry: Entry) -> bool:
        truth = known[entry.problem] if entry.problem else TrueValue(failed=True)
        return truth.failed or _distance(entry, truth) < math.log1p(share) or not is_open(entry, known)

    harmless = {word for each in entries if words_of(each) and is_near(each) for word in words_of(each)}
    for each in entries:
        words = [word for word in dict.fromkeys(words_of(each)) if word not in harmless] if each.problem else []
        if not words:
            yield each
            continue
        why = (
            f"the text near it says {first_listed(list(map(quoted, words)), 8)}, which is not understood, and no value "
            f"under that is within {percent(share)} of the equation's. Give the options of the problem that the paper "
            "means, or say how it scales a value, as in --column 'T=T/a^2'. "
            f"If it means this one, give {' '.join(option('ignore', word) for word in words)}"
        )
        yield replace(each, problem=None, fault=why)


def _padding(entries: Sequence[Entry], truths: Sequence[TrueValue]) -> int:
    """Zeros are digits if they are right in every value."""
    numbers = {each.number for each in entries if each.number}
    if len(numbers) < _FEWEST_PADDED or all(each.verdict == RIGHT for each in map(judged, entries, truths)):
        return 0
    digits = ["".join(map(str, each.as_tuple().digits)) for each in numbers]
    return min(len(each) - len(each.rstrip("0")) for each in digits)


def _far_off(entries: Sequence[Entry], truths: Sequence[TrueValue]) -> Iterator[str]:
    pairs = [
        (each, truth)
        for each, truth in zip(entries, truths, strict=True)
        if each.number and each.problem and not truth.failed
    ]
    if pairs and not any(
        truth.value and abs(math.log(abs(float(each.number or 1)) / truth.value)) < _FAR for each, truth in pairs
    ):
        yield "no value is within 30 % of the equation's, so check first that the paper means this problem"
