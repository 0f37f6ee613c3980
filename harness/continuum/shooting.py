"""σ = 2: the critical length by shooting on w'' + (β/x) w' + (1 − w)^−θ = 0 in s = log x."""

import math
from collections.abc import Sequence

from scipy.integrate import solve_ivp

from cases import Problem
from harness.continuum import finite_volume
from harness.continuum.nodal import summit

# A shot that comes this close to w = 1 is far past the fold.
_CLOSEST_GAP = 1e-6


def applies(problem: Problem) -> bool:
    """For β ≤ −1 the free solution x^(1−β) is smaller than x² at the start, and cannot be aimed."""
    return finite_volume.applies(problem) and problem.parameters["b"] > -finite_volume.diffusion(problem)


def critical_length(problem: Problem, rtol: float, start: float) -> float:
    """Shoot from x = start, where w = A x^(1−β) up to start², and take the farthest return to zero."""
    theta, kappa, d = (
        problem.parameters["theta"],
        problem.parameters["kappa"],
        finite_volume.diffusion(problem),
    )
    beta = problem.parameters["b"] / d
    # For β ≥ 1 the only bounded start is a constant.
    power = max(1 - beta, 0)

    def slope(s: float, y: Sequence[float]) -> tuple[float, float]:
        return y[1], (1 - beta) * y[1] - math.exp(2 * s) * max(1 - y[0], _CLOSEST_GAP / 2) ** -theta

    def leaves(s: float, y: Sequence[float]) -> float:
        return y[0] * (1 - _CLOSEST_GAP - y[0])

    leaves.terminal = True  # type: ignore[attr-defined]

    def length(amplitude: float) -> float:
        w = amplitude * start**power
        if w >= 1 - _CLOSEST_GAP:
            return 0.0
        shot = solve_ivp(
            slope,
            (math.log(start), 10),
            (w, power * w),
            "DOP853",
            events=leaves,
            rtol=rtol,
            atol=rtol * w / 10,
        )
        return math.exp(shot.t[-1]) if shot.status == 1 and shot.y[0, -1] < 0.5 else 0.0

    # Below this amplitude the term in x² brings w back to zero at once.
    return summit(length, 0.1 / (1 + theta) + max(0.0, -beta), 1.25) * math.sqrt(d * kappa ** (1 + theta))
