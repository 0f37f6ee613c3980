"""The nodes of a problem in one direction or two. Values on the interior nodes are held as one vector, x slowest."""

from functools import reduce

import numpy as np

from cases import Problem, Scheme
from cases.numerics.arrays import on_grid
from cases.scheme import intervals_of
from cases.solution import PLATEAU
from harness.solver.operator import FloatArray


class Grid:
    def __init__(self, problem: Problem, scheme: Scheme) -> None:
        self._problem = problem
        sides = zip(problem.sides(), intervals_of(problem, scheme), strict=True)
        self.axes = tuple(side * np.arange(intervals + 1) / intervals for side, intervals in sides)
        self.interior = tuple(axis[1:-1] for axis in self.axes)
        self.shape = tuple(map(len, self.interior))

    def sample(self, name: str, t: float = 0.0) -> FloatArray:
        """Return an expression on the interior nodes, refusing values that the problem does not admit."""
        problem = self._problem
        values = on_grid(problem.coefficient(name), problem.parameters, self.interior, t)
        return problem.admitted(name, values, self.interior, t).ravel()

    def arch(self) -> FloatArray:
        """Return the product of sin(πx/a) over the directions."""
        return reduce(np.multiply.outer, (np.sin(np.pi / x[-1] * x[1:-1]) for x in self.axes)).ravel()

    def with_boundary(self, values: FloatArray) -> FloatArray:
        whole = np.zeros([size + 2 for size in self.shape])
        whole[(slice(1, -1),) * len(self.shape)] = values.reshape(self.shape)
        return whole

    def peak(self, v: FloatArray) -> list[float]:
        """Return where v is highest; of several nodes that tie, the middle one."""
        ties, place = (v >= v.max() - float(PLATEAU) * abs(v.max())).reshape(self.shape), []
        for axis in self.interior:
            tied = np.flatnonzero(ties.reshape(len(axis), -1).any(axis=1))
            middle = tied[(len(tied) - 1) // 2]
            ties = ties[middle]
            place.append(float(axis[middle]))
        return place
