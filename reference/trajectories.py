"""Lemma 3.4, Theorem 3.2 and Corollary 3.1 on the first steps of a run, decided in interval arithmetic."""

from typing import Any

import numpy as np

from cases import InputError, Problem, Scheme
from reference.certificates import Attempt, Certificate, decide
from reference.enclosed import EnclosedGrid, EnclosedStep
from reference.enclosures import Real, every
from reference.precision import DIGITS

_NEWTON_ITERATIONS = 200


def certify_steps(problem: Problem, scheme: Scheme, steps: int, digits: int = DIGITS) -> Certificate:
    """Decide the hypotheses and conclusions over `steps` fixed steps, or up to quenching if that is sooner."""
    if scheme.adaptive or problem.forcing != "0":
        raise InputError("steps are certified only with a fixed tau and no forcing")
    return decide(problem, scheme, digits, lambda grid: _Trajectory(grid).follow(steps))


class _Trajectory:
    def __init__(self, grid: EnclosedGrid) -> None:
        self.grid, self.numbers = grid, grid.numbers
        self.kappa, self.theta = grid.parameters["kappa"], grid.parameters["theta"]
        self.step = EnclosedStep(grid, grid.tau / 2)

    def follow(self, steps: int) -> Attempt:
        grid, numbers = self.grid, self.numbers
        v = grid.interior("psi", numbers.exact(0))
        hypotheses = self.step.hypotheses_hold
        starts_rising = numbers.smallest(self._rate(v)).is_positive()
        first, increments, rates = None, [], []
        for n in range(steps):
            if n and grid.problem.matrix_varies:
                self.step = EnclosedStep(grid, grid.tau * n + grid.tau / 2)
                hypotheses = every(hypotheses, self.step.hypotheses_hold)
            level = self._advance(v)
            if level is None:
                break
            first = level if first is None else first
            increments.append(numbers.smallest(level - v))
            if not (self.kappa - numbers.largest(level)).is_positive():
                break
            rates.append(numbers.smallest(self._rate(level)))
            v = level
        values: dict[str, Real | int | None] = {
            "steps": len(increments),
            "min_first_level": None if first is None else numbers.smallest(first),
            "max_first_level": None if first is None else numbers.largest(first),
            "min_increment": numbers.smallest(increments) if increments else None,
            "min_rate": numbers.smallest(rates) if rates else None,
        }
        bounded: bool | None = False
        if first is not None:
            bounded = every(numbers.smallest(first).is_positive(), (1 - numbers.largest(first)).is_positive())
        facts = {
            "first_step_hypotheses_hold": every(hypotheses, self._first_step_is_small()),
            "monotone_hypotheses_hold": every(hypotheses, starts_rising),
            "first_step_bounded": bounded,
            "increasing": every(*(value.is_positive() for value in increments)),
            "rate_positive": every(*(value.is_positive() for value in rates)),
        }
        return facts, values

    def _first_step_is_small(self) -> bool | None:
        """Decide v⁰ = 0 and τ p(τ p⁰) < 1."""
        gap = self.kappa - self.grid.tau * self.kappa**-self.theta
        if self.grid.problem.psi != "0" or not gap.is_positive():
            return False
        return (1 - self.grid.tau * gap**-self.theta).is_positive()

    def _source(self, v: Any) -> Any:
        return np.array([(self.kappa - value) ** -self.theta for value in v])

    def _rate(self, v: Any) -> Any:
        return self.step.A.dot(v) * (2 * self.step.scale / self.grid.tau) + self._source(v)

    def _advance(self, v: Any) -> Any:
        inverse, half = self.step.inverse, self.grid.tau / 2
        if inverse is None:
            raise ArithmeticError("P cannot be shown to be nonsingular")
        amplification = inverse.amplification()
        R = np.array([[self.numbers.around(e, amplification.radius) for e in row] for row in amplification.middle])
        p = self._source(v)
        r = R.dot(v + p * half)
        if self.grid.scheme.source == "implicit":
            gaps = [self._implicit_gap(self.kappa - value) for value in r]
            return None if None in gaps else np.array([self.kappa - gap for gap in gaps])
        if self.grid.scheme.source == "predictor":
            euler = v + self._rate(v) * self.grid.tau
            if not (self.kappa - self.numbers.largest(euler)).is_positive():
                return None
            p = self._source(euler)
        return r + p * half

    def _implicit_gap(self, m: Real) -> Real | None:
        """Enclose the larger root of g + (τ/2) g^−θ = m by a proven change of sign; None if there is no root."""
        numbers, half, theta = self.numbers, self.grid.tau / 2, self.theta
        turning = (theta * half) ** (numbers.exact(1) / (theta + 1))
        if (m - turning - turning / theta).is_positive() is False:
            return None
        margin = numbers.exact(2) ** numbers.exact(24 - numbers.bits)
        ends = []
        for target, side in zip(m.bounds, (-1, 1), strict=True):
            gap = numbers.exact(target)
            for _ in range(_NEWTON_ITERATIONS):
                push = half * gap**-theta
                change = (gap + push - target) / (1 - theta * push / gap)
                gap = numbers.exact(Real((gap - change).interval(), numbers.iv).middle)
                if (margin / 16 - abs(change)).is_positive():
                    break
            gap += margin * side
            if not ((gap + half * gap**-theta - target) * side).is_positive() or not (gap - turning).is_positive():
                raise ArithmeticError("the implicit equation is too close to losing its root")
            ends.append(gap.middle)
        return numbers.between(*ends)
