"""Equation (2.7) converged in time: step-size control, and the last stretch to quenching."""

import math

import numpy as np

from cases.errors import SolverError
from cases.solution import HORIZON, STEADY_RATE
from harness.solver.equation import Ending, Equation, Observer
from harness.solver.operator import EPSILON, FloatArray
from harness.solver.rosenbrock import RosenbrockStepper

_MOST_STEPS = 100_000
_SAFETY = 0.9
_GROWTH = (0.2, 6.0)
# A step covers at most this share of the time that is predicted to remain.
_REACH = 0.9
# The rest of the way is extrapolated once it is shorter than this many tolerances; its error is
# measured at a few per cent of its length.
_LAST_STRETCH = 3.0
_ALLOW = 1.0


def integrate(equation: Equation, observer: Observer) -> Ending:
    """Integrate until max v reaches κ, the solution settles, or `until`."""
    problem, scheme = equation.problem, equation.scheme
    tol, theta = float(scheme.tol), equation.theta
    unbounded = math.inf if problem.autonomous else HORIZON * problem.time_scale
    end = unbounded if scheme.until is None else float(scheme.until)
    settled = float(STEADY_RATE) * equation.kappa**-theta
    noise = 4 * EPSILON * equation.operator(0.0).norm * equation.kappa
    stepper = RosenbrockStepper(equation, accuracy=tol)
    t, u, steps = 0.0, stepper.variable(equation.initial), 0
    h = tol**0.25 * float(u.min())
    while True:
        gap = stepper.gap(u)
        linear = stepper.linear_part(gap, t)
        weight = gap**theta
        speed = 1 + weight * linear
        v, rate = equation.kappa - gap, speed / weight
        if steps:
            observer(np.array([t]), v[None])
        approach = float((speed / u).max())
        remaining = 1 / approach if approach > 0 else math.inf
        if problem.matrix_varies and equation.grows(t):
            return Ending("unstable", t, v, rate, steps)
        if remaining < _LAST_STRETCH * min(tol, 1e-5) * t and t + remaining <= end:
            return Ending("quenched", t, v, rate, steps, t + remaining)
        if t >= end:
            return Ending("stopped", t, v, rate, steps)
        if end == math.inf and np.abs(rate).max() < max(settled, noise):
            return Ending("steady", t, v, rate, steps)
        if steps >= _MOST_STEPS:
            raise SolverError(f"the integration took {steps} steps to reach t = {t:.6g}; loosen tol or give until")
        allowed = _allowed_error(equation, u, speed, t, remaining)
        h = min(h, _REACH * remaining, end - t)
        while True:
            new, error = stepper.step(u, gap, linear, t, h)
            ratio = _size(error, equation) / allowed if new.min() > 0 else math.nan
            factor = 0.5 if math.isnan(ratio) else min(max(_SAFETY * max(ratio, 1e-9) ** -0.2, _GROWTH[0]), _GROWTH[1])
            if ratio <= 1:
                break
            h *= factor
            if t + h == t:
                raise SolverError(f"the step size vanished at t = {t:.6g}; a coefficient may be singular there")
        t, u, steps = (end if h == end - t else t + h), new, steps + 1
        h *= factor


def _size(error: FloatArray, equation: Equation) -> float:
    return float(np.abs(error).max())


def _allowed_error(equation: Equation, u: FloatArray, speed: FloatArray, t: float, remaining: float) -> float:
    tol = float(equation.scheme.tol)
    return _ALLOW * tol * max(t, float(u.min())) * min(1.0, float(np.abs(speed).max())) + 100 * EPSILON * float(u.max())
