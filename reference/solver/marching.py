"""A run with `tau` from t = 0 to its end, with fixed or arc-length steps."""

from functools import partial

from cases import limits
from cases.solution import ADAPTIVE_HALVINGS, STABILITY_STRIDE, STEADY_LIFT, STEADY_PATIENCE, UNTIL_SLACK
from reference.arithmetic.precision import Fixed, Integers, Number, Precision
from reference.solver.steppers import Stepper


def march(stepper: Stepper) -> str:
    """Advance the run to its end and return its status."""
    run, precision, scheme = stepper.run, stepper.precision, stepper.run.grid.scheme
    cap, slack = precision.constant(scheme.tau), precision.constant(UNTIL_SLACK)
    threshold = precision.fixed(precision.constant(scheme.threshold) * precision.number(run.limit))
    tau = cap / 2**ADAPTIVE_HALVINGS if scheme.adaptive else cap
    previous_tau, next_test = None, 1
    while run.v.max() < threshold:
        if run.end is not None:
            left = run.end - run.time
            if run.steps and left <= slack * cap:
                return "stopped"
            if tau >= left + slack * cap or left <= slack * cap:
                tau = left
        if run.steps >= limits.STEPS:
            return "stopped"
        if run.steps >= next_test and run.is_slow():
            if _draws_back(stepper, cap):
                return "steady"
            next_test = 2 * run.steps
        if run.problem.matrix_varies and run.steps % STABILITY_STRIDE == 0 and run.grows(run.time + tau / 2):
            return "unstable"
        level = stepper.step(run.v, tau)
        if level is None:
            run.quenching_time = run.time + tau
            return "quenched"
        previous_rate = run.rate_on
        run.accept(
            run.time + tau, level, partial(_difference_quotient, precision, level, run.v, precision.fixed(1 / tau))
        )
        taken = tau
        if scheme.adaptive and previous_tau is not None:
            v_tt = precision.number(abs(run.rate - previous_rate(slice(None))).max()) / ((tau + previous_tau) / 2)
            tau = _arc_length_step(cap, cap / precision.mp.sqrt(1 + v_tt**2))
        previous_tau = taken
    run.quenching_time = run.time
    return "quenched"


def _difference_quotient(
    precision: Precision, new: Integers, old: Integers, inverse_step: Fixed, part: slice
) -> Integers:
    return precision.times(new[part] - old[part], inverse_step)


def _arc_length_step(cap: Number, wanted: Number) -> Number:
    """Return the smallest of the step sizes cap/2^k that is not below `wanted`."""
    sizes = (cap / 2**k for k in range(ADAPTIVE_HALVINGS + 1))
    return min(step for step in sizes if step >= wanted)


def _draws_back(stepper: Stepper, tau: Number) -> bool:
    """Return whether the run, lifted a little, comes half way back at every node."""
    run, precision = stepper.run, stepper.precision
    lift = precision.times(precision.fixed(precision.constant(STEADY_LIFT)), run.limit - run.v)
    level = run.v + lift
    for _ in range(max(run.steps, STEADY_PATIENCE)):
        if (level := stepper.step(level, tau)) is None or level.max() >= run.limit:
            return False
        if (2 * abs(level - run.v) <= lift).all():
            return True
    return False
