"""v_t is unbounded at quenching: it grows like p(v), and like (T − t)^(−θ/(1 + θ)).

T and the exponent are both fitted to the last levels of one run. The run's own T would not do, because its last stretch
is extrapolated with the very exponent that is to be checked. Any run that quenches has this law, even with a wrong
operator, so the fitted T is held to the reference's too.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import scipy

import reference
from cases import InputError, limits
from cases.case import Case
from cases.errors import SolverError
from harness.measure.both import Solvers
from harness.results.result import Result, number, within
from harness.solver import driver
from harness.support.words import point

_TOL = "1e-10"
# Diffusion's share of v_t vanishes with κ − v, and is far below this on the last levels.
_DIFFUSION_SHARE = 0.05
# An exponential stays bounded up to T, so it would give the exponent 0.
_EXPONENT_BAND = 0.02
# The powers of T − t among which that of κ − v is sought.
_POWERS = (0.01, 20.0)
# The reference's steps only aim at `tol`, so its T is allowed ten times that.
_REFERENCE_TOL, _TIME_SHARE = 1e-5, 1e-4


def check(case: Case, solvers: Solvers) -> Iterator[Result]:
    problem, g = case.problem, case.problem.nonlinearity
    levels: list[tuple[float, float]] = []
    run = driver.solve(
        problem,
        replace(case.scheme, tau=None, adaptive=False, tol=_TOL),
        lambda times, values: levels.append((times[-1], g.limit - values.max())),
    )
    due = _reference_time(case, solvers)
    if run.status != "quenched":
        yield (Result.failed if due else Result.not_applicable)(
            "peak_rate", f"the run is {run.status}, and does not quench"
        )
        return
    if due is None:
        wrong = solvers.reference.get("status") == "steady" and not case.scheme.tau
        why = "the run quenches, but the reference gives no T on this grid"
        yield (Result.failed if wrong else Result.inconclusive)("quenching_time", why)
        return
    if len(levels) < 3 or not (np.diff([time for time, _ in levels[-3:]]) > 1e3 * math.ulp(run.time)).all():
        yield Result.inconclusive("peak_rate", "the last levels lie too close in time for floats to show a law")
        return
    if not (fit := _power_law(*np.transpose(levels[-3:]))):
        yield Result.failed("exponent_of_rate", "on the last levels κ − max v is no power of T − t", source="theory")
        return
    (power, left), gap = fit, levels[-1][1]
    message = "T as fitted to the last levels, with no exponent assumed"
    yield within("quenching_time", run.time + left, due, _TIME_SHARE * due, message=message, source="reference")
    slowness = g.clock.slowness(g.limit - gap)
    if slowness * g.value(0.0) > _DIFFUSION_SHARE / 10:
        yield Result.inconclusive("peak_rate", "the source grows too slowly to outweigh diffusion on the last levels")
        return
    f, w = (float(problem.evaluate(name, run.place[0], 0.0, *run.place[1:])) for name in ("profile", "weight"))
    rates = (power * gap / left, float(run.v_t.max()))
    share = max((rate * w * slowness / max(f, 1e-300) for rate in rates), key=lambda each: abs(each - 1))
    message = f"at T − t = {left:.0e}, max v_t is {rates[0]:.4g} by the levels and {rates[1]:.4g} by the equation"
    yield within(
        "rate_over_source", share, 1.0, _DIFFUSION_SHARE, message=message, source="section-4.3", where=point(run.place)
    )
    message = f"max v_t grows like (T − t)^{power - 1:.2f}, and reaches {rates[0]:.1e} at T − t = {left:.0e}"
    due = g.clock.reach(g.limit - gap) / gap - 1
    yield within("exponent_of_rate", power - 1, due, _EXPONENT_BAND, message=message, source="theory")


def _power_law(times: np.ndarray, gaps: np.ndarray) -> tuple[float, float] | None:
    """Return β, and T − t at the last of three levels, for which their gaps are C (T − t)^β."""
    (early, late), shares = np.diff(times), gaps / gaps[0]

    def mismatch(power: float) -> float:
        first, second = -np.diff(shares ** (1 / power))
        return float(second / first - late / early)

    if not (1 > shares[1] > shares[2] > 0 and mismatch(_POWERS[0]) * mismatch(_POWERS[1]) < 0):
        return None
    power = scipy.optimize.brentq(mismatch, *_POWERS)
    return power, float(late / ((gaps[1] / gaps[2]) ** (1 / power) - 1))


def _reference_time(case: Case, solvers: Solvers) -> float | None:
    """Return the reference's T on this grid, converged in time. The case's own serves if it is close enough."""
    if case.scheme.tau is None and float(case.scheme.tol) <= _REFERENCE_TOL:
        return number(solvers.reference, "quenching_time")
    scheme = replace(case.scheme, tau=None, adaptive=False, tol=_REFERENCE_TOL)
    try:
        time = reference.solve(case.problem, scheme, limits.DIGITS[0]).quenching_time
    except (InputError, SolverError):
        return None
    return time and float(time)
