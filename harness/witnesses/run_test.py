"""The test function of a run.

It solves the adjoint equation backwards from a bump on the peak. That equation is linearised at the barrier, slowed
down by the `stretch` just enough for v to overtake it.
"""

from collections.abc import Iterator

import numpy as np

from cases.numerics.arrays import FloatArray
from harness.witnesses import slabs
from harness.witnesses.marching import PASSES, RATES, SAMPLED, VALUES, Marching
from harness.witnesses.plan import Plan
from harness.witnesses.rows import Rows
from harness.witnesses.run_barrier import RunBarrier


class RunTest(Marching):
    """Its slabs run backwards in time. So does the list of the barrier's slabs, each of which still runs forwards."""

    def __init__(self, plan: Plan, barrier: RunBarrier) -> None:
        super().__init__(plan, adjoint=True)
        self._tangents = [barrier.side.finished(each) for each in reversed(barrier.slabs)]
        self._durations, self._left, end = np.diff(barrier.times)[::-1], barrier.left[-1], barrier.times[-1]
        gauss = self.grid.gauss
        self._masses = self.grid.weights(plan.length) * gauss.field("weight", plan.length)
        self._bump = self._bump_on_peak(np.array(barrier.left[::-1]))
        self._tails = self._wider_copies()
        # From the start the margin may drain a part of the tails. Where φ is small, that is cheap room to spare.
        middles = self.grid.space.at(self.grid.space.within(np.array([0.5]))) @ self._tails
        drain = np.pad(np.maximum(middles * self.grid.in_pieces(self.sampled_weight)[1:-1], 0), 1)
        self.margins = np.outer(0.3 / len(self._durations) / np.append(self._durations, self._durations[-1]), drain)
        self.stretch = plan.T / end
        for passes_left in reversed(range(PASSES + 2)):
            self._march()
            ahead, spare = self._ahead() / end, abs(self.stretch - 1) / 20
            # The last passes only settle the stretch.
            holds = passes_left < 2 or self.raise_margins(self._verdicts())
            if (holds and 0.3 * spare < ahead < 4 * spare) or not passes_left:
                break
            self.stretch += spare - ahead
            if not holds and (self.side.raised == 1 or min(each[:, :-1].min() for each in self.slabs) < 0):
                self._make_up_for_margins()

    def rows(self) -> FloatArray:
        return self.side.finished(slabs.bernstein_rows(self.slabs)[::-1])

    def decay(self) -> float:
        """Return Λ, a little above the greatest rate at which diffusion lowers the last φ. Only a blow-up needs it."""
        if np.isfinite(self.plan.problem.limit):
            return 0.0
        samples, c = self.grid.samples, self.side.finished(self.slabs[0][0])
        phi, lost = self.sampled_weight * (samples.values @ c), -samples.operator(self.plan.length, True) @ c
        return 1.1 * float((lost[phi > 0] / phi[phi > 0]).max(initial=0))

    def _diffused(self, c: FloatArray, duration: float) -> FloatArray:
        """Return a spline after two implicit steps of diffusion, which make it fit the ends."""
        for _ in range(2):
            c = self.response(self.weight * (self.points.values @ c) / duration, duration)
        return c

    def _bump_on_peak(self, left: FloatArray) -> FloatArray:
        """It is as wide as the peak was a little earlier. A blow-up needs a wider one, whose mean decays less."""
        earlier, power = (3, 2) if np.isfinite(self.plan.problem.limit) else (100, 4)
        bump = self.plan.rate(self._tangents[int(np.argmax(left >= earlier * left[0]))][-1]) ** power
        bump *= self._diffused(np.ones_like(bump), self.plan.T)
        return self._diffused(bump / bump.max(), self._left)

    def _wider_copies(self) -> FloatArray:
        """Return tails for the bump, which keep φ positive and cost about as much as the time that is left."""
        shortest, longest = 30 * self._left, self.plan.T / self.plan.layer**self.plan.chart.sigma
        durations = np.geomspace(shortest, longest, max(int(np.log(longest / shortest) / 1.5), 2))
        tails, mass = sum(self._diffused(self._bump, each) for each in durations), self._masses @ self.grid.gauss.values
        rise = self._left * (RATES[-1] @ self._tangents[0]).max() / self._durations[0] / self._tangents[0].max()
        return tails * min(rise, 0.02) * (mass @ self._bump) / (mass @ tails)

    def _make_up_for_margins(self) -> None:
        """The margin is a sink. Where it could drain φ, the tails grow."""
        points, before = self.points, self._tails
        for k, (found, duration) in enumerate(zip(self.slabs, self._durations, strict=True)):
            held = np.maximum(points.values @ (found.min(axis=0) + self._tails - before), 0) * self.weight / duration
            made = self.response(np.maximum(3 * self.margin(k, np.ones(1), points)[0] - held, 0), duration)
            # What a slab sweeps away too quickly to follow would cause a defect, and so a still greater margin.
            self._tails = self._tails + self._diffused(made, 3 * duration)

    def _rates(self, slab: int, shares: FloatArray, rows: Rows) -> FloatArray:
        """Return the slopes of the sources at the barrier."""
        return rows.source(slabs.interpolation(1 - shares) @ self._tangents[slab] @ rows.values.T, *self.keys, True)

    def _march(self) -> None:
        points, self.slabs = self.points, []
        # The last φ must fit the ends, with their fluxes and with its margin.
        at_ends = self._rates(0, np.zeros(1), points)[0]
        c: FloatArray = self._bump + self._tails
        at_ends[1:-1] = 0
        misfit = at_ends * (points.values @ c) - self.margin(0, np.zeros(1), points)[0]
        # Under an inflow a longer step would amplify φ.
        brief = 0.2 / self.plan.rate(self._tangents[0][-1]).max() if at_ends.any() else np.inf
        c = c + self.response(misfit, min(self._left, brief), at_ends)
        for k, duration in enumerate(self._durations * self.stretch):
            rates, margin = self._rates(k, slabs.NODES[1:], points), self.margin(k, slabs.NODES[1:], points)
            c = self.advance(c, duration, lambda phi: (rates * phi - margin, rates))  # noqa: B023

    def _verdicts(self) -> Iterator[tuple[bool, FloatArray]]:
        samples = self.grid.samples
        operator = self.side.operator(samples, self.plan.length)
        for k, (found, duration) in enumerate(zip(self.slabs, self._durations * self.stretch, strict=True)):
            rates, margin = self._rates(k, SAMPLED, samples), self.margin(k, SAMPLED, samples)
            raw, residual = (
                VALUES @ c @ operator.T
                + rates * (VALUES @ c @ samples.values.T)
                - self.sampled_weight * (RATES @ (c - c[0]) @ samples.values.T) / duration
                for c in (found, self.side.finished(found))
            )
            size = abs(rates * (VALUES @ found @ samples.values.T)) + self.grid.size(VALUES @ found, self.plan.length)
            yield self.side.judged(raw - margin, residual, margin, size)

    def _ahead(self) -> float:
        """Return the time by which the least that ∫ w φ v can be at the end is ahead of what it must pass."""
        gauss, weights, finished = self.grid.gauss, self.grid.weights(self.plan.length), self.side.finished
        nodes, shares = np.polynomial.legendre.leggauss(slabs.DEGREE + 3)
        backwards, forwards = slabs.interpolation((1 + nodes) / 2), slabs.interpolation((1 - nodes) / 2)
        gained = self._masses * gauss.field("psi", self.plan.length) @ gauss.values @ finished(self.slabs[-1][-1])
        for found, tangent, duration in zip(self.slabs, self._tangents, self._durations * self.stretch, strict=True):
            u, phi = forwards @ tangent @ gauss.values.T, backwards @ finished(found) @ gauss.values.T
            intercept = gauss.source(u, *self.keys) - u * gauss.source(u, *self.keys, True)
            gained += duration / 2 * shares @ (phi * intercept) @ weights
        final, limit = (
            self._masses * (gauss.values @ finished(self.slabs[0][0])) @ gauss.values,
            self.plan.problem.limit,
        )
        passed = limit * final.sum() if np.isfinite(limit) else final @ self._tangents[0][-1]
        return float((gained - passed) * self._durations[0] / (final @ (RATES[-1] @ self._tangents[0])))
