"""The scales of a run, from the converged solution: how long the witnesses last, and their knots and slabs."""

import numpy as np

from cases import Problem
from cases.calculus import derivative
from cases.numerics.arrays import FloatArray, on_array
from harness.continuum.answers import ConvergedRun
from harness.witnesses.mesh import knots_for
from harness.witnesses.rows import Chart
from harness.witnesses.sides import Grid
from harness.witnesses.slabs import DEGREE
from harness.witnesses.space import Space


class Plan:
    """`left` is the time that the barrier leaves before its singularity, and `first` the scale of its first slab."""

    def __init__(self, problem: Problem, run: ConvergedRun, accuracy: float) -> None:
        self.problem, self.accuracy, self.T = problem, accuracy, float(run.quenching_time or 0)
        self.length, self.load = float(problem.length), float(problem.load)
        self.chart = Chart(problem, self.length)
        # A first slab costs its square, but its length if ψ need not fit the ends.
        self._rough = bool(self.chart.fluxes) or abs(problem.evaluate("psi", [0, self.length])).max() > 1e-12
        self.left, self.first = self.T * accuracy / 20, self.T * (accuracy if self._rough else accuracy**0.5 / 2) / 50
        if problem.limit == np.inf and self.chart.lost:
            # In a ball the tails of the test function weigh more, and would hide a narrower peak from its mean.
            self.left *= 10
        self.layer = min(self._reach(self.T), 1.0)
        knots = knots_for(self.chart, accuracy, self.layer, self._reach(self.first) / 2, self._features(run))
        self.grid = Grid(self.chart, Space(knots), accuracy, self.layer)

    def duration(self, t: float, left: float) -> float:
        """Return the length of the slab that starts at t, this long before the singularity."""
        ratio, age = self.accuracy ** (1 / DEGREE), t + self.first
        early = age * min(2 * ratio * (age / self.T) ** ((self._rough - 2) / DEGREE), 0.8)
        late = left * min(ratio * (left / self.T) ** (-0.5 / DEGREE), 0.5)
        return float(1 / np.hypot(1 / early, 1 / late))

    def rate(self, v: FloatArray) -> FloatArray:
        """Return the inverse of the time in which the sources change v much. At the peak it grows like 1/(T − t)."""
        problem = self.problem
        slopes = (derivative(problem.coefficient(name), "v") for name in problem.terms_in_v)
        reaction, *fluxes = (np.maximum(on_array(g, problem.parameters, 0, 0, v=np.maximum(v, 0)), 0) for g in slopes)
        return problem.source_rate * reaction + sum(each**2 for each in fluxes) + 1 / self.T

    def _reach(self, time: float) -> float:
        """The share of the interval over which v diffuses in this time."""
        diffusion = (self.chart.plus + self.chart.minus) / self.problem.usual_sizes[1]
        return (diffusion * time) ** (1 / self.chart.sigma) / self.length

    def _features(self, run: ConvergedRun) -> tuple[FloatArray, FloatArray]:
        """Shares of the interval, and the lengths over which the rate changes there as the singularity nears."""
        near, peak = np.geomspace(1e-7, 0.05, 120), float(run.quenching_location or 0) / self.length
        x = np.unique(np.round(np.clip(np.concatenate([np.linspace(0, 1, 1001), peak - near, peak + near]), 0, 1), 9))
        left = np.geomspace(self.left, self.T / 2, 8)[:, None]
        slopes = np.gradient(np.log(self.rate(run.at(x * self.length, self.T - left))), x, axis=1)
        quickness = (abs(slopes) + np.sqrt(abs(np.gradient(slopes, x, axis=1)))) * (left / self.T) ** (1 / 24)
        # An end that holds v = 0 has its own rule, and no peak is narrower than the reach of diffusion.
        for side, distance in enumerate((x, 1 - x)):
            if side not in self.chart.fluxes and (side or not (self.chart.lost and self.chart.local)):
                quickness *= np.minimum(10 * distance / self.layer, 1)
        return x, np.maximum(1.3 / (quickness.max(axis=0) + 1), self._reach(self.left) / 2)
