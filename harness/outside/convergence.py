"""A solver with a scheme of its own must converge to the equation's answer as its grid is refined."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from cases import Problem, Scheme, Solution
from cases.case import Case
from harness.checks.space_order import error_of
from harness.continuum.converged import converged_solution
from harness.continuum.estimates import SAFETY
from harness.continuum.stored import stored_value
from harness.outside.scheme_checks import DECLINED
from harness.outside.solver import OutsideRuns
from harness.results.result import FAIL, NOT_APPLICABLE, PASS, Result
from harness.solver.advice import loses_boundary_condition

_GRIDS = (50, 100, 200)
# On the finest grid. A first-order method in time is out by a few steps, and the threshold by one.
_LONGEST_STEP = 2e-4
_STEPS_OF_SLACK = 6


def check(case: Case, runs: OutsideRuns) -> Iterator[Result]:
    problem = case.problem
    if lost := loses_boundary_condition(problem):
        yield Result(NOT_APPLICABLE, "all", lost)
        return
    tau = case.scheme.tau and min(float(case.scheme.tau), 2 * _LONGEST_STEP * problem.time_scale)
    solutions = []
    for L in _GRIDS:
        step = tau and f"{tau * _GRIDS[-1] / L:.12g}"
        solution = runs.solve_somehow(
            Scheme(L, step, tol=case.scheme.tol, convection="upwind", until=case.scheme.until)
        )
        if solution is None:
            yield DECLINED
            return
        solutions.append(solution)
    floor = _STEPS_OF_SLACK * (tau or 0) + 10 * float(case.scheme.tol) * problem.time_scale
    if case.exact is not None and case.scheme.until is not None:
        errors = [float(error_of(case, solution).max()) for solution in solutions]
        yield _converges("v", errors, _changes(solutions), 0.0, floor, problem, "exact solution")
    elif stored := stored_value("quenching_time", problem) if case.scheme.until is None else None:
        yield _time(problem, solutions, *stored, floor)
    else:
        truth = converged_solution(problem, replace(case.scheme, intervals=_GRIDS[0]))
        if truth.uncertainty is None or not truth.meets_target:
            yield Result(NOT_APPLICABLE, "all", f"the equation's answer is not known: {'; '.join(truth.warnings)}")
        elif truth.quenching_time is not None:
            yield _time(problem, solutions, truth.quenching_time, truth.uncertainty, floor)
        elif any(solution.status == "quenched" for solution in solutions[-1:]):
            yield Result(FAIL, "status", "the equation does not quench", truth.status, "quenched")
        else:
            errors = [float(np.abs(np.interp(truth.x, each.x, each.v) - truth.v).max()) for each in solutions]
            yield _converges("v", errors, _changes(solutions), truth.uncertainty, floor, problem, "converged value")


def _changes(solutions: Sequence[Solution]) -> list[float]:
    levels = [np.interp(solutions[0].x, each.x, each.v) for each in solutions]
    return np.abs(np.diff(levels, axis=0)).max(axis=1).tolist()


def _time(problem: Problem, solutions: Sequence[Solution], truth: float, uncertainty: float, floor: float) -> Result:
    for L, solution in zip(_GRIDS, solutions, strict=True):
        if solution.status != "quenched":
            message = f"on {L} intervals the run is {solution.status}, but the equation quenches at {truth:.7g}"
            return Result(FAIL, "status", message, "quenched", solution.status, source="converged value")
    times = np.array([solution.quenching_time for solution in solutions])
    errors, changes = np.abs(times - truth).tolist(), np.abs(np.diff(times)).tolist()
    result = _converges("quenching_time", errors, changes, uncertainty, floor, problem, "converged value")
    return replace(result, expected=truth, computed=float(times[-1]))


def _converges(
    quantity: str,
    errors: list[float],
    changes: list[float],
    uncertainty: float,
    floor: float,
    problem: Problem,
    source: str,
) -> Result:
    """The finest error must be no more than further refinement could still remove, and must not have grown."""
    order = _slowest_order(problem)
    removable = max(changes[1], changes[0] / 2**order) / (2**order - 1)
    tolerance = min(SAFETY * removable, max(errors[:-1])) + uncertainty + floor
    message = f"errors {', '.join(f'{error:.2e}' for error in errors)} on {', '.join(map(str, _GRIDS))} intervals"
    if not errors[-1] <= tolerance:
        message += "; they do not tend to zero"
    status = PASS if errors[-1] <= tolerance else FAIL
    return Result(status, quantity, message, 0.0, errors[-1], tolerance, source, tolerance - errors[-1])


def _slowest_order(problem: Problem) -> float:
    """Return the order to which the singularity of b/x at x = 0 can hold back a uniform grid."""
    b = problem.parameters.get("b", 0.0)
    if b <= 0:
        # A c that is not given as b/x may still be singular; half an order allows for that.
        return 1.0 if problem.b is not None or "x" not in problem.c.names else 0.5
    at_end = {"length": 1.0, **problem.parameters, "x": 0.0, "t": 0.0}
    diffusion = problem.d_plus.at(at_end) + problem.d_minus.at(at_end)
    return min(1.0, max(abs(1 - b / diffusion), 0.05)) if diffusion > 0 else 0.5
