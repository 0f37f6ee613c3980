"""The benchmark table: every a* and T that the paper prints, beside the equation's own value."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace

import msgspec

from cases import Scheme
from cases.published import Printed, printed_values
from harness.continuum.converged import Converged, converged_critical_length, converged_solution
from harness.continuum.stored import Point, problem_at, stored_rows
from harness.support.files import csv_text
from harness.support.plain import UNSAVED

OTHERS = {"Sheng-Khaliq": "sheng_khaliq", "Mooney": "mooney", "Liu-Zhu-Sheng": "liu_zhu_sheng"}
# A note may hold a semicolon of its own.
_BETWEEN_NOTES = " | "
_HEADER = (
    "# Format 1. Written by `quench-vv benchmark`. `printed` and the last three columns are from arXiv:2503.03468;\n"
    "# `error` is printed minus converged, and `uncertainty` bounds the absolute error of `converged`.\n"
)


@dataclass(frozen=True)
class Row:
    """One line of the table, as text. The three named after authors are what those got, as the paper quotes it."""

    source: str
    quantity: str
    sigma: str
    length: str
    b: str
    theta: str
    printed: str
    converged: str
    uncertainty: str
    error: str
    relative_error: str
    method: str
    note: str
    sheng_khaliq: str
    mooney: str
    liu_zhu_sheng: str
    notes: Sequence[str] = field(default=(), metadata=UNSAVED)

    @property
    def point(self) -> tuple[str, ...]:
        return (self.sigma, self.length, self.b, self.theta)

    @property
    def is_resolved(self) -> bool:
        """Whether the error bar is narrow enough to show the printed value's error."""
        return bool(self.converged) and float(self.uncertainty) < abs(float(self.error))


def stored() -> list[Row]:
    return [
        replace(
            row, note=row.note.replace(_BETWEEN_NOTES, "; "), notes=list(filter(None, row.note.split(_BETWEEN_NOTES)))
        )
        for row in msgspec.convert(stored_rows(), list[Row])
    ]


def printed_rows() -> list[Printed]:
    wanted = ("critical_length", "quenching_time")
    return [row for row in printed_values() if row.author == "paper" and row.quantity in wanted]


def points() -> list[Point]:
    return list(dict.fromkeys((row.quantity, *row.point) for row in printed_rows()))


def converge(point: Point) -> Converged:
    if point[0] == "critical_length":
        return converged_critical_length(problem_at(point))
    return converged_solution(problem_at(point), Scheme())


def lost_point(point: Point, cause: str) -> Converged:
    return Converged(None, None, "none", (cause,))


def render(values: dict[Point, Converged]) -> str:
    others = {(row.quantity, *row.point, row.author): row.value for row in printed_values()}
    rows = []
    for row in printed_rows():
        result = values[row.quantity, *row.point]
        numbers = [""] * 4
        if result.value is not None and result.uncertainty is not None:
            error = float(row.value) - result.value
            # The bar is widened by the rounding of the value and of itself, so that it stays a bound.
            bar = 1.05 * (result.uncertainty + 5e-13)
            numbers = [f"{result.value:.12f}", f"{bar:.1e}", f"{error:.3e}", f"{error / result.value:.3e}"]
        quoted = [others.get((row.quantity, *row.point, author), "") for author in OTHERS]
        rows.append(
            [
                row.source,
                row.quantity,
                *row.point,
                row.value,
                *numbers,
                result.method,
                _BETWEEN_NOTES.join(result.warnings),
                *quoted,
            ]
        )
    return _HEADER + csv_text([[each.name for each in fields(Row) if each.metadata != UNSAVED], *rows])
