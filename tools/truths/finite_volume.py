"""σ = 2: finite volumes for d x^−β (x^β v')', β = b/d, whose fluxes are exact for the singular term x^(1−β)."""

import numpy as np
from scipy.special import exprel

from cases import Problem
from tools.truths.nodal import NodalModel


def diffusion(problem: Problem) -> float:
    return float(problem.d_plus) + float(problem.d_minus)


def model(problem: Problem, cells: int) -> NodalModel:
    """For β ≥ 1 the exact flux through x = 0 vanishes: the equation keeps no condition there."""
    power = 1 - problem.parameters["b"] / diffusion(problem)
    # Graded towards the singular end, which keeps the error a clean multiple of 1/cells².
    edges = (np.arange(cells + 1) / cells) ** 2
    x, weight = edges[1:-1], diffusion(problem) / (edges[1:-1] * (edges[2:] - edges[:-2]) / 2)
    logs = np.log(edges[2:] / x)
    ahead = weight / (logs * exprel(power * logs))
    behind = weight * np.append(max(power, 0), 1 / (logs[:-1] * exprel(-power * logs[:-1])))
    bands = np.array([np.append(0, ahead[:-1]), -ahead - behind, np.append(behind[1:], 0)])
    return NodalModel(x, bands, banded=True)
