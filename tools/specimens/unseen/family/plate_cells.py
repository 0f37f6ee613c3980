"""A MEMS plate on a rectangle whose sides are clamped or carry a flux that is linear in v.

Cell-centred differences (order 2). A step is semi-implicit Euler, factorised into tridiagonal sweeps (order 1). The
answer is given at the centres of the cells.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import solve_banded

from cases import Problem, Scheme, Solution

Field = NDArray[np.floating]


class Stencil(NamedTuple):
    """A tridiagonal operator with the constant that its two walls add. It acts on the first index."""

    lower: Field
    main: Field
    upper: Field
    constant: Field

    def apply(self, u: Field) -> Field:
        result = self.main[:, None] * u + self.constant[:, None]
        result[1:] += self.lower[1:, None] * u[:-1]
        result[:-1] += self.upper[:-1, None] * u[1:]
        return result

    def sweep(self, dt: float, right_side: Field) -> Field:
        bands = np.array([-dt * np.roll(self.upper, 1), 1 - dt * self.main, -dt * np.roll(self.lower, -1)])
        return solve_banded((1, 1), bands, right_side, check_finite=False)


def ghost_rule(problem: Problem, key: str, h: float, t: float) -> tuple[float, float]:
    """Return (m, k) such that the cell beyond a wall holds m u + k, where u is the cell inside."""
    if getattr(problem, key) is None:
        return -1.0, 0.0
    at_zero, at_half = problem.evaluate(key, np.zeros(2), t, v=np.array([0.0, 0.5]))
    alpha, beta = at_zero, 2 * (at_half - at_zero)
    # (ghost - u)/h = alpha + beta (ghost + u)/2 at either wall, since the derivative is the outward one.
    denominator = 1 - 0.5 * h * beta
    return (1 + 0.5 * h * beta) / denominator, h * alpha / denominator


def assemble(problem: Problem, tag: str, centres: Field, h: float, t: float) -> Stencil:
    """The operator of the direction whose keys end in `tag`."""
    d = problem.evaluate("d_plus" + tag, centres, t) + problem.evaluate("d_minus" + tag, centres, t)
    c = problem.evaluate("c" + tag, centres, t)
    lower, main, upper = d / h**2 - c / (2 * h), -2 * d / h**2, d / h**2 + c / (2 * h)
    constant = np.zeros_like(centres)
    mirror, offset = ghost_rule(problem, "left_flux" + tag, h, t)
    main[0] += mirror * lower[0]
    constant[0] = offset * lower[0]
    mirror, offset = ghost_rule(problem, "right_flux" + tag, h, t)
    main[-1] += mirror * upper[-1]
    constant[-1] = offset * upper[-1]
    return Stencil(lower, main, upper, constant)


def solve(problem: Problem, scheme: Scheme) -> Solution:
    """Follow the plate until it touches down, settles, or reaches `until`."""
    if problem.aspect is None or problem.length is None or problem.load == "critical":
        raise NotImplementedError("only time runs on a rectangle")
    if float(problem.sigma) != 2 or float(problem.sigma_y or 2) != 2:
        raise NotImplementedError("only sigma = 2")
    if problem.reaction is not None or problem.profile != "1" or problem.weight != "1":
        raise NotImplementedError("no reaction, profile or weight")
    kappa, theta, load = float(problem.kappa), float(problem.theta), float(problem.load)
    nx, ny = scheme.intervals, scheme.intervals_y or scheme.intervals
    hx, hy = float(problem.length) / nx, float(problem.length) * float(problem.aspect) / ny
    x, y = (np.arange(nx) + 0.5) * hx, (np.arange(ny) + 0.5) * hy

    def time_to_touch(height: float) -> float:
        return (kappa - height) ** (1 + theta) / ((1 + theta) * (load or 1.0))

    natural = time_to_touch(0.0)
    final = 200 * natural if scheme.until is None else float(scheme.until)
    tau = 4 * min(natural, final) / nx**2 if scheme.tau is None else float(scheme.tau)
    autonomous = problem.autonomous
    u = np.array(problem.evaluate("psi", x[:, None], 0.0, y))
    t = 0.0
    while t < final * (1 - 1e-12):
        left = time_to_touch(min(float(u.max()), kappa))
        if left < 1e-9 * natural:
            i, j = divmod(int(np.argmax(u)), ny)
            return Solution("quenched", t, x, u, t + left, float(x[i]), y=y, quenching_location_y=float(y[j]))
        dt = min(tau * (left / max(left, 0.1 * t)) ** 0.5, 0.25 * left, final - t)
        if t == 0 or not autonomous:
            in_x = assemble(problem, "", x, hx, t + dt)
            in_y = assemble(problem, "_y", y, hy, t + dt)
            forcing = problem.evaluate("forcing", x[:, None], t + dt, y)
        rate: Field = in_x.apply(u) + in_y.apply(u.T).T + load * (kappa - u) ** -theta + forcing
        rate = in_y.sweep(dt, in_x.sweep(dt, rate).T).T
        t, u = t + dt, u + dt * rate
        if autonomous and scheme.until is None and np.abs(rate).max() < 1e-8 * kappa / natural:
            return Solution("steady", t, x, u, y=y)
    return Solution("stopped", t, x, u, y=y)
