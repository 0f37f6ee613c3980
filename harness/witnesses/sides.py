"""What the search for a barrier and for a test function have in common, steady or not.

Each solves its equation by collocation, with a margin added that outweighs the defect between the points. The
spline is then *finished*: changed near the ends, where no spline follows the solution, so that the defect there has
the right sign. The margin is raised until the inequality holds, with room to spare, at samples in every piece.
"""

import numpy as np
from scipy.ndimage import maximum_filter1d

from cases.numerics.arrays import FloatArray
from harness.witnesses.mesh import cutoff_for
from harness.witnesses.rows import Chart, Rows
from harness.witnesses.space import DEGREE, Space

_SHARES = np.array([0.01, 0.255, 0.5, 0.745, 0.99])
# The margin is this many times the largest defect in a piece. It is enough if it leaves the second many to spare.
_AIMED, _ENOUGH = 2.5, 0.25
# The pieces at an end whose defect the lift of a barrier must outweigh.
_LIFTED = 7


class Grid:
    """The points of a space at which inequalities are sampled, and those at which integrals are."""

    def __init__(self, chart: Chart, space: Space, accuracy: float, layer: float = 1.0) -> None:
        self.chart, self.space, self.accuracy = chart, space, accuracy
        self.samples = Rows(chart, space, space.within(_SHARES))
        nodes, weights = np.polynomial.legendre.leggauss(DEGREE + 1)
        self.gauss = Rows(chart, space, space.within((1 + nodes) / 2))
        self.cutoffs = [cutoff_for(chart, side, accuracy, layer) for side in (0, 1)]
        # With these weights the rows of `gauss` sum to the integral of y^ν Φ times a term, and that term at the ends.
        inner = np.outer(space.widths, weights / 2).ravel() * self.gauss.inside**chart.nu
        self._weights = np.pad(inner, 1)

    def weights(self, length: float) -> FloatArray:
        weights = self._weights.copy()
        for side in self.chart.fluxes:
            weights[-side] = (self.chart.plus + self.chart.minus) / (length * self.chart.m)
        return weights

    def size(self, c: FloatArray, length: float) -> FloatArray:
        """Return, at the samples, the size that diffusion has where a spline changes over the whole interval."""
        chart = self.chart
        return abs(c @ self.samples.values.T) * (chart.plus + chart.minus) * (length * chart.m) ** -chart.sigma

    def in_pieces(self, sampled: FloatArray) -> FloatArray:
        """Return the largest sample at each end and in each piece, over all times if there is an index for those."""
        largest = sampled.reshape(-1, sampled.shape[-1]).max(axis=0)
        return np.concatenate([largest[:1], largest[1:-1].reshape(-1, len(_SHARES)).max(axis=1), largest[-1:]])


