"""The ways of taking one step in time: scheme (2.8) as it is written, and backward Euler."""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from cases.runnable import require_split_steps
from cases.scheme import BACKWARD_EULER, CRANK_NICOLSON
from cases.solution import ADAPTIVE_HALVINGS
from reference.arithmetic.precision import Fixed, Integers, Number
from reference.solver.linear import Inverse, Multiplier, identity
from reference.solver.run import Run

_Map = Callable[[Integers], Integers]


class Stepper(ABC):
    def __init__(self, run: Run) -> None:
        require_split_steps(run.problem)
        self.run, self.precision = run, run.precision
        self._amplifiers: dict[Number, _Map] = {}
        first, *others = run.matrices(0)
        self._product = None if others or run.problem.matrix_varies else Multiplier(first, run.precision.bits)

    @abstractmethod
    def step(self, v: Integers, tau: Number) -> Integers | None:
        """Return the level after v, which stands at the run's time, or None if there is none."""

    @abstractmethod
    def sides(self, unit: Integers, half_step: Integers) -> tuple[Integers, Integers]:
        """Return P and Q, given I and (τ/2) S."""

    def damping(self) -> Fixed | None:
        return None

    def _amplifier(self, t: Number, tau: Number) -> _Map:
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

    def _in_direction(self, S: Integers, tau: Number) -> _Map:
        bits = self.precision.bits
        unit, half_step = identity(len(S), bits), self.precision.times(self.precision.fixed(tau / 2), S)
        P, Q = self.sides(unit, half_step)
        if self.run.problem.matrix_varies:
            solve = Inverse(P, bits).solve
            return lambda z: solve(Q.dot(z) >> bits)
        return Multiplier(Inverse(P, bits).solve(Q), bits)


class CrankNicolson(Stepper):
    def sides(self, unit: Integers, half_step: Integers) -> tuple[Integers, Integers]:
        return unit - half_step, unit + half_step

    def step(self, v: Integers, tau: Number) -> Integers | None:
        """Return vⁿ = P⁻¹Q (vⁿ⁻¹ + (τ/2) pⁿ⁻¹) + (τ/2) pⁿ, or None where pⁿ does not exist."""
        run, precision = self.run, self.precision
        half, middle = precision.fixed(tau / 2), run.time + tau / 2
        old_source = run.source(v, run.time)
        old_total = run.forced(old_source, run.time)
        old_push = precision.times(half, old_total)
        carried = self._amplifier(middle, tau)(v + old_push)
        treatment = run.grid.scheme.source
        if treatment == "implicit":
            known = carried + precision.times(half, run.forced(0 * v, run.time + tau))
            return run.terms.root(known, tau / 2, run.time + tau)
        new_source = old_source
        if treatment == "predictor":
            Sv = self._product(v) if self._product else run.product(v, middle)
            euler = v + precision.times(2 * half, Sv + old_total)
            if euler.max() >= run.limit:
                return None
            new_source = run.source(euler, run.time + tau)
        new_total = run.forced(new_source, run.time + tau)
        return carried + (old_push if new_total is old_total else precision.times(half, new_total))


class BackwardEuler(Stepper):
    def sides(self, unit: Integers, half_step: Integers) -> tuple[Integers, Integers]:
        return unit - 2 * half_step, unit

    def damping(self) -> Fixed:
        """The shortest step damps least."""
        scheme, precision = self.run.grid.scheme, self.precision
        return precision.fixed(precision.constant(scheme.tau)) >> (ADAPTIVE_HALVINGS if scheme.adaptive else 0)

    def step(self, v: Integers, tau: Number) -> Integers:
        """Return the solution vⁿ of (I − τS) vⁿ = vⁿ⁻¹ + τ pⁿ⁻¹."""
        run, precision = self.run, self.precision
        total = run.forced(run.source(v, run.time), run.time)
        return self._amplifier(run.time + tau / 2, tau)(v + precision.times(precision.fixed(tau), total))


STEPPERS: dict[str, type[Stepper]] = {CRANK_NICOLSON: CrankNicolson, BACKWARD_EULER: BackwardEuler}
