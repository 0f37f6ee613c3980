"""Figures of the harness's own evidence."""

import numpy as np

from cases.scheme import BACKWARD_EULER
from harness.report.drawing import COLOURS, MARKERS, Picture, hollow, label, legend, panels, picture, style
from harness.results.document import Document
from harness.results.series import Convergence, RoundOff

_MOST_CURVES = 9


def convergence(document: Document) -> Picture | None:
    kinds = {
        "truncation": ("h", "truncation error"),
        "space-order": ("h", "error in v"),
        "time-order": ("τ", "error in v"),
    }
    series = [(row, row.data) for row in document.checks if isinstance(row.data, Convergence)]
    rows = {check: found for check in kinds if (found := [each for each in series if each[0].check == check])}
    if not rows:
        return None
    figure, made = panels(*(kinds[check] for check in rows))
    for axes, (check, found) in zip(made, rows.items(), strict=True):
        # One curve for each formula or treatment; the others repeat their slopes.
        part = {"truncation": None, "space-order": "convection", "time-order": "source"}[check]
        schemes = {case.id: case.scheme for case in document.cases}
        curves: dict[str, Convergence] = {}
        for row, data in found:
            scheme = schemes[row.case]
            euler = part == "source" and scheme["stepping"] == BACKWARD_EULER
            curves.setdefault("backward Euler" if euler else str(scheme[part]) if part else row.source, data)
        for index, (name, data) in enumerate(curves.items()):
            axes.loglog(data.size, data.error, marker=MARKERS[index], label=name, **style(index))
        for order, data in {data.order: data for data in reversed(curves.values())}.items():
            size = np.array(data.size)
            guide = data.error[0] / 2 * (size / size[0]) ** order
            axes.loglog(size, guide, color="grey", linewidth=0.8)
            axes.annotate(f"slope {order}", (size[1], guide[1]), (4, -9), textcoords="offset points", fontsize=9)
        axes.tick_params(axis="x", which="minor", labelbottom=False)
        sizes = sorted({size for data in curves.values() for size in data.size})
        axes.set_xticks(sizes, [f"{value:.2g}" for value in sizes])
        legend(axes, check.replace("-", " "))
    return picture(
        "convergence", "Errors against exact and time-converged solutions, with reference slopes in grey.", figure
    )


def steps(document: Document) -> Picture | None:
    case = next((case for case in document.cases if case.curves and case.scheme["adaptive"]), None)
    if case is None or case.curves is None:
        return None
    figure, (left, right) = panels(("t", "step τ"), ("t", "max $v_t$"))
    left.semilogy(case.curves.time, case.curves.step, drawstyle="steps-pre", **style(0))
    right.semilogy(case.curves.time, case.curves.peak_rate, **style(0))
    return picture(
        "adaptive-steps",
        f"Arc-length steps in the case {case.id}: they halve as the rate steepens, down to their floor.",
        figure,
    )


def round_off(document: Document, preferred: str | None = None) -> Picture | None:
    """Draw the cases whose ids start with `preferred`, or if there are none, the first few."""
    rows = [(row.case, row.data) for row in document.checks if isinstance(row.data, RoundOff)]
    rows = [row for row in rows if preferred and row[0].startswith(preferred)] or rows[:_MOST_CURVES]
    if not rows:
        return None
    figure, (axes,) = panels(("t", "|fast − reference| in max v"))
    for index, (case, data) in enumerate(rows):
        time, error, tolerance = np.array([data.time, data.error, data.tolerance], dtype=float)
        axes.semilogy(
            time,
            np.maximum(error, 1e-18),
            label=label(case),
            **hollow(index) | style(0) | {"color": COLOURS[index % len(COLOURS)]},
        )
        axes.semilogy(
            time, tolerance, color="grey", linestyle="--", linewidth=0.8, label=None if index else "tolerances"
        )
    figure.legend(loc="outside lower center", fontsize=9, frameon=False)
    figure.set_figheight(figure.get_figheight() + 0.2 * len(rows))
    return picture("round-off", "The fast solver's distance from the reference over time, with its tolerance.", figure)
