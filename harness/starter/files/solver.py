"""A solver to start from, of second order in space and in time. Put your own scheme in its place.

It solves  w v_t = d₊ D₊^σ v + d₋ D₋^σ v + c v_x + λ f (κ − v)^−θ + forcing  on (0, a), with v = 0 at both ends.
`Grid` is the scheme in space, `midpoint_step` the scheme in time, and `run` decides when to stop.
"""

import math
from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np
from scipy.linalg import lu_factor, lu_solve, toeplitz
from scipy.special import binom

from cases import Problem, Scheme, Solution


class Grid:
    """The equation on the interior nodes, as v_t = matrix(t) v + source(v, t)."""

    def __init__(self, problem: Problem, intervals: int) -> None:
        self.problem = problem
        self.nodes, h = np.linspace(0, float(problem.length), intervals + 1, retstep=True)
        self.x, n, sigma = self.nodes[1:-1], intervals - 1, float(problem.sigma)
        self.theta, self.kappa = float(problem.theta), float(problem.kappa)
        self.weight, self.profile = self.at("weight"), float(problem.load) * self.at("profile")
        # Grünwald's sums, shifted by one node and by none, are weighted so that their first errors cancel.
        g = (-1.0) ** np.arange(n + 1) * binom(sigma, np.arange(n + 1))
        z = (sigma / 2 * g + (1 - sigma / 2) * np.r_[0, g[:-1]]) / h**sigma
        self.left = toeplitz(z[1:], np.r_[z[1], z[0], np.zeros(n)][:n])
        self.slope = (np.eye(n, k=1) - np.eye(n, k=-1)) / (2 * h)
        self.varies = any("t" in problem.coefficient(name).names for name in ("d_plus", "d_minus", "c"))
        self.forcing = lru_cache(1)(partial(self.at, "forcing"))
        self.factorised: tuple[float, float] | None = None

    def at(self, name: str, t: float = 0.0) -> np.ndarray:
        return self.problem.evaluate(name, self.x, t)

    def matrix(self, t: float) -> np.ndarray:
        d_plus, d_minus, c = ((self.at(name, t) / self.weight)[:, None] for name in ("d_plus", "d_minus", "c"))
        return d_plus * self.left + d_minus * self.left.T + c * self.slope

    def source(self, v: np.ndarray, t: float) -> np.ndarray:
        return (self.profile * (self.kappa - v) ** -self.theta + self.forcing(t)) / self.weight

    def implicit(self, t: float, tau: float, known: np.ndarray) -> np.ndarray:
        """Return the v for which v = known + tau matrix(t) v. The last factorisation is kept."""
        if self.factorised != (wanted := (t * self.varies, tau)):
            self.factorised, self.factors = wanted, lu_factor(np.eye(len(known)) - tau * self.matrix(t))
        return lu_solve(self.factors, known, check_finite=False)


Step = Callable[[Grid, np.ndarray, float, float], np.ndarray]


def midpoint_step(grid: Grid, v: np.ndarray, t: float, tau: float) -> np.ndarray:
    """Return v at t + tau by the midpoint rule. The source is taken at a first guess of the midpoint."""
    middle = v
    for _ in range(2):
        middle = grid.implicit(t + tau / 2, tau / 2, v + tau / 2 * grid.source(middle, t + tau / 2))
    return 2 * middle - v


def run(problem: Problem, scheme: Scheme, step: Step) -> Solution:
    """Take steps of `scheme.tau`, and shorter ones before quenching, until v quenches, settles or reaches `until`."""
    if problem.length is None:
        raise NotImplementedError  # A request that the solver does not handle is reported as declined.
    grid = Grid(problem, scheme.intervals)
    longest = float(scheme.tau or problem.time_scale / (2 * scheme.intervals))
    until = float(scheme.until or (math.inf if problem.autonomous else 200 * problem.time_scale))
    t, v, status = 0.0, grid.at("psi"), "stopped"
    while until - t > 1e-9 * longest:
        # At the peak (κ − v)^(1 + θ) falls almost linearly, so `left` is about the time to quenching.
        push = np.maximum(grid.profile / grid.weight * (grid.kappa - v) ** -grid.theta, 1e-300)
        left = ((grid.kappa - v) / ((1 + grid.theta) * push)).min()
        if left < 1e-7 * t:
            return Solution("quenched", t, grid.nodes, np.pad(v, 1), t + left, place_of_peak(grid, v))
        tau = min(longest / 2 ** max(math.ceil(math.log2(8 * longest / left)), 0), until - t)
        t, before, v = t + tau, v, step(grid, v, t, tau)
        if until == math.inf and np.abs(v - before).max() < 1e-9 * tau:
            status = "steady"
            break
    return Solution(status, t, grid.nodes, np.pad(v, 1))


def place_of_peak(grid: Grid, v: np.ndarray) -> float:
    """Return x* between the nodes: the vertex of a parabola through (κ − v)^(1 + θ) at the peak and beside it."""
    k = int(v.argmax()) + 1
    before, at, after = (grid.kappa - np.pad(v, 1)[k - 1 : k + 2]) ** (1 + grid.theta)
    return grid.nodes[k] + grid.nodes[1] * (before - after) / (2 * (before - 2 * at + after) or 1)


def solve(problem: Problem, scheme: Scheme) -> Solution:
    """The function that quench-vv calls."""
    return run(problem, scheme, midpoint_step)
