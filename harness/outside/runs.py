"""What the checks of a solver under test are given: its answers, each asked for once, our solvers and its table."""

from dataclasses import dataclass, field, replace

from cases import Problem, Scheme
from cases.errors import SolverError
from harness.measure.both import Solvers
from harness.outside.process import TimedOut
from harness.outside.protocol import Answer, Declined
from harness.outside.solver import OutsideSolver
from harness.results.result import Result
from harness.store.tables import Table

DECLINED = Result.not_applicable("all", "the solver under test answers `unsupported`; give it a case that it can solve")

UNSUPPORTED = "it answers `unsupported`"


@dataclass
class OutsideRuns:
    solver: OutsideSolver
    ours: Solvers
    stored: Table = field(default_factory=lambda: Table("missing"))
    _answers: dict[tuple[Problem, Scheme], Answer | None] = field(default_factory=dict)
    _failures: dict[Problem, SolverError] = field(default_factory=dict)
    _failed_grids: set[int] = field(default_factory=set)
    # The lead for each kind of failure, once it has been sought.
    leads: dict[str, str | None] = field(default_factory=dict)

    def for_probing(self) -> "OutsideRuns":
        """Return runs with the same answers, in which a grid that fails is not lost to the checks."""
        return replace(self, _failed_grids=set(self._failed_grids))

    def solve(self, scheme: Scheme, problem: Problem | None = None) -> Answer | None:
        """Return its answer, or None if it declines. After one failure a problem is not tried again."""
        problem = problem or self.ours.case.problem
        if problem in self._failures:
            raise self._failures[problem]
        try:
            return self._ask(problem, scheme)
        except SolverError as error:
            self._failures[problem] = error
            raise

    def attempt(self, scheme: Scheme, problem: Problem) -> Answer | None:
        """Make a request that a check can do without. If it fails, only this grid is not tried again."""
        if scheme.intervals not in self._failed_grids or (problem, scheme) in self._answers:
            try:
                return self._ask(problem, scheme)
            except SolverError:
                self._failed_grids.add(scheme.intervals)
        return None

    def probe(self, scheme: Scheme, problem: Problem) -> Answer | str:
        """Return its answer to a request that may well be beyond it, or why there is none. Raise only TimedOut."""
        try:
            return self._ask(problem, scheme) or UNSUPPORTED
        except TimedOut:
            raise
        except SolverError as error:
            return str(error)

    def _ask(self, problem: Problem, scheme: Scheme) -> Answer | None:
        if (problem, scheme) not in self._answers:
            try:
                self._answers[problem, scheme] = self.solver.solve(problem, scheme)
            except Declined:
                self._answers[problem, scheme] = None
        return self._answers[problem, scheme]
