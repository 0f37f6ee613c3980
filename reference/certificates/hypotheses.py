"""A problem on one grid as enclosures, and the hypotheses of section 3 on it."""

from functools import cached_property, lru_cache

import numpy as np
from flint import ctx
from numpy.typing import NDArray

from cases import Problem, Scheme
from cases.expression import Expression, names_in
from cases.parts.axis import OPERATOR
from reference.arithmetic.enclosures import ZERO, Real, arithmetic, largest, smallest
from reference.arithmetic.sums import fractional_sums, grunwald
from reference.certificates.facts import every
from reference.certificates.surds import is_sigma_bound

Reals = NDArray[np.object_]


class EnclosedGrid:
    """What does not change from step to step, in one direction. It is made and used at one working precision."""

    def __init__(self, problem: Problem, scheme: Scheme, direction: int = 0) -> None:
        self.problem, self.scheme, self._arithmetic = problem, scheme, arithmetic()
        self.axis, self.intervals = problem.axes[direction], problem.layout(scheme).intervals[direction]
        self.parameters = {name: self.constant(value) for name, value in problem.constants.items()}
        self.tau, self.sigma = self.constant(scheme.tau), self.constant(self.axis.sigma)
        # Where it can be, the side is a itself, so that a − x is exactly zero there.
        length = self.parameters["length"]
        self.side = length if self.axis.stretch == "1" else self.constant(self.axis.stretch) * length
        self.h = self.side / self.intervals

    @cached_property
    def sigma_in_range(self) -> bool | None:
        return is_sigma_bound(self.axis.sigma) or (self.sigma * self.sigma + self.sigma - 4).is_nonnegative()

    @cached_property
    def sums(self) -> tuple[Reals, Reals]:
        """The brackets of (2.2) and (2.3), as matrices."""
        return _sums(self.axis.sigma, self.intervals, ctx.prec)

    def constant(self, text: Expression) -> Real:
        return text.evaluate(self._arithmetic, {})

    def at_node(self, name: str, k: int, t: Real) -> Real:
        point = {self.axis.variable: self.side if k == self.intervals else self.h * k, "t": t}
        expression = self.problem.coefficient(self.axis.key(name) if name in OPERATOR else name)
        return expression.evaluate(self._arithmetic, self.parameters | point)

    def interior(self, name: str, t: Real) -> Reals:
        return np.array([self.at_node(name, k, t) for k in range(1, self.intervals)], dtype=object)

    def at_ends(self, name: str, t: Real) -> list[Real]:
        return [self.at_node(name, k, t) for k in (0, self.intervals)]


@lru_cache(maxsize=4)
def _sums(text: Expression, L: int, bits: int) -> tuple[Reals, Reals]:
    """The cases of one table share these, and they take as long as the rest of a certificate."""
    sigma = text.evaluate(arithmetic(), {})
    z = grunwald(sigma, L + 2)
    plus, minus = fractional_sums([(1 - sigma / 2) * w for w in z], [sigma / 2 * w for w in z], L)
    if is_sigma_bound(text):
        # w_2 = σ (σ² + σ − 4)/4 vanishes here.
        rows = np.arange(1, L - 1)
        plus[rows, rows - 1] = minus[rows - 1, rows] = ZERO
    plus.flags.writeable = minus.flags.writeable = False
    return plus, minus


class Hypotheses:
    """The stated hypotheses at time t: σ in range, d₊ and d₋ positive, and τ below the step bound.

    The step bound is h^σ / (2 (max d₊ + max d₋) + c_max), and c_max can be read in two ways.
    """

    def __init__(self, grid: EnclosedGrid, t: Real) -> None:
        self._grid, self._t = grid, t
        self.d_plus, self.d_minus, self.c = (grid.interior(name, t) for name in ("d_plus", "d_minus", "c"))
        self.weight = grid.interior("weight", t)
        inside = {"d_plus": self.d_plus, "d_minus": self.d_minus}
        self._diffusion = 2 * sum((largest([*inside[name], *grid.at_ends(name, t)]) for name in inside), ZERO)
        self._others = every(grid.sigma_in_range, *(d.is_positive() for d in (*self.d_plus, *self.d_minus)))

    @cached_property
    def step_bound(self) -> Real:
        """We multiply the paper's bound by the least weight on the interior nodes."""
        return smallest(self.weight) * self._grid.h**self._grid.sigma / (self._diffusion + largest(abs(self.c)))

    @property
    def absolute(self) -> bool | None:
        """Whether they hold with c_max the largest |c| on the interior nodes."""
        return every(self._others, (self.step_bound - self._grid.tau).is_positive())

    @property
    def signed(self) -> bool | None:
        """Whether they hold with c_max the largest c, whether or not the two end nodes are counted."""
        grid, ends = self._grid, self._grid.at_ends("c", self._t)
        if (pole := self._pole()) is not None:
            if pole.is_positive():
                return False
            ends = ends[1:] if (-pole).is_positive() else ends
        least, most = (self._diffusion + largest(c) for c in (self.c, [*self.c, *ends]))
        return every(self._others, least.is_positive(), (grid.h**grid.sigma - grid.tau * most).is_positive())

    def _pole(self) -> Real | None:
        """Return b if c is written b/x for a b that does not depend on x. Then c(0) is infinite, with b's sign."""
        c, x = self._grid.problem.coefficient(self._grid.axis.key("c")).tree, self._grid.axis.variable
        if c[0] != "/" or c[2] != ("name", x) or x in names_in(c[1]):
            return None
        return self._grid.at_node("c", 1, self._t) * self._grid.h
