"""The checks of a solver under test, each with what it needs of a case."""

from collections.abc import Callable, Iterable

from cases.case import Case
from harness.checks.needs import EXPECT, LENGTH, OF_SCHEME, RUN, SINGLE, Need
from harness.outside import scheme_checks, shape
from harness.outside.equation import companion, convergence, expectations
from harness.outside.protocol import CRITICAL_LENGTH
from harness.outside.runs import OutsideRuns
from harness.outside.solver import OutsideSolver
from harness.results.result import Result

Checks = dict[str, tuple[Callable[[Case, OutsideRuns], Iterable[Result]], tuple[Need, ...]]]

_NOT_FOLD = Need(
    lambda case: case.kind != CRITICAL_LENGTH,
    f"if the solver can find a critical length, add --supports {CRITICAL_LENGTH}",
)


def checks_for(solver: OutsideSolver) -> Checks:
    """Return the checks that hold the solver to scheme (2.8), or only to the equation."""
    solvable = (SINGLE,) if CRITICAL_LENGTH in solver.supports else (SINGLE, _NOT_FOLD)
    checks: Checks
    if solver.own_scheme:
        checks = {"convergence": (convergence.check, solvable), "published": (expectations.check, (*solvable, EXPECT))}
    else:
        checks = {
            "published": (scheme_checks.published, (*solvable, OF_SCHEME)),
            "reference": (scheme_checks.against_reference, solvable),
        }
    if solver.own_scheme or solver.grids or solver.order:
        checks["companion"] = (companion.check, (LENGTH, RUN))
    return checks | {"shape": (shape.check, (RUN,))}
