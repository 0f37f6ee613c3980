"""Figures of the harness's own evidence."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from cases.model import BACKWARD_EULER
from harness.report.drawing import COLOURS, MARKERS, Picture, hollow, legend, panels, picture, style
from harness.report.paper_tables import SYMBOLS
from harness.report.text import Document

_MOST_CURVES = 9


def evidence_figures(document: Document) -> Iterator[Picture]:
    """Yield the figures for which the run has the data."""
    makers: tuple[Callable[[Document], Picture | None], ...] = (
        _grid_error,
        _convergence,
        _signs,
        _map,
        _steps,
        _round_off,
    )
    return filter(None, (make(document) for make in makers))


def _with_data(document: Document, check: str) -> list[dict[str, Any]]:
    return [row for row in document["checks"] if row["check"] == check and row["data"]]


def _plain(text: str) -> str:
    """Keep a case's id from being read as mathematics, or as a label to hide."""
    return text.replace("$", r"\$").lstrip("_")[:45]


def _grid_error(document: Document) -> Picture | None:
    series = [("table-1", "theta", "1"), ("table-4", "length", "2"), ("table-3", "length", "pi")]
    if not any(row["source"] == source for row in document["benchmark"] for source, _, _ in series):
        return None
    figure, (axes,) = panels(("convection b", "error of the printed value (%)"))
    for index, (source, key, value) in enumerate(series):
        rows = sorted(
            (row for row in document["benchmark"] if (row["source"], row[key]) == (source, value)),
            key=lambda row: float(row["b"]),
        )
        if rows:
            label = f"{SYMBOLS[rows[0]['quantity']]} at {SYMBOLS[key]} = {SYMBOLS.get(value, value)}"
            label += f" ({source.replace('table-', 'Table ')})"
            errors = [100 * float(row["relative_error"]) for row in rows]
            axes.plot([float(row["b"]) for row in rows], errors, marker=MARKERS[index], label=label, **style(index))
    legend(axes)
    caption = (
        "The printed values at σ = 2 against the equation's own. "
        "They belong to the grid L = 100, which is far from converged for b > 0."
    )
    return picture("grid-error", caption, figure)


def _convergence(document: Document) -> Picture | None:
    kinds = {
        "truncation": ("h", "truncation error"),
        "space-order": ("h", "error in v"),
        "time-order": ("τ", "error in v"),
    }
    rows = {check: found for check in kinds if (found := _with_data(document, check))}
    if not rows:
        return None
    figure, made = panels(*(kinds[check] for check in rows))
    for axes, (check, found) in zip(made, rows.items(), strict=True):
        # One curve for each formula or treatment; the others repeat their slopes.
        part = {"truncation": None, "space-order": "convection", "time-order": "source"}[check]
        schemes = {case["id"]: case["scheme"] for case in document["cases"]}
        curves: dict[str, dict[str, Any]] = {}
        for row in found:
            scheme = schemes[row["case"]]
            euler = part == "source" and scheme["stepping"] == BACKWARD_EULER
            curves.setdefault("backward Euler" if euler else scheme[part] if part else row["source"], row["data"])
        for index, (label, data) in enumerate(curves.items()):
            axes.loglog(data["size"], data["error"], marker=MARKERS[index], label=label, **style(index))
        for order, data in {data["order"]: data for data in reversed(curves.values())}.items():
            size = np.array(data["size"])
            guide = data["error"][0] / 2 * (size / size[0]) ** order
            axes.loglog(size, guide, color="grey", linewidth=0.8)
            axes.annotate(f"slope {order}", (size[1], guide[1]), (4, -9), textcoords="offset points", fontsize=9)
        axes.tick_params(axis="x", which="minor", labelbottom=False)
        sizes = sorted({size for data in curves.values() for size in data["size"]})
        axes.set_xticks(sizes, [f"{value:.2g}" for value in sizes])
        legend(axes, check.replace("-", " "))
    return picture(
        "convergence",
        "Errors against exact and time-converged solutions, with reference slopes in grey.",
        figure,
    )


