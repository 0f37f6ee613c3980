"""The critical length: the largest a at which S(a) v + p(v) + forcing = 0 has a solution.

The branch of steady states is followed in mean(v), with log a as an unknown, to where da/d(mean) = 0.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq

from cases import InputError, Problem, Scheme, limits
from cases.solution import LOST_BRANCH, CriticalLength
from harness.solver.advice import remedy_for_signs, warnings_for
from harness.solver.operator import FloatArray, assemble, nodes, sample
from harness.solver.passed_over import passed_over
from harness.solver.scrutiny import UNSTABLE
from harness.solver.spectrum import condition, has_growing_mode
from harness.solver.systems import System, system_for

# Past this, round-off alone decides whether Newton's method converges, so no answer is given.
WORST_CONDITION = 1e12
_NEWTON_ITERATIONS = 40
# Newton's method converges quadratically, so a correction this small leaves round-off.
_NEWTON_TOLERANCE = 1e-8
_LOG_LENGTH_STEP = 1e-6
_MOST_POINTS = 200


class _BranchLost(Exception):
    pass


@dataclass(frozen=True)
class _Point:
    """A steady state, and the derivatives of v and log a along the branch with respect to mean(v)."""

    v: FloatArray
    log_length: float
    direction: FloatArray
    slope: float


def critical_length(problem: Problem, scheme: Scheme) -> CriticalLength:
    """Return the fold on the scheme's grid. The problem's own length and ψ play no part."""
    if not problem.autonomous:
        raise InputError("a critical length needs coefficients and a forcing that do not depend on t")
    problem = replace(problem, length=None, psi=0)
    branch = _Branch(problem, scheme)
    operator = assemble(replace(problem, length=branch.guess()), scheme)
    signs = len(operator.rows_with_negative_neighbour)
    remedy = f"; S has negative off-diagonal entries, as {remedy_for_signs(operator)}" if signs else "; try --converged"
    if (estimate := condition(operator)) > WORST_CONDITION:
        return CriticalLength(None, (f"S is too close to singular for floats (condition {estimate:.0e}){remedy}",))
    try:
        with np.errstate(all="ignore"):
            length = branch.fold()
    except _BranchLost:
        return CriticalLength(None, (LOST_BRANCH + remedy,))
    return CriticalLength(length, warnings_at(problem, scheme, length))


def warnings_at(problem: Problem, scheme: Scheme, length: float) -> tuple[str, ...]:
    """Return the warnings for the problem on its critical length, where the step plays no part."""
    critical = replace(problem, length=length, psi=0)
    operator = assemble(critical, scheme)
    scheme = replace(scheme, tau=None, adaptive=False)
    warnings = (*passed_over(critical, scheme, 0.0), *warnings_for(critical, scheme, operator))
    return (UNSTABLE, *warnings) if has_growing_mode(operator) else warnings


class _Branch:
    def __init__(self, problem: Problem, scheme: Scheme) -> None:
        self.problem, self.scheme = problem, scheme
        self.kappa, self.theta = problem.parameters["kappa"], problem.parameters["theta"]
        # The fold of v'' + p(v) = 0 has mean(v) near 0.7 κ/(1 + θ); start well below it.
        self.first_mean = 0.3 * self.kappa / (1 + self.theta)

    def guess(self) -> float:
        """Return the length on which diffusion alone would give a parabola the first mean."""
        middle = {**self.problem.parameters, "length": 1.0, "x": 0.5, "t": 0.0}
        diffusion = self.problem.d_plus.at(middle) + self.problem.d_minus.at(middle)
        if not diffusion > 0:
            raise InputError("a critical length needs d_plus + d_minus > 0")
        source = (self.kappa - self.first_mean) ** -self.theta
        length = (12 * self.first_mean * diffusion / source) ** (1 / self.problem.parameters["sigma"])
        return min(max(length, limits.LENGTH[0]), limits.LENGTH[1])

    def fold(self) -> float:
        point, stride = self._start(), self.first_mean / 3
        for _ in range(_MOST_POINTS):
            try:
                following = self._move(point, point.v.mean() + math.copysign(stride, point.slope))
            except _BranchLost:
                stride /= 2
                if stride < 1e-6 * self.kappa:
                    raise
                continue
            if following.slope * point.slope <= 0:
                return self._refine(point, following)
            point = following
        raise _BranchLost

    def _refine(self, first: _Point, second: _Point) -> float:
        seen = {float(point.v.mean()): point for point in (first, second)}

        def slope(mean: float) -> float:
            if mean not in seen:
                seen[mean] = self._move(seen[min(seen, key=lambda known: abs(known - mean))], mean)
            return seen[mean].slope

        # a is flat at the fold, so its error is the square of this one.
        mean = brentq(slope, min(seen), max(seen), xtol=1e-8 * self.kappa)
        slope(mean)
        return math.exp(seen[mean].log_length)

    def _start(self) -> _Point:
        xi = np.arange(1, self.scheme.intervals) / self.scheme.intervals
        v = xi * (1 - xi) * self.first_mean / (xi * (1 - xi)).mean()
        guess = math.log(self.guess())
        for offset in (0, 0.5, -0.5, 1, -1, 2, -2, 4, -4):
            try:
                return self._correct(v, guess + offset)
            except _BranchLost:
                continue
        raise _BranchLost

    def _move(self, point: _Point, mean: float) -> _Point:
        change = mean - point.v.mean()
        return self._correct(point.v + change * point.direction, point.log_length + change * point.slope)

    def _linear(self, log_length: float) -> tuple[System, FloatArray]:
        try:
            problem = replace(self.problem, length=math.exp(log_length))
            forcing = sample(problem, "forcing", nodes(problem, self.scheme.intervals)[1:-1])
            return system_for(assemble(problem, self.scheme), accuracy=1e-10), forcing
        except (InputError, OverflowError):
            raise _BranchLost from None

    def _correct(self, v: FloatArray, log_length: float) -> _Point:
        """Apply Newton's method at constant mean(v), eliminating the border of the Jacobian."""
        for _ in range(_NEWTON_ITERATIONS):
            gap = self.kappa - v
            if not gap.min() > 0:
                break
            system, forcing = self._linear(log_length)
            longer, longer_forcing = self._linear(log_length + _LOG_LENGTH_STEP)
            linear = system.apply(v) + forcing
            solve = system.factor(-self.theta * gap ** (-1 - self.theta))
            plain = solve(linear + gap**-self.theta)
            stretch = solve((longer.apply(v) + longer_forcing - linear) / _LOG_LENGTH_STEP)
            log_change = -plain.mean() / stretch.mean()
            change = plain + log_change * stretch
            size = max(abs(log_change), np.abs(change).max() / self.kappa)
            damping = min(1.0, 0.5 / size, 0.5 / (np.abs(change) / gap).max()) if size else 1.0
            v, log_length = v + damping * change, log_length + damping * log_change
            if size < _NEWTON_TOLERANCE:
                return _Point(v, log_length, stretch / stretch.mean(), 1 / stretch.mean())
        raise _BranchLost
