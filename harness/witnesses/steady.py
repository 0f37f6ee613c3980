"""Witnesses for a critical length or load: a barrier just below the fold, and a test function just above it."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq

from cases import Problem
from cases.errors import SolverError
from cases.numerics.arrays import FloatArray
from harness.witnesses.mesh import MOST_KNOTS, knots_for, refined
from harness.witnesses.rows import Chart, Rows, solved
from harness.witnesses.sides import Grid, Side
from harness.witnesses.space import Space
from reference.proofs.witnesses import Barrier, TestFunction, Witnesses

_REFINEMENTS, _PASSES, _NEWTON = 8, 8, 30


def witnesses_of_fold(problem: Problem, estimate: float, accuracy: float) -> Witnesses:
    """Search, and again on finer knots wherever the margins cost too much, as they do at a kink or a sharp peak."""
    chart = Chart(problem, float(problem.length or estimate))
    knots = knots_for(chart, accuracy)
    found: dict[float, Witnesses] = {}
    for _ in range(_REFINEMENTS):
        search = _Search(problem, estimate, Grid(chart, Space(knots), accuracy))
        lower, barrier = search.barrier()
        upper, share, test = search.test(barrier, lower)
        width, before, costs = upper / lower - 1, min(found, default=np.inf), search.costs(barrier, test, lower)
        found[width] = Witnesses(
            knots.tolist(),
            None,
            Barrier(repr(lower), [barrier.tolist()]),
            TestFunction(repr(upper), [test.tolist()], share),
        )
        if width <= accuracy or width > before / 2 or costs.sum() <= accuracy / 2 or len(knots) == MOST_KNOTS:
            break
        knots = refined(knots, costs / (accuracy / 4))
    return found[min(found)]


class _Search:
    """`p` is the length or the load, whichever is sought."""

    def __init__(self, problem: Problem, estimate: float, grid: Grid) -> None:
        self.problem, self.estimate, self.grid, space = problem, estimate, grid, grid.space
        self.mean = (space.padded[-space.size :] - space.padded[: space.size]) / (len(space.padded) - space.size)
        self.margins: dict[Side, FloatArray] = {}

    def costs(self, barrier: FloatArray, test: FloatArray, p: float) -> FloatArray:
        """Return about the share of the value that the two margins on each piece add to the width."""
        gauss = self.grid.gauss
        weights, v, phi = self.grid.weights(self.keys(p)[0]), gauss.values @ barrier, gauss.values @ test
        lost = sum((side.spread(m, gauss) * (v if side.adjoint else phi) for side, m in self.margins.items()), 0 * v)
        pieces = (weights * lost)[1:-1].reshape(len(self.grid.space.widths), -1)
        return pieces.sum(axis=1) / (weights @ (phi * abs(gauss.source(v, *self.keys(p)))))

    def keys(self, p: float) -> tuple[float, float]:
        """Return the length and the load."""
        return (p, float(self.problem.load)) if self.problem.sought == "length" else (float(self.problem.length), p)

    def barrier(self) -> tuple[float, FloatArray]:
        side, samples = Side(self.grid, adjoint=False), self.grid.samples
        rows, margin = side.rows, np.zeros(len(self.grid.space.knots) + 1)

        def system(c: FloatArray, p: float) -> tuple[FloatArray, FloatArray]:
            operator, v = side.square(self.keys(p)[0]), rows.values @ c
            added, rates = (
                rows.source(v, *self.keys(p)) + side.spread(margin, rows),
                rows.source(v, *self.keys(p), True),
            )
            return operator @ c + added[side.used], operator + (rates[:, None] * rows.values)[side.used]

        # Below the fold, Newton's method rises from zero to the lowest steady state.
        c: FloatArray = np.zeros(self.grid.space.size)
        p = 0.97 * self.estimate
        for _ in range(12):
            c = c - solved(*system(c, p)[::-1])
        branch = _Branch(system, self.mean, c, p)
        fold = branch.fold()
        for _ in range(_PASSES):
            # A little beyond the fold costs nothing, and lets the test function linearise at a share below 1.
            c, p = branch.at(fold * (1 + np.sqrt(self.grid.accuracy) / 30))
            length, added = self.keys(p)[0], side.spread(margin, samples)
            source = samples.source(samples.values @ c, *self.keys(p))
            defect = -side.operator(samples, length) @ c - source - added
            side.raise_lift(defect, c.max(), length)
            barrier = side.finished(c)
            residual = -samples.operator(length) @ barrier - samples.source(samples.values @ barrier, *self.keys(p))
            holds, needed = side.judged(defect, residual, added, abs(source) + self.grid.size(c, length))
            if holds:
                break
            margin = self.margins[side] = np.maximum(margin, needed)
        return float(p), barrier

    def test(self, barrier: FloatArray, p: float) -> tuple[float, float, FloatArray]:
        side, samples, gauss = Side(self.grid, adjoint=True), self.grid.samples, self.grid.gauss
        rows, margin, share = side.rows, np.zeros(len(self.grid.space.knots) + 1), 1.0

        def linear(rows: Rows, p: float) -> FloatArray:
            return rows.source(share * rows.values @ barrier, *self.keys(p), True)[:, None] * rows.values

        def system(c: FloatArray, p: float) -> tuple[FloatArray, FloatArray]:
            matrix = side.square(self.keys(p)[0]) + linear(rows, p)[side.used]
            return matrix @ c - side.spread(margin, rows)[side.used], matrix

        def surplus(trial: float) -> float:
            nonlocal share
            share = trial
            c, p = branch.at(1.0)
            u, weights = (
                share * gauss.values @ barrier,
                self.grid.weights(self.keys(p)[0]) * (gauss.values @ side.finished(c)),
            )
            source = gauss.source(u, *self.keys(p))
            return float(
                weights @ (source - u * gauss.source(u, *self.keys(p), True)) / (weights @ abs(source))
                - self.grid.accuracy / 30
            )

        c = solved(system(barrier, p)[1], np.pad(np.ones(len(rows.inside)), 1)[side.used])
        branch = _Branch(system, self.mean, c / (self.mean @ c), p)
        for _ in range(_PASSES):
            high, low = 1.0, 1 - np.sqrt(self.grid.accuracy) / 100
            if surplus(high) < 0:
                while surplus(low) < 0 and low > 0.5:
                    high, low = low, 2 * low - 1
                surplus(brentq(surplus, low, high, xtol=self.grid.accuracy / 1000))
            c, p = branch.at(1.0)
            matrix = side.operator(samples, self.keys(p)[0]) + linear(samples, p)
            added, test = side.spread(margin, samples), side.finished(c)
            size = abs(samples.source(share * samples.values @ barrier, *self.keys(p), True) * (samples.values @ c))
            holds, needed = side.judged(
                matrix @ c - added, matrix @ test, added, size + self.grid.size(c, self.keys(p)[0])
            )
            if holds:
                break
            margin = self.margins[side] = np.maximum(margin, needed)
        return float(p), share, test


class _Branch:
    """The solutions (c, p) of a system, by the mean of c. Each is found from the one before."""

    def __init__(
        self,
        system: Callable[[FloatArray, float], tuple[FloatArray, FloatArray]],
        mean: FloatArray,
        c: FloatArray,
        p: float,
    ) -> None:
        self._system, self._mean, self._c, self._p, self._slope = system, mean, c, p, 0.0

    def at(self, level: float) -> tuple[FloatArray, float]:
        before = np.inf
        for _ in range(_NEWTON):
            residual, jacobian = self._system(self._c, self._p)
            by_p = (self._system(self._c, self._p * (1 + 1e-5))[0] - residual) * 1e5
            bordered = np.block([[jacobian, by_p[:, None]], [self._mean, 0]])
            rights = np.column_stack([np.append(-residual, level - self._mean @ self._c), np.eye(len(bordered))[-1]])
            if not np.isfinite(bordered).all():
                break
            step, tangent = solved(bordered, rights).T
            self._c, self._p, self._slope = self._c + step[:-1], self._p * (1 + step[-1]), tangent[-1]
            size = max(abs(step[-1]), abs(step[:-1]).max() / abs(self._c).max())
            if size < 1e-12 or before < size < 1e-7:
                return self._c, self._p
            before = size / 2
        raise SolverError("the steady states could not be followed to their fold")

    def fold(self) -> float:
        """Return the mean at which p is largest."""

        def slope(level: float) -> float:
            self.at(level)
            return self._slope

        level, step = float(self._mean @ self._c), 0.02
        for _ in range(60):
            before, ahead = (self._c, self._p), level * (1 + step)
            try:
                if slope(ahead) < 0:
                    return brentq(slope, level, ahead, xtol=1e-9 * level)
                level = ahead
            except SolverError:
                # Near κ the branch can turn again soon after its fold, so that a long step finds nothing.
                (self._c, self._p), step = before, step / 2
        raise SolverError("the steady states have no fold")
