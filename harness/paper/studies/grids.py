"""Solution verification: some of the paper's values on a sequence of grids, with their order and GCI."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from cases import Problem, Scheme
from harness.continuum.stored import stored_value
from harness.extrapolation.grid_study import GridStudy, study
from harness.results.result import FAIL, PASS, Result
from harness.solver import driver, fold

GRIDS = (50, 100, 200, 400)
# Both quantities, for each sign of b, at the classical order and at a fractional one. Without a length it is a*.
PROBLEMS = tuple(
    Problem(sigma, length, b=b) for length in (None, 2) for sigma in (2, "1.8") for b in ("-0.4", 0, "0.4")
)
# Far below the differences between these grids, so that the error in time has no part in them.
_TOL = "1e-9"
# An observed order can be the final one only up to this multiple of the formal order.
_ABOVE = 1.1


@dataclass(frozen=True, kw_only=True)
class Row(GridStudy):
    """One quantity on every grid, with the equation's own value."""

    quantity: str
    sigma: str
    length: str | None
    b: str
    values: Sequence[float | None]
    converged: float | None
    uncertainty: float | None


@dataclass(frozen=True)
class Grids:
    grids: Sequence[int]
    rows: Sequence[Row]


def carry_out() -> tuple[list[Result], Grids]:
    rows = [examine(problem) for problem in PROBLEMS]
    return list(map(judge, rows)), Grids(GRIDS, rows)


def examine(problem: Problem) -> Row:
    schemes = [Scheme(L, tol=_TOL) for L in GRIDS]
    if problem.length is None:
        quantity, values = "critical_length", [fold.critical_length(problem, each).critical_length for each in schemes]
    else:
        quantity, values = "quenching_time", [driver.solve(problem, each).quenching_time for each in schemes]
    found = study([1 / L for L in GRIDS], [float(value or "nan") for value in values])
    converged, uncertainty = stored_value(quantity, problem) or (None, None)
    point = {name: getattr(problem, name) for name in ("sigma", "length", "b")}
    point |= {name: value for name, value in vars(found).items() if name != "note"}
    return Row(**point, quantity=quantity, values=values, converged=converged, uncertainty=uncertainty)


def judge(row: Row) -> Result:
    """The finest grid's GCI must reach the equation's own value, wherever both are sharp enough to tell."""
    finest = row.values[-1] or math.nan
    band = (row.gci or 0.0) * finest
    where = f"σ = {row.sigma}, b = {row.b}"
    result = Result.inconclusive(row.quantity, "the grids are not in the asymptotic range", where=where)
    result = replace(result, expected=row.converged, computed=finest, tolerance=band)
    if row.converged is None or row.uncertainty is None or row.uncertainty > band > 0:
        return replace(result, message="the equation's value is less certain than the finest grid's")
    if row.order is not None and row.order > _ABOVE * (formal := _formal_order(row)):
        message = f"the order {row.order:.2f} has yet to fall to the scheme's {formal}, so the GCI may be too narrow"
        return replace(result, message=message)
    margin = band + row.uncertainty - abs(finest - row.converged)
    status, verb = (PASS, "covers") if margin >= 0 else (FAIL, "misses")
    message = f"the GCI of the finest grid {verb} the equation's value"
    return replace(result, status=status, margin=margin, message=message) if row.asymptotic else result


def _formal_order(row: Row) -> int:
    """Both the forward difference and the singularities at the ends for σ < 2 limit the order to 1."""
    return 2 if float(row.sigma) == 2 and float(row.b) == 0 else 1
