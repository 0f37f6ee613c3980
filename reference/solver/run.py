"""What the two ways of advancing in time have in common."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from cases.solution import ADAPTIVE_HALVINGS, HORIZON, STEADY_RATE
from reference.arithmetic.precision import Integers
from reference.solver.operator import Discretisation
from reference.solver.spectrum import has_growing_mode

# Called for every level from 0 with its time and a function that returns a slice of its interior values.
Observer = Callable[[Any, Callable[[slice], list[Any]]], None]


@dataclass
class Run:
    """The level that a run has reached."""

    grid: Discretisation
    observer: Observer | None

    def __post_init__(self) -> None:
        precision, scheme = self.grid.precision, self.grid.scheme
        self.precision, self.problem = precision, precision.problem
        kappa, theta = precision.parameters["kappa"], precision.parameters["theta"]
        self.kappa = precision.fixed(kappa)
        self.settled = precision.fixed(precision.constant(STEADY_RATE) * kappa**-theta)
        self.time_scale = kappa ** (1 + theta) / (1 + theta)
        if scheme.until is not None:
            self.end = precision.constant(scheme.until)
        else:
            self.end = None if self.problem.autonomous else HORIZON * self.time_scale
        self._matrix, self._forcing = self.grid.matrix(), self.grid.sample("forcing")
        self.steps = -1
        self.quenching_time: Any = None
        initial = self.grid.sample("psi")
        self.accept(precision.mp.zero, initial, initial * 0)

    def accept(self, time: Any, v: Integers, rate: Integers) -> None:
        self.time, self.v, self.rate, self.steps = time, v, rate, self.steps + 1
        if self.observer:
            self.observer(time, lambda part: [self.precision.number(value) for value in v[part]])

    def matrix(self, t: Any) -> Integers:
        return self.grid.matrix(t) if self.problem.matrix_varies else self._matrix

    def forcing(self, t: Any) -> Integers:
        return self.grid.sample("forcing", t) if "t" in self.problem.forcing.names else self._forcing

    def grows(self, t: Any) -> bool:
        """Return whether the time stepping amplifies a mode of S. Of Euler's steps, the shortest damps least."""
        scheme, precision = self.grid.scheme, self.precision
        step = None
        if scheme.is_backward_euler:
            step = precision.fixed(precision.constant(scheme.tau)) >> (ADAPTIVE_HALVINGS if scheme.adaptive else 0)
        return has_growing_mode(self.matrix(t), precision.bits, step)

    def is_steady(self) -> bool:
        return self.end is None and max(self.rate.max(), -self.rate.min()) < self.settled
