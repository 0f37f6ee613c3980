"""A solver under test stays positive and increases in time, wherever it must."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cases.case import Case
from cases.model import source_in_effect
from harness.checks.theory import hypotheses_during
from harness.outside.scheme_checks import DECLINED
from harness.outside.solver import OutsideRuns
from harness.results.result import FAIL, NOT_APPLICABLE, PASS, Result
from harness.solver import driver

_SHARES = (0.2, 0.5, 0.8)
# A time-converged run may be out by its tolerance, and a steady one has stopped rising.
_SLACK = 10


def check(case: Case, runs: OutsideRuns) -> Iterator[Result]:
    problem, scheme = case.problem, case.scheme
    rises = problem.psi == "0" and problem.autonomous
    stable = driver.solve(problem, replace(scheme, tau=None, adaptive=False, convection="upwind", tol=1e-3))
    tau = None if scheme.tau is None else float(scheme.tau)
    predicts = source_in_effect(scheme) == "predictor"
    if problem.forcing != "0":
        yield Result(NOT_APPLICABLE, "all", "with a forcing the solution need not be positive")
    elif tau and tau > stable.time / 20:
        yield Result(NOT_APPLICABLE, "all", "the step is too long for the run to have a shape")
    elif not runs.solver.own_scheme and not (tau and hypotheses_during(case, ())[1] and not predicts):
        yield Result(NOT_APPLICABLE, "all", "the scheme is not proven positive or monotone for this case")
    else:
        # The equation is positive and monotone whatever c is, but only an upwind grid must be so too.
        scheme = replace(scheme, convection="upwind") if runs.solver.own_scheme else scheme
        end = min(stable.time, 4 * problem.time_scale)
        times = [f"{round(share * end / tau) * tau if tau else share * end:.12g}" for share in _SHARES]
        levels = []
        for time in times:
            asked = replace(scheme, until=time)
            level = runs.solve_somehow(asked) if runs.solver.own_scheme else runs.solve(asked)
            if level is None:
                yield DECLINED
                return
            if level.status != "stopped":
                message = f"asked to stop at t = {time}, well before the end, the run is {level.status}"
                yield Result(FAIL, "status", message, "stopped", level.status)
                return
            levels.append(level)
        x = levels[0].x
        values = np.array([np.interp(x, level.x, level.v) for level in levels])
        slack = _SLACK * float(scheme.tol) * problem.parameters["kappa"]
        yield _not_negative("min_value", values, x, times, slack)
        if rises:
            yield _not_negative("min_increment", np.diff(values, axis=0), x, times[1:], slack)


def _not_negative(quantity: str, values: np.ndarray, x: np.ndarray, times: list[str], slack: float) -> Result:
    row, column = np.unravel_index(values.argmin(), values.shape)
    least, where = float(values[row, column]), f"t = {times[row]}, x = {x[column]:.4g}"
    message = f"sampled at t = {', '.join(times)}"
    return Result(
        PASS if least >= -slack else FAIL,
        quantity,
        message,
        "≥ 0",
        least,
        slack,
        "equation",
        least + slack,
        where,
    )
