"""Shifted Grünwald sums and upwind convection on a uniform grid, with semi-implicit Euler steps.

First order in space and in time. The steps are halved as the peak nears kappa, and the time that is left after the
last one is that of the equation v' = (kappa - v)^-theta.
"""

import math

import numpy as np
from scipy.linalg import lu_factor, lu_solve, toeplitz

from cases import Problem, Scheme, Solution


def left_derivative(sigma: float, size: int, h: float) -> np.ndarray:
    """Return the matrix of the left Riemann-Liouville derivative on the interior nodes."""
    g = np.ones(size + 1)
    for k in range(1, size + 1):
        g[k] = g[k - 1] * (k - 1 - sigma) / k
    first_row = np.zeros(size)
    first_row[:2] = g[1], g[0]
    return toeplitz(g[1:], first_row) / h**sigma


def assemble(left: np.ndarray, coefficients: np.ndarray, h: float) -> np.ndarray:
    """Return the matrix of diffusion and convection."""
    d_plus, d_minus, c = coefficients
    matrix = d_plus[:, None] * left + d_minus[:, None] * left.T
    ahead = np.maximum(c, 0) / h
    behind = np.maximum(-c, 0) / h
    i = np.arange(len(c))
    matrix[i, i] -= ahead + behind
    matrix[i[:-1], i[1:]] += ahead[:-1]
    matrix[i[1:], i[:-1]] += behind[1:]
    return matrix


def solve(problem: Problem, scheme: Scheme) -> Solution:
    """Run until the solution quenches, settles or reaches scheme.until."""
    if problem.length is None:
        raise NotImplementedError("no critical length")
    sigma, theta, kappa = float(problem.sigma), float(problem.theta), float(problem.kappa)
    length, n = float(problem.length), int(scheme.intervals)
    h = length / n
    nodes = np.linspace(0, length, n + 1)
    x = nodes[1:-1]
    left = left_derivative(sigma, n - 1, h)

    autonomous = problem.autonomous
    may_settle = autonomous and scheme.until is None
    scale = kappa ** (1 + theta) / (1 + theta)
    end = float(scheme.until) if scheme.until is not None else math.inf if autonomous else 200 * scale
    tau = float(scheme.tau) if scheme.tau is not None else min(scale, end) / (4 * n)
    floor = max(min(1e-7, (1 - float(scheme.threshold)) ** (1 + theta)), 1e-13)

    def sample(time: float) -> np.ndarray:
        return np.array([problem.evaluate(key, x, time) for key in ("d_plus", "d_minus", "c")])

    t = 0.0
    v = np.array(problem.evaluate("psi", x, 0.0), dtype=float)
    coefficients = sample(0.0)
    forcing = problem.evaluate("forcing", x, 0.0)
    factors, factored_step = None, 0.0
    while t < end:
        gap = kappa - v.max()
        share = (gap / kappa) ** (1 + theta)
        if share < floor:
            tail = gap ** (1 + theta) / (1 + theta)
            return Solution("quenched", t, nodes, np.pad(v, 1), t + tail, float(x[v.argmax()]))

        if not autonomous:
            forcing = problem.evaluate("forcing", x, t)
        source = (kappa - v) ** -theta + forcing
        longest = min(tau * math.sqrt(share / 0.02), 0.25 * gap / max(source.max(), 1e-300))
        dt = tau
        while dt > longest:
            dt /= 2
        last = t + dt * (1 + 1e-6) >= end
        if last:
            dt = end - t

        if not autonomous:
            fresh = sample(t + dt)
            if not np.array_equal(fresh, coefficients):
                coefficients, factors = fresh, None
        if factors is None or dt != factored_step:
            factors = lu_factor(np.eye(n - 1) - dt * assemble(left, coefficients, h), check_finite=False)
            factored_step = dt
        new = lu_solve(factors, v + dt * source, check_finite=False)
        speed = np.abs(new - v).max() / dt
        v, t = new, end if last else t + dt
        if may_settle and speed < 1e-8 * kappa**-theta:
            return Solution("steady", t, nodes, np.pad(v, 1))
    return Solution("stopped", t, nodes, np.pad(v, 1))
