"""The picture of one run, for `solve --plot`."""

import io
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from cases import InputError, Problem, Solution
from cases.numerics.arrays import FloatArray
from harness.report.drawing import drawing, legend, panels, style
from harness.support.files import require_folder, write_atomically
from harness.support.words import point

_FORMATS = ("png", "svg", "pdf")


class Sketch:
    """Watches a run, keeping only the peak of each level, and draws it."""

    def __init__(self, path: Path) -> None:
        self._path, self._format = path, path.suffix.lower().lstrip(".")
        if self._format not in _FORMATS:
            raise InputError(f"--plot {path}: the name must end in .png, .svg or .pdf")
        require_folder(path.parent)
        self._times: list[float] = []
        self._peaks: list[float] = []

    def see_block(self, times: FloatArray, levels: FloatArray) -> None:
        self._times += times.tolist()
        self._peaks += levels.max(axis=1).tolist()

    def see_level(self, time: Any, values: Callable[[slice], list[Any]]) -> None:
        self.see_block(np.array([time], dtype=float), np.array([values(slice(None))], dtype=float))

    def save(self, problem: Problem, solution: Solution) -> None:
        with drawing(str(self._path)):
            content = self._drawn(problem, solution)
        write_atomically(self._path, content)

    def _drawn(self, problem: Problem, solution: Solution) -> bytes:
        figure, (profile, *history) = panels(("x", "v"), *[("t", "max v")] * (len(self._times) > 1), stacked=False)
        solution.plot(profile, label=f"t = {float(solution.time):.6g}", **(style(0) if solution.y is None else {}))
        for axes in history:
            axes.plot(self._times, self._peaks, **style(0))
        for axes in (profile, *history) if solution.y is None else history:
            axes.axhline(problem.nonlinearity.limit, color="grey", linestyle=":", label="κ")
        if solution.y is None:
            legend(profile)
        else:
            profile.grid(False)
        title = f"σ = {problem.parameters['sigma']:.6g}, a = {problem.parameters['length']:.6g}: {solution.status}"
        if solution.quenching_time is not None:
            title += f" at T = {float(solution.quenching_time):.6g}, {point(solution.place, '*')}"
        figure.suptitle(title)
        buffer = io.BytesIO()
        figure.savefig(buffer, format=self._format, dpi=130)
        return buffer.getvalue()
