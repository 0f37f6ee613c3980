"""Fourth-order differences for sigma = 2, integrated adaptively in a rescaled time.

A Sundman transformation dt = g(v) ds sends the singularity to infinite s, so the quenching time is the limit of the
extra unknown t(s). The solver takes a profile and a weight, and ignores scheme.tau.
"""

import math
from typing import Any

import numpy as np
from scipy import sparse
from scipy.integrate import solve_ivp

from cases import Problem, Scheme, Solution


def difference_matrix(n: int, centred: list[float], edge: list[float], parity: int) -> sparse.csr_array:
    """Return a five-point formula on the interior nodes, with a skewed one next to each end."""
    matrix = np.zeros((n + 1, n + 1))
    for i in range(2, n - 1):
        matrix[i, i - 2 : i + 3] = centred
    matrix[1, : len(edge)] = edge
    matrix[n - 1] = parity * matrix[1, ::-1]
    return sparse.csr_array(matrix[1:-1, 1:-1] / 12)


def solve(problem: Problem, scheme: Scheme) -> Solution:
    """Run until the solution quenches, settles or reaches scheme.until."""
    if problem.length is None or float(problem.sigma) != 2:
        raise NotImplementedError("only runs with sigma = 2")
    theta, kappa = float(problem.theta), float(problem.kappa)
    n = int(scheme.intervals)
    grid, h = np.linspace(0, float(problem.length), n + 1, retstep=True)
    x = grid[1:-1]
    first = difference_matrix(n, [1, -8, 0, 8, -1], [-3, -10, 18, -6, 1], -1) / h
    second = difference_matrix(n, [-1, 16, -30, 16, -1], [10, -15, -4, 14, -6, 1], 1) / h**2
    profile = problem.evaluate("profile", x, 0.0)
    weight = problem.evaluate("weight", x, 0.0)

    autonomous = problem.autonomous
    scale = kappa ** (1 + theta) / (1 + theta)
    end = float(scheme.until) if scheme.until is not None else math.inf if autonomous else 200 * scale
    final_gap = kappa * max(min(1e-9 ** (1 / (1 + theta)), 1 - float(scheme.threshold)), 1e-6)

    def sample(t: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        diffusivity = problem.evaluate("d_plus", x, t) + problem.evaluate("d_minus", x, t)
        return diffusivity, problem.evaluate("c", x, t), problem.evaluate("forcing", x, t)

    constant = sample(0.0) if autonomous else None

    def gaps(state: np.ndarray) -> np.ndarray:
        return np.maximum(kappa - state[:-1], 1e-3 * final_gap)  # a trial stage may overshoot

    def clock(state: np.ndarray) -> float:
        return float(1 / np.mean((kappa / gaps(state)) ** (1 + theta)))

    def rate(state: np.ndarray) -> np.ndarray:
        v = state[:-1]
        diffusivity, c, forcing = constant or sample(state[-1])
        source = profile * gaps(state) ** -theta
        return (diffusivity * (second @ v) + c * (first @ v) + source + forcing) / weight

    def rescaled(_s: float, state: np.ndarray) -> np.ndarray:
        return clock(state) * np.append(rate(state), 1.0)

    def jacobian(_s: float, state: np.ndarray) -> sparse.csc_matrix:
        # The gradient of the clock is left out: it is dense, and Newton's method converges without it.
        diffusivity, c, _ = constant or sample(state[-1])
        block = sparse.diags_array(diffusivity / weight) @ second + sparse.diags_array(c / weight) @ first
        block = block + sparse.diags_array(theta * profile * gaps(state) ** (-theta - 1) / weight)
        return sparse.csc_matrix(clock(state) * sparse.block_diag([block, sparse.csr_array((1, 1))]))

    def quenches(_s: float, state: np.ndarray) -> float:
        return float(kappa - state[:-1].max() - final_gap)

    def arrives(_s: float, state: np.ndarray) -> float:
        return float(min(end - state[-1], 1.0))

    def settles(_s: float, state: np.ndarray) -> float:
        if not autonomous or scheme.until is not None:
            return 1.0
        return float(np.abs(weight * rate(state)).max() - 1e-8 * kappa**-theta)

    events: list[Any] = [quenches, arrives, settles]
    for event in events:
        event.terminal = True
    start = np.append(problem.evaluate("psi", x, 0.0), 0.0)
    run = solve_ivp(
        rescaled,
        (0.0, 1e9 * scale),
        start,
        method="Radau",
        jac=jacobian,
        events=events,
        rtol=1e-10,
        atol=1e-12 * np.append(np.full(n - 1, kappa), scale),
        first_step=1e-6 * min(scale, end),
    )
    if run.status != 1:
        raise RuntimeError(f"the run ended without an event: {run.message}")
    t, level = float(run.y[-1, -1]), np.pad(run.y[:-1, -1], 1)
    if run.t_events[0].size:
        return Solution("quenched", t, grid, level, t, float(grid[level.argmax()]))
    if run.t_events[1].size:
        return Solution("stopped", end, grid, level)
    return Solution("steady", t, grid, level)
