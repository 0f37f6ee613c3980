"""Figures of two-dimensional cases."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from harness.report.drawing import MARKERS, Picture, label, legend, panels, picture, style
from harness.results.document import CaseRun, Document
from harness.results.result import number
from harness.support.words import symbol

_MOST_SURFACES, _MOST_CURVES = 3, 8


def plane_figures(document: Document) -> Iterator[Picture]:
    drawn = [case for case in document.cases if case.surface][:_MOST_SURFACES]
    yield from filter(None, (*map(_surface, drawn, range(len(drawn))), _critical_area(document)))


def _surface(case: CaseRun, index: int) -> Picture:
    from matplotlib.colors import LogNorm

    surface = case.surface
    assert surface is not None
    figure, made = panels(("x", "y"), ("x", "y"))
    for axes, name, values in zip(made, ("v", "$v_t$"), (surface.v, surface.v_t), strict=True):
        shown = np.array(values, dtype=float).T
        # Close to quenching v_t is a spike, beside which nothing else would show.
        usual = float(np.median(np.abs(shown)))
        norm = LogNorm(usual / 10, clip=True) if shown.max() > 20 * usual > 0 else None
        colours = axes.pcolormesh(
            surface.x, surface.y, np.maximum(shown, usual / 10) if norm else shown, shading="gouraud", norm=norm
        )
        figure.colorbar(colours, ax=axes, label=name)
        axes.grid(False)
        if 1 / 3 <= surface.y[-1] / surface.x[-1] <= 3:
            axes.set_aspect("equal")
    caption = (
        f"The solution and its rate in the case {case.id}, at its last level, which has the time {surface.time:.6g}."
    )
    return picture("rectangle" + f"-{index + 1}" * bool(index), caption, figure)


def _critical_area(document: Document) -> Picture | None:
    """Cases that differ in their aspect alone make a curve."""
    curves: dict[tuple[tuple[str, Any], ...], list[tuple[float, float]]] = {}
    for case in document.cases:
        area, length = (number(case.fast, name) for name in ("critical_area", "critical_length"))
        if area and length:
            keys = tuple(item for item in {**case.problem, **case.scheme}.items() if item[0] != "aspect")
            curves.setdefault(keys, []).append((area / length**2, area))
    curves = dict([item for item in curves.items() if len(item[1]) > 2][:_MOST_CURVES])
    if not curves:
        return None
    figure, (axes,) = panels(("aspect", "critical area"))
    for index, (keys, points) in enumerate(curves.items()):
        own = ", ".join(
            f"{symbol(key)} = {value}" for key, value in keys if any((key, value) not in each for each in curves)
        )
        axes.plot(
            *zip(*sorted(points), strict=True), marker=MARKERS[index], markersize=4, label=label(own), **style(index)
        )
    axes.set_xscale("log", base=2)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.set_ylim(bottom=0)
    legend(axes)
    grids = ", ".join(sorted({str(dict(keys)["intervals"]) for keys in curves}))
    return picture(
        "critical-area", f"The critical area against the aspect of the rectangle, on {grids} intervals.", figure
    )
