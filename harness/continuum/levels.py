"""The settings of the ever finer computations whose differences give an error bar."""

from dataclasses import dataclass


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


LEVELS = (
    Level(6, 3e-4, 1e-3, 1e-5, 2**-7, 2**15, 2**-23),
    Level(8, 1e-5, 3e-5, 1e-7, 2**-10, 2**18, 2**-24),
    Level(10, 3e-7, 1e-6, 1e-9, 2**-13, 2**21, 2**-26),
    Level(12, 1e-8, 3e-8, 1e-11, 2**-16, 2**24, 2**-27),
    Level(14, 3e-10, 3e-9, 1e-12, 2**-19, 2**27, 2**-28),
)
