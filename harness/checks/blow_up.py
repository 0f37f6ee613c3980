"""v_t is unbounded at quenching: the closer a run gets, the larger v_t, and the closer to p(v)."""

import math
from collections.abc import Iterator
from dataclasses import replace

from cases.case import Case
from harness.measure.both import Solvers
from harness.measure.milne import interior
from harness.results.result import FAIL, NOT_APPLICABLE, PASS, Result, within
from harness.solver import driver
from harness.solver.equation import Equation
from harness.support.words import point

# Each takes the run about a hundred times closer to the quenching time.
_TOLERANCES = ("1e-6", "1e-8", "1e-10")
# Diffusion's share of v_t vanishes with κ − v, and is far below this on the last run.
_DIFFUSION_SHARE = 0.05
# An exponential stays bounded up to T, so it would give the exponent 0.
_EXPONENT_BAND = 0.02


def check(case: Case, solvers: Solvers) -> Iterator[Result]:
    schemes = [replace(case.scheme, tau=None, adaptive=False, tol=tol) for tol in _TOLERANCES]
    runs = [driver.solve(case.problem, scheme) for scheme in schemes]
    if runs[-1].status != "quenched":
        yield Result(NOT_APPLICABLE, "peak_rate", "the run does not quench")
        return
    rates = [float(run.v_t.max()) for run in runs]
    theta = case.problem.parameters["theta"]
    share = rates[-1] / float(Equation(case.problem, schemes[-1]).source(interior(runs[-1].v)).max())
    margin = _DIFFUSION_SHARE - abs(share - 1)
    message = "max v_t is " + ", ".join(
        f"{rate:.3g} at T − t = {run.quenching_time - run.time:.0e}" for rate, run in zip(rates, runs, strict=True)
    )
    status = PASS if margin >= 0 and rates[0] < rates[1] < rates[2] else FAIL
    where = point(runs[-1].place)
    yield Result(status, "rate_over_source", message, 1.0, share, _DIFFUSION_SHARE, "section-4.3", margin, where)
    left = [run.quenching_time - run.time for run in runs]
    exponent = math.log(rates[2] / rates[1]) / math.log(left[2] / left[1])
    yield within(
        "exponent_of_rate",
        exponent,
        -theta / (1 + theta),
        _EXPONENT_BAND,
        message=f"max v_t grows like (T − t)^{exponent:.2f}, and reaches {rates[2]:,.0f} at T − t = {left[2]:.0e}",
        source="theory",
    )
