"""Equation (2.7) converged in time: step-size control, and the last stretch to quenching."""

import math

import numpy as np

from cases.errors import SolverError
from cases.numerics.arrays import FloatArray
from cases.numerics.intervals import crossed
from cases.solution import NOT_SHOWN, STEADY_RATE, FloatSolution, end_of_run
from harness.apriori.events import step_without_event
from harness.solver.equation import Equation, Observer
from harness.solver.grid import arch
from harness.solver.operator import greatest, least
from harness.solver.parts import EPSILON
from harness.solver.rosenbrock import RosenbrockStepper
from harness.solver.steadiness import is_near_steady_state

_MOST_STEPS = 100_000
# A run is given up at a step this short or a time this late, well within the range of floats.
_SHORTEST, _LATEST = 1e-250, 1e250
_SAFETY = 0.9
_SHRINK, _GROW = 0.2, 5.0
# A step covers at most this share of the time that is predicted to remain.
_REACH = 0.97
# The rest of the way is extrapolated once it is shorter than this many tolerances, and max v is within
# about 0.5 % of κ. The extrapolation is out by a few per cent of its length.
_LAST_STRETCH = 5.0
_LONGEST_STRETCH = 2e-5
# u must also have fallen to this share of its value at v = 0. Under a small weight v can move fast and still stop.
_LAST_SHARE = 1e-3
# Where the profile vanishes only a forcing can take v to κ. The source then counts as this share of its usual size.
_WEAKEST = 1e-6
# One step's share of the tolerance, set so that the total stays below tol on random problems; see `make bench`.
_SHARE = 0.15
# The Jacobian may be this much less accurate than the result: it only multiplies small corrections.
_JACOBIAN_SLACK = 100
# This share of the error at the node that nears quenching fastest is assumed to reach the quenching time.
_LEADING = 0.4
# Errors of either sign cancel in the quenching time. The first step meets any jump between ψ and the boundary values,
# where the estimate's signs mean little, so this share of its errors is assumed not to cancel.
_UNCANCELLED = 0.15
# No step is taken to be shorter than this share of the solution's own time scale.
_LEAST_RELATIVE_STEP = 0.3
# A run has nearly come to rest once as long again as it has lasted would add less than this share to its change.
_AT_REST = 1e-4


def integrate(equation: Equation, observer: Observer | None) -> FloatSolution:
    """Integrate until max v reaches κ, the solution settles, or `until`."""
    problem, scheme = equation.problem, equation.scheme
    tol, end, settled = float(scheme.tol), end_of_run(problem, scheme.until), float(STEADY_RATE) * problem.rate_scale
    stepper = RosenbrockStepper(equation, accuracy=min(_JACOBIAN_SLACK * tol, 1e-4))
    drive = np.maximum(equation.profile, _WEAKEST * problem.source_rate)
    nodes, varies = crossed([(x, x) for x in equation.grid.unknown]), problem.matrix_varies
    duration, share_of_t = min(problem.time_scale, end), min(_LAST_STRETCH * tol, _LONGEST_STRETCH)
    last_u = _LAST_SHARE * problem.time_scale * problem.source_rate

    def clear(t: float, h: float) -> float:
        return step_without_event(problem, nodes, 1, t, h, duration, tol)

    def ending(status: str, quenching_time: float | None = None) -> FloatSolution:
        return equation.solution(status, t, state.v, speed / state.slowness, steps, quenching_time)

    t, u, steps, h = 0.0, stepper.clock.time_left(equation.initial), 0, 0.0
    control = _Control(equation, u)
    while True:
        state = stepper.state(u, t)
        speed = stepper.speed(state, t, h)
        if observer and steps:
            observer(np.array([t]), state.v[None])
        approach = (rates := speed / u).item(leader := rates.argmax())
        remaining = 1 / approach if approach > 0 else math.inf
        if varies and equation.grows(t):
            return ending("unstable")
        stretch = share_of_t * t
        # A pulse can drive v up fast and stop short of κ, so the source alone must be enough to finish.
        near = remaining < stretch and (u < np.minimum(2 * stretch * drive, last_u)).any()
        if near and t + remaining <= end and clear(t, remaining) == remaining:
            return ending("quenched", t + remaining)
        if t >= end:
            return ending("stopped")
        # The node that leads spares most steps the look at all of them.
        slow = end == math.inf and speed[leader] < settled * state.slowness[leader]
        if slow and greatest(abs(speed / state.slowness)) < settled and is_near_steady_state(equation, state.v):
            return ending("steady")
        if t > _LATEST:
            raise SolverError(NOT_SHOWN)
        if steps >= _MOST_STEPS:
            raise SolverError(f"the integration took {steps} steps to reach t = {t:.6g}; loosen tol or give until")
        control.prepare(u, speed, t, remaining)
        while True:
            h = clear(t, min(control.step, end - t))
            # Where nothing depends on t, a step may be too short to move the clock: a light part collapses at once.
            if t + h == t and (h < _SHORTEST or not problem.autonomous):
                raise SolverError(f"the step size vanished at t = {t:.6g}; a coefficient may be singular there")
            new, error = stepper.step(state, t, h)
            if control.accepts(h, new, error):
                break
        t, u, steps = (end if h == end - t else t + h), new, steps + 1


