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
        self.settled = precision.fixed(precision.constant(STEADY_RATE) * kappa**-theta * self.problem.source_rate)
        self.time_scale = kappa ** (1 + theta) / (1 + theta) / self.problem.source_rate
        if scheme.until is not None:
            self.end = precision.constant(scheme.until)
        else:
            self.end = None if self.problem.autonomous else HORIZON * self.time_scale
        self._matrices, self._forcing = self.grid.matrices(), self.grid.sample("forcing")
        self.profile = self.grid.sample("profile")
        self._is_uniform = self.problem.profile == self.problem.weight == "1"
        self.steps = -1
        self.quenching_time: Any = None
        initial = self.grid.sample("psi")
        self.accept(precision.mp.zero, initial, lambda part: initial[part] * 0)

    def accept(self, time: Any, v: Integers, rate_on: Callable[[slice], Integers]) -> None:
        """`rate_on` gives v_t on some nodes. Most levels are asked for it on few."""
        self.time, self.v, self.rate_on, self.steps = time, v, rate_on, self.steps + 1
        if self.observer:
            self.observer(time, lambda part: [self.precision.number(value) for value in v[part]])

    @property
    def rate(self) -> Integers:
        return self.rate_on(slice(None))

    def matrices(self, t: Any) -> list[Integers]:
        return self.grid.matrices(t) if self.problem.matrix_varies else self._matrices

    def product(self, v: Integers, t: Any) -> Integers:
        """Return S v."""
        first, *others = self.matrices(t)
        V = v.reshape(len(first), -1)
        return sum((V.dot(S.T) for S in others), first.dot(V)).ravel() >> self.precision.bits

    def source(self, v: Integers) -> Integers:
        """Return f p(v) over the weight."""
        p = self.precision.source(self.kappa - v)
        return p if self._is_uniform else self.precision.times(self.profile, p)

    def source_slope(self) -> Integers:
        """Return the derivative of the source with respect to v, at the present level."""
        return self.precision.fixed(self.precision.parameters["theta"]) * self.source(self.v) // (self.kappa - self.v)

    def forced(self, terms: Integers, t: Any) -> Integers:
        """Return the terms plus the forcing."""
        if self.problem.forcing == "0":
            return terms
        return terms + (self.grid.sample("forcing", t) if "t" in self.problem.forcing.names else self._forcing)

    def grows(self, t: Any) -> bool:
        """Return whether the time stepping amplifies a mode in some direction. Euler's shortest step damps least."""
        scheme, precision = self.grid.scheme, self.precision
        step = None
        if scheme.is_backward_euler:
            step = precision.fixed(precision.constant(scheme.tau)) >> (ADAPTIVE_HALVINGS if scheme.adaptive else 0)
        return any(has_growing_mode(S, precision.bits, step) for S in self.matrices(t))

    def is_slow(self) -> bool:
        parts = (slice(None, None, len(self.v) // 3 + 1), slice(None))
        return self.end is None and all(abs(self.rate_on(part)).max() < self.settled for part in parts)