def _signs(document: Document) -> Picture | None:
    rows = [row for row in _with_data(document, "lemma-3.2") if len(row["data"]["S"]) <= 30]
    if not rows:
        return None
    figure, both = panels(*[("column", "row")] * 2)
    for axes, key, title in zip(both, ("S", "inverse"), ("S", "P⁻¹"), strict=True):
        signs = np.array(rows[0]["data"][key])
        allowed = np.eye(len(signs), dtype=bool) & (key == "S")
        marks = (
            (signs > 0, "+", COLOURS[0], "positive"),
            ((signs < 0) & allowed, "_", COLOURS[7], "negative, on the diagonal"),
            ((signs < 0) & ~allowed, "X", COLOURS[1], "negative, against the lemma"),
        )
        for mask, marker, colour, label in marks:
            row, column = np.nonzero(mask)
            axes.scatter(column + 1, row + 1, s=70, marker=marker, color=colour, label=label if key == "S" else None)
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
        f"Signs in the case {rows[0]['case']}. "
        "One negative off-diagonal entry of S is enough to spoil P⁻¹. Blank entries are zero."
    )
    return picture("sign-pattern", caption, figure)


def _map(document: Document) -> Picture | None:
    if not (data := document["studies"].get("sharpness")):
        return None
    figure, (plane, sigma, step) = panels(
        ("b", "σ"), ("d₋ / d₊", "least σ for the right signs"), ("h", "longest τ for Q ≥ 0 / bound")
    )
    kinds, (b, s) = np.array(data["map"]["kind"]), np.meshgrid(data["map"]["b"], data["map"]["sigma"])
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
    sigma.plot(data["sigma"]["ratio"], data["sigma"]["least"], label="needed", **style(0))
    sigma.axhline((math.sqrt(17) - 1) / 2, label="the paper's bound", **style(1))
    for index, (c, shares) in enumerate(data["step"]["share"].items()):
        step.loglog(data["step"]["h"], shares, label=f"c = {c}", **style(index))
    step.axhspan(0.01, 1, color="grey", alpha=0.15, label="too weak")
    step.set(ylim=(0.2, None))
    for axes, title in ((plane, "a = 2, L = 100, τ small"), (sigma, "c = 0"), (step, "σ = 1.8")):
        legend(axes, title)
    caption = (
        "Where the lemmas hold. Top: for c = b/x. "
        "Middle: the bound on σ is sharp only for one-sided diffusion. Bottom: the step bound suffices for h ≤ 1."
    )
    return picture("lemma-map", caption, figure)


def _steps(document: Document) -> Picture | None:
    case = next((case for case in document["cases"] if case["curves"] and case["scheme"]["adaptive"]), None)
    if case is None:
        return None
    figure, (left, right) = panels(("t", "step τ"), ("t", "max $v_t$"))
    left.semilogy(case["curves"]["time"], case["curves"]["step"], drawstyle="steps-pre", **style(0))
    right.semilogy(case["curves"]["time"], case["curves"]["peak_rate"], **style(0))
    return picture(
        "adaptive-steps",
        f"Arc-length steps in the case {case['id']}: they halve as v_t steepens, down to their floor.",
        figure,
    )


def _round_off(document: Document) -> Picture | None:
    rows = _with_data(document, "reference")
    rows = [row for row in rows if row["case"].startswith("section")] or rows[:_MOST_CURVES]
    if not rows:
        return None
    figure, (axes,) = panels(("t", "|fast − reference| in max v"))
    for index, row in enumerate(rows):
        time, error, tolerance = (np.array(row["data"][key], dtype=float) for key in ("time", "error", "tolerance"))
        axes.semilogy(
            time,
            np.maximum(error, 1e-18),
            label=_plain(row["case"]),
            **hollow(index) | style(0) | {"color": COLOURS[index % len(COLOURS)]},
        )
        axes.semilogy(
            time,
            tolerance,
            color="grey",
            linestyle="--",
            linewidth=0.8,
            label=None if index else "tolerances",
        )
    figure.legend(loc="outside lower center", fontsize=9, frameon=False)
    figure.set_figheight(figure.get_figheight() + 0.2 * len(rows))
    return picture("round-off", "The fast solver's distance from the reference over time, with its tolerance.", figure)
