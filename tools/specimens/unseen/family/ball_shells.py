"""Radially symmetric quenching and blow-up in a ball of any dimension.

Cell-centred finite volumes on shells of equal thickness (order 2). LSODA integrates in time to a tight tolerance, so
the step of the scheme is not used.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import LSODA

from cases import Problem, Scheme, Solution

Vector = NDArray[np.float64]

TIME_LEFT = 1e-9
HORIZON = 1e3


class Shells:
    """The mesh, and the right-hand side of the method of lines."""

    def __init__(self, problem: Problem, count: int) -> None:
        self.problem = problem
        self.radius = float(problem.length)
        self.dr = self.radius / count
        self.faces = np.linspace(0.0, self.radius, count + 1)
        self.r = 0.5 * (self.faces[1:] + self.faces[:-1])
        dimension = float(problem.ball)
        self.areas = self.faces ** (dimension - 1)
        self.volumes = np.diff(self.faces**dimension) / dimension
        self.load = float(problem.load)
        self.profile = problem.evaluate("profile", self.r)
        self.capacity = problem.evaluate("weight", self.r)
        # Trial values of the integrator may overshoot the pole.
        self.ceiling = float(problem.kappa) * (1 - 1e-13)

    def surface(self, u: Vector) -> float:
        if self.problem.right_flux is None:
            return 0.0
        return float(1.5 * u[-1] - 0.5 * u[-2])

    def diffusivity(self, r: Vector, t: float) -> Vector:
        return self.problem.evaluate("d_plus", r, t) + self.problem.evaluate("d_minus", r, t)

    def derivative(self, t: float, u: Vector) -> Vector:
        problem = self.problem
        slopes = np.zeros(u.size + 1)
        slopes[1:-1] = np.diff(u) / self.dr
        if problem.right_flux is None:
            slopes[-1] = -u[-1] / (0.5 * self.dr)
        else:
            skin = min(self.surface(u), self.ceiling)
            slopes[-1] = problem.evaluate("right_flux", self.radius, t, v=skin)
        spreading = self.diffusivity(self.r, t) * np.diff(self.areas * slopes) / self.volumes
        transport = problem.evaluate("c", self.r, t) * 0.5 * (slopes[1:] + slopes[:-1])
        heating = self.profile * problem.evaluate("reaction", self.r, t, v=np.minimum(u, self.ceiling))
        forcing = problem.evaluate("forcing", self.r, t)
        return (spreading + transport + self.load * heating + forcing) / self.capacity

    def points(self) -> Vector:
        return np.concatenate(([0.0], self.r, [self.radius]))

    def values(self, u: Vector) -> Vector:
        """The cells, between the centre (from an even parabola) and the surface."""
        centre = min((9 * u[0] - u[1]) / 8, self.ceiling)
        return np.concatenate(([centre], u, [min(self.surface(u), self.ceiling)]))

    def peak(self, u: Vector) -> float:
        """The highest value at which the reaction or the flux is evaluated."""
        return max(float(u.max()), self.surface(u))


def solve(problem: Problem, scheme: Scheme) -> Solution:
    """Integrate until the given time, a singularity or rest."""
    if problem.ball is None or problem.length is None or problem.load == "critical":
        raise NotImplementedError("this solver does time runs in a ball")
    mesh = Shells(problem, scheme.intervals)
    kappa = float(problem.kappa)
    stop = HORIZON if scheme.until is None else float(scheme.until)
    start = np.array(problem.evaluate("psi", mesh.r))
    ode = LSODA(mesh.derivative, 0.0, start, stop, first_step=1e-9 * stop, rtol=1e-10, atol=1e-12, lband=1, uband=1)
    may_rest = scheme.until is None and problem.autonomous
    while ode.status == "running":
        before, old = ode.t, ode.y.copy()
        message = ode.step()
        if ode.status == "failed" or not np.isfinite(ode.y).all():
            raise ArithmeticError(f"the integration fails at t = {ode.t}: {message}")
        elapsed, peak = ode.t - before, mesh.peak(ode.y)
        rise = peak - mesh.peak(old)
        room = kappa - peak if np.isfinite(kappa) else 1 + abs(peak)
        if room * elapsed < TIME_LEFT * rise:
            status = "quenched" if np.isfinite(kappa) else "blown-up"
            x, v = mesh.points(), mesh.values(ode.y)
            return Solution(status, ode.t, x, v, ode.t, float(x[np.argmax(v)]))
        if may_rest and np.abs(ode.y - old).max() < 1e-9 * elapsed:
            return Solution("steady", ode.t, mesh.points(), mesh.values(ode.y))
    return Solution("stopped", ode.t, mesh.points(), mesh.values(ode.y))
