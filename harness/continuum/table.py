"""The benchmark table: every a* and T that the paper prints, beside the equation's own value."""

import csv
from functools import cache
from pathlib import Path

from cases import Problem, Scheme
from cases.published import FOLDER, Printed, printed_values
from harness.continuum.converged import Converged, converged_critical_length, converged_solution
from harness.files import csv_text

PATH: Path = FOLDER.parent / "benchmark.csv"
OTHERS = {"Sheng-Khaliq": "sheng_khaliq", "Mooney": "mooney", "Liu-Zhu-Sheng": "liu_zhu_sheng"}
_HEADER = (
    "# Format 1. Written by `quench-vv benchmark`. `printed` and the last three columns are from arXiv:2503.03468;\n"
    "# `error` is printed minus converged, and `uncertainty` bounds the absolute error of `converged`.\n"
)
_COLUMNS = (
    *("source", "quantity", "sigma", "length", "b", "theta", "printed", "converged", "uncertainty"),
    *("error", "relative_error", "method", "note", *OTHERS.values()),
)

# A quantity and its parameters (sigma, length, b, theta). Tables that repeat a point share one computation.
Point = tuple[str, ...]


def printed_rows() -> list[Printed]:
    wanted = ("critical_length", "quenching_time")
    return [row for row in printed_values() if row.author == "paper" and row.quantity in wanted]


def points() -> list[Point]:
    return list(dict.fromkeys((row.quantity, *row.point) for row in printed_rows()))


def problem_at(point: Point) -> Problem:
    _, sigma, length, b, theta = point
    return Problem(sigma, length or None, theta, b=b)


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
                "; ".join(result.warnings),
                *quoted,
            ]
        )
    return _HEADER + csv_text([_COLUMNS, *rows])


@cache
def stored_rows() -> list[dict[str, str]]:
    with PATH.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(line for line in file if not line.startswith("#")))


@cache
def _stored_values() -> dict[tuple[str, Problem], tuple[float, float]]:
    keys = ("quantity", "sigma", "length", "b", "theta")
    return {
        (row["quantity"], problem_at(tuple(row[key] for key in keys))): (
            float(row["converged"]),
            float(row["uncertainty"]),
        )
        for row in stored_rows()
        if row["converged"]
    }


def stored_value(quantity: str, problem: Problem) -> tuple[float, float] | None:
    """Return the converged value and its uncertainty, if the table holds this problem."""
    return _stored_values().get((quantity, problem))
