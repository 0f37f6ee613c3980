"""The settings of the ever finer computations whose differences give an error bar."""

import math
from collections.abc import Callable
from dataclasses import astuple, dataclass, replace
from itertools import accumulate

import numpy as np

from cases.problem import INTERVAL, RECTANGLE


@dataclass(frozen=True)
class Level:
    """Every approximation of the method has a setting here, and all are tightened together.

    `roughness` bounds the last coefficients of v on an element, and `step` the estimated error of a step. Both
    overestimate, and `error` is the relative error of a result that they lead to.
    """

    degree: int
    roughness: float
    step: float
    error: float
    # The length in s of the shortest element, the largest |s|, and `Sampler.nearest`.
    shortest: float
    deepest: float
    nearest: float
    # In two dimensions, the share of the largest mass that is added to it everywhere. See `plane`.
    floor: float = 0.0


LEVELS = (
    Level(6, 3e-4, 3e-3, 1e-5, 2**-7, 2**15, 2**-23),
    Level(8, 1e-5, 1.5e-4, 1e-7, 2**-10, 2**18, 2**-24),
    Level(10, 3e-7, 5e-6, 1e-9, 2**-13, 2**21, 2**-26),
    Level(12, 1e-8, 1.5e-7, 1e-11, 2**-16, 2**24, 2**-27),
    Level(14, 3e-10, 1e-8, 1e-12, 2**-19, 2**27, 2**-28),
)
_PLANE_LEVELS = (
    Level(5, 3e-3, 3e-3, 1e-5, 2**-4, 2**5, 2**-23, 1e-9),
    Level(6, 3e-4, 3e-4, 1e-6, 2**-6, 2**5, 2**-24, 1e-10),
    Level(8, 2e-5, 3e-5, 1e-7, 2**-8, 2**6, 2**-26, 1e-11),
    Level(10, 1e-6, 3e-6, 1e-8, 2**-10, 2**7, 2**-27, 1e-12),
    Level(12, 5e-8, 3e-7, 1e-9, 2**-12, 2**8, 2**-28, 1e-13),
)
# The share of a wanted bar that the floor of the third level may take.
_FLOOR_SHARE = 0.25
# A grade is a place among the levels, which are counted from 0. The first two for a wanted bar lie this far below
# the third, and these are the least grades of the first and of the third.
_BELOW = (1.7, 0.5)
_COARSEST, _LEAST_THIRD = -0.5, 0.6


@dataclass(frozen=True)
class Tuning:
    """What the method aims at on a kind of domain, and what it may spend there."""

    levels: tuple[Level, ...]
    # T, or v, is converged if its bar is at most this share of T, or of κ.
    time_target: float
    # A fold is cheap, so further levels are taken until its bar is this narrow.
    length_aim: float
    # No bar of a fold is narrower than this many of its level's errors, which on a rectangle are set by a run.
    length_floor: float
    # No bar of T is narrower than this share of its level's roughness.
    time_floor: float
    # The height of a fold is found to this share of the level's roughness.
    fold_share: float
    # The most elements of a mesh, and of those that an expression can ask for. On a rectangle that is enough for a
    # kink along x or y. Any other kink would take all elements from the peak of v.
    elements: tuple[int, int]
    # How finely elements are cut in the search for events.
    pieces: int
    # The work of a step is this power of the number of unknowns.
    work_power: float
    # The factor by which the least bar of T is wider under a source that has no clock of its own.
    floor_of_any_source: float

    def levels_for(self, accuracy: float, least_bar: Callable[[Level], float]) -> list[Level]:
        """Return levels of which the third will most likely give this relative bar. They end at the finest."""
        sharpness = [-math.log(least_bar(level)) for level in self.levels]
        third = max(
            float(np.interp(-math.log(_FLOOR_SHARE * accuracy), sharpness, range(len(sharpness)))), _LEAST_THIRD
        )
        finest = len(self.levels) - 1
        # The finest is left over, so that there is a value if it fails or would cost too much.
        third = min(third, finest - 1)
        further = np.linspace(third, finest, math.ceil(finest - third - 0.4) + 1)
        grades = [max(third - _BELOW[0], _COARSEST), third - _BELOW[1], *further]
        # Two levels of one degree could end on the same mesh, and share its error.
        return list(accumulate(map(self._graded, grades), lambda a, b: replace(b, degree=max(b.degree, a.degree + 1))))

    def _graded(self, grade: float) -> Level:
        index = min(max(math.floor(grade), 0), len(self.levels) - 2)
        coarse, fine = (np.array(astuple(each)) for each in self.levels[index : index + 2])
        between = coarse * np.divide(fine, coarse, out=np.ones_like(fine), where=coarse > 0) ** (grade - index)
        degree, roughness, step, error, shortest, deepest, nearest, floor = between.tolist()
        # Edges are powers of 2, and x is exact at such a distance from an end.
        shortest, deepest, nearest = (2.0 ** round(math.log2(each)) for each in (shortest, deepest, nearest))
        return Level(math.ceil(degree - 0.1), roughness, step, error, shortest, deepest, nearest, floor)


TUNING = {
    INTERVAL: Tuning(LEVELS, 1e-5, 2e-9, 10.0, 0.1, 0.01, (80, 80), 8, 2, 5),
    RECTANGLE: Tuning(_PLANE_LEVELS, 1e-4, 1e-6, 0.1, 0.4, 1.0, (48, 24), 2, 1.5, 1),
}
