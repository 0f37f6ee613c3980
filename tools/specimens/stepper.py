"""Weighted Grünwald sums and central convection, of second order, with fixed semi-implicit steps.

It stops at the threshold, needs `tau`, and lists x from a down to 0.
"""

from typing import Any

import numpy as np
from scipy.linalg import lu_factor, lu_solve, toeplitz
from scipy.special import binom

from cases import Problem, Scheme, Solution


def solve(problem: Problem, scheme: Scheme) -> Solution:
    if scheme.tau is None or problem.length is None or problem.matrix_varies:
        raise NotImplementedError
    sigma, theta, kappa = float(problem.sigma), float(problem.theta), float(problem.kappa)
    x, h = np.linspace(0, float(problem.length), scheme.intervals + 1, retstep=True)
    n, inner = scheme.intervals - 1, x[1:-1]
    d_plus, d_minus, c = (problem.evaluate(name, inner)[:, None] for name in ("d_plus", "d_minus", "c"))
    z = (-1.0) ** np.arange(n + 1) * binom(sigma, np.arange(n + 1))
    w = sigma / 2 * z + (1 - sigma / 2) * np.r_[0, z[:-1]]
    left = toeplitz(w[1:], np.r_[w[1], w[0], np.zeros(n)][:n]) / h**sigma
    ahead = (np.eye(n, k=1) - np.eye(n)) / h
    # Central differences oscillate where convection outweighs diffusion on a cell.
    calm = np.abs(c) * h ** (sigma - 1) < (d_plus + d_minus) / 2
    slope = np.where(calm, (ahead - ahead.T) / 2, np.where(c > 0, ahead, -ahead.T))
    S = d_plus * left + d_minus * left.T + c * slope

    tau, end = float(scheme.tau), float(scheme.until or 200 * problem.time_scale)
    factors = lu_factor(np.eye(n) - tau * S)
    v, status, t = problem.evaluate("psi", inner), "stopped", 0.0
    for step in range(1, round(end / tau) + 1):
        source = (kappa - v) ** -theta + problem.evaluate("forcing", inner, t)
        before, v, t = v, lu_solve(factors, v + tau * source, check_finite=False), step * tau
        if v.max() >= float(scheme.threshold) * kappa:
            return Solution("quenched", t - tau, x[::-1], whole(before), t, inner[v.argmax()])
        if scheme.until is None and np.abs(v - before).max() < 1e-8 * tau * kappa**-theta:
            status = "steady"
            break
    return Solution(status, t, x[::-1], whole(v))


def whole(v: Any) -> Any:
    return np.r_[0, v, 0][::-1]
