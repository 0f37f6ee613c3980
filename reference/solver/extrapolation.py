"""Equation (2.7) converged in time, by extrapolating Euler steps that are implicit in S and explicit in p.

Under a weight that is far smaller at some nodes than at others p is stiff too, and its slope is taken implicitly.
So is that of any source but the power law.
"""

import math

import numpy as np

from cases.errors import SolverError
from cases.solution import NOT_SHOWN
from reference.arithmetic.precision import Fixed, Integers, Number
from reference.solver.events import hidden_share
from reference.solver.linear import Inverse, identity
from reference.solver.parts import Undefined
from reference.solver.run import Run
from reference.solver.steadiness import lies_under_barrier

# With steps that are powers of two, these counts share their factorisations.
_SUBSTEPS = (1, 2, 3, 4, 6, 8)
_MOST_STEPS = 100_000
_SHORTEST = 1e-13
# Where the profile vanishes, the source counts as this share of its usual size.
_WEAKEST = 1e-7
_LAST_SHARE = 1e-3
# The source is stiff if at some node it has this many times its usual size.
_STIFF = 1000
_STEP_BITS = 40


def integrate(run: Run) -> str:
    """Advance the run to its end and return its status."""
    precision, mp = run.precision, run.precision.mp
    tol, reaction = precision.constant(run.grid.scheme.tol), run.reaction
    euler = Euler(run)
    rates = run.rate_of(run.v, 0)
    run.rate_on = rates.__getitem__
    quickest = run.time_scale / (euler.spread if euler.is_stiff else 1)
    if euler.is_stiff and precision.fixed(quickest) < 2**_STEP_BITS:
        raise SolverError(
            f"the weight is too small somewhere for {precision.digits} digits to hold a step; raise digits"
        )
    step = mp.ldexp(1, mp.mag(quickest) - 10)
    for _ in range(_MOST_STEPS):
        top = run.v.argmax()
        g = reaction.value(peak := run.v[top : top + 1])
        left, slope = reaction.time_left(peak[0]), precision.number(reaction.slope(peak, g)[0])
        drive = max(precision.number(run.profile[top]), _WEAKEST * run.problem.source_rate)
        remaining = left * precision.number(g[0]) / precision.number(rates[top]) if rates[top] > 0 else mp.inf
        # Under a pulse v may rise fast and still turn back, so it must also be near enough for the source alone.
        near = max(remaining, left / 2 / drive) < min(tol, mp.mpf("1e-5")) * run.time
        # Under a small weight the source alone is always quick, so v itself must be near its limit too.
        near = near and left < _LAST_SHARE * run.time_scale * run.problem.source_rate
        in_time = run.end is None or run.time + remaining <= run.end
        if near and in_time and before_event(run, remaining, tol) == remaining:
            run.quenching_time = run.time + remaining
            return "quenched"
        if run.end is not None and run.time >= run.end:
            return "stopped"
        if (slow := run.is_slow()) and lies_under_barrier(run, tol):
            return "steady"
        if slow and not rates.any():
            raise SolverError(NOT_SHOWN)
        while step > remaining / 2 or (step * drive * slope > 1 and not (slow or euler.is_stiff)):
            step /= 2
        step = before_event(run, step, tol)
        last = run.end is not None and run.end - run.time <= step
        taken = run.end - run.time if last else step
        level, error = euler.extrapolate(taken)
        # An error e in v shifts the solution in time by e/|v_t|.
        speed = precision.number(abs(rates).max() + run.settled)
        duration = min(run.time_scale, run.end or mp.inf, max(run.time, quickest) if euler.is_stiff else mp.inf)
        allowed = tol / 10 * duration * speed
        if level is None or precision.number(error) > allowed:
            step /= 2
            continue
        time = run.end if last else run.time + taken
        rates = run.rate_of(level, time)
        if euler.is_stiff:
            # At a light node the least error of v is a huge rate, so the step's own change bounds it.
            most = 4 * abs(level - run.v) * precision.one // max(precision.fixed(taken), 1)
            rates = np.minimum(np.maximum(rates, -most), most)
        run.accept(time, level, rates.__getitem__)
        if run.problem.matrix_varies and run.grows(time):
            return "unstable"
        if precision.number(error) < allowed / 32:
            step *= 2
    raise SolverError(f"the reference took {_MOST_STEPS} steps to reach t = {mp.nstr(run.time)}; loosen tol")


def before_event(run: Run, step: Number, tol: Number) -> Number:
    """Halve a step until it hides nothing that matters. Only a jump or a pole takes it down to the shortest."""
    if run.problem.autonomous:
        return step
    duration = min(run.time_scale, run.end)
    while (hidden := hidden_share(run.problem, run.grid.layout, run.time, run.time + step)) > 0:
        if 100 * hidden * step <= tol * duration:
            break
        if step < _SHORTEST * max(run.time, duration):
            if tol * duration < hidden * step < math.inf:
                raise SolverError(f"an expression changes faster at t = {float(run.time):.6g} than any step can follow")
            break
        step /= 2
    return step


class Euler:
    def __init__(self, run: Run) -> None:
        self.run, self.precision = run, run.precision
        self._factors: dict[Number, Inverse] = {}
        self.spread = self.precision.number(run.profile.max()) / run.problem.source_rate
        self.is_stiff = not run.is_convex or (run.problem.weight != "1" and self.spread > _STIFF)
        self._slope: Integers = 0 * run.v

    def extrapolate(self, step: Number) -> tuple[Integers | None, Fixed]:
        """Return the level one step on and its error estimate, by the Aitken–Neville scheme."""
        previous: list[Integers] = []
        if self.is_stiff:
            self._slope, self._factors = self.run.source_slope(), {}
        for index, count in enumerate(_SUBSTEPS):
            if (first := self._substeps(step / count, count)) is None:
                return None, None
            row = [first]
            for column, earlier in enumerate(previous):
                coarser = _SUBSTEPS[index - column - 1]
                row.append(row[-1] + (row[-1] - earlier) * coarser // (count - coarser))
            previous, before = row, previous
        if previous[-1].max() >= self.run.limit:
            return None, None
        return previous[-1], abs(previous[-1] - before[-1]).max()

    def _substeps(self, h: Number, count: int) -> Integers | None:
        run, precision = self.run, self.precision
        v = run.v
        for index in range(1, count + 1):
            t = run.time + index * h
            try:
                total = run.forced(run.source(v, t), t) - precision.times(self._slope, v)
            except Undefined:
                return None
            v = self._factored(h, t).solve(v + precision.times(precision.fixed(h), total))
            if v.max() >= run.limit:
                return None
        return v

    def _factored(self, h: Number, t: Number) -> Inverse:
        if h not in self._factors or self.run.problem.matrix_varies:
            S, precision = self.run.whole(t) + np.diag(self._slope), self.precision
            shifted = identity(len(S), precision.bits) - precision.times(precision.fixed(h), S)
            self._factors[h] = Inverse(shifted, precision.bits)
        return self._factors[h]
