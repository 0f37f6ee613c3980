"""The verdicts of an audit in a few sentences. Each author's series has its own, so that none hides another."""

from collections import Counter
from collections.abc import Sequence

from cases.errors import quoted
from harness.results.audit import IMPOSSIBLE, INEXACT, MISPRINT, NOT_JUDGED, RIGHT, Series, Value
from harness.support.groups import grouped
from harness.support.words import counted, listed, percent

_IN_WORDS = {
    RIGHT: "right in every digit",
    INEXACT: "inexact",
    MISPRINT: "probably misprinted",
    IMPOSSIBLE: "impossible",
    NOT_JUDGED: "not judged",
}


def summarised(values: Sequence[Value]) -> tuple[str, list[Series]]:
    """Return the summary of the whole table, which holds those of the series, and the series."""
    problems = [(each.series, each.quantity, *each.parameters.items()) for each in values]
    # Where labels alone tell rows apart, they name authors, even with one value each.
    by_label = len(set(problems)) < len(problems)
    groups = grouped(values, lambda each: ", ".join(filter(None, (each.series, each.label * by_label))))
    names, series = list(groups), [_series(*each) for each in groups.items()]
    if len(series) == 1:
        return series[0].summary, series
    leads = [f"Series {quoted(name)}" if name else "The series without a name" for name in names]
    lines = (f"{lead}, {each.summary}" for lead, each in zip(leads, series, strict=True))
    return "\n".join([_counts(values), *lines]), series


def _counts(values: Sequence[Value]) -> str:
    counts = Counter(each.verdict for each in values)
    parts = [f"{counts[verdict]:,} {words}" for verdict, words in _IN_WORDS.items() if counts[verdict]]
    return f"{counted(len(values), 'printed value')}: {listed(parts)}."


def _series(name: str, values: Sequence[Value]) -> Series:
    counts = dict(Counter(each.verdict for each in values))
    if not (sound := [each for each in values if each.verdict in (RIGHT, INEXACT)]):
        return Series(name, len(values), counts, None, None, None, _counts(values))
    least, most = (pick(each.right_digits or 0 for each in sound) for pick in (min, max))
    digits = (
        f"{least} to {most} digits are" if least < most else f"{counted(most, 'digit')} {'is' if most == 1 else 'are'}"
    )
    error = max(abs(each.relative_error or 0) for each in sound)
    lead = "In the right and the inexact ones" if len(sound) < len(values) else "In them"
    words = f"{_counts(values)} {lead} {digits} right, and the largest error is {percent(error)}."
    return Series(name, len(values), counts, least, most, error, words)
