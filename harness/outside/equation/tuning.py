"""The grids of the judge and the accuracy of its truths, for each kind of domain."""

from dataclasses import dataclass

from cases.problem import INTERVAL, RECTANGLE


@dataclass(frozen=True)
class Tuning:
    # The grids of a solver under test, unless the user chooses them.
    grids: tuple[int, ...]
    # Our own grids when a mistake is sought, and the finest that we ever take: the other solver may be much the faster.
    our_grids: tuple[int, ...]
    our_finest: int
    # The bars of T and of v need only be small beside a tolerance, but that of x* goes as the root of that of T.
    bar_of_time: float
    bar_of_v: float


TUNING = {
    INTERVAL: Tuning((25, 50, 100, 200), (50, 100, 200), 1600, 5e-8, 3e-5),
    RECTANGLE: Tuning((10, 20, 40, 80), (10, 20, 40), 80, 7e-5, 2e-4),
}
