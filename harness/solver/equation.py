"""The semi-discrete equation (2.7): dv/dt = S(t) v + f g(v) + forcing(t), with all three divided by the weight."""

import math
from collections.abc import Callable
from functools import lru_cache, partial
from typing import TypeVar

from cases import InputError, Problem, Scheme
from cases.numerics.arrays import FloatArray
from cases.solution import FloatSolution, Solution, by_axis
from harness.solver.grid import Grid
from harness.solver.operator import Operator, operators_of
from harness.solver.parts import FAST, Reaction
from harness.solver.spectrum import has_growing_mode

# Called with the times and the unknown values (one row a level) of consecutive levels, from level 0.
Observer = Callable[[FloatArray, FloatArray], None]
Sampled = TypeVar("Sampled")


class Equation:
    """A problem on one grid. What does not depend on t is computed once."""

    def __init__(self, problem: Problem, scheme: Scheme) -> None:
        self.problem, self.scheme = problem, scheme
        FAST.require(problem, scheme)
        self.reaction: Reaction = FAST.part(problem.nonlinearity.name)(problem)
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
        return self.profile * self.reaction.value(v)

    def source_slope(self, v: FloatArray) -> FloatArray:
        return self.profile * self.reaction.slope(v)

    def grows(self, t: float, damping: float = 0.0) -> bool:
        """Return whether the S of some direction has a growing mode that steps with this `damping` amplify."""
        verdicts = [has_growing_mode(operator, damping) for operator in self.operators(t)]
        self.undecided |= None in verdicts
        return any(verdicts)

    def solution(
        self, status: str, t: float, v: FloatArray, rate: FloatArray, steps: int, quenching_time: float | None = None
    ) -> FloatSolution:
        """Return the end of a run, given v and v_t on the unknowns."""
        nodes = by_axis(self.grid.axes, self.grid.peak(v) if status == "quenched" else ())
        v, rate = map(self.grid.layout.whole, (v, rate))
        return Solution(status, t, v=v, v_t=rate, steps=steps, quenching_time=quenching_time, **nodes)
