"""No convection and d₊ = d₋: collocation in (1 − ξ²)^(σ/2) Pₙ(ξ), with Jacobi polynomials of index σ/2.

The fractional Laplacian on (−1, 1) maps that function to Γ(σ + n + 1)/n! Pₙ(ξ), so the boundary
singularity is built in and the operator is diagonal.
"""

import math

import numpy as np
from scipy.linalg import eigh_tridiagonal
from scipy.special import poch

from cases import Problem
from cases.numerics.arrays import FloatArray

_EIGENVALUE_NODES = 200


def applies(problem: Problem) -> bool:
    symmetric = problem.d_plus == problem.d_minus and not problem.d_plus.names and float(problem.d_plus) > 0
    return symmetric and problem.coefficient("c") == "0"


def operator(problem: Problem, count: int) -> tuple[FloatArray, FloatArray]:
    """Return the nodes on (0, 1), and the matrix of the operator on the values there."""
    sigma = problem.parameters["sigma"]
    n = np.arange(1, count)
    # Row n of `modes` holds the nth orthonormal polynomial at the Gauss nodes, times √(their weights).
    xi, modes = eigh_tridiagonal(np.zeros(count), np.sqrt(n * (n + sigma) / ((2 * n + sigma) ** 2 - 1)))
    symmetric = modes.T @ (poch(np.arange(count) + 1.0, sigma)[:, None] * modes)
    laplacian = symmetric * (modes[0] / (1 - xi**2) ** (sigma / 2)) / modes[0][:, None]
    factor = 2 * float(problem.d_plus) * math.cos(math.pi * sigma / 2) * 2**sigma
    return (xi + 1) / 2, factor * laplacian


def first_eigenvalue(problem: Problem) -> float:
    """Return the smallest eigenvalue of −(d₊ D₊^σ + d₋ D₋^σ) on (0, a)."""
    # Through the inverse, whose largest eigenvalue is not drowned by round-off in the high modes.
    inverse = np.linalg.inv(-operator(problem, _EIGENVALUE_NODES)[1])
    largest = np.linalg.eigvals(inverse).real.max()
    return float(problem.parameters["length"] ** -problem.parameters["sigma"] / largest)
