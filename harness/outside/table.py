"""The checks of a solver under test, each with what it needs of a case."""

from collections.abc import Callable, Iterable

from cases.case import Case
from harness.checks.needs import EXPECT, RUN, Need
from harness.outside import convergence, scheme_checks, shape
from harness.outside.solver import OutsideRuns, OutsideSolver
from harness.results.result import Result

Checks = dict[str, tuple[Callable[[Case, OutsideRuns], Iterable[Result]], tuple[Need, ...]]]

_OF_SCHEME: Checks = {
    "published": (scheme_checks.published, (RUN, EXPECT)),
    "reference": (scheme_checks.against_reference, (RUN,)),
    "shape": (shape.check, (RUN,)),
}
_OF_EQUATION: Checks = {
    "convergence": (convergence.check, (RUN,)),
    "shape": (shape.check, (RUN,)),
}


def checks_for(solver: OutsideSolver) -> Checks:
    """Return the checks that hold the solver to scheme (2.8), or only to the equation."""
    return _OF_EQUATION if solver.own_scheme else _OF_SCHEME
