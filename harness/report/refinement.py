"""The runs of a solver under test, grid by grid and step by step: as rows, as figures, as CSV and as LaTeX."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from harness.report.drawing import MARKERS, Picture, label, laid_out, legend, panels, picture, style
from harness.report.latex import escaped, latex_cell, latex_file, latex_table
from harness.report.overview import name_of
from harness.report.text import figure
from harness.results.document import Document
from harness.results.result import Result
from harness.results.series import OWN, RUN_COLUMNS, SPACE, TIME, Measurement, Refinement
from harness.support.files import csv_text, safe_name
from harness.support.groups import grouped
from harness.support.spelling import in_ascii

# The pages show this many cases, and the CSV and LaTeX files all.
MOST_SHOWN = 12
RUN_HEADER = ("L", "τ", "value", "error", "order", "CPU s")
_HEADER = ("case", "check", "quantity", "intervals", "error", "order", "about")
_CREDIT = "Written by quench-vv."
_STEPS = (
    r" In a run to the end the step $\tau$ falls like the spacing, so $T$ has the lower of the orders in space and in"
    r" time. In a run to a given time it falls like the square of the spacing."
)
# How each of `files` begins.
OPENINGS = {
    "convergence.csv": csv_text([_HEADER]),
    "runs.csv": csv_text([RUN_COLUMNS]),
    **dict.fromkeys(("convergence.tex", "runs.tex"), f"% {_CREDIT}"),
}
# An error of zero is drawn at the first, and a time too short to measure at the second.
_ROUND_OFF, _INSTANT = 1e-16, 1e-5
Series = dict[str, list[Measurement]]


def _series(runs: Sequence[Measurement], *refined: str) -> Series:
    return grouped((run for run in runs if run.refined in refined), name_of)


def _error(run: Measurement) -> tuple[str, str]:
    order = "own" if run.refined == OWN else "" if run.order is None else f"{run.order:z.2f}"
    return f"{run.error:.2e}" if run.error else "0", order


def _cells(run: Measurement) -> list[str]:
    return [str(run.intervals), figure(run.tau, 3), figure(run.value, 9), *_error(run), figure(run.cpu_seconds, 2)]


def run_rows(runs: Sequence[Measurement]) -> list[list[str]]:
    series = _series(runs, SPACE, OWN, TIME)
    return [[name * (k == 0), *_cells(run)] for name, found in series.items() for k, run in enumerate(found)]


def notes(rows: Sequence[Result], in_space: bool = False) -> list[tuple[str, str]]:
    """Say what each series holds the errors of."""
    found = [(row, row.data) for row in rows if isinstance(row.data, Refinement)]
    about = [(name_of(row), data.about) for row, data in found if not in_space or row.check != "time-order"]
    own = not in_space and any(run.refined == OWN for _, data in found for run in data.runs)
    return about + [("own", "The run at the case's own L and τ. It is shown, and not judged.")] * own


def pictures(document: Document) -> list[Picture]:
    cases = list(grouped(document.runs, "case").items())[:MOST_SHOWN]
    return [each for case, runs in cases for draw in (_in_space, _in_time, _cost) if (each := draw(case, runs))]


def _curves(series: Series, across: str, labels: tuple[str, str], case: str) -> tuple[Any, Any]:
    drawing, (axes,) = panels(labels)
    for index, (name, runs) in enumerate(series.items()):
        x, errors = [max(getattr(run, across), _INSTANT * (across == "cpu_seconds")) for run in runs], _errors(runs)
        axes.loglog(x, errors, marker=MARKERS[index % len(MARKERS)], label=label(name), **style(index))
    legend(axes, label(case))
    return drawing, axes


def _errors(runs: Sequence[Measurement]) -> list[float]:
    return [max(run.error, _ROUND_OFF) for run in runs]


def _guides(axes: Any, x: Sequence[float], start: float, orders: Sequence[int]) -> None:
    """Draw slopes from the coarsest `x` to the finest."""
    factor = max(x) / min(x)
    for order in orders:
        axes.loglog([x[0], x[-1]], [start, start / factor**order], color="grey", linewidth=0.8)
        place = {"xytext": (3, -3), "textcoords": "offset points", "fontsize": 9}
        axes.annotate(f"order {order}", (x[-1], start / factor**order), **place)
    axes.set_xlim(x[0] * (x[0] / x[-1]) ** 0.05, x[-1] * (x[-1] / x[0]) ** 0.22)


def _worth_drawing(series: Series) -> Series:
    """Leave out what is exact by symmetry, which would squeeze the rest into the top of the picture."""
    return {name: runs for name, runs in series.items() if max(_errors(runs)) > 2e-7} or series


def _in_space(case: str, runs: Sequence[Measurement]) -> Picture | None:
    if not (series := _worth_drawing(_series(runs, SPACE))):
        return None
    drawing, axes = _curves(series, "intervals", ("intervals L", "relative error"), case)
    grids = sorted({run.intervals for each in series.values() for run in each})
    _guides(axes, grids, 2 * max(_errors(each)[0] for each in series.values()), (1, 2))
    axes.set_xticks(grids, map(str, grids))
    axes.set_xticks([], minor=True)
    caption = f"The errors of the solver under test in the case {case}, with slopes of order 1 and 2 in grey."
    laid_out(axes)
    return picture(f"errors-{safe_name(case)}", caption, drawing)


def _in_time(case: str, runs: Sequence[Measurement]) -> Picture | None:
    if not (found := [run for run in runs if run.refined == TIME]):
        return None
    drawing, axes = _curves({f"L = {found[0].intervals}": found}, "tau", ("step τ", "relative change in v"), case)
    nearest = max(int(np.ceil((found[-1].order or 1) - 0.2)), 2)
    steps = [run.tau or 0 for run in found]
    _guides(axes, steps, found[-1].error / 3 * (steps[0] / steps[-1]) ** nearest, (nearest - 1, nearest))
    axes.tick_params(axis="x", which="minor", labelbottom=False)
    laid_out(axes)
    return picture(f"time-{safe_name(case)}", f"The changes in v as τ is halved in the case {case}.", drawing)


def _cost(case: str, runs: Sequence[Measurement]) -> Picture | None:
    if not (series := _worth_drawing(_series([run for run in runs if run.cpu_seconds is not None], SPACE))):
        return None
    drawing, axes = _curves(series, "cpu_seconds", ("CPU time in seconds", "relative error"), case)
    axes.tick_params(axis="x", which="minor", labelsize=7, labelrotation=45)
    caption = f"The same errors in the case {case}, against the CPU time of each run. Each was timed once."
    laid_out(axes, slanted=True)
    return picture(f"cost-{safe_name(case)}", caption, drawing)


def files(document: Document) -> dict[str, str]:
    """Return the tables for a paper. A run of a solver under test always writes them."""
    if not document.summary.solver:
        return {}
    about = {
        (row.case, row.check, row.quantity): row.data.about
        for row in document.checks
        if isinstance(row.data, Refinement)
    }
    rows = [
        (*key, run.intervals, run.error, run.order, in_ascii(about[key]))
        for run in document.runs
        if run.refined == SPACE and (key := (run.case, run.check, run.quantity))
    ]
    checks, by_case = grouped(document.checks, "case"), grouped(document.runs, "case")

    def latex(table: Any) -> str:
        lines = [line for case, runs in by_case.items() for line in table(case, runs, checks[case])]
        return latex_file(_CREDIT, lines or ["This run refined no grid."])

    return {
        "convergence.csv": csv_text([_HEADER, *rows]),
        "convergence.tex": latex(_side_by_side),
        "runs.csv": csv_text([RUN_COLUMNS, *([getattr(run, name) for name in RUN_COLUMNS] for run in document.runs)]),
        "runs.tex": latex(_one_by_one),
    }


def _side_by_side(case: str, runs: Sequence[Measurement], rows: Sequence[Result]) -> Iterator[str]:
    if series := _series(runs, SPACE):
        cells = {(name, run.intervals): _error(run) for name, found in series.items() for run in found}
        body = [
            map(latex_cell, [str(L), *(cell for name in series for cell in cells.get((name, L), ("", "")))])
            for L in sorted({L for _, L in cells})
        ]
        header = ["$L$", *(text for name in series for text in (escaped(name), "order"))]
        caption = f"Relative errors and observed orders in the case {escaped(case)}."
        caption += _STEPS * any(run.tau for each in series.values() for run in each)
        yield from latex_table(caption, "r" + "lr" * len(series), [[header, *body]], _note(notes(rows, in_space=True)))


def _one_by_one(case: str, runs: Sequence[Measurement], rows: Sequence[Result]) -> Iterator[str]:
    header = ["", "$L$", *map(escaped, RUN_HEADER[1:])]
    body = [[escaped(name), *map(latex_cell, cells)] for name, *cells in run_rows(runs)]
    caption = f"Values, relative errors, observed orders and CPU times in the case {escaped(case)}."
    yield from latex_table(caption, "lrlllrl", [[header, *body]], _note(notes(rows)))


def _note(entries: Sequence[tuple[str, str]]) -> str:
    return r"\raggedright " + r"\par ".join(escaped(f"{name}: {about}") for name, about in entries)
