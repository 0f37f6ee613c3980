"""Chebyshev collocation for σ = 2, which declines more than 64 intervals. It extrapolates the last stretch to T."""

from typing import Any

import numpy as np
from numpy.polynomial import chebyshev
from scipy.integrate import solve_ivp

from cases import Problem, Scheme, Solution


def solve(problem: Problem, scheme: Scheme) -> Solution:
    if problem.length is None or float(problem.sigma) != 2 or scheme.intervals > 64:
        raise NotImplementedError
    theta, kappa, a, n = float(problem.theta), float(problem.kappa), float(problem.length), scheme.intervals
    y = np.cos(np.pi * np.arange(n + 1) / n)
    x, to_series = a * (1 + y) / 2, np.linalg.inv(chebyshev.chebvander(y, n))
    D = chebyshev.chebvander(y, n - 1) @ chebyshev.chebder(to_series) * 2 / a
    first, second, inner = D[1:-1, 1:-1], (D @ D)[1:-1, 1:-1], x[1:-1]

    def matrix(t: float) -> Any:
        d_plus, d_minus, c = (problem.evaluate(name, inner, t)[:, None] for name in ("d_plus", "d_minus", "c"))
        return (d_plus + d_minus) * second + c * first

    last_gap = kappa * 1e-4 ** (1 / (1 + theta))

    def gap(v: Any) -> Any:
        return np.maximum(kappa - v, last_gap / 10)

    def nearly(t: float, v: Any) -> float:
        return kappa - v.max() - last_gap

    nearly.terminal = True  # type: ignore[attr-defined]
    run = solve_ivp(
        lambda t, v: matrix(t) @ v + gap(v) ** -theta + problem.evaluate("forcing", inner, t),
        (0, float(scheme.until or 200 * problem.time_scale)),
        problem.evaluate("psi", inner),
        method="LSODA",
        jac=lambda t, v: matrix(t) + np.diag(theta * gap(v) ** (-1 - theta)),
        events=nearly,
        rtol=1e-9,
        atol=1e-12,
    )
    time, v = run.t[-1], np.r_[0, run.y[:, -1], 0]
    if run.status != 1:
        return Solution("stopped" if scheme.until else "steady", time, x, v)
    fine = np.linspace(-1, 1, 4001)
    place = a * (1 + fine[chebyshev.chebval(fine, to_series @ v).argmax()]) / 2
    return Solution("quenched", time, x, v, time + last_gap ** (1 + theta) / (1 + theta), place)
