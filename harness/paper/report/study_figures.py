"""Figures of our evidence on the paper."""

import math

import numpy as np
import pandas as pd

from harness.paper.document import PaperDocument
from harness.paper.properties import Signs
from harness.report.drawing import COLOURS, MARKERS, Picture, legend, panels, picture, style
from harness.support.words import symbol


def grid_error(document: PaperDocument) -> Picture | None:
    series = [("table-1", "theta", "1"), ("table-4", "length", "2"), ("table-3", "length", "pi")]
    if not any(row.source == source for row in document.benchmark for source, _, _ in series):
        return None
    table = pd.DataFrame(document.benchmark).astype({"b": float}).sort_values("b", kind="stable")
    figure, (axes,) = panels(("convection b", "error of the printed value (%)"))
    for index, (source, key, value) in enumerate(series):
        if len(rows := table[(table.source == source) & (table[key] == value)]):
            label = f"{symbol(rows.quantity.iloc[0])} at {symbol(key)} = {symbol(value)}"
            label += f" ({source.replace('table-', 'Table ')})"
            errors = 100 * rows.relative_error.map(float)
            axes.plot(rows.b, errors, marker=MARKERS[index], label=label, **style(index))
    legend(axes)
    caption = (
        "The printed values at σ = 2 against the equation's own. "
        "They belong to the grid L = 100, which is far from converged for b > 0."
    )
    return picture("grid-error", caption, figure)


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
        "One negative off-diagonal entry of S is enough to spoil P⁻¹. Blank entries are zero."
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
    return picture("lemma-map", caption, figure)
