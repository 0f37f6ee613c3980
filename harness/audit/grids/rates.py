"""The rates that a table prints, against those that its own numbers give."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise, product

from harness.tabular.numbers import last_unit

# The sizes of the grids, and the other measures of them against which a rate may be taken. With None among them it
# may be a plain ratio.
Scales = Sequence[Sequence[float] | None]
_MOST_SHOWN = 3
# A rate may be printed with more digits than were computed, even in single precision.
_ROUND_OFF = 1e-5


@dataclass(frozen=True)
class _Rate:
    """A printed rate beside ours. Rounding in the table's numbers allows `tight`, or at the very most `loose`."""

    place: str
    printed: Decimal
    due: float
    tight: float
    loose: float

    def exceeds(self, allowed: float) -> bool:
        return not abs(abs(float(self.printed)) - abs(self.due)) <= allowed + max(
            0.51 * last_unit(self.printed), _ROUND_OFF * abs(self.due)
        )


def check_rates(
    places: Sequence[str], scales: Scales, values: Sequence[Decimal], rates: Sequence[Decimal | None]
) -> tuple[bool | None, str]:
    """Return whether the rates follow from the values under some usual definition, and if not, where they do not."""
    readings = [each for each in _readings(places, scales, values, rates) if each]
    if not readings:
        return None, ""
    best = max(readings, key=_hits)
    # Another definition must explain most of the rates, or it is a coincidence.
    if 2 * sum(rate.exceeds(rate.tight) for rate in best) >= len(best):
        best = readings[0]
    if not (wrong := [rate for rate in best if rate.exceeds(rate.tight)]):
        return True, ""
    shown = ", ".join(f"{rate.place} prints {rate.printed} for {rate.due:.2f}" for rate in wrong[:_MOST_SHOWN])
    shown += f" and {len(wrong) - _MOST_SHOWN} more differ" * (len(wrong) > _MOST_SHOWN)
    if any(rate.exceeds(rate.loose) for rate in wrong):
        return False, f"the printed rates disagree with the values: {shown}"
    return None, f"the printed rates disagree with the values, unless those have lost digits in rounding: {shown}"


def count_explained(scales: Scales, values: Sequence[Decimal], rates: Sequence[Decimal | None]) -> int:
    """Return how many of the rates follow from the values, under the definition that fits best."""
    return max(map(_hits, _readings([""] * len(values), scales, values, rates)))


def _blurs(sizes: Sequence[float]) -> list[float]:
    """Return the share by which each size may have been rounded, as those of unstructured meshes are."""
    if not all(size > 0 for size in sizes):
        return [0.0] * len(sizes)
    printed = [Decimal(repr(size)) for size in sizes]
    digits = max(len(each.normalize().as_tuple().digits) for each in printed)
    is_exact = len({round(a / b, 9) for a, b in pairwise(sizes)}) == 1 or all(round(1 / k, 6) % 1 == 0 for k in sizes)
    return [0.0 if is_exact or digits < 3 else last_unit(each) / 2 / float(each) for each in printed]


def _hits(reading: Sequence[_Rate]) -> int:
    return sum(not rate.exceeds(rate.tight) for rate in reading)


def _readings(
    places: Sequence[str], scales: Scales, values: Sequence[Decimal], rates: Sequence[Decimal | None]
) -> Iterator[list[_Rate]]:
    """A rate may be that of errors or of changes, an order or a plain ratio, and stand in the earlier row."""
    digits = max(2, *(len(value.as_tuple().digits) for value in values))
    tight = [0.5 * 10.0 ** (value.adjusted() + 1 - digits) for value in values]
    loose = [max(last_unit(value) / 2, least) for value, least in zip(values, tight, strict=True)]
    blurred = [(sizes, _blurs(sizes) if sizes else [0.0] * len(values)) for sizes in scales]
    for width, (sizes, blurs), earlier in product((1, 2), blurred, (0, 1, 2)):
        if earlier > width:
            continue
        reading = []
        for k in range(width, len(values)):
            rate = rates[k - earlier]
            step = math.log(sizes[k - 1] / sizes[k]) if sizes else 1.0
            ends = [abs(float(values[j] - (values[j - 1] if width == 2 else 0))) for j in (k - 1, k)]
            if rate is None or not (all(ends) and abs(step) > 0):
                continue
            log = math.log(ends[0]) - math.log(ends[1])
            due = log / step if sizes else math.exp(min(log, 700))
            allowed = []
            for halves in (tight, loose):
                shares = [min(width * halves[j] / end, 0.99) for j, end in zip((k - 1, k), ends, strict=True)]
                # Rounding moves the two ends apart if the printed rate is the higher, and else together.
                small, large = shares if (log < 0) == (abs(float(rate)) > abs(due)) else shares[::-1]
                spread = math.log1p(large) - math.log1p(-small) + abs(due) * min(blurs[k - 1] + blurs[k], 0.02)
                allowed.append(spread / abs(step) if sizes else due * math.expm1(spread))
            reading.append(_Rate(places[k - earlier], rate, due, *allowed))
        yield reading
