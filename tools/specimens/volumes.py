"""Finite volumes with values at the centres of cells that shrink towards both ends. It stops at the threshold."""

import math
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp

from cases import Problem, Scheme, Solution


def fluxes(faces: Any, points: Any, sigma: float) -> Any:
    """Return the matrix from the slopes between the points to the left fractional integral of v' at the faces."""
    behind = faces[:, None] - points
    reach = np.where(behind > 0, np.abs(behind) ** (2 - sigma), 0)
    return -np.diff(reach, axis=1) / math.gamma(3 - sigma)


def solve(problem: Problem, scheme: Scheme) -> Solution:
    if problem.length is None:
        raise NotImplementedError
    sigma, theta, kappa, a = (float(each) for each in (problem.sigma, problem.theta, problem.kappa, problem.length))
    n = scheme.intervals
    s = np.linspace(0, 1, n + 1)
    faces = a * (s - 0.9 * np.sin(2 * np.pi * s) / (2 * np.pi))
    x = (faces[1:] + faces[:-1]) / 2
    points = np.r_[0, x, a]
    gaps = np.diff(points)[:, None]
    slopes = np.diff(np.eye(n + 2)[:, 1:-1], axis=0) / gaps
    where = (points[1:] + points[:-1]) / 2
    left = np.diff(fluxes(where, points, sigma) @ slopes, axis=0) / np.diff(where)[:, None]
    mirrored = fluxes(a - where[::-1], a - points[::-1], sigma)[::-1, ::-1]
    right = np.diff(mirrored @ slopes, axis=0) / np.diff(where)[:, None]
    ahead, behind = slopes[1:].copy(), slopes[:-1].copy()
    ahead[:-1] -= (slopes[2:] - slopes[1:-1]) * gaps[1:-1] / (gaps[1:-1] + gaps[2:])
    behind[1:] += (slopes[1:-1] - slopes[:-2]) * gaps[1:-1] / (gaps[1:-1] + gaps[:-2])

    def matrix(t: float) -> Any:
        d_plus, d_minus, c = (problem.evaluate(name, x, t)[:, None] for name in ("d_plus", "d_minus", "c"))
        return d_plus * left + d_minus * right + c * np.where(c > 0, ahead, behind)

    fixed, top = matrix(0.0), float(scheme.threshold) * kappa

    def rate(t: float, v: Any) -> Any:
        source = np.maximum(kappa - v, 1e-9 * kappa) ** -theta
        return (matrix(t) if problem.matrix_varies else fixed) @ v + source + problem.evaluate("forcing", x, t)

    def slope(t: float, v: Any) -> Any:
        return matrix(t) + np.diag(theta * np.maximum(kappa - v, 1e-9 * kappa) ** (-1 - theta))

    def reaches(t: float, v: Any) -> float:
        return top - v.max()

    reaches.terminal = True  # type: ignore[attr-defined]
    span = (0, float(scheme.until or 200 * problem.time_scale))
    run = solve_ivp(rate, span, problem.evaluate("psi", x), "LSODA", jac=slope, events=reaches, rtol=1e-7, atol=1e-10)
    time, v = run.t[-1], run.y[:, -1]
    if run.status == 1:
        return Solution("quenched", time, x, v, time, x[v.argmax()])
    return Solution("stopped", time, x, v)
