"""Shifted Grünwald sums and upwind convection, of first order, with SciPy in time. It also finds a*."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp
from scipy.linalg import toeplitz
from scipy.optimize import minimize_scalar
from scipy.special import binom

from cases import Problem, Scheme, Solution


def matrix(problem: Problem, intervals: int, t: float) -> Any:
    sigma, n = float(problem.sigma), intervals - 1
    x, h = np.linspace(0, float(problem.length), intervals + 1, retstep=True)
    d_plus, d_minus, c = (problem.evaluate(name, x[1:-1], t)[:, None] for name in ("d_plus", "d_minus", "c"))
    z = (-1.0) ** np.arange(n + 1) * binom(sigma, np.arange(n + 1))
    left = toeplitz(z[1:], np.r_[z[1], z[0], np.zeros(n)][:n]) / h**sigma
    ahead = (np.eye(n, k=1) - np.eye(n)) / h
    return d_plus * left + d_minus * left.T + c * np.where(c > 0, ahead, -ahead.T)


def solve(problem: Problem, scheme: Scheme) -> Solution | float:
    theta, kappa = float(problem.theta), float(problem.kappa)
    if problem.length is None:
        return fold(problem, scheme.intervals, theta, kappa)
    x = np.linspace(0, float(problem.length), scheme.intervals + 1)
    fixed = matrix(problem, scheme.intervals, 0.0)
    last_gap = kappa * 1e-7 ** (1 / (1 + theta))

    def linear(t: float) -> Any:
        return matrix(problem, scheme.intervals, t) if problem.matrix_varies else fixed

    def gap(v: Any) -> Any:
        return np.maximum(kappa - v, last_gap / 10)

    def quenches(t: float, v: Any) -> float:
        return kappa - v.max() - last_gap

    quenches.terminal = True  # type: ignore[attr-defined]
    run = solve_ivp(
        lambda t, v: linear(t) @ v + gap(v) ** -theta + problem.evaluate("forcing", x[1:-1], t),
        (0, float(scheme.until or 200 * problem.time_scale)),
        problem.evaluate("psi", x[1:-1]),
        method="LSODA",
        jac=lambda t, v: linear(t) + np.diag(theta * gap(v) ** (-1 - theta)),
        events=quenches,
        rtol=1e-7,
        atol=1e-10,
    )
    time, v = run.t[-1], np.r_[0, run.y[:, -1], 0]
    if run.status == 1:
        return Solution("quenched", time, x, v, time, x[v.argmax()])
    return Solution("stopped" if scheme.until else "steady", time, x, v)


def fold(problem: Problem, intervals: int, theta: float, kappa: float) -> float:
    """Return the largest length over the steady states, each found by Newton's method from its mean."""
    n = intervals - 1

    def length_at(mean: float) -> float:
        v, log = np.full(n, mean), np.log(problem.time_scale) / float(problem.sigma)
        for _ in range(50):
            S, wider = (matrix(replace(problem, length=float(np.exp(log + e))), intervals, 0.0) for e in (0, 1e-6))
            source = np.maximum(kappa - v, 1e-3 * kappa) ** -theta
            slope = np.diag(theta * source / np.maximum(kappa - v, 1e-3 * kappa))
            system = np.block([[S + slope, ((wider - S) @ v / 1e-6)[:, None]], [np.full(n, 1 / n), 0]])
            change = np.linalg.solve(system, -np.r_[S @ v + source, v.mean() - mean])
            v, log = v + change[:-1], log + np.clip(change[-1], -0.5, 0.5)
            if np.abs(change).max() < 1e-8:
                break
        return float(np.exp(log))

    widest = kappa / (1 + theta)
    return -minimize_scalar(lambda mean: -length_at(mean), bounds=(widest / 4, widest), options={"xatol": 1e-4}).fun
