"""Figures of our evidence on the paper."""

import math

import numpy as np
import pandas as pd

from harness.paper.document import PaperDocument
from harness.paper.properties import Signs
from harness.paper.report.benchmark import grid_errors
from harness.report.drawing import COLOURS, Picture, hollow, legend, panels, picture, style
from harness.report.maths import Maths
from harness.support.words import symbol


def true_values(document: PaperDocument) -> Picture | None:
    if not document.curves:
        return None
    curves, printed = pd.DataFrame(document.curves), pd.DataFrame(document.benchmark)
    printed = printed[(printed.theta == "1") & printed.length.isin(["", "2"])]
    printed = printed.astype({"sigma": float, "b": float, "printed": float})
    cuts = (
        ("critical_length", "b", "sigma", (2, 1.8, 1.55)),
        ("critical_length", "sigma", "b", (-0.9, 0, 0.4, 0.9)),
        ("quenching_time", "b", "sigma", (2, 1.8, 1.55)),
        ("quenching_time", "sigma", "b", (-0.4, 0, 0.4, 1)),
    )
    names = {"critical_length": "a*", "quenching_time": "T at a = 2"}
    figure, all_axes = panels(*((symbol(along), names[quantity]) for quantity, along, *_ in cuts))
    for axes, (quantity, along, fixed, values) in zip(all_axes, cuts, strict=True):
        for index, value in enumerate(values):
            line, marks = (each[(each.quantity == quantity) & (each[fixed] == value)] for each in (curves, printed))
            label = f"{symbol(fixed)} = {value:g}".replace("-", "−")
            axes.plot(line[along], line.value, label=label, **style(index))
            axes.plot(marks[along], marks.printed, **hollow(index))
        legend(axes)
    caption = (
        "The equation's own a* and T for θ = 1 (lines), with the printed values (marks). The error bars are far "
        "thinner than the lines. At σ = 2 both have a corner at b = 1, where the condition at x = 0 is lost."
    )
    return picture("true-values", Maths(caption), figure)


def grid_error(document: PaperDocument) -> Picture | None:
    if len(errors := grid_errors(document)) < 2:
        return None
    figure, (axes,) = panels(("convection b", "error of the printed value (%)"))
    axes.axhspan(-1, 1, color="grey", alpha=0.2, linewidth=0)
    for lost, label, marker in ((False, "v = 0 holds at x = 0", "o"), (True, "v = 0 is lost at x = 0", "x")):
        points = [(each.b, 100 * each.error) for each in errors if each.lost == lost]
        axes.plot(*np.reshape(points, (-1, 2)).T, label=label, markersize=5, **hollow(lost) | {"marker": marker})
    legend(axes)
    caption = (
        "How far each printed a* and T lies from the equation's own value. The grey band is 1 % either way. The "
        "condition at x = 0 is lost for b > 0 if σ < 2, and for b ≥ 1 if σ = 2."
    )
    return picture("grid-error", Maths(caption), figure)


def signs(document: PaperDocument) -> Picture | None:
    rows = [(row.case, row.data) for row in document.checks if isinstance(row.data, Signs) and len(row.data.S) <= 30]
    if not rows:
        return None
    case, data = rows[0]
    figure, both = panels(*[("column", "row")] * 2)
    for axes, signs, title in zip(both, (data.S, data.inverse), ("S", "P⁻¹"), strict=True):
        allowed = np.eye(len(signs), dtype=bool) & (title == "S")
        marks = (
            (signs > 0, "+", COLOURS[0], "positive"),
            ((signs < 0) & allowed, "_", COLOURS[7], "negative, on the diagonal"),
            ((signs < 0) & ~allowed, "X", COLOURS[1], "negative, against the lemma"),
        )
        for mask, marker, colour, label in marks:
            row, column = np.nonzero(mask)
            axes.scatter(column + 1, row + 1, s=70, marker=marker, color=colour, label=label if title == "S" else None)
        ticks = range(1, len(signs) + 1)
        axes.set(
            title=title,
            xticks=ticks,
            yticks=ticks,
            xlim=(0.4, len(signs) + 0.6),
            ylim=(len(signs) + 0.6, 0.4),
            aspect="equal",
        )
    figure.legend(loc="outside lower center", fontsize=9, frameon=False)
    caption = (
        f"Signs in the case {case}. "
        "One negative entry off the diagonal of the first matrix is enough to spoil the second. Blank entries are zero."
    )
    return picture("sign-pattern", caption, figure)


def lemma_map(document: PaperDocument) -> Picture | None:
    if not (data := document.studies.get("sharpness")):
        return None
    figure, (plane, sigma, step) = panels(
        ("b", "σ"), ("d₋ / d₊", "least σ for the right signs"), ("h", "longest τ for Q ≥ 0 / bound")
    )
    kinds, (b, s) = np.array(data.map.kind), np.meshgrid(data.map.b, data.map.sigma)
    for index, kind in enumerate(dict.fromkeys(kinds.T[::-1].flat)):
        plane.scatter(
            b[kinds == kind],
            s[kinds == kind],
            s=11,
            marker="o^x"[index],
            color=COLOURS[(0, 4, 1)[index]],
            label=kind,
            linewidths=0.9,
        )
    plane.set(yticks=[1.6, 1.7, 1.8, 1.9, 2])
    plane.grid(False)
    sigma.plot(data.sigma.ratio, data.sigma.least, label="needed", **style(0))
    sigma.axhline((math.sqrt(17) - 1) / 2, label="the paper's bound", **style(1))
    for index, (c, shares) in enumerate(data.step.share.items()):
        step.loglog(data.step.h, shares, label=f"c = {c}", **style(index))
    step.axhspan(0.01, 1, color="grey", alpha=0.15, label="too weak")
    step.set(ylim=(0.2, None))
    for axes, title in ((plane, "a = 2, L = 100, τ small"), (sigma, "c = 0"), (step, "σ = 1.8")):
        legend(axes, title)
    caption = (
        "Where the lemmas hold. Top: for c = b/x. "
        "Middle: the bound on σ is sharp only for one-sided diffusion. Bottom: the step bound suffices for h ≤ 1."
    )
    return picture("lemma-map", Maths(caption), figure)
