"""Scheme (2.8) as it is written, and backward Euler."""

from collections.abc import Callable
from copy import copy
from functools import partial
from typing import Any

import numpy as np

from cases import limits
from cases.solution import ADAPTIVE_HALVINGS, STABILITY_STRIDE, STEADY_LIFT, STEADY_PATIENCE, UNTIL_SLACK
from reference.arithmetic.precision import Integers, Precision
from reference.solver.linear import Factored, Multiplier, identity, quotient
from reference.solver.run import Run

_Map = Callable[[Integers], Integers]


def march(run: Run) -> str:
    """Advance the run to its end and return its status."""
    precision, scheme = run.precision, run.grid.scheme
    cap, slack = precision.constant(scheme.tau), precision.constant(UNTIL_SLACK)
    threshold = precision.fixed(precision.constant(scheme.threshold) * precision.parameters["kappa"])
    stepper = _Stepper(run)
    tau = cap / 2**ADAPTIVE_HALVINGS if scheme.adaptive else cap
    previous_tau, next_test = None, 1
    while run.v.max() < threshold:
        if run.end is not None:
            left = run.end - run.time
            if run.steps and left <= slack * cap:
                return "stopped"
            if tau >= left + slack * cap or left <= slack * cap:
                tau = left
        if run.steps >= limits.STEPS:
            return "stopped"
        if run.steps >= next_test and run.is_slow():
            if stepper.draws_back(cap):
                return "steady"
            next_test = 2 * run.steps
        if run.problem.matrix_varies and run.steps % STABILITY_STRIDE == 0 and run.grows(run.time + tau / 2):
            return "unstable"
        level = stepper.advance(tau)
        if level is None:
            run.quenching_time = run.time + tau
            return "quenched"
        previous_rate = run.rate_on
        run.accept(
            run.time + tau, level, partial(_difference_quotient, precision, level, run.v, precision.fixed(1 / tau))
        )
        taken = tau
        if scheme.adaptive and previous_tau is not None:
            v_tt = precision.number(abs(run.rate - previous_rate(slice(None))).max()) / ((tau + previous_tau) / 2)
            tau = _arc_length_step(cap, cap / precision.mp.sqrt(1 + v_tt**2))
        previous_tau = taken
    run.quenching_time = run.time
    return "quenched"


def _difference_quotient(
    precision: Precision, new: Integers, old: Integers, inverse_step: Any, part: slice
) -> Integers:
    return precision.times(new[part] - old[part], inverse_step)


def _arc_length_step(cap: Any, wanted: Any) -> Any:
    """Return the smallest step of the ladder cap/2^k that is not below `wanted`."""
    ladder = (cap / 2**k for k in range(ADAPTIVE_HALVINGS + 1))
    return min(step for step in ladder if step >= wanted)


