"""The critical length, as the fold of the steady problem S(a) v + f g(v) + forcing = 0."""

from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import product

import numpy as np

from cases import InputError, Problem, Scheme, limits
from cases.runnable import require_reference_grid
from cases.solution import LOST_BRANCH, CriticalLength, critical_area
from reference.arithmetic.precision import DIGITS, Integers, Number, Precision, integers
from reference.solver.linear import Factored
from reference.solver.operator import Discretisation, whole

_ITERATIONS = 25
_POINTS = 100
_HALVINGS = 9
_MIXED = 1e-3


@dataclass(frozen=True)
class _State:
    """The steady state of a given mean, with the derivatives of v and a with respect to that mean.

    `mixed` is the share of the response to more source that goes the other way. It shows a state off the lowest branch.
    """

    mean: Number
    v: Integers
    length: Number
    dv: Integers
    da: Number
    mixed: float


def critical_length(problem: Problem, scheme: Scheme | None = None, digits: int = DIGITS) -> CriticalLength[Number]:
    """Return the largest a on the branch of steady states, as an mpmath number of at least `digits` digits.

    It belongs to the scheme's grid. The problem's own length and ψ play no part.
    """
    scheme = scheme or Scheme()
    if not problem.autonomous:
        raise InputError("a critical length needs coefficients and a forcing that do not depend on t")
    require_reference_grid(replace(problem, length=None), scheme)
    branch = _Branch(Discretisation(Precision(replace(problem, length=None, psi=0, weight=1), digits), scheme))
    length = branch.largest_length()
    if length is None:
        return CriticalLength(None, (LOST_BRANCH,))
    warnings = [
        f"{name} changes its shape with the length, and the reference does not look for a fold on a shorter one"
        for name in problem.reshaped_by_length
    ]
    return CriticalLength(length, tuple(warnings), critical_area(branch.grid.sides(length)))


class _Branch:
    def __init__(self, grid: Discretisation) -> None:
        self.grid, self.precision = grid, grid.precision
        self.scale = grid.precision.problem.nonlinearity.scale
        self.rough = grid.precision.mp.mpf("1e-4")
        self.fine = grid.precision.mp.mpf(10) ** -(grid.precision.digits // 2 + 4)

    def largest_length(self) -> Number:
        """Follow the branch until da/d(mean) changes sign."""
        mp, problem = self.precision.mp, self.precision.problem
        layout, count, g = self.grid.layout, len(problem.axes), problem.nonlinearity
        mean = mp.mpf(g.clock.reach(0.0)) / 2 / count
        # The mean of the sine of the phase is 2/π, or 1 between two free ends.
        modes = (
            [
                mp.sinpi(self.precision.ratio(first + (last - first) * each)) * (mp.pi / 2 if last > first else 1)
                for each in shares
            ]
            for (first, last), shares in zip(layout.phases, self.grid.shares, strict=True)
        )
        arch = self.precision.vector(mean * mp.fprod(each) for each in product(*modes))
        guesses, middle = [], [(Fraction(1, 2),) * count]
        for axis, side in zip(problem.axes, self.grid.sides(mp.one), strict=True):
            diffusion = sum(self.precision.coefficient(key, middle, 0, mp.one)[0] for key in axis.operator[:2])
            reach = mp.pi**2 * diffusion * mean * count**2 / g.value(0.0) / problem.usual_sizes[0]
            guesses.append(reach ** (1 / self.precision.constant(axis.sigma)) / side)
        if not (guess := max(guesses)):
            raise InputError("a critical length needs d_plus + d_minus > 0")
        while not self.grid.sample("profile", 0, guess).any():
            if (guess := guess * 3 / 2) > limits.LENGTH[1]:
                raise InputError("a critical length needs a profile that is not zero on every node")
        # Under a narrow profile that mean may lie past the fold already.
        tries = product((1, 8), (0, 1, -1, 3, -3))
        starts = (self.newton(mean / k, arch // k, guess * mp.mpf(2) ** power, self.rough) for k, power in tries)
        state = next((each for each in starts if each and each.mixed < _MIXED), None)
        stride = mean / 4
        for _ in range(_POINTS):
            if state is None or stride < mean / 4**_HALVINGS:
                break
            following = self.advance(state, state.mean + mp.sign(state.da) * stride, self.rough)
            if following and following.da * state.da <= 0:
                if (top := self.summit(state, following)) and top.mixed < _MIXED**3:
                    return top.length
            elif following and following.mixed < _MIXED:
                state = following
                continue
            stride /= 4
        return None

    def summit(self, old: _State, new: _State) -> _State | None:
        """Apply the secant method to da/d(mean) = 0. a is flat there, so half the digits in the mean suffice."""
        for _ in range(_POINTS):
            mean = new.mean - new.da * (new.mean - old.mean) / (new.da - old.da)
            change = abs(mean - new.mean) / self.scale
            following = self.advance(new, mean, max(self.fine, min(self.rough, change**3)))
            if following is None:
                break
            if change < self.fine:
                return following
            old, new = new, following
        return None

    def advance(self, state: _State, mean: Number, tolerance: Number) -> _State | None:
        change = mean - state.mean
        v = state.v + self.precision.times(self.precision.fixed(change), state.dv)
        return self.newton(mean, v, state.length + change * state.da, tolerance)

    def newton(self, mean: Number, v: Integers, length: Number, tolerance: Number) -> _State | None:
        """Solve for (v, a) with the bordered Jacobian, whose last row holds the mean fixed."""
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
                jacobian = Factored(np.vstack([np.column_stack([S, by_length]), border]), precision.bits)
            except (InputError, ZeroDivisionError):
                return None
            change = jacobian.solve(integers([*-rate, precision.fixed(mean * size) - v.sum()]))
            moved = max(
                precision.number(abs(change[:-1]).max()) / self.scale, abs(precision.number(change[-1])) / length
            )
            if moved > 0.25:
                change = precision.times(change, precision.fixed(1 / (4 * moved)))
            v, length = v + change[:-1], length + precision.number(change[-1])
            if moved < tolerance:
                tangent = jacobian.solve(integers([precision.one * 0] * size + [precision.one * size]))
                pushed = jacobian.solve(integers([*p, precision.one * 0]))
                response = (tangent[-1] * pushed - pushed[-1] * tangent)[:-1]
                # Only without negative entries beside the diagonal must it have one sign.
                monotone = (S[~np.eye(size, dtype=bool)] >= 0).all()
                mixed = min(response.max(), -response.min()) / abs(response).max() if monotone else 0
                return _State(mean, v, length, tangent[:-1], precision.number(tangent[-1]), float(mixed))
        return None

    def _terms(self, v: Integers, length: Number) -> tuple[Integers, ...]:
        """Return S, the source, the sum of all terms, and the slope of the source."""
        grid, precision = self.grid, self.precision
        S = whole(grid.matrices(0, length))
        f, g = grid.sample("profile", 0, length), grid.reaction.value(v)
        p, slope = precision.times(f, g), precision.times(f, grid.reaction.slope(v, g))
        return S, p, (S.dot(v) >> precision.bits) + grid.sample("forcing", 0, length) + p, slope
