"""The checks of a solver under test, each with what it needs of a case."""

from collections.abc import Callable, Iterable

from cases.case import Case
from cases.features import WIDER
from harness.checks.needs import EXPECT, LENGTH, OF_SCHEME, RUN, SINGLE, Need, Scope
from harness.outside import scheme_checks, shape
from harness.outside.equation import convergence, expectations, smooth
from harness.outside.protocol import CRITICAL_LENGTH
from harness.outside.runs import OutsideRuns
from harness.outside.solver import OutsideSolver
from harness.results.result import Result

Checks = dict[str, tuple[Callable[[Case, OutsideRuns], Iterable[Result]], Scope]]

_NOT_FOLD = Need(
    lambda case: case.kind != CRITICAL_LENGTH,
    f"if the solver can find a critical length, add --supports {CRITICAL_LENGTH}",
)


def checks_for(solver: OutsideSolver) -> Checks:
    """Return the checks that hold the solver to scheme (2.8), or only to the equation."""
    solvable = (SINGLE,) if CRITICAL_LENGTH in solver.supports else (SINGLE, _NOT_FOLD)
    checks: Checks
    if solver.own_scheme:
        checks = {
            "convergence": (convergence.check, Scope(WIDER, *solvable)),
            "published": (expectations.check, Scope(WIDER, *solvable, EXPECT)),
        }
    else:
        checks = {
            "published": (scheme_checks.published, Scope(WIDER, *solvable, OF_SCHEME)),
            "reference": (scheme_checks.against_reference, Scope(WIDER, *solvable)),
        }
    if solver.own_scheme or solver.grids or solver.order:
        checks["companion"] = (smooth.check, Scope(WIDER, LENGTH, RUN))
    return checks | {"shape": (shape.check, Scope(WIDER, RUN))}