class Side:
    """The collocation of a barrier, or of a test function if it is `adjoint`."""

    def __init__(self, grid: Grid, adjoint: bool) -> None:
        self.grid, self.adjoint, chart, space = grid, adjoint, grid.chart, grid.space
        points = space.greville.copy()
        self.open = not chart.local and chart.lost and not adjoint
        if not chart.local and chart.b:
            # Where convection outweighs diffusion within a piece, central points would let the spline oscillate.
            step = np.diff(points, append=1) if (chart.b > 0) != adjoint else -np.diff(points, prepend=0)
            peclet = (
                abs(chart.b)
                * (chart.length * points[1:]) ** (chart.sigma - 2)
                * (abs(step[1:]) / points[1:]) ** (chart.sigma - 1)
            )
            points += 0.3 * step * np.tanh(np.concatenate([[np.inf], peclet / (chart.plus + chart.minus)]))
        # At an end that v leaves through, V has no condition, and φ has two: it starts like y².
        self._conditions = 1 if chart.local or not chart.lost else 2 * adjoint
        self.rows = Rows(chart, space, points[self._conditions : -1])
        self.used = np.array([0] * self._conditions + [*range(1, len(self.rows.y))])
        # What is added to a barrier everywhere, its lift at the singular ends, and how often the margin was raised.
        self.least, self.lift, self.raised = 0.0, 0.0, 0
        self._active = np.array([0 in chart.fluxes, *[True] * len(space.widths), 1 in chart.fluxes])
        if adjoint and not chart.local:
            self._active[[1, -2]] = False

    def operator(self, rows: Rows, length: float) -> FloatArray:
        """The operator that is solved. Near a lost end it leaks nothing, so V is flat there and has room to spare."""
        operator, chart = rows.operator(length, self.adjoint), self.grid.chart
        if self.open:
            kept = chart.killing(rows.inside) / (1 + rows.inside / self.grid.cutoffs[0]) * length**-chart.sigma
            operator[1:-1] += kept[:, None] * rows.values[1:-1]
        return operator

    def square(self, length: float) -> FloatArray:
        """Return that operator at the `used` rows, which are as many as the coefficients."""
        operator = self.operator(self.rows, length)[self.used]
        if self._conditions == 2:
            operator[1] = -self.rows.slopes[0]
        return operator

    def finished(self, c: FloatArray) -> FloatArray:
        """Return the coefficients of the witness, from those of the solution. A run has a row of them for each time."""
        chart, y = self.grid.chart, self.grid.space.greville
        if not self.adjoint:
            c = c + self.least + self.lift * self._lifting(y)
            if chart.local and chart.lost:
                # The lift makes V fall from the centre, but on a high peak by less than the rounding.
                c[..., 0] = c[..., :2].max(axis=-1)
            return c
        c = np.maximum(c * self._damping(y), 0)
        if not chart.local:
            c[..., : DEGREE + 1] = c[..., -DEGREE - 1 :] = 0
        c[..., -1] *= 1 in chart.fluxes
        return c

    def _lifting(self, y: FloatArray) -> FloatArray:
        """A function that is not negative, and that L makes very negative at each singular end."""
        chart = self.grid.chart
        return np.ones_like(y) if not chart.local else self._step(y) if chart.gamma < 0 else (1 - y) * chart.lost

    def _step(self, y: FloatArray) -> FloatArray:
        """A function that rises from 0 nearly to 1 within the first pieces."""
        return y / (y + self.grid.space.knots[_LIFTED])

    def _damping(self, y: FloatArray) -> FloatArray:
        """A factor that makes a test function convex near each singular end."""
        grid = self.grid
        if not self.adjoint or grid.chart.local:
            return 1 + (self.adjoint and 0 not in grid.chart.fluxes) * grid.accuracy / 100 * (
                y if grid.chart.lost else self._step(y)
            )
        return (y / (y + grid.cutoffs[0]) * (1 - y) / (1 - y + grid.cutoffs[1])) ** 2

    def raise_lift(self, defect: FloatArray, size: float, length: float) -> None:
        """Lift a barrier of this size so that it is positive, and the defect at a singular end is outweighed."""
        grid, chart = self.grid, self.grid.chart
        self.least = max(self.least, size * grid.accuracy / 100)
        self.lift = max(self.lift, size * grid.accuracy / 100)
        leak = -grid.in_pieces(grid.samples.operator(length) @ self._lifting(grid.space.greville))[1:-1]
        first, last = np.arange(len(leak)) < _LIFTED, np.arange(len(leak)) >= len(leak) - _LIFTED
        singular = (first & (chart.gamma < 0) if chart.local else first & (not self.open) | last) & (leak > 0)
        self.lift = (_AIMED * grid.in_pieces(abs(defect))[1:-1][singular] / leak[singular]).max(initial=self.lift)

    def spread(self, margin: FloatArray, rows: Rows) -> FloatArray:
        """Return a margin, which has a value for each end and each piece, at these rows."""
        knots = self.grid.space.knots
        places = np.interp(rows.inside, knots, np.arange(len(knots))) - 0.5
        inner = np.interp(places, np.arange(len(knots) - 1), margin[1:-1])
        return np.concatenate([margin[:1], inner, margin[-1:]])

    def judged(
        self, defect: FloatArray, residual: FloatArray, margin: FloatArray, size: FloatArray
    ) -> tuple[bool, FloatArray]:
        """Return whether the inequality holds with room to spare, and the margin that it needs.

        All are samples. The `residual` of the finished spline is the `margin`, the `defect` and what finishing adds.
        """
        pieces, residual = self.grid.in_pieces, residual / np.maximum(self._damping(self.grid.samples.y), 1e-300)
        floor = pieces(size) * self.grid.accuracy / 300
        largest = pieces(abs(defect)) + floor
        fails = (_ENOUGH * largest + pieces(-residual) > 0) & self._active
        # A piece that goes on failing gets more.
        aimed = _AIMED + fails * (self.raised > 1)
        needed = np.maximum((aimed * largest + pieces(margin + defect - residual)) * self._active, floor)
        # A margin that fell more steeply would cause a defect of its own.
        index = np.arange(len(needed) - 2)
        needed[1:-1] = (maximum_filter1d(needed[1:-1], 3) * 0.3 ** abs(index - index[:, None])).max(axis=1)
        needed[[0, -1]] *= self._active[[0, -1]]
        return not fails.any(), needed
