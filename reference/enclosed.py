"""The matrices of one step of (2.8) and the paper's hypotheses on them, rigorously enclosed."""

from functools import cached_property
from typing import Any

import numpy as np

from cases import Problem, Scheme
from cases.expression import Expression
from reference.balls import Ball
from reference.enclosures import Enclosures, Real, every
from reference.linear import identity
from reference.sums import difference, fractional_sums, grunwald
from reference.surds import is_sigma_bound


class EnclosedGrid:
    """What does not change from step to step."""

    def __init__(self, problem: Problem, scheme: Scheme, digits: int) -> None:
        self.problem, self.scheme, self.numbers = problem, scheme, Enclosures(digits)
        self.parameters = {name: self.constant(getattr(problem, name)) for name in problem.parameters}
        self.tau = self.constant(scheme.tau)
        sigma, L = self.parameters["sigma"], scheme.intervals
        self.h = self.parameters["length"] / L
        z = grunwald(sigma, L + 2)
        self.plus, self.minus = fractional_sums([(1 - sigma / 2) * w for w in z], [sigma / 2 * w for w in z], L)
        self.sigma_in_range = (sigma * sigma + sigma - 4).is_nonnegative()
        if is_sigma_bound(problem.sigma):
            # w_2 = σ (σ² + σ − 4)/4 vanishes here.
            self.sigma_in_range = True
            rows = np.arange(1, L - 1)
            self.plus[rows, rows - 1] = self.minus[rows - 1, rows] = self.numbers.exact(0)

    def constant(self, text: Expression) -> Real:
        return text.evaluate(self.numbers.arithmetic, {})

    def at_node(self, name: str, k: int, t: Real) -> Real:
        values = self.parameters | {"x": self.h * k, "t": t}
        return self.problem.coefficient(name).evaluate(self.numbers.arithmetic, values)

    def interior(self, name: str, t: Real) -> Any:
        return np.array([self.at_node(name, k, t) for k in range(1, self.scheme.intervals)], dtype=object)


class EnclosedStep:
    """P and Q at time t, as I ∓ scale × A with A = h^σ S, which stays rational more often than S."""

    def __init__(self, grid: EnclosedGrid, t: Real) -> None:
        self.grid, self.numbers, self._t = grid, grid.numbers, t
        sigma, size = grid.parameters["sigma"], grid.scheme.intervals - 1
        self.scale = grid.tau / grid.h**sigma / 2
        self._d_plus, self._d_minus, self.c = (grid.interior(name, t) for name in ("d_plus", "d_minus", "c"))
        self.A = self._d_plus[:, None] * grid.plus + self._d_minus[:, None] * grid.minus
        # Summed by parts, so that sums which vanish do so exactly.
        self.row_sums = self._d_plus * grid.plus.sum(axis=1) + self._d_minus * grid.minus.sum(axis=1)
        if grid.problem.b is None:
            drift = self.c * grid.h ** (sigma - 1)
        else:
            drift = np.array([grid.parameters["b"] / k for k in range(1, size + 1)]) * grid.h ** (sigma - 2)
        for k, term in enumerate(drift):
            ahead, behind = (abs(term) + term) / 4, (term - abs(term)) / 4
            if (sign := term.is_nonnegative()) is not None:
                ahead, behind = (term / 2, term * 0) if sign else (term * 0, term / 2)
            for part, negative in ((ahead, False), (behind, True)):
                for offset, factor in difference(grid.scheme.convection, negative).items():
                    if 0 <= k + offset < size:
                        self.A[k, k + offset] += part * factor
                    else:
                        self.row_sums[k] -= part * factor

    @cached_property
    def step_bound(self) -> Real:
        """h^σ / (2 (max d₊ + max d₋) + max |c|), with d at the ends included where it is finite."""
        total = self.numbers.largest(abs(self.c))
        for name, inside in (("d_plus", self._d_plus), ("d_minus", self._d_minus)):
            total += 2 * self.numbers.largest([*inside, *self._at_ends(name)])
        return self.grid.h ** self.grid.parameters["sigma"] / total

    @cached_property
    def hypotheses(self) -> dict[str, bool | None]:
        """Each stated hypothesis of the lemmas, decided apart from their conclusions."""
        return {
            "sigma": self.grid.sigma_in_range,
            "step": (self.step_bound - self.grid.tau).is_positive(),
            "diffusion": self.numbers.smallest([*self._d_plus, *self._d_minus]).is_positive(),
        }

    @property
    def hypotheses_hold(self) -> bool | None:
        return every(*self.hypotheses.values())

    def ball(self, sign: int) -> Ball:
        """Enclose I + sign (τ/2) S: P for −1 and Q for +1."""
        bits, size = self.numbers.bits, len(self.A)
        scale_low, scale_high = self.scale.bounds
        middle, spread = identity(size, bits), 0
        for index, entry in np.ndenumerate(self.A):
            low, high = entry.bounds
            if low or high:
                middle[index] += sign * (low * scale_low * 2**bits).__floor__()
                if low is not high or scale_low is not scale_high:
                    spread = max(spread, (high - low) * scale_high + abs(low) * (scale_high - scale_low))
        return Ball(middle, size * (int(spread * 2**bits) + 2), bits)

    @cached_property
    def inverse(self) -> Ball | None:
        """An enclosure of P⁻¹."""
        return self.ball(-1).inverse()

    def _at_ends(self, name: str) -> list[Real]:
        values = []
        for k in (0, self.grid.scheme.intervals):
            try:
                value = self.grid.at_node(name, k, self._t)
                values.append(self.numbers.between(*value.bounds))
            except (ArithmeticError, ValueError):
                continue
        return values
