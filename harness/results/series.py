"""The numbers that a result may carry as its `data`, for a figure."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Convergence:
    """Errors on grids or steps of these sizes, and the order that theory gives them."""

    size: Sequence[float]
    error: Sequence[float]
    order: float


@dataclass(frozen=True)
class RoundOff:
    """The fast solver's distance from the reference over time."""

    time: Sequence[float | None]
    error: Sequence[float]
    tolerance: Sequence[float]


@dataclass(frozen=True)
class Refinement:
    """The relative errors of a solver under test on its grids, and the order between each grid and the one before.

    `about` says in a sentence what they are the errors of.
    """

    about: str
    intervals: Sequence[int]
    error: Sequence[float]
    order: Sequence[float | None]
