"""The order in time of a solver under test, from refining τ alone."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from cases import InputError, Problem
from cases.case import Case
from cases.errors import SolverError
from harness.outside.equation.halving import IGNORES_TAU, Halving, halved
from harness.outside.equation.manufactured import binary_time, manufactured_for
from harness.outside.equation.order import band_of, order_result
from harness.outside.runs import UNSUPPORTED, OutsideRuns
from harness.results.result import FAIL, INCONCLUSIVE, NOT_APPLICABLE, OWN_RUN, PASS, Result
from harness.results.series import Refinement

QUANTITY = "time_order"
NOT_MEASURED = "the order in time was not measured, because "
# Changes that fall more slowly than this do not add up to a limit.
_LEAST = 0.2


def check(case: Case, runs: OutsideRuns) -> Iterator[Result]:
    found = Halving([], "the case gives no time at which to compare v")
    for name, problem, until in _problems(case, runs):
        if (found := halved(runs, problem, until)).runs:
            about = (
                f"The largest change in v at t = {until} on {name} when τ is halved on a fixed grid, "
                "as a share of max v."
            )
            yield replace(judged(found, runs), source=OWN_RUN, data=Refinement.of(about, found.runs))
            return
        if found.final:
            break
    ignored = found.why == UNSUPPORTED or (found.why == IGNORES_TAU and not runs.solver.time_order)
    yield Result(
        status=NOT_APPLICABLE if ignored else INCONCLUSIVE, quantity=QUANTITY, message=NOT_MEASURED + found.why
    )


def _problems(case: Case, runs: OutsideRuns) -> Iterator[tuple[str, Problem, str]]:
    """A manufactured solution is smooth from the start, and its forcing shows a term taken at the wrong time."""
    problem, until = case.problem, case.scheme.until
    if not runs.solver.exact_only:
        with suppress(InputError, SolverError):
            made = manufactured_for(problem, runs.solver.order, steady=False, curved=True)
            yield "a manufactured problem", made.problem, made.until
    if until:
        yield "the case itself", problem, until if runs.solver.exact_only else binary_time(float(until))
    # The source alone needs twice as long from v = 0, but ψ may leave it less.
    for share in (2, 32):
        yield "the case itself", problem, binary_time(problem.time_scale / share)


def reaches_order(found: Halving, runs: OutsideRuns) -> bool:
    """Return whether the last two orders are high enough, settled or not."""
    return min(found.orders[-2:]) >= _least(runs.solver.time_order)


def _least(required: float | None) -> float:
    return required - band_of(required) if required else _LEAST


def judged(found: Halving, runs: OutsideRuns) -> Result:
    """A pass says that the answers converge in time, at an order that has settled and meets any that is required."""
    required, (before, order) = runs.solver.time_order, found.orders[-2:]
    least = _least(required)
    # An order that climbs is no better than one that falls: an error of lower order is about to cancel the first.
    if reaches_order(found, runs) and found.is_settled:
        status, finding = PASS, ""
    elif max(before, order + 2 * (order - before)) >= least or order >= least:
        status, finding = INCONCLUSIVE, f", but the one before is {before:.2f}, so it has not settled"
    elif required and (found.is_settled or found.runs[-1].error > runs.solver.tolerance / 1000):
        status, finding = FAIL, f", but {required:g} is required"
    elif found.is_settled and found.runs[-1].error > runs.solver.tolerance:
        status, finding = FAIL, ", so the answers do not converge in time"
    else:
        status, finding = INCONCLUSIVE, ", but changes that small may be the solver's own tolerance"
    if required:
        return order_result(QUANTITY, order, required, band_of(required), status, f"{found}{finding}")
    return Result(status=status, quantity=QUANTITY, message=f"{found}{finding}", computed=order)
