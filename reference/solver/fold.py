"""The critical length, as the fold of the steady problem S(a) v + p(v) + forcing = 0."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from cases import InputError, Problem, Scheme, limits
from cases.model import require_grid_within
from cases.solution import LOST_BRANCH, CriticalLength
from reference.arithmetic.precision import DIGITS, Integers, Precision, integers
from reference.solver.linear import Factored
from reference.solver.operator import Discretisation

_ITERATIONS = 25
_POINTS = 100
_HALVINGS = 4


@dataclass(frozen=True)
class _State:
    """The steady state of a given mean, with the derivatives of v and a with respect to that mean."""

    mean: Any
    v: Integers
    length: Any
    dv: Integers
    da: Any


def critical_length(problem: Problem, scheme: Scheme | None = None, digits: int = DIGITS) -> CriticalLength:
    """Return the largest a on the branch of steady states, as an mpmath number of at least `digits` digits.

    It belongs to the scheme's grid. The problem's own length and ψ play no part.
    """
    scheme = scheme or Scheme()
    if not problem.autonomous:
        raise InputError("a critical length needs coefficients and a forcing that do not depend on t")
    require_grid_within(scheme, limits.REFERENCE_INTERVALS, "the reference solver")
    branch = _Branch(Discretisation(Precision(replace(problem, length=None, psi=0), digits), scheme))
    bracket = branch.bracket()
    length = bracket and branch.summit(*bracket)
    return CriticalLength(length, (LOST_BRANCH,) if length is None else ())


class _Branch:
    def __init__(self, grid: Discretisation) -> None:
        self.grid, self.precision = grid, grid.precision
        self.kappa, self.theta = (grid.precision.parameters[name] for name in ("kappa", "theta"))
        self.rough = grid.precision.mp.mpf("1e-4")
        self.fine = grid.precision.mp.mpf(10) ** -(grid.precision.digits // 2 + 4)

    def bracket(self) -> tuple[_State, _State] | None:
        """Return two states between which da/d(mean) changes sign."""
        mp, L = self.precision.mp, self.grid.scheme.intervals
        mean = self.kappa / (2 * (1 + self.theta))
        arch = self.precision.vector(mean * mp.pi / 2 * mp.sinpi(mp.mpf(k) / L) for k in range(1, L))
        diffusion = sum(
            self.precision.coefficient(name, [Fraction(1, 2)], 0, mp.one)[0] for name in ("d_plus", "d_minus")
        )
        if not diffusion:
            raise InputError("a critical length needs d_plus + d_minus > 0")
        guess = (mp.pi**2 * diffusion * mean * self.kappa**self.theta) ** (1 / self.precision.parameters["sigma"])
        starts = (self.newton(mean, arch, guess * mp.mpf(2) ** power, self.rough) for power in (0, 1, -1, 3, -3))
        state = next(filter(None, starts), None)
        stride = mean / 4
        for _ in range(_POINTS):
            if state is None or stride < mean / 4**_HALVINGS:
                break
            following = self.advance(state, state.mean + mp.sign(state.da) * stride, self.rough)
            if following is None:
                stride /= 4
            elif following.da * state.da <= 0:
                return state, following
            else:
                state = following
        return None

    def summit(self, old: _State, new: _State) -> Any:
        """Apply the secant method to da/d(mean) = 0. a is flat there, so half the digits in the mean suffice."""
        for _ in range(_POINTS):
            mean = new.mean - new.da * (new.mean - old.mean) / (new.da - old.da)
            change = abs(mean - new.mean) / self.kappa
            following = self.advance(new, mean, max(self.fine, min(self.rough, change**3)))
            if following is None:
                break
            if change < self.fine:
                return following.length
            old, new = new, following
        return None

    def advance(self, state: _State, mean: Any, tolerance: Any) -> _State | None:
        change = mean - state.mean
        v = state.v + self.precision.times(self.precision.fixed(change), state.dv)
        return self.newton(mean, v, state.length + change * state.da, tolerance)

    def newton(self, mean: Any, v: Integers, length: Any, tolerance: Any) -> _State | None:
        """Solve for (v, a) with the bordered Jacobian, whose last row holds the mean fixed."""
        precision, size = self.precision, len(v)
        for _ in range(_ITERATIONS):
            gap = precision.fixed(self.kappa) - v
            if gap.min() <= 0 or length <= 0:
                return None
            nudge = length * self.fine
            try:
                S, linear = self._linear(v, length)
                by_length = precision.over(self._linear(v, length + nudge)[1] - linear, precision.fixed(nudge))
                p = precision.source(gap)
                np.fill_diagonal(S, S.diagonal() + precision.fixed(self.theta) * p // gap)
                border = integers([precision.one] * size + [precision.one * 0])
                jacobian = Factored(np.vstack([np.column_stack([S, by_length]), border]), precision.bits)
            except (InputError, ZeroDivisionError):
                return None
            change = jacobian.solve(integers([*(-linear - p), precision.fixed(mean * size) - v.sum()]))
            moved = max(
                precision.number(abs(change[:-1]).max()) / self.kappa,
                abs(precision.number(change[-1])) / length,
            )
            if moved > 0.25:
                change = precision.times(change, precision.fixed(1 / (4 * moved)))
            v, length = v + change[:-1], length + precision.number(change[-1])
            if moved < tolerance:
                tangent = jacobian.solve(integers([precision.one * 0] * size + [precision.one * size]))
                return _State(mean, v, length, tangent[:-1], precision.number(tangent[-1]))
        return None

    def _linear(self, v: Integers, length: Any) -> tuple[Integers, Integers]:
        S = self.grid.matrix(0, length)
        return S, (S.dot(v) >> self.precision.bits) + self.grid.sample("forcing", 0, length)
