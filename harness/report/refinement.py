"""The errors and orders of a solver under test, grid by grid: as a section, as figures, as CSV and as LaTeX."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from harness.report.blocks import Block, Paragraph, Points, Table
from harness.report.drawing import MARKERS, Picture, label, legend, panels, picture, style
from harness.report.latex import escaped, latex_cell, latex_file, latex_table
from harness.report.text import figure, grouped
from harness.results.document import Document
from harness.results.result import NOT_APPLICABLE, Result
from harness.results.series import Refinement
from harness.support.files import csv_text, safe_name
from harness.support.spelling import in_ascii
from harness.support.words import percent, symbol

# The pages show this many cases, and the CSV and LaTeX files all.
_MOST_SHOWN = 12
_NAMES = {"final_v": "last v", "final_time": "time of last v"}
_HEADER = ("case", "check", "quantity", "intervals", "error", "order", "about")
_CREDIT = "Written by quench-vv."
# How each of `files` begins.
OPENINGS = {"convergence.csv": csv_text([_HEADER]), "convergence.tex": f"% {_CREDIT}"}


@dataclass(frozen=True)
class _Column:
    result: Result
    data: Refinement

    @property
    def name(self) -> str:
        return _name(self.result)

    def cells(self, intervals: int) -> tuple[str, str]:
        if intervals not in self.data.intervals:
            return "", ""
        k = self.data.intervals.index(intervals)
        order = self.data.order[k]
        return f"{self.data.error[k]:.2e}", "" if order is None else f"{order:.2f}"


def _name(row: Result) -> str:
    name = _NAMES.get(row.quantity) or " ".join(map(symbol, row.quantity.split()))
    return {"companion": f"manufactured {name}", "published": f"expected {name}"}.get(row.check, name)


def _studies(document: Document) -> dict[str, list[_Column]]:
    rows = grouped((row for row in document.checks if isinstance(row.data, Refinement)), "case")
    return {
        case: [_Column(row, row.data) for row in found if isinstance(row.data, Refinement)]
        for case, found in rows.items()
    }


def _grids(columns: Sequence[_Column]) -> list[int]:
    return sorted({L for column in columns for L in column.data.intervals})


def _rows(columns: Sequence[_Column]) -> list[list[str]]:
    return [[str(L), *(cell for column in columns for cell in column.cells(L))] for L in _grids(columns)]


def section(document: Document) -> Iterator[Block]:
    """Yield what was verified of each case and how sharply, and its table of errors."""
    judged = [row for row in document.checks if row.status != NOT_APPLICABLE and row.check != "shape"]
    cases, studies = grouped(judged, "case"), _studies(document)
    if not (document.summary.solver and cases):
        return
    yield Paragraph(
        "The resolution of a result is the smallest relative error, of either sign, that would have failed it. "
        + "With its own scheme a solver is judged by the limit of its answers as the grid is refined. " * bool(studies)
        + f"The first {_MOST_SHOWN} cases are shown, and the rest are under Checks. " * (len(cases) > _MOST_SHOWN)
        + "The tables of errors of all cases are also in convergence.csv and convergence.tex." * bool(studies)
    )
    for case, rows in list(cases.items())[:_MOST_SHOWN]:
        yield Table(
            (case, "status", "should be", "is, in the limit" if case in studies else "is", "resolution"),
            [(_name(row), row.status, *_values(row), _share(row.resolution)) for row in rows],
            2,
        )
        if columns := studies.get(case):
            yield Table(("L", *(text for each in columns for text in (each.name, "order"))), _rows(columns), 0)
            yield Points([(f"{column.name}.", column.data.about) for column in columns])


def _values(row: Result) -> tuple[str, str]:
    if row.expected == 0:
        return "", f"off by {figure(row.computed, 2)}"
    return figure(row.expected, 7), figure(row.computed, 7)


def _share(resolution: float | None) -> str:
    return "" if resolution is None else percent(resolution) if resolution >= 1e-5 else f"{resolution:.0e}"


def pictures(document: Document) -> list[Picture]:
    return [_picture(case, columns) for case, columns in list(_studies(document).items())[:_MOST_SHOWN]]


def _picture(case: str, columns: Sequence[_Column]) -> Picture:
    drawing, (axes,) = panels(("intervals L", "relative error"))
    for index, column in enumerate(columns):
        errors = np.maximum(column.data.error, 1e-16)
        axes.loglog(column.data.intervals, errors, marker=MARKERS[index], label=column.name, **style(index))
    grids = np.array(_grids(columns))
    start = max(*(column.data.error[0] for column in columns), 1e-16) * 2
    for order in (1, 2):
        guide = start * (grids[0] / grids) ** order
        axes.loglog(grids, guide, color="grey", linewidth=0.8)
        axes.annotate(f"order {order}", (grids[-1], guide[-1]), (3, -3), textcoords="offset points", fontsize=9)
    axes.set_xlim(right=grids[-1] * (grids[-1] / grids[0]) ** 0.2)
    axes.set_xticks(grids, map(str, grids))
    axes.set_xticks([], minor=True)
    legend(axes, label(case))
    caption = f"The errors of the solver under test in the case {case}, with slopes of order 1 and 2 in grey."
    return picture(f"errors-{safe_name(case)}", caption, drawing)


def files(document: Document) -> dict[str, str]:
    """Return the tables for a paper. A run of a solver under test always writes them."""
    if not document.summary.solver:
        return {}
    studies = _studies(document)
    rows = [
        (case, column.result.check, column.result.quantity, L, error, order, in_ascii(column.data.about))
        for case, columns in studies.items()
        for column in columns
        for L, error, order in zip(column.data.intervals, column.data.error, column.data.order, strict=True)
    ]
    tables = [line for case, columns in studies.items() for line in _latex(case, columns)]
    return {
        "convergence.csv": csv_text([_HEADER, *rows]),
        "convergence.tex": latex_file(_CREDIT, tables or ["This run refined no grid."]),
    }


def _latex(case: str, columns: Sequence[_Column]) -> Iterator[str]:
    header = ["$L$", *(text for each in columns for text in (escaped(each.name), "order"))]
    block = [header, *(map(latex_cell, row) for row in _rows(columns))]
    notes = r"\par ".join(escaped(f"{column.name}: {column.data.about}") for column in columns)
    caption = f"Relative errors and observed orders in the case {escaped(case)}."
    return latex_table(caption, "r" + "lr" * len(columns), [block], rf"\raggedright {notes}")
