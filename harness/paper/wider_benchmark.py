"""The second benchmark table: the equation's values on rectangles, for MEMS and with a weight."""

from collections.abc import Mapping

from cases import Scheme
from cases.case import Case
from cases.collection import TABLES
from cases.loading import load_cases
from harness.continuum.converged import converged_values
from harness.paper.benchmark import Converged, with_bar
from harness.support.files import csv_text

PATH = TABLES / "benchmark-wider.csv"
KEYS = ("sigma", "length", "theta", "b", "aspect", "profile", "weight")
_VALUES = (
    "converged",
    "uncertainty",
    "critical_area",
    "area_uncertainty",
    "location",
    "location_y",
    "location_uncertainty",
)
_HEADER = "# Format 1. Written by `quench-vv benchmark --wider`. Each uncertainty bounds an absolute error.\n"


def cases() -> list[Case]:
    return load_cases(TABLES.parent / "benchmark.toml")


def converge(case: Case) -> Converged:
    return converged_values(case.problem, Scheme(intervals=3))


def render(values: Mapping[Case, Converged]) -> str:
    return _HEADER + csv_text(
        [["id", "quantity", *KEYS, *_VALUES, "note"], *(_row(each, values[each]) for each in cases())]
    )


def _row(case: Case, found: Converged) -> list[str]:
    """A value that misses its target is left out, and the note says why."""
    quantity = "critical_length" if case.problem.length is None else "quenching_time"
    numbers = vars(found) if found.meets_target else {}
    value, bar, area = numbers.get(quantity), found.uncertainty, numbers.get("critical_area")
    x, y = (
        with_bar(numbers.get(name), numbers.get("location_uncertainty"), 6)
        for name in ("quenching_location", "quenching_location_y")
    )
    return [
        *(case.id, quantity, *(getattr(case.problem, key) or "" for key in KEYS)),
        *with_bar(value, bar, 12),
        *with_bar(area, area and value and bar and 2 * area * bar / value, 12),
        *(x[0], y[0], x[1], " | ".join(getattr(each, "finding", each) for each in found.warnings)),
    ]
