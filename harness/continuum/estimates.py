"""Turning a sequence of ever finer results into a value with an error bar."""

from collections.abc import Sequence
from dataclasses import dataclass

from harness.continuum.grid_study import study

# The usual factor of safety where the order is assumed and not confirmed.
SAFETY = 3.0


@dataclass(frozen=True)
class Estimate:
    """A value and a bound on its absolute error, or the reason why the results support neither.

    It is not `settled` if the results do not converge monotonically, so that a finer grid may help.
    """

    value: float | None
    uncertainty: float | None
    notes: tuple[str, ...] = ()
    settled: bool = True


def spectral(values: Sequence[float], floor: float) -> Estimate:
    """For a method whose error falls at least fourfold from each result to the next."""
    changes = [abs(a - b) for a, b in zip(values[1:], values, strict=False)]
    return Estimate(values[-1], SAFETY * max(changes[-1], changes[-2] / 16) + floor * abs(values[-1]))


def second_order(values: Sequence[float], floor: float) -> Estimate:
    """For a second-order method on grids that halve: extrapolate, and bound what extrapolation leaves."""
    return spectral([fine + (fine - coarse) / 3 for fine, coarse in zip(values[1:], values, strict=False)], floor)


def observed(values: Sequence[float], slowest_order: float, floor: float) -> Estimate:
    """For grids that halve, where theory gives only the slowest order that the error may have."""
    noise = floor * abs(values[-1])
    last, before = abs(values[-1] - values[-2]), abs(values[-2] - values[-3])
    if max(last, before) <= noise:
        return Estimate(values[-1], SAFETY * noise)
    grids = study([2.0**-k for k in range(len(values))], values)
    if grids.kind == "divergent":
        return Estimate(None, None, ("the results on fine grids do not converge, so no value is given",), settled=False)
    order = min(grids.order or slowest_order, slowest_order)
    # The change before last guards against a last change that is small by accident.
    remaining = max(last, before / 2**slowest_order) / (2**order - 1)
    value = grids.extrapolated if grids.kind == "monotone" and grids.extrapolated is not None else values[-1]
    return Estimate(value, SAFETY * remaining + noise, grids.notes, grids.kind == "monotone")
