"""Reaction and diffusion on an interval, with a Dirichlet condition or any flux at each end.

Central differences with ghost nodes (order 2) and the two-stage Radau IIA method (order 3). The steps are graded
towards a singularity, so that the singular time is reached without a threshold on v.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import solve_banded

from cases import Problem, Scheme, Solution

Array = NDArray[np.floating]

ABSCISSAE = (1 / 3, 1.0)
BUTCHER = np.array([[5 / 12, -1 / 12], [3 / 4, 1 / 4]])
EIGENVALUES, EIGENVECTORS = np.linalg.eig(BUTCHER)
TO_EIGENBASIS = np.linalg.inv(EIGENVECTORS)
SHORTEST_SCALE = 1e-9
LAST_TIME = 200.0


@dataclass
class Level:
    """What depends on time alone, at the unknown nodes."""

    t: float
    diffusion: Array
    drift: Array
    forcing: Array


class Rod:
    """The semi-discrete system. A node at an end is an unknown if that end has a flux."""

    def __init__(self, problem: Problem, intervals: int) -> None:
        self.problem = problem
        self.kappa = float(problem.kappa)
        self.h = float(problem.length) / intervals
        self.grid = np.linspace(0.0, float(problem.length), intervals + 1)
        self.open_left = problem.left_flux is not None
        self.open_right = problem.right_flux is not None
        self.free = slice(0 if self.open_left else 1, intervals + 1 if self.open_right else intervals)
        self.x = self.grid[self.free]
        self.strength = float(problem.load) * problem.evaluate("profile", self.x)
        self.first = self.sample(0.0)
        self.autonomous = problem.autonomous

    def sample(self, t: float) -> Level:
        get = self.problem.evaluate
        diffusion = get("d_plus", self.x, t) + get("d_minus", self.x, t)
        return Level(t, diffusion, get("c", self.x, t), get("forcing", self.x, t))

    def level(self, t: float) -> Level:
        return self.first if self.autonomous else self.sample(t)

    def source(self, t: float, v: Array) -> Array:
        return self.strength * self.problem.evaluate("reaction", self.x, t, v=v)

    def flux(self, end: int, t: float, value: float) -> float:
        """The outward derivative at the end with index 0 or -1."""
        key = "left_flux" if end == 0 else "right_flux"
        return float(self.problem.evaluate(key, self.x[end], t, v=value))

    def rate(self, at: Level, v: Array) -> Array:
        h = self.h
        wide = np.zeros(v.size + 2)
        wide[1:-1] = v
        if self.open_left:
            wide[0] = v[1] + 2 * h * self.flux(0, at.t, v[0])
        if self.open_right:
            wide[-1] = v[-2] + 2 * h * self.flux(-1, at.t, v[-1])
        curvature = (wide[2:] - 2 * v + wide[:-2]) / h**2
        gradient = (wide[2:] - wide[:-2]) / (2 * h)
        return at.diffusion * curvature + at.drift * gradient + self.source(at.t, v) + at.forcing

    def linearise(self, at: Level, v: Array) -> tuple[Array, float]:
        """The Jacobian in band storage, and the fastest growth rate that the reaction or a flux causes."""
        h = self.h
        nudge = np.minimum(1e-7 * (1 + np.abs(v)), 1e-4 * (self.kappa - v))
        slope = (self.source(at.t, v + nudge) - self.source(at.t, v)) / nudge
        below = at.diffusion / h**2 - at.drift / (2 * h)
        above = at.diffusion / h**2 + at.drift / (2 * h)
        centre = slope - 2 * at.diffusion / h**2
        growth = float(slope.max())
        for end, is_open, ghost, inner in ((0, self.open_left, below, above), (-1, self.open_right, above, below)):
            if is_open:
                gain = (self.flux(end, at.t, v[end] + nudge[end]) - self.flux(end, at.t, v[end])) / nudge[end]
                inner[end] += ghost[end]
                centre[end] += 2 * h * gain * ghost[end]
                growth = max(growth, at.diffusion[end] * max(gain, 0.0) * min(gain, 2 / h))
        return np.array([np.roll(above, 1), centre, np.roll(below, -1)]), growth


def radau_step(rod: Rod, t: float, dt: float, v: Array, jacobian: Array) -> Array | None:
    """One step by simplified Newton iteration, or None if that fails."""
    levels = [rod.level(t + share * dt) for share in ABSCISSAE]
    matrix = -dt * EIGENVALUES[0] * jacobian
    matrix[1] += 1
    stages = np.zeros((2, v.size))
    for _ in range(20):
        rates = np.array([rod.rate(at, v + z) for at, z in zip(levels, stages, strict=True)])
        defect = dt * BUTCHER @ rates - stages
        if not np.isfinite(defect).all():
            return None
        mode = solve_banded((1, 1), matrix, TO_EIGENBASIS[0] @ defect, check_finite=False)
        update = 2 * np.outer(EIGENVECTORS[:, 0], mode).real
        stages += update
        if (v + stages).max() >= rod.kappa:
            return None
        if np.abs(update).max() <= 1e-8 * np.abs(stages).max() + 1e-14 * (1 + np.abs(v).max()):
            return v + stages[1]
    return None


def solve(problem: Problem, scheme: Scheme) -> Solution:
    """Run to `until`, to quenching or blow-up, or to a steady state."""
    if problem.length is None or problem.load == "critical":
        raise NotImplementedError("only runs in time")
    if float(problem.sigma) != 2 or problem.aspect is not None or problem.ball is not None or problem.weight != "1":
        raise NotImplementedError("only sigma = 2 on an interval, without a weight")
    rod = Rod(problem, scheme.intervals)
    end = LAST_TIME if scheme.until is None else float(scheme.until)
    t, v = 0.0, np.array(problem.evaluate("psi", rod.x))
    status, scale = "stopped", np.inf
    while t < end * (1 - 1e-12):
        now = rod.level(t)
        speed = rod.rate(now, v)
        if scheme.until is None and rod.autonomous and np.abs(speed).max() < 1e-8:
            status = "steady"
            break
        jacobian, growth = rod.linearise(now, v)
        scale = 1 / max(growth, float((speed / (rod.kappa - v)).max()), 1e-12)
        if scale < SHORTEST_SCALE:
            status = "quenched" if np.isfinite(rod.kappa) else "blown-up"
            break
        if scheme.tau is None:
            dt = min(0.5 * min(end, 1.0), 8 * scale, 10 * (t + rod.h**2)) / max(scheme.intervals, 40)
        else:
            # The exponent exceeds 2/3, which keeps the singular time of third order in tau.
            dt = min(float(scheme.tau) * (scale / max(scale, 0.1 * t)) ** 0.75, 0.2 * scale)
        dt = min(dt, end - t)
        while (new := radau_step(rod, t, dt, v, jacobian)) is None:
            dt /= 2
            if dt < 1e-15:
                raise ArithmeticError(f"Newton's method fails at t = {t}")
        t, v = t + dt, new
    values = np.zeros_like(rod.grid)
    values[rod.free] = v
    if status in ("stopped", "steady"):
        return Solution(status, t, rod.grid, values)
    return Solution(status, t, rod.grid, values, t + scale, float(rod.x[np.argmax(v)]))
