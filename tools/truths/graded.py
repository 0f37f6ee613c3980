"""Any σ, constant d₊ and d₋, and c = b/x: finite volumes with exact fractional fluxes of a piecewise linear v.

The mesh is graded like a power of s at x = 0, and like s³ at x = a. It imposes v(0) = 0 whether or not the equation
keeps that.
"""

import math
from dataclasses import replace

import numpy as np
from scipy.optimize import newton

from cases import Problem
from tools.truths import nodal
from tools.truths.nodal import FloatArray, NodalModel


def model(problem: Problem, cells: int, grading: int = 5) -> NodalModel:
    sigma, length, b = (problem.parameters[name] for name in ("sigma", "length", "b"))
    s = np.arange(cells + 1) / cells
    # x and 1 − x are held apart, so that distances near either end keep their digits.
    x, rest = np.array([s**grading, (1 - s) ** 3 / 2]) / (s**grading + (1 - s) ** 3 / 2)
    h = np.where(x[1:] < 0.5, np.diff(x), -np.diff(rest))
    flux = float(problem.d_plus) * _flux(h, sigma) + float(problem.d_minus) * _flux(h[::-1], sigma)[::-1, ::-1]
    slopes = np.diff(np.eye(cells + 1), axis=0) / h[:, None]
    diffusion = np.diff(flux, axis=0) @ slopes / ((h[1:] + h[:-1]) / 2)[:, None]
    gradient = _upwind(slopes, h) if b > 0 else _upwind(slopes[::-1], h[::-1])[::-1]
    return NodalModel(x[1:-1], (diffusion + b * length ** (sigma - 2) / x[1:-1, None] * gradient)[:, 1:-1])


def critical_length(problem: Problem, cells: int, grading: int = 5) -> float:
    """Convection and diffusion scale differently with a, so the length of the model must be its own fold."""

    def excess(length: float) -> float:
        return nodal.fold(problem, model(replace(problem, length=float(length)), cells, grading)) - length

    return float(newton(excess, problem.time_scale ** (1 / problem.parameters["sigma"]), tol=1e-9))


def _flux(h: FloatArray, sigma: float) -> FloatArray:
    """Return the matrix from the slopes on the cells to the fractional integral of v' at their middles."""
    power, behind = 2 - sigma, np.tril(np.tile(h, (len(h), 1)), -1)
    # From a cell's right end to the middle of a later cell.
    near = np.cumsum(np.pad(behind[:, :0:-1], ((0, 0), (1, 0))), axis=1)[:, ::-1] + h[:, None] / 2
    return (near**power * np.expm1(power * np.log1p(behind / near)) + np.diag((h / 2) ** power)) / math.gamma(1 + power)


def _upwind(slopes: FloatArray, h: FloatArray) -> FloatArray:
    """Return v' at the interior nodes from the two cells ahead; at the last node, from the one."""
    ahead = slopes[1:].copy()
    ahead[:-1] -= (slopes[2:] - slopes[1:-1]) * (h[1:-1] / (h[1:-1] + h[2:]))[:, None]
    return ahead