class _Stepper:
    def __init__(self, run: Run) -> None:
        self.run, self.precision = run, run.precision
        self._amplifiers: dict[Any, _Map] = {}
        first, *others = run.matrices(0)
        self._product = None if others or run.problem.matrix_varies else Multiplier(first, run.precision.bits)

    def advance(self, tau: Any) -> Integers | None:
        return self.backward_euler(tau) if self.run.grid.scheme.is_backward_euler else self.step(tau)

    def draws_back(self, tau: Any) -> bool:
        """Return whether a copy of the run, lifted a little, comes half way back at every node."""
        run, lifted = self.run, copy(self)
        lift = self.precision.times(self.precision.fixed(self.precision.constant(STEADY_LIFT)), run.kappa - run.v)
        lifted.run = copy(run)
        lifted.run.v = run.v + lift
        for _ in range(max(run.steps, STEADY_PATIENCE)):
            level = lifted.advance(tau)
            if level is None or level.max() >= run.kappa:
                return False
            if (2 * abs(level - run.v) <= lift).all():
                return True
            lifted.run.v = level
        return False

    def step(self, tau: Any) -> Integers | None:
        """Return vⁿ = P⁻¹Q (vⁿ⁻¹ + (τ/2) pⁿ⁻¹) + (τ/2) pⁿ, or None where pⁿ does not exist."""
        run, precision = self.run, self.precision
        half, middle = precision.fixed(tau / 2), run.time + tau / 2
        old_source = run.source(run.v)
        old_total = run.forced(old_source, run.time)
        old_push = precision.times(half, old_total)
        carried = self._amplifier(middle, tau)(run.v + old_push)
        treatment = run.grid.scheme.source
        if treatment == "implicit":
            return self._root(carried + precision.times(half, run.forced(0, run.time + tau)), tau)
        new_source = old_source
        if treatment == "predictor":
            Sv = self._product(run.v) if self._product else run.product(run.v, middle)
            euler = run.v + precision.times(2 * half, Sv + old_total)
            if euler.max() >= run.kappa:
                return None
            new_source = run.source(euler)
        new_total = run.forced(new_source, run.time + tau)
        return carried + (old_push if new_total is old_total else precision.times(half, new_total))

    def backward_euler(self, tau: Any) -> Integers:
        """Return the solution vⁿ of (I − τS) vⁿ = vⁿ⁻¹ + τ pⁿ⁻¹."""
        run, precision = self.run, self.precision
        total = run.forced(run.source(run.v), run.time)
        return self._amplifier(run.time + tau / 2, tau)(run.v + precision.times(precision.fixed(tau), total))

    def _amplifier(self, t: Any, tau: Any) -> _Map:
        """Return P⁻¹Q, which in two dimensions is that of x after that of y."""
        if tau in self._amplifiers:
            return self._amplifiers[tau]
        matrices = self.run.matrices(t)
        in_x, *others = (self._in_direction(S, tau) for S in matrices)

        def split(z: Integers) -> Integers:
            rows = np.array([others[0](row) for row in z.reshape(len(matrices[0]), -1)])
            return np.array([in_x(column) for column in rows.T]).T.ravel()

        amplifier = split if others else in_x
        return amplifier if self.run.problem.matrix_varies else self._amplifiers.setdefault(tau, amplifier)

    def _in_direction(self, S: Integers, tau: Any) -> _Map:
        bits = self.precision.bits
        unit, half_step = identity(len(S), bits), self.precision.times(self.precision.fixed(tau / 2), S)
        euler = self.run.grid.scheme.is_backward_euler
        P, Q = (unit - 2 * half_step, unit) if euler else (unit - half_step, unit + half_step)
        if self.run.problem.matrix_varies:
            solve = Factored(P, bits).solve
            return lambda z: solve(Q.dot(z) >> bits)
        return Multiplier(quotient(P, Q, bits), bits)

    def _root(self, r: Integers, tau: Any) -> Integers | None:
        """Return the smaller root of u − (τ/2) f p(u) = r at every node, or None if a node has none."""
        run, precision, kappa = self.run, self.precision, self.run.kappa
        theta = precision.parameters["theta"]

        def room(profile: Any) -> Any:
            """The left side is concave, and largest where (τ/2) f p'(u) = 1."""
            gap = (theta * tau / 2 * precision.number(profile)) ** (1 / (theta + 1))
            return max(precision.fixed(gap + gap / theta), 1)

        close = r > kappa - room(run.profile.max())
        if any(value > kappa - room(profile) for value, profile in zip(r[close], run.profile[close], strict=True)):
            return None
        half, fixed_theta = precision.fixed(tau / 2), precision.fixed(theta)
        u = r
        for _ in range(precision.bits):
            push = precision.times(half, run.source(u))
            change = precision.over(r + push - u, precision.one - fixed_theta * push // (kappa - u))
            u = u + change
            # Convergence is quadratic, so what remains is the square of this change.
            if change.max() <= kappa >> (precision.mp.prec // 2 + 8):
                break
        return u
