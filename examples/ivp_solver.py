"""A solver with a scheme of its own: shifted Grünwald sums, upwind convection, and SciPy in time.

quench-vv run --cases examples/cases.csv --solver examples/ivp_solver.py:solve --own-scheme
"""

import numpy as np
from scipy.integrate import solve_ivp
from scipy.linalg import toeplitz
from scipy.special import binom

from cases import Problem, Scheme, Solution


def solve(problem: Problem, scheme: Scheme) -> Solution:
    if not problem.autonomous:
        raise NotImplementedError  # reported as `unsupported`
    sigma, theta, kappa = float(problem.sigma), float(problem.theta), float(problem.kappa)
    x, h = np.linspace(0, float(problem.length), scheme.intervals + 1, retstep=True)
    n = scheme.intervals - 1
    d_plus, d_minus, c, psi, forcing = (
        problem.evaluate(name, x[1:-1]) for name in ("d_plus", "d_minus", "c", "psi", "forcing")
    )

    z = (-1.0) ** np.arange(n + 1) * binom(sigma, np.arange(n + 1))
    left = toeplitz(z[1:], np.r_[z[1], z[0], np.zeros(n)][:n]) / h**sigma
    ahead = (np.eye(n, k=1) - np.eye(n)) / h
    A = d_plus[:, None] * left + d_minus[:, None] * left.T + c[:, None] * np.where(c[:, None] > 0, ahead, -ahead.T)

    last_gap = kappa * 1e-7 ** (1 / (1 + theta))

    def gap(v: np.ndarray) -> np.ndarray:
        return np.maximum(kappa - v, last_gap / 10)

    def quenches(t: float, v: np.ndarray) -> float:
        return kappa - v.max() - last_gap

    quenches.terminal = True
    run = solve_ivp(
        lambda t, v: A @ v + gap(v) ** -theta + forcing,
        (0, float(scheme.until or 1000 * problem.time_scale)),
        psi,
        method="LSODA",
        jac=lambda t, v: A + np.diag(theta * gap(v) ** (-1 - theta)),
        events=quenches,
        rtol=1e-8,
        atol=1e-10,
    )
    status = "quenched" if run.status == 1 else "stopped" if scheme.until else "steady"
    return Solution(status, run.t[-1], x, np.r_[0, run.y[:, -1], 0], run.t[-1] if run.status == 1 else None)
