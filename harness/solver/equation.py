"""The semi-discrete equation (2.7): dv/dt = S(t) v + f p(v) + forcing(t), with all three divided by the weight."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import TypeVar

from cases import InputError, Problem, Scheme
from harness.solver.grid import Grid
from harness.solver.operator import FloatArray, Operator, operators_of
from harness.solver.spectrum import damping_step, has_growing_mode

# Called with the times and the interior values (one row a level) of consecutive levels, from level 0.
Observer = Callable[[FloatArray, FloatArray], None]
Sampled = TypeVar("Sampled")


@dataclass(frozen=True)
class Ending:
    """How an integration ended, on the interior nodes."""

    status: str
    time: float
    v: FloatArray
    rate: FloatArray
    steps: int
    quenching_time: float | None = None


class Equation:
    """A problem on one grid. What does not depend on t is computed once."""

    def __init__(self, problem: Problem, scheme: Scheme) -> None:
        self.problem, self.scheme = problem, scheme
        self.kappa, self.theta = problem.parameters["kappa"], problem.parameters["theta"]
        self.grid = Grid(problem, scheme)
        self.initial = self.grid.sample("psi")
        self._operators = operators_of(problem, scheme)
        self._weight = 1.0 if problem.weight == "1" else self.grid.sample("weight")
        self.profile = self.grid.sample("profile") / self._weight
        self._forcing = self.grid.sample("forcing") / self._weight
        self._forcing_varies = "t" in problem.forcing.names
        # Several stages of a step, and the start of the next, share their time.
        self._operators_at = lru_cache(1)(partial(self._at, partial(operators_of, problem, scheme)))
        self._forcing_at = lru_cache(1)(partial(self._at, partial(self.grid.sample, "forcing")))
        # Whether `grows` has met a sign of growth that it could neither confirm nor rule out.
        self.undecided = False

    def _at(self, sample: Callable[[float], Sampled], t: float) -> Sampled:
        """The integrator crosses a jump in steps of a few floats, and may meet the one at which it is 0/0."""
        try:
            return sample(t)
        except InputError:
            if self.scheme.tau is not None or t in (0, float(self.scheme.until or 0)):
                raise
            return sample(math.nextafter(t, 0))

    def operators(self, t: float) -> list[Operator]:
        """Return the S of each direction."""
        return self._operators_at(t) if self.problem.matrix_varies else self._operators

    @property
    def norm(self) -> float:
        """‖S‖∞ at the start."""
        return sum(operator.norm for operator in self._operators)

    def forcing(self, t: float) -> FloatArray:
        return self._forcing_at(t) / self._weight if self._forcing_varies else self._forcing

    def source(self, v: FloatArray) -> FloatArray:
        return self.profile * (self.kappa - v) ** -self.theta

    def grows(self, t: float) -> bool:
        """Return whether the time stepping amplifies a mode of the S of some direction."""
        verdicts = [has_growing_mode(operator, damping_step(self.scheme)) for operator in self.operators(t)]
        self.undecided |= None in verdicts
        return any(verdicts)
