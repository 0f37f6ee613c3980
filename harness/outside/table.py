"""The checks of a solver under test, each with what it needs of a case."""

from functools import partial

from cases.features import WIDER
from harness.checks.table import EXPECT, LENGTH, OF_SCHEME, RUN, SINGLE, Check, Need
from harness.outside.protocol import CRITICAL_LENGTH
from harness.outside.solver import OutsideSolver

_NOT_FOLD = Need(
    lambda case: case.kind != CRITICAL_LENGTH,
    f"if the solver can find a critical length, add --supports {CRITICAL_LENGTH}",
)


def checks_for(solver: OutsideSolver) -> dict[str, Check]:
    """Return the checks that hold the solver to scheme (2.8), or only to the equation."""
    solvable = (SINGLE,) if CRITICAL_LENGTH in solver.supports else (SINGLE, _NOT_FOLD)
    check, checks = partial(Check, package=__package__), {}
    if solver.own_scheme:
        checks["convergence"] = check("equation.convergence.check", WIDER, *solvable)
        checks["published"] = check("equation.expectations.check", WIDER, *solvable, EXPECT)
    else:
        checks["published"] = check("scheme_checks.published", WIDER, *solvable, OF_SCHEME)
        checks["reference"] = check("scheme_checks.against_reference", WIDER, *solvable)
    if solver.own_scheme or solver.grids or solver.order:
        checks["companion"] = check("equation.smooth.check", WIDER, LENGTH, RUN)
    return checks | {"shape": check("shape.check", WIDER, RUN)}