class _Control:
    """Chooses steps so that the error of the answer, not of every value on the way, meets the tolerance.

    With `until` the answer is v at every node. Otherwise it is the quenching time, which an error in u
    shifts by about its weighted mean over the nodes that are closest to quenching. That mean hides a
    node that runs ahead alone, as one at a wall can under convection or a small weight, so the leading node
    counts too. Steps are controlled in log(time remaining), in which the solution is as smooth at the end
    as at the start.
    """

    def __init__(self, equation: Equation, start: FloatArray) -> None:
        self._start = start
        self._tol = float(equation.scheme.tol)
        # A fifth-order method takes tol^−0.2 steps, and their errors add up; so do those of a long run.
        self._share = _SHARE * self._tol * min(1.0, self._tol / 1e-6) ** 0.2
        until = equation.scheme.until
        self._pointwise = until is not None
        # After a short run v is small, and so must its error be.
        time_scale, height = equation.problem.time_scale, greatest(abs(equation.initial)) / equation.reaction.scale
        self._longest = 3 * min(time_scale, math.inf if until is None else float(until) + height * time_scale)
        # Errors next to the boundary leave through it, but for a share that grows like their distance from it.
        self._inside = np.sqrt(arch(equation.grid.layout, lambda phase: np.sin(np.pi * phase)))
        self._source_rate = equation.problem.source_rate
        self._least_step = 0.0 if equation.problem.autonomous else 64 * EPSILON
        # At rest the steps are so long that the error estimate holds the round-off of a solve with S.
        self._roundings_at_rest = 50 + max(equation.grid.layout.shape) ** 1.5
        self._horizon = math.inf
        self._depth = 0.0

    @property
    def step(self) -> float:
        return self._horizon * min(_REACH, -math.expm1(-self._depth))

    def prepare(self, u: FloatArray, speed: FloatArray, t: float, remaining: float) -> None:
        nearest = least(u)
        soonest = nearest / self._source_rate
        horizon = min(remaining, 1e3 * (t + soonest))
        if t == 0:
            self._depth = 2 * self._tol**0.3 * soonest / horizon
        elif horizon > self._horizon:
            self._depth *= self._horizon / horizon
        # After a jump in the forcing the horizon shrinks at once, and must not take the step below round-off.
        self._depth = max(self._depth, self._least_step * t / horizon)
        self._horizon, self._t, self._u = horizon, t, u
        roots = nearest / u
        roots *= self._inside
        self._weights, self._total = roots * roots, float(roots.dot(roots))
        rate = greatest(abs(speed)) if self._pointwise else float(self._weights.dot(abs(speed))) / self._total
        at_rest = rate * t < _AT_REST * nearest and rate * t < _AT_REST * greatest(abs(u - self._start))
        roundings = self._roundings_at_rest if at_rest else 50
        self._allowed = self._share * min(t + soonest, self._longest) * min(self._source_rate, rate)
        self._allowed += roundings * EPSILON * greatest(u)

    def accepts(self, h: float, new: FloatArray, error: FloatArray) -> bool:
        """Judge a step by its result and its error estimate, and size the next."""
        depth = -math.log1p(-h / self._horizon)
        if not least(new) > 0:
            self._depth = depth / 2
            return False
        if self._pointwise:
            size = greatest(abs(error))
        else:
            mean, leading = float(self._weights.dot(error)) / self._total, error.item((new / self._u).argmin())
            unsigned = float(self._weights.dot(abs(error))) / self._total if self._t == 0 else 0.0
            size = max(abs(mean), _LEADING * abs(leading), _UNCANCELLED * unsigned)
        # The estimate is that of the fourth-order result; ours is better by about the relative step.
        relative = min(1.0, max(depth, _LEAST_RELATIVE_STEP))
        ratio = max(size * relative / self._allowed, 1e-9)
        self._depth = depth * min(max(_SAFETY * ratio**-0.2, _SHRINK), _GROW)
        return ratio <= 1
