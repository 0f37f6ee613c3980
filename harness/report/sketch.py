"""The pictures of `--plot`: one run, or a branch of steady states."""

import io
import math
from collections.abc import Callable
from pathlib import Path
from textwrap import fill
from typing import TYPE_CHECKING

import numpy as np

from cases import InputError, Problem, Scheme, Solution
from cases.features import features
from cases.folds import CriticalLoad
from cases.numerics.arrays import FloatArray
from cases.printing import lines_of
from harness.report.drawing import drawing, legend, panels, style
from harness.support.files import require_folder, write_atomically
from harness.support.words import point, symbol

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

_FORMATS = ("png", "svg", "pdf")
# Values that span more than this factor get a logarithmic axis.
_WIDE = 300
_LONGEST_VALUE = 40


class Canvas:
    """The file of a figure. Its name is examined before anything is computed."""

    def __init__(self, path: Path) -> None:
        self._path, self._format = path, path.suffix.lower().lstrip(".")
        if self._format not in _FORMATS:
            raise InputError(f"--plot {path}: the name must end in .png, .svg or .pdf")
        require_folder(path.parent)

    def write(self, draw: Callable[[], "Figure"]) -> None:
        buffer = io.BytesIO()
        with drawing(str(self._path)):
            draw().savefig(buffer, format=self._format, dpi=130)
        write_atomically(self._path, buffer.getvalue())


class Sketch(Canvas):
    """The picture of a run's last level, and of its peak over time if that is known."""

    def save(self, problem: Problem, solution: Solution, steps: "pd.DataFrame | None") -> None:
        self.write(lambda: self._drawn(problem, solution, steps))

    def _drawn(self, problem: Problem, solution: Solution, steps: "pd.DataFrame | None") -> "Figure":
        times, peaks = ([], []) if steps is None else (steps.t.tolist(), steps.peak.tolist())
        figure, (profile, *history) = panels(("x", "v"), *[("t", "max v")] * (len(times) > 1), stacked=False)
        v, scale, look = np.array(solution.v, dtype=float), problem.nonlinearity.scale, style(0)
        is_wide = v.max() > _WIDE * scale
        if solution.y is not None:
            from matplotlib.colors import SymLogNorm

            look = {"norm": SymLogNorm(scale)} if is_wide else {}
        solution.plot(profile, label=f"t = {float(solution.time):.6g}", **look)
        for axes in history:
            axes.plot(times, peaks, **style(0))
        for axes in (profile, *history) if solution.y is None else history:
            if problem.limit < math.inf:
                axes.axhline(problem.limit, color="grey", linestyle=":", label="κ")
            elif is_wide:
                axes.set_yscale("symlog", linthresh=10 ** round(math.log10(scale)))
                axes.set_ylim(bottom=min(v.min(), 0))
        if solution.y is None:
            legend(profile)
            profile.set_xlabel("radius x" if problem.ball else "x")
        else:
            profile.grid(False)
        ending = solution.status
        if solution.quenching_time is not None:
            ending += f" at T = {float(solution.quenching_time):.6g}, {point(solution.place, '*')}"
        _entitle(figure, problem, ending, 55 * (1 + len(history)))
        return figure


def branch_figure(
    problem: Problem, scheme: Scheme, loads: FloatArray, peaks: FloatArray, found: CriticalLoad
) -> "Figure":
    """Draw max v over the load. The states are stable where v grows with the load."""
    figure, (axes,) = panels(("load λ", "max v"), stacked=False)
    rising = np.diff(loads) > 0
    for index, (name, chosen) in enumerate((("stable", rising), ("unstable", ~rising))):
        # Past a second fold a state is stable again only if the source is not singular.
        later = np.logical_or.accumulate(~rising) & problem.nonlinearity.is_singular
        chosen = chosen | later if index else chosen & ~later
        if chosen.any():
            shown = np.append(chosen, False) | np.append(False, chosen)
            axes.plot(loads, np.where(shown, peaks, np.nan), label=f"{name}, L = {scheme.intervals}", **style(index))
    if found.critical_load is not None:
        axes.axvline(float(found.critical_load), color="grey", linestyle=":", label="λ*")
    if not len(loads):
        axes.text(0.5, 0.5, fill(found.warnings[-1], 50), ha="center", va="center", transform=axes.transAxes)
        axes.set_axis_off()
    else:
        if peaks.max() > _WIDE * problem.nonlinearity.scale / 10:
            axes.set_yscale("log")
        if found.critical_load is None and loads[-1] > _WIDE * loads[0]:
            axes.set_xscale("log")
        else:
            axes.set_xlim(left=0)
    legend(axes)
    value = lines_of(found).splitlines()[0].split(maxsplit=2)[2][:24]
    _entitle(figure, problem, "no fold" if found.critical_load is None else f"λ* = {value}", 55)
    return figure


def _entitle(figure: "Figure", problem: Problem, ending: str, width: int) -> None:
    keys = {name: value for name, value in features(problem).items() if name != problem.sought}
    keys |= {"theta": problem.theta} if problem.theta != "1" else {}
    shown = {name: str(value) if len(str(value)) <= _LONGEST_VALUE else "…" for name, value in keys.items()}
    given = [f"σ = {problem.parameters['sigma']:.6g}", f"a = {problem.parameters['length']:.6g}"]
    given += [f"{symbol(name)} = {value}".replace("_", " ") for name, value in shown.items()]
    # The spaces within a setting are hard ones, so that no line ends there.
    text = ", ".join(each.replace(" ", "\xa0") for each in given)
    figure.suptitle(f"{fill(text, width)}:{' ' if len(text + ending) < width else chr(10)}{ending}")
