"""Two-sided space-fractional quenching on a rectangle, with a profile on the source.

Weighted and shifted Grünwald differences with central convection (order 2 on smooth solutions). In time, the
Crank-Nicolson ADI method in Douglas's form, with the source at a predicted midpoint (order 2).
"""

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import inv, toeplitz

from cases import Problem, Scheme, Solution

Matrix = NDArray[np.floating]


def left_derivative(order: float, cells: int, spacing: float) -> Matrix:
    """The left Riemann-Liouville derivative on the interior nodes, from the shifts 1 and 0."""
    g = np.cumprod(np.concatenate(([1.0], 1 - (order + 1) / np.arange(1, cells))))
    blend = order / 2
    w = blend * g
    w[1:] += (1 - blend) * g[:-1]
    first_row = np.zeros(cells - 1)
    first_row[:2] = w[1], w[0]
    return toeplitz(w[1:], first_row) / spacing**order


class Direction:
    """The operator along one side. Its keys end in `suffix`."""

    def __init__(self, problem: Problem, suffix: str, order: float, side: float, cells: int) -> None:
        self.problem = problem
        self.keys = [name + suffix for name in ("d_plus", "d_minus", "c")]
        self.nodes = np.linspace(0.0, side, cells + 1)
        self.inner = self.nodes[1:-1]
        spacing = side / cells
        self.left = left_derivative(order, cells, spacing)
        self.central = (np.eye(cells - 1, k=1) - np.eye(cells - 1, k=-1)) / (2 * spacing)
        self.identity = np.eye(cells - 1)
        self.operator = self.resolvent = self.identity
        self.coefficients: Matrix = np.empty(0)
        self.dt = 0.0

    def prepare(self, t: float, dt: float) -> None:
        """Set the operator A at time t and the inverse of I - A dt/2, unless neither has changed."""
        coefficients = np.array([self.problem.evaluate(key, self.inner, t) for key in self.keys])
        if dt == self.dt and np.array_equal(coefficients, self.coefficients):
            return
        self.coefficients, self.dt = coefficients, dt
        plus, minus, drift = coefficients[:, :, None]
        self.operator = plus * self.left + minus * self.left.T + drift * self.central
        self.resolvent = inv(self.identity - 0.5 * dt * self.operator, check_finite=False)


def solve(problem: Problem, scheme: Scheme) -> Solution:
    """March to quenching, to `until` or to a steady state."""
    if problem.length is None or problem.aspect is None:
        raise NotImplementedError("a rectangle of given size is needed")
    extras = (problem.reaction, problem.left_flux, problem.right_flux, problem.left_flux_y, problem.right_flux_y)
    if any(extra is not None for extra in extras) or problem.weight != "1" or problem.load != "1":
        raise NotImplementedError("no reaction, flux, weight or load")
    kappa, theta = float(problem.kappa), float(problem.theta)
    width = float(problem.length)
    height = width * float(problem.aspect)
    order_x = float(problem.sigma)
    order_y = order_x if problem.sigma_y is None else float(problem.sigma_y)
    across = Direction(problem, "", order_x, width, scheme.intervals)
    along = Direction(problem, "_y", order_y, height, scheme.intervals_y or scheme.intervals)
    x, y = across.inner[:, None], along.inner

    profile = problem.evaluate("profile", x, 0.0, y)
    v = np.array(problem.evaluate("psi", x, 0.0, y))
    unit = kappa ** (1 + theta) / (1 + theta) / (float(profile.max()) or 1.0)
    end = 200 * unit if scheme.until is None else float(scheme.until)
    tau = min(unit, end) / (5 * scheme.intervals) if scheme.tau is None else float(scheme.tau)

    t, status, remaining = 0.0, "stopped", np.inf
    while t < end * (1 - 1e-12):
        gap = kappa - v
        source = profile * gap**-theta
        # The time in which the source alone would quench the most advanced node.
        remaining = 1 / max((1 + theta) * float((source / gap).max()), 1e-12)
        if remaining < 1e-9 * unit:
            status = "quenched"
            break
        dt = min(tau * (remaining / max(remaining, 0.1 * t)) ** (2 / 3), 0.2 * remaining, end - t)
        while True:
            middle = t + 0.5 * dt
            across.prepare(middle, dt)
            along.prepare(middle, dt)
            linear = across.operator @ v + v @ along.operator.T + problem.evaluate("forcing", x, middle, y)
            half = v + 0.5 * dt * across.resolvent @ (linear + source) @ along.resolvent.T
            if half.max() < kappa:
                slope = across.resolvent @ (linear + profile * (kappa - half) ** -theta) @ along.resolvent.T
                if (v + dt * slope).max() < kappa:
                    break
            dt /= 2
            if dt < 1e-16 * unit:
                raise ArithmeticError(f"no step is possible at t = {t}")
        t, v = t + dt, v + dt * slope
        if scheme.until is None and np.abs(slope).max() < 1e-8 * kappa / unit and problem.autonomous:
            status = "steady"
            break

    field = np.pad(v, 1)
    if status != "quenched":
        return Solution(status, t, across.nodes, field, y=along.nodes)
    i, j = np.unravel_index(np.argmax(field), field.shape)
    place_x, place_y = float(across.nodes[i]), float(along.nodes[j])
    return Solution(status, t, across.nodes, field, t + remaining, place_x, y=along.nodes, quenching_location_y=place_y)
