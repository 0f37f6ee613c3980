"""The semi-discrete equation (2.7): dv/dt = S(t) v + p(v) + forcing(t)."""

from collections.abc import Callable
from dataclasses import dataclass

from cases import Problem, Scheme
from harness.solver.operator import FloatArray, Operator, assemble, nodes, sample
from harness.solver.spectrum import damping_step, has_growing_mode

# Called with the times and the interior values (one row a level) of consecutive levels, from level 0.
Observer = Callable[[FloatArray, FloatArray], None]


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
        self.nodes = nodes(problem, scheme.intervals)
        self.initial = sample(problem, "psi", self.nodes[1:-1])
        self._operator = assemble(problem, scheme)
        self._forcing = sample(problem, "forcing", self.nodes[1:-1])
        self._forcing_varies = "t" in problem.forcing.names

    def operator(self, t: float) -> Operator:
        return assemble(self.problem, self.scheme, t) if self.problem.matrix_varies else self._operator

    def forcing(self, t: float) -> FloatArray:
        return sample(self.problem, "forcing", self.nodes[1:-1], t) if self._forcing_varies else self._forcing

    def source(self, v: FloatArray) -> FloatArray:
        return (self.kappa - v) ** -self.theta

    def grows(self, t: float) -> bool:
        """Return whether the time stepping amplifies a mode of S."""
        return has_growing_mode(self.operator(t), damping_step(self.scheme))
