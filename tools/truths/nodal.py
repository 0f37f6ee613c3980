"""Quenching and the fold for any nodal discretisation in space, with SciPy's integrator."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import solve_ivp
from scipy.linalg import solve_banded
from scipy.optimize import minimize_scalar

from cases import Problem, Solution
from cases.errors import SolverError
from cases.solution import HORIZON

FloatArray = NDArray[np.floating]
# What time integration and the last stretch may add to a result, as a share of it.
TIME_ERROR = 5e-10
_RTOL = 1e-12
_LAST_STRETCH = 1e-10


@dataclass(frozen=True)
class NodalModel:
    """The linear part of the equation on (0, 1): a full matrix, or three bands in LAPACK's layout."""

    nodes: FloatArray
    matrix: FloatArray
    banded: bool = False

    def apply(self, v: FloatArray) -> FloatArray:
        if not self.banded:
            return self.matrix @ v
        terms = self.matrix * v
        return terms[1] + np.append(terms[0, 1:], 0) + np.append(0, terms[2, :-1])

    def plus_diagonal(self, scale: float, diagonal: FloatArray) -> FloatArray:
        matrix = scale * self.matrix
        matrix[1 if self.banded else np.diag_indices(len(diagonal))] += diagonal
        return matrix


def evolve(problem: Problem, model: NodalModel, until: float | None) -> Solution:
    """Integrate to quenching, to `until`, or for so long that the solution has settled."""
    sigma, length, theta, kappa = (problem.parameters[name] for name in ("sigma", "length", "theta", "kappa"))
    x, scale = length * model.nodes, length**-sigma
    last_gap = kappa * _LAST_STRETCH ** (1 / (1 + theta))
    forced = problem.forcing != "0"

    def gap(v: FloatArray) -> FloatArray:
        return np.maximum(kappa - v, last_gap / 10)

    def rate(t: float, v: FloatArray) -> FloatArray:
        return scale * model.apply(v) + gap(v) ** -theta + (problem.evaluate("forcing", x, t) if forced else 0)

    def nearly_quenched(t: float, v: FloatArray) -> float:
        return float(kappa - v.max() - last_gap)

    nearly_quenched.terminal = True  # type: ignore[attr-defined]
    end = until or problem.time_scale * (1e5 if problem.autonomous else HORIZON)
    run = solve_ivp(
        rate,
        (0, end),
        problem.evaluate("psi", x),
        method="LSODA",
        t_eval=[end],
        # LSODA starts with an explicit method, which must be stable until it notices the stiffness.
        first_step=min(end, 0.1 / (scale * np.abs(model.matrix).max())),
        events=nearly_quenched,
        jac=lambda t, v: model.plus_diagonal(scale, theta * gap(v) ** (-1 - theta)),
        rtol=_RTOL,
        atol=_RTOL * kappa,
        **({"lband": 1, "uband": 1} if model.banded else {}),
    )
    if not run.success:
        raise SolverError(f"the integration of the continuous problem failed: {run.message}")
    if run.status == 0:
        return Solution("steady" if problem.autonomous and not until else "stopped", end, x, run.y[:, -1])
    time, v = float(run.t_events[0][0]), run.y_events[0][0]
    ties = np.flatnonzero(v >= v.max() - 1e-4 * last_gap)
    return Solution("quenched", time, x, v, time + _LAST_STRETCH * problem.time_scale, float(x[ties[len(ties) // 2]]))


def fold(problem: Problem, model: NodalModel) -> float:
    """Return a* = λ^(1/σ) for the largest λ at which A v + λ p(v) = 0, following the branch in mean(v)."""
    theta, kappa = problem.parameters["theta"], problem.parameters["kappa"]

    def invert(diagonal: FloatArray, rhs: FloatArray) -> FloatArray:
        matrix = model.plus_diagonal(1.0, diagonal)
        return solve_banded((1, 1), matrix, rhs) if model.banded else np.linalg.solve(matrix, rhs)

    shape = invert(np.zeros_like(model.nodes), -np.ones_like(model.nodes))
    # In w = v/κ. Each known point of the branch is a start for the next.
    known = {0.0: (shape * 0, 0.0)}

    def load(mean: float) -> float:
        w, lam = known[min(known, key=lambda other: abs(other - mean))]
        for _ in range(30):
            if w.max() >= 1:
                break
            p = (1 - w) ** -theta
            change, along = invert(lam * theta * p / (1 - w), -np.column_stack([model.apply(w) + lam * p, p])).T
            step = (mean - (w + change).mean()) / along.mean()
            w, lam = w + change + step * along, lam + step
            if np.abs(change + step * along).max() < 1e-9:
                known[mean] = (w, lam)
                return lam
        return 0.0

    largest = summit(load, 0.05 / (1 + theta) * shape.mean() / shape.max(), 1.2)
    return (largest * kappa ** (1 + theta)) ** (1 / problem.parameters["sigma"])


def summit(height: Callable[[float], float], start: float, ratio: float) -> float:
    """Return the first maximum of a function that rises from `start`, and is 0 where it does not exist."""
    points, heights = [start / ratio, start], [0.0, height(start)]
    while heights[-1] > heights[-2]:
        points.append(points[-1] * ratio)
        heights.append(height(points[-1]))
    if len(points) < 4:
        raise SolverError("the steady states of the continuous problem could not be followed")
    bounds, accuracy = (points[-3], points[-1]), 1e-9 * points[-2]
    best = minimize_scalar(lambda point: -height(point), bounds=bounds, method="bounded", options={"xatol": accuracy})
    if not height(best.x * (1 + 1e-5)):
        raise SolverError("the steady states of the continuous problem end before a fold")
    return float(-best.fun)
