"""Steady states of S v + source + forcing = 0: one of a given mean, and one that is small enough to start from."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from cases import InputError
from cases.folds import (
    RANGES,
    none_small,
    none_up_to,
)
from reference.arithmetic.precision import Integers, Number, integers
from reference.solver.linear import Inverse
from reference.solver.operator import Discretisation
from reference.solver.source import Source

_ITERATIONS = 25


@dataclass(frozen=True)
class State:
    """The steady state of a given mean, with the derivatives of v and of its `value` with respect to that mean.

    The value is the length a, or the load.

    `mixed` is the share of the response to more source that goes the other way. It shows a state off the lowest branch.
    """

    mean: Number
    v: Integers
    value: Number
    dv: Integers
    da: Number
    mixed: float


class SteadyStates:
    def __init__(self, grid: Discretisation) -> None:
        self.grid, self.precision = grid, grid.precision
        self.scale = grid.precision.problem.nonlinearity.scale
        self.rough = grid.precision.mp.mpf("1e-4")
        self.fine = grid.precision.mp.mpf(10) ** -(grid.precision.digits // 2 + 4)

    def small(self) -> State:
        """Return a stable state at a length or load so small that it moves v little."""
        problem, mp = self.precision.problem, self.precision.mp
        (least, greatest), value, found = RANGES[problem.sought or ""], mp.one, None
        while least <= value <= greatest:
            state, moved = self._settled(value)
            if moved < 0.1:
                found = state
            if found and (moved > 0.02 or value < 1):
                return found
            value *= 4 if found else 0.25
        raise none_up_to(problem, float(found.value)) if found else none_small(problem)

    def _settled(self, value: Number) -> tuple[State | None, Number]:
        """Take damped implicit steps from v = 0. Return the state, and the share of the reach by which it is moved."""
        precision, number = self.precision, self.precision.number
        v, first = precision.vector([0] * self.grid.layout.size), None
        with suppress(InputError, ZeroDivisionError):
            for _ in range(2 * _ITERATIONS):
                S, p, rate, slope = self._terms(v, value)
                first, reach = abs(p) if first is None else first, self._reach(v)
                if not (damping := precision.fixed(number(abs(rate).max()) / (0.3 * reach))):
                    break
                change = Inverse(np.diag(damping - np.minimum(slope, 0)) - S, precision.bits).solve(rate)
                if (v := v + change).max() >= self.grid.reaction.limit:
                    break
                if number(abs(change).max()) < 1e-3 * reach:
                    solve = Inverse(-S - np.diag(slope), precision.bits).solve
                    pushed, state = (
                        solve(0 * v + precision.one),
                        self.newton(number(v.sum()) / len(v), v, value, 1e9, False),
                    )
                    if state is None or pushed.max() < -pushed.min() or number(abs(solve(rate)).max()) > 0.01 * reach:
                        break
                    moved = max(number(abs(state.dv).max()) * value / abs(state.da), number(abs(solve(first)).max()))
                    return state, moved / reach
        return None, precision.mp.inf

    def _reach(self, v: Integers) -> float:
        return float(self.precision.problem.nonlinearity.clock.reach(float(self.precision.number(max(v, key=abs)))))

    def advance(self, state: State, mean: Number, tolerance: Number) -> State | None:
        change = mean - state.mean
        v = state.v + self.precision.times(self.precision.fixed(change), state.dv)
        return self.newton(mean, v, state.value + change * state.da, tolerance)

    def newton(self, mean: Number, v: Integers, length: Number, tolerance: Number, moves: bool = True) -> State | None:
        """Solve for v and the length or load with the bordered Jacobian, whose last row holds the mean fixed.

        Unless it `moves`, the given state is returned with its derivatives.
        """
        precision, size = self.precision, len(v)
        for _ in range(_ITERATIONS):
            if v.max() >= self.grid.reaction.limit or length <= 0:
                return None
            nudge = length * self.fine
            try:
                S, p, rate, slope = self._terms(v, length)
                by_length = precision.over(self._terms(v, length + nudge)[2] - rate, precision.fixed(nudge))
                np.fill_diagonal(S, S.diagonal() + slope)
                border = integers([precision.one] * size + [precision.one * 0])
                jacobian = Inverse(np.vstack([np.column_stack([S, by_length]), border]), precision.bits)
                zero, excess = precision.one * 0, precision.fixed(mean * size) - v.sum()
                columns = [*-rate, excess], [zero] * size + [precision.one * size], [*p, zero]
                change, tangent, pushed = jacobian.solve(np.column_stack(list(map(integers, columns)))).T
            except (InputError, ZeroDivisionError):
                return None
            change = change * moves
            scale = max(self.scale, precision.number(v.max()))
            moved = max(precision.number(abs(change[:-1]).max()) / scale, abs(precision.number(change[-1])) / length)
            if moved > 0.25:
                change = precision.times(change, precision.fixed(1 / (4 * moved)))
            v, length = v + change[:-1], length + precision.number(change[-1])
            if moved < tolerance:
                response = (tangent[-1] * pushed - pushed[-1] * tangent)[:-1]
                # Only without negative entries beside the diagonal must it have one sign.
                monotone = (S[~np.eye(size, dtype=bool)] >= 0).all()
                mixed = min(response.max(), -response.min()) / (abs(response).max() or 1) if monotone else 0
                return State(mean, v, length, tangent[:-1], precision.number(tangent[-1]), float(mixed))
        return None

    def _terms(self, v: Integers, value: Number) -> tuple[Integers, ...]:
        """Return S, the reaction, the sum of all terms, and the slope of the source."""
        grid, precision = self.grid, self.precision
        length, load = (None, value) if precision.problem.sought == "load" else (value, None)
        S, source = grid.whole(grid.matrices(0, length)), Source(grid, length, load)
        rate = (S.dot(v) >> precision.bits) + grid.sample("forcing", 0, length) + (p := source.value(v))
        return S, source.reaction_term(v) if precision.problem.inflows else p, rate, source.slope(v)
