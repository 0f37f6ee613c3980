"""Linear finite elements with lumped mass on a cosine-graded mesh, with the two-stage Radau IIA method.

Second order in space and third order in time, with a profile and a weight. The fractional stiffness matrix is exact,
and the coefficients are taken at the nodes. The quenching time follows from the last height and speed of the peak.
"""

import math

import numpy as np
from scipy.linalg import lu_factor, lu_solve

from cases import Problem, Scheme, Solution

BUTCHER = np.array([[5 / 12, -1 / 12], [3 / 4, 1 / 4]])
ABSCISSAE = (1 / 3, 1.0)
EIGENVALUES, EIGENVECTORS = np.linalg.eig(BUTCHER)
TO_MODES = np.linalg.inv(EIGENVECTORS)


def stiffness(mesh: np.ndarray, sigma: float) -> np.ndarray:
    """Return the integrals of each hat function times the left derivative of each other one."""
    widths = np.diff(mesh)
    kernel = np.maximum(mesh[:, None] - mesh[None, :], 0) ** (3 - sigma) / math.gamma(4 - sigma)
    tested = np.diff(np.diff(kernel, axis=0) / widths[:, None], axis=0)
    return np.diff(np.diff(tested, axis=1) / widths, axis=1)


class Model:
    """The Galerkin equations, solved for the time derivative."""

    def __init__(self, problem: Problem, mesh: np.ndarray) -> None:
        self.problem = problem
        self.theta, self.kappa = float(problem.theta), float(problem.kappa)
        self.x = mesh[1:-1]
        widths = np.diff(mesh)
        self.lumped = (widths[:-1] + widths[1:]) / 2
        self.mass = self.lumped * problem.evaluate("weight", self.x, 0.0)
        self.profile = problem.evaluate("profile", self.x, 0.0)
        self.left = stiffness(mesh, float(problem.sigma))
        self.right = self.left.T
        self.factors: tuple[np.ndarray, np.ndarray] | None = None
        self.factored_step = 0.0
        self.constant = self.sample(0.0) if problem.autonomous else None

    def sample(self, time: float) -> list[np.ndarray]:
        """Return d_plus, d_minus, c and the forcing at the nodes."""
        return [self.problem.evaluate(key, self.x, time) for key in ("d_plus", "d_minus", "c", "forcing")]

    def rate(self, v: np.ndarray, data: list[np.ndarray]) -> np.ndarray:
        """Return dv/dt."""
        d_plus, d_minus, c, forcing = data
        full = np.concatenate(([0.0], v, [0.0]))
        diffusion = d_plus * (self.left @ v) + d_minus * (self.right @ v)
        convection = c * (full[2:] - full[:-2]) / 2
        load = self.lumped * (self.profile * (self.kappa - v) ** -self.theta + forcing)
        return (diffusion + convection + load) / self.mass

    def jacobian(self, v: np.ndarray, data: list[np.ndarray]) -> np.ndarray:
        """Return the derivative of the rate with respect to v."""
        d_plus, d_minus, c, _ = data
        matrix = d_plus[:, None] * self.left + d_minus[:, None] * self.right
        i = np.arange(len(v))
        matrix[i[:-1], i[1:]] += c[:-1] / 2
        matrix[i[1:], i[:-1]] -= c[1:] / 2
        matrix[i, i] += self.lumped * self.profile * self.theta * (self.kappa - v) ** (-self.theta - 1)
        return matrix / self.mass[:, None]

    def step(self, v: np.ndarray, speed: np.ndarray, t: float, dt: float) -> np.ndarray | None:
        """Take one step by simplified Newton iterations, or return None if they fail."""
        data = [self.constant or self.sample(t + share * dt) for share in ABSCISSAE]
        stages = v + dt * np.outer(ABSCISSAE, speed)
        for iteration in range(25):
            if not stages.max() < self.kappa:
                break
            if self.factors is None or dt != self.factored_step or iteration % 6 == 5:
                shifted = np.eye(len(v)) - dt * EIGENVALUES[0] * self.jacobian(stages.mean(axis=0), data[0])
                self.factors, self.factored_step = lu_factor(shifted, check_finite=False), dt
            rates = np.array([self.rate(stages[0], data[0]), self.rate(stages[1], data[1])])
            residual = v + dt * BUTCHER @ rates - stages
            mode = lu_solve(self.factors, TO_MODES[0] @ residual, check_finite=False)
            change = 2 * np.outer(EIGENVECTORS[:, 0], mode).real  # the other mode is its conjugate
            stages = stages + change
            if np.abs(change).max() < 1e-11 * self.kappa:
                return stages[1]
        self.factors = None
        return None


def solve(problem: Problem, scheme: Scheme) -> Solution:
    """Run until the solution quenches, settles or reaches scheme.until."""
    if problem.length is None:
        raise NotImplementedError("no critical length")
    n = int(scheme.intervals)
    mesh = float(problem.length) * (1 - np.cos(np.pi * np.arange(n + 1) / n)) / 2
    model = Model(problem, mesh)
    theta, kappa = model.theta, model.kappa
    autonomous = problem.autonomous
    scale = kappa ** (1 + theta) / (1 + theta)
    end = float(scheme.until) if scheme.until is not None else math.inf if autonomous else 200 * scale
    tau = float(scheme.tau) if scheme.tau is not None else 2 * min(scale, end) / n
    floor = max(min(1e-7, (1 - float(scheme.threshold)) ** (1 + theta)), 1e-13)

    def closeness(level: np.ndarray) -> float:
        return float(max(1 - level.max() / kappa, 0.0) ** (1 + theta))

    t = 0.0
    v = np.array(problem.evaluate("psi", model.x, 0.0), dtype=float)
    speed = np.zeros_like(v)
    while t < end:
        now = closeness(v)
        if now < floor:
            peak = int(v.argmax())
            remaining = (kappa - v[peak]) / ((1 + theta) * model.rate(v, model.sample(t))[peak])
            return Solution("quenched", t, mesh, np.pad(v, 1), t + float(remaining), float(model.x[peak]))
        dt = tau
        while dt > tau * (now / 0.03) ** 0.75:
            dt /= 2
        for _ in range(60):
            last = t + dt * (1 + 1e-6) >= end
            if last:
                dt = end - t
            new = model.step(v, speed, t, dt)
            if new is not None and closeness(new) > 0.5 * now:
                break
            dt /= 2
        else:
            raise RuntimeError(f"no step succeeds at t = {t}")
        speed = (new - v) / dt
        v, t = new, end if last else t + dt
        if autonomous and scheme.until is None and np.abs(speed).max() < 1e-8 * kappa**-theta:
            return Solution("steady", t, mesh, np.pad(v, 1))
    return Solution("stopped", t, mesh, np.pad(v, 1))
