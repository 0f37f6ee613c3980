"""Observed order, Richardson extrapolation and the grid convergence index (GCI) of one quantity."""

import math
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from harness.support.plain import UNSAVED

SAFETY_FACTOR = 1.25
# Differences up to this share of the values are taken for round-off.
_ROUND_OFF = 64 * sys.float_info.epsilon
_ORDERS = (1e-6, 50.0)
# The asymptotic range is reached when two successive triples of grids agree on the order this closely.
_ORDER_AGREEMENT = 0.1
_HIGHEST_USUAL_ORDER = 10


@dataclass(frozen=True)
class GridStudy:
    """`kind` is `monotone`, `oscillatory`, `divergent` or `round-off`. `gci` is a share of the finest value.

    A number that the data do not support is None. `asymptotic` needs four grids to be true. The `bracket` of an
    oscillation is its last two values. `note` is the `notes` as one text.
    """

    kind: str
    order: float | None = None
    extrapolated: float | None = None
    gci: float | None = None
    asymptotic: bool | None = None
    notes: tuple[str, ...] = field(default=(), metadata=UNSAVED)
    bracket: tuple[float, float] | None = field(default=None, metadata=UNSAVED)
    note: str = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "note", "; ".join(self.notes))


def study(sizes: Sequence[float], values: Sequence[float]) -> GridStudy:
    """Classify the three finest of three or more grids, given in any order, and then fit them."""
    grids = sorted(zip(sizes, values, strict=True))
    finest = _three(grids[:3])
    if len(grids) < 4 or finest.kind == "round-off" or finest.asymptotic is False:
        return finest
    coarser = _three(grids[1:4])
    orders = [each.order for each in (finest, coarser) if each.kind == "monotone" and each.order]
    if len(orders) == 2 and abs(orders[0] - orders[1]) <= _ORDER_AGREEMENT * orders[0]:
        return replace(finest, asymptotic=True)
    seen = f"order {coarser.order:.3g}" if coarser.kind == "monotone" and coarser.order else coarser.kind
    note = f"not in the asymptotic range: one grid coarser, the study is {seen}"
    return replace(finest, asymptotic=False, notes=(*finest.notes, note))


def _three(grids: Sequence[tuple[float, float]]) -> GridStudy:
    (h1, f1), (h2, f2), (h3, f3) = grids
    fine, coarse = f2 - f1, f3 - f2
    if abs(fine) <= _ROUND_OFF * max(abs(f1), abs(f2)):
        return GridStudy("round-off", notes=("the two finest grids give the same value, so there is no order",))
    log21, log32 = math.log(h2 / h1), math.log(h3 / h2)
    sign = math.copysign(1, coarse / fine)

    def mismatch(p: float) -> float:
        """Errors C h^p, of alternating sign if sign < 0, must give the ratio of the two differences."""
        ratio = (math.expm1(p * log32) + 1 - sign) / (1 - sign * math.exp(-p * log21))
        return ratio - abs(coarse / fine)

    low, high = _ORDERS[0], min(_ORDERS[1], 600 / max(log21, log32))
    if mismatch(low) >= 0:
        return GridStudy("divergent", notes=("the differences do not shrink as the grid is refined",))
    kind = "monotone" if sign > 0 else "oscillatory"
    outside = f"it gives {f3:.6g}, while the two finest give {f2:.6g} and {f1:.6g}"
    if f1 and f2 / f1 > 1.5:
        outside += f", which differ by a factor of {f2 / f1:.3g}"
    if mismatch(high) <= 0:
        note = f"the coarsest of the three finest grids is outside the asymptotic range: {outside}"
        return GridStudy(kind, asymptotic=False, notes=(note,))
    from scipy.optimize import brentq

    order = brentq(mismatch, low, high, xtol=1e-13)
    correction = -fine / math.expm1(order * log21)
    gci = SAFETY_FACTOR * abs(correction / f1) if f1 else None
    notes, bracket = [], None if sign > 0 else (min(f1, f2), max(f1, f2))
    if order > _HIGHEST_USUAL_ORDER:
        notes.append(f"unless the method is spectral, the coarsest grid is outside the asymptotic range: {outside}")
    if bracket:
        notes.append(
            "the values oscillate, so the extrapolation is not to be trusted: the order describes the size of the "
            f"swings, and the limit is likely to lie between {bracket[0]:.10g} and {bracket[1]:.10g}"
        )
    return GridStudy(kind, order, f1 + correction, gci, notes=tuple(notes), bracket=bracket)
