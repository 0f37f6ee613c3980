"""Shifted convolution weights of Lubich's type and central convection, with variable-step BDF2.

Second order in space and in time, on a uniform grid. The quenching time is where the straight line through the last
two values of (kappa - max v)^(1 + theta) meets zero.
"""

import math

import numpy as np
from scipy.linalg import lu_factor, lu_solve, toeplitz

from cases import Problem, Scheme, Solution


def convolution_weights(sigma: float, count: int) -> np.ndarray:
    """Expand (b0 + b1 z + b2 z^2)^sigma by Miller's recurrence; b gives second order with a shift of one node."""
    b0, b1, b2 = 1.5 - 1 / sigma, 2 / sigma - 2, 0.5 - 1 / sigma
    w = np.zeros(count)
    w[0] = b0**sigma
    w[1] = sigma * b1 * w[0] / b0
    for m in range(2, count):
        w[m] = ((sigma + 1 - m) * b1 * w[m - 1] + (2 * sigma + 2 - m) * b2 * w[m - 2]) / (m * b0)
    return w


class System:
    """The semi-discrete equations v' = S(t) v + p(v) + forcing(t) on the interior nodes."""

    def __init__(self, problem: Problem, nodes: np.ndarray) -> None:
        self.problem = problem
        self.theta = float(problem.theta)
        self.kappa = float(problem.kappa)
        self.x = nodes[1:-1]
        size, h = len(self.x), nodes[1] - nodes[0]
        sigma = float(problem.sigma)
        w = convolution_weights(sigma, size + 1) / h**sigma
        self.left = toeplitz(w[1:], np.r_[w[1], w[0], np.zeros(size - 2)])
        self.right = self.left.T.copy()
        self.slope = (np.eye(size, k=1) - np.eye(size, k=-1)) / (2 * h)
        self.coefficients: np.ndarray = np.empty(0)
        self.factors: tuple[np.ndarray, np.ndarray] | None = None
        self.factored_for = 0.0
        self.move_to(0.0)

    def move_to(self, time: float) -> None:
        """Take the coefficients and the forcing at this time."""
        self.forcing = self.problem.evaluate("forcing", self.x, time)
        fresh = np.array([self.problem.evaluate(key, self.x, time) for key in ("d_plus", "d_minus", "c")])
        if not np.array_equal(fresh, self.coefficients):
            self.coefficients = fresh
            d_plus, d_minus, c = fresh[:, :, None]
            self.matrix = d_plus * self.left + d_minus * self.right + c * self.slope

    def source(self, v: np.ndarray) -> np.ndarray:
        """Return the singular source."""
        return (self.kappa - v) ** -self.theta

    def implicit(self, history: np.ndarray, gamma: float, guess: np.ndarray) -> np.ndarray | None:
        """Solve v = history + gamma v' by Newton's method with a kept Jacobian, or return None."""
        v = guess
        for iteration in range(20):
            if not v.max() < self.kappa:
                break
            if self.factors is None or gamma != self.factored_for or iteration % 4 == 3:
                jacobian = self.matrix + np.diag(self.theta * (self.kappa - v) ** (-self.theta - 1))
                self.factors = lu_factor(np.eye(len(v)) - gamma * jacobian, check_finite=False)
                self.factored_for = gamma
            residual = history + gamma * (self.matrix @ v + self.source(v) + self.forcing) - v
            change = lu_solve(self.factors, residual, check_finite=False)
            v = v + change
            if np.abs(change).max() < 1e-11 * self.kappa:
                return v
        self.factors = None
        return None


def summit(nodes: np.ndarray, v: np.ndarray) -> float:
    """Return the vertex of the parabola through the highest node and its neighbours."""
    k = int(v.argmax())
    bend = v[k - 1] - 2 * v[k] + v[k + 1]
    offset = 0.5 * (v[k - 1] - v[k + 1]) / bend if bend < 0 else 0.0
    return float(nodes[k] + offset * (nodes[1] - nodes[0]))


def solve(problem: Problem, scheme: Scheme) -> Solution:
    """Run until the solution quenches, settles or reaches scheme.until."""
    if problem.length is None:
        raise NotImplementedError("no critical length")
    n = int(scheme.intervals)
    nodes = np.linspace(0, float(problem.length), n + 1)
    system = System(problem, nodes)
    theta, kappa = system.theta, system.kappa
    autonomous = problem.autonomous
    scale = kappa ** (1 + theta) / (1 + theta)
    end = float(scheme.until) if scheme.until is not None else math.inf if autonomous else 200 * scale
    tau = float(scheme.tau) if scheme.tau is not None else min(scale, end) / (2 * n)
    floor = max(min(1e-7, (1 - float(scheme.threshold)) ** (1 + theta)), 1e-13)

    def distance(level: np.ndarray) -> float:
        return float(max(1 - level.max() / kappa, 0.0) ** (1 + theta))

    v = np.array(problem.evaluate("psi", system.x, 0.0), dtype=float)
    old, t, previous = v, 0.0, math.inf
    while t < end:
        now = distance(v)
        dt = tau
        while dt > min(tau * (now / 0.05) ** (2 / 3), 2 * previous):
            dt /= 2
        for _ in range(60):
            last = t + dt * (1 + 1e-6) >= end
            if last:
                dt = end - t
            ratio = dt / previous  # zero at first, which makes that step backward Euler
            history = ((1 + ratio) ** 2 * v - ratio**2 * old) / (1 + 2 * ratio)
            gamma = dt * (1 + ratio) / (1 + 2 * ratio)
            if not autonomous:
                system.move_to(t + dt)
            new = system.implicit(history, gamma, v + ratio * (v - old))
            if new is not None and distance(new) > 0.7 * now:
                break
            dt /= 2
        else:
            raise RuntimeError(f"no step succeeds at t = {t}")
        old, v, previous = v, new, dt
        t = end if last else t + dt

        after = distance(v)
        if after < min(floor, now):
            full = np.pad(v, 1)
            return Solution("quenched", t, nodes, full, t + dt * after / (now - after), summit(nodes, full))
        if autonomous and scheme.until is None and np.abs(v - old).max() < 1e-8 * dt * kappa**-theta:
            return Solution("steady", t, nodes, np.pad(v, 1))
    return Solution("stopped", t, nodes, np.pad(v, 1))
