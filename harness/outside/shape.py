"""A solver under test stays positive and increases in time, wherever it must."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cases.case import Case
from cases.limits import DEFAULT_ACCURACY
from cases.scheme import source_in_effect
from harness.apriori.signs import keeps_sign, source_lacks
from harness.checks.orders import place_of_largest
from harness.outside.equation.sequence import ask_on_grids
from harness.outside.protocol import Answer
from harness.outside.resolution import resolved
from harness.outside.runs import DECLINED, OutsideRuns
from harness.outside.sampling import Axes, resampled
from harness.results.result import Result, at_least
from harness.solver import driver
from harness.theory.hypotheses import hypotheses_during

_SHARES = (0.2, 0.5, 0.8)
# A time-converged run may be out by its tolerance, and a steady one has stopped rising.
_SLACK = 10
_CLOSE = 1e-4


def check(case: Case, runs: OutsideRuns) -> Iterator[Result]:
    problem, scheme, own = case.problem, case.scheme, runs.solver.own_scheme
    duration = _duration(case)
    tau = None if scheme.tau is None or own else float(scheme.tau)
    if problem.forcing != "0":
        yield Result.not_applicable("all", "with a forcing the solution need not be positive")
    elif not keeps_sign(problem, duration):
        yield Result.not_applicable(
            "all", "a reaction or a flux is negative at v = 0, so the solution need not be positive"
        )
    elif not duration or (tau and tau > duration / 20):
        yield Result.not_applicable("all", "the run is too short for its step to have a shape")
    elif not own and not (
        tau
        and hypotheses_during(problem, scheme)[1]
        and source_in_effect(scheme) != "predictor"
        and not source_lacks(problem, duration, 2)
    ):
        yield Result.not_applicable("all", "the scheme is not proven positive or monotone for this case")
    else:
        end = min(duration, 4 * problem.time_scale)
        times = [f"{round(share * end / tau) * tau:.12g}" if tau else f"{share * end:.3g}" for share in _SHARES]
        yield from _at_times(case, runs, times)


def _duration(case: Case) -> float:
    """Return how long the run lasts, or if it settles, how long it takes to come close."""
    times, peaks = list[float](), list[float]()

    def observe(block: np.ndarray, levels: np.ndarray) -> None:
        times.extend(block)
        peaks.extend(levels.max(axis=1))

    scheme = replace(case.scheme, tau=None, adaptive=False, convection="upwind", tol=1e-3)
    if (run := driver.solve(case.problem, scheme, observe)).status != "steady":
        return run.time
    moving = np.flatnonzero(np.abs(np.array(peaks) - peaks[-1]) > _CLOSE * max(peaks))
    return times[moving[-1] + 1] if len(moving) else run.time


def _at_times(case: Case, runs: OutsideRuns, times: list[str]) -> Iterator[Result]:
    own, levels = runs.solver.own_scheme, list[Answer]()
    for time in times:
        if (level := _level(case, runs, time)) is None:
            yield DECLINED
            return
        if level.status in ("stopped", "steady")[: 1 + own]:
            levels.append(level)
        elif own and len(levels) > 1:
            # The times are shares of a run on our grid, and a finer scheme may rightly quench sooner.
            break
        else:
            message = f"asked to stop at t = {time}, well before the end, the run is {level.status}"
            yield (Result.inconclusive if own else Result.failed)(
                "status", message, expected="stopped", computed=level.status
            )
            return
    x, times = levels[0].axes, times[: len(levels)]
    values = np.array([_on(x, level) for level in levels])
    kappa = case.problem.nonlinearity.scale
    scale = min(float(np.abs(values).max()), kappa) or kappa
    # The equation is positive and monotone, but a right scheme need be so only to within its error.
    slack = max(runs.solver.tolerance, DEFAULT_ACCURACY) * scale if own else _SLACK * float(case.scheme.tol) * kappa
    yield _not_negative("min_value", values, x, times, slack, scale)
    if case.problem.psi == "0" and case.problem.autonomous:
        yield _not_negative("min_increment", np.diff(values, axis=0), x, times[1:], slack, scale)


def _on(axes: Axes, level: Answer) -> np.ndarray:
    nearest = [np.clip(axis, own[0], own[-1]) for axis, own in zip(axes, level.axes, strict=True)]
    return resampled(level.axes, level.v, nearest)


def _level(case: Case, runs: OutsideRuns, time: str) -> Answer | None:
    if not runs.solver.own_scheme:
        return runs.solve(replace(case.scheme, until=time))
    sequence = ask_on_grids(runs, case.problem, time, finest_only=True)
    return sequence.finest if sequence else None


def _not_negative(
    quantity: str, values: np.ndarray, axes: Axes, times: list[str], slack: float, scale: float
) -> Result:
    row = np.unravel_index(values.argmin(), values.shape)[0]
    least, where = float(values.min()), f"t = {times[row]}, {place_of_largest(-values[row], axes)}"
    result = at_least(
        quantity, least, 0, slack, message=f"sampled at t = {', '.join(times)}", source="equation", where=where
    )
    return resolved(result, (slack + max(least, 0)) / scale, None)
