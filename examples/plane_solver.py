"""A solver for rectangles at σ = 2: central differences, and SciPy in time.

quench-vv run --cases examples/plane.csv --solver examples/plane_solver.py:solve --own-scheme --supports aspect,profile
"""

import numpy as np
from scipy import sparse
from scipy.integrate import solve_ivp

from cases import Problem, Scheme, Solution


def operator(problem: Problem, nodes: np.ndarray, suffix: str) -> sparse.dia_array:
    d_plus, d_minus, c = (problem.evaluate(name + suffix, nodes[1:-1]) for name in ("d_plus", "d_minus", "c"))
    d, c = (d_plus + d_minus) / nodes[1] ** 2, c / (2 * nodes[1])
    return sparse.diags([(d - c)[1:], -2 * d, (d + c)[:-1]], [-1, 0, 1])


def solve(problem: Problem, scheme: Scheme) -> Solution:
    classical = problem.aspect and float(problem.sigma) == float(problem.sigma_y or problem.sigma) == 2
    if not classical or problem.matrix_varies or scheme.intervals > 80:
        raise NotImplementedError  # reported as `unsupported`
    theta, kappa, a = float(problem.theta), float(problem.kappa), float(problem.length)
    x = np.linspace(0, a, scheme.intervals + 1)
    y = np.linspace(0, float(problem.aspect) * a, (scheme.intervals_y or scheme.intervals) + 1)
    S = sparse.kronsum(operator(problem, y, "_y"), operator(problem, x, ""), "csr")

    def field(name: str, t: float = 0) -> np.ndarray:
        return problem.evaluate(name, x[1:-1, None], t, y[1:-1]).ravel()

    def gap(v: np.ndarray) -> np.ndarray:
        return np.maximum(kappa - v, last_gap / 10)

    def quenches(t: float, v: np.ndarray) -> float:
        return kappa - v.max() - last_gap

    profile, last_gap, quenches.terminal = field("profile"), kappa * 1e-5 ** (1 / (1 + theta)), True
    run = solve_ivp(
        lambda t, v: S @ v + profile * gap(v) ** -theta + field("forcing", t),
        (0, float(scheme.until or 200 * problem.time_scale)),
        field("psi"),
        method="BDF",
        jac=lambda t, v: S + sparse.diags(theta * profile * gap(v) ** (-1 - theta)),
        events=quenches,
        rtol=1e-7,
        atol=1e-8,
    )
    time, v = run.t[-1], np.pad(run.y[:, -1].reshape(len(x) - 2, -1), 1)
    if run.status != 1:
        return Solution("stopped" if scheme.until else "steady", time, x, v, y=y)
    i, j = np.unravel_index(v.argmax(), v.shape)
    return Solution("quenched", time, x, v, time, x[i], y=y, quenching_location_y=y[j])
