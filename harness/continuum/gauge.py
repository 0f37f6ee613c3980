"""What the errors of a run count against, and what v is about to be."""

from functools import reduce

import numpy as np

from cases.numerics.arrays import FloatArray
from harness.continuum.adaptation import Sampled
from harness.continuum.chart import Chart
from harness.continuum.parts import reaction_of
from harness.continuum.space import Points
from harness.continuum.terms import Sampler
from harness.continuum.trajectory import State

# Close to a singularity the estimates of errors hardly overestimate, so they count this many times more.
_LATE = 10.0


class Gauge:
    """`quickest` is the time that the source alone needs, and `end` that at which the run is to stop."""

    def __init__(self, sampler: Sampler, quickest: float, end: float) -> None:
        self.sampler, self.quickest, self.duration = sampler, quickest, min(quickest, end)
        self.problem = problem = sampler.problem
        self.g, self.reaction = problem.nonlinearity, reaction_of(problem)

    def ahead(self, v: FloatArray, v_t: FloatArray | float, h: FloatArray | float) -> FloatArray:
        """Return what v will be after this time if the clock keeps its rate."""
        clock = self.g.clock
        u = clock.time_left(v)
        # A clock that is near the end of floats is far from exact, but it errs alike in both terms.
        return v + (clock.level(np.maximum(u - h * (clock.slowness(v) * v_t), 0.01 * u)) - clock.level(u))

    def sampled(self, state: State, h: float = 0.0) -> Sampled:
        """Return v as it is, or as it is likely to be after a time h."""

        def sampled(points: Points) -> tuple[FloatArray, FloatArray]:
            v = state.space.at(state.v, points)
            v_t = 0.0 if self.g.is_convex and not h else state.space.at(state.change, points)
            v = self.ahead(v, v_t, h) if h else v
            return v, self.size(points, v, state.t + h, state.height, v_t)

        return sampled

    def size(self, points: Points, v: FloatArray, t: float, height: float, v_t: FloatArray | float = 0.0) -> FloatArray:
        """Return the size against which an error in v counts.

        Near quenching an error e shifts the time by only e/p(v). At the start, errors next to an end are forgotten.
        """
        below = np.minimum(v, self.g.limit - 1e-14 * self.g.scale)
        if self.g.is_convex:
            pushed = np.minimum(
                self.problem.source_rate * self.reaction.value(below), 1e12 * self.g.scale / self.quickest
            )
        else:
            # The clock is that of the strongest term, which need not act at this point.
            pushed = np.minimum(self.problem.source_rate / self.g.clock.slowness(below), np.abs(v_t))
            pushed *= self.g.is_singular * min(t / self.quickest, 1)
        # A small v may be on its way up from an unstable zero, and then its relative error counts.
        reach = np.minimum(self.g.clock.reach(below), np.inf if self.g.is_convex else max(height, self.g.seed))
        size = np.maximum(reach, self.quickest / _LATE * pushed)
        if (passed := t / self.duration) >= 1:
            return size
        away = reduce(np.multiply.outer, map(Chart.inside, self.sampler.charts, points))
        return size / np.minimum(away.reshape(v.shape) + (passed + 1e-30), 1)
