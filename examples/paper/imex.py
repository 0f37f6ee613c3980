"""A new scheme in time for the starter project: the third-order IMEX method (4,4,3) of Ascher, Ruuth and Spiteri.

The matrix is implicit and the source explicit. The scheme in space, and the end of a run, are the starter's.
"""

from typing import Any

import numpy as np
from solver import Grid, run

from cases import Problem, Scheme

TIMES = (0, 1 / 2, 2 / 3, 1 / 2, 1)
EXPLICIT = ([1 / 2], [11 / 18, 1 / 18], [5 / 6, -5 / 6, 1 / 2], [1 / 4, 7 / 4, 3 / 4, -7 / 4])
# Each stage also has the weight 1/2 on itself.
IMPLICIT = ([], [1 / 6], [-1 / 2, 1 / 2], [3 / 2, -3 / 2, 1 / 2])


def imex_step(grid: Grid, v: np.ndarray, t: float, tau: float) -> np.ndarray:
    stage, sources, flows = v, [], []
    for before, now, explicit, implicit in zip(TIMES, TIMES[1:], EXPLICIT, IMPLICIT, strict=False):
        sources.append(grid.source(stage, t + before * tau))
        known = v + tau * (np.dot(explicit, sources) + np.dot(implicit, flows))
        stage = grid.implicit(t + now * tau, tau / 2, known)
        flows.append((stage - known) / (tau / 2))
    return stage


def solve(problem: Problem, scheme: Scheme) -> dict[str, Any]:
    """Return the keys of a `Solution`, and the history that `solve --history` writes."""
    history: dict[str, list[float]] = {"t": [], "peak": [], "location": [], "peak_rate": []}

    def watched(grid: Grid, v: np.ndarray, t: float, tau: float) -> np.ndarray:
        new = imex_step(grid, v, t, tau)
        row = (t + tau, new.max(), grid.x[new.argmax()], (new - v).max() / tau)
        for column, value in zip(history.values(), row, strict=True):
            column.append(value)
        return new

    return vars(run(problem, scheme, watched)) | {"history": history}
