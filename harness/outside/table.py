"""The checks of a solver under test, each with what it needs of a case."""

from functools import partial

from cases.features import FAMILY
from harness.checks.table import EXACT, EXPECT, LENGTH, OF_SCHEME, RUN, SINGLE, UNTIL, Check, Need
from harness.outside.protocol import CRITICAL_LENGTH, CRITICAL_LOAD
from harness.outside.solver import OutsideSolver


def _not_of_kind(kind: str) -> Need:
    return Need(
        lambda case: case.kind != kind, f"if the solver can find a {kind.replace('-', ' ')}, add --supports {kind}"
    )


def checks_for(solver: OutsideSolver) -> dict[str, Check]:
    """Return the checks that hold the solver to scheme (2.8), or only to the equation, or only to what a case knows."""
    solvable = (
        SINGLE,
        *(_not_of_kind(each) for each in (CRITICAL_LENGTH, CRITICAL_LOAD) if each not in solver.supports),
    )
    check, checks = partial(Check, package=__package__), {}
    in_time = {"time-order": check("equation.in_time.check", FAMILY, LENGTH, RUN)}
    stored = {"regression": check("stored.check", FAMILY, *solvable)}
    if solver.exact_only:
        checks["convergence"] = check("equation.known.against_exact", FAMILY, EXACT, RUN, UNTIL)
        checks["published"] = check("equation.known.against_expected", FAMILY, *solvable, EXPECT)
        return checks | in_time | stored
    if solver.own_scheme:
        checks["convergence"] = check("equation.convergence.check", FAMILY, *solvable)
        checks["published"] = check("equation.expectations.check", FAMILY, *solvable, EXPECT)
    else:
        checks["published"] = check("scheme_checks.published", FAMILY, *solvable, OF_SCHEME)
        checks["reference"] = check("scheme_checks.against_reference", FAMILY, *solvable)
    if solver.own_scheme or solver.grids or solver.order or solver.time_order or solver.accuracy:
        checks["companion"] = check("equation.smooth.check", FAMILY, LENGTH, RUN)
        checks |= in_time
    return checks | {"shape": check("shape.check", FAMILY, RUN)} | stored
