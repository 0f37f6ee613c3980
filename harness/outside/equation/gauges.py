"""Each number that a solver returns, with what it should be and a tolerance that no answer has a say in."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from cases import Scheme
from cases.scheme import intervals_of
from cases.solution import LOCATIONS
from harness.continuum.mesh import Array
from harness.outside.equation.ladder import Ladder
from harness.outside.equation.truth import Truth
from harness.outside.protocol import Answer
from harness.outside.sampling import Axes, within
from harness.support.words import symbol

# The relative error that the limit of a right solver is allowed, for its own tolerances and for our extrapolation.
TOLERANCE = 1e-3
# A time is known only to a step. Extrapolating from grids with two and four times that step multiplies it.
_STEPS_OF_SLACK = 4
# A place is known only to half a spacing, and the peak on a grid may lie a little beside the true one.
_SPACINGS_OF_SLACK = 0.6
# The share of the interval at each end in which a singular solution converges too slowly to be judged.
MARGIN = 0.1
# At quenching, v is compared up to the height from which the source needs this share of its time. For θ = 1 that is
# 0.8 κ. It is allowed a little more for our interpolation between the steps of the equation's run.
_TIME_LEFT, _BETWEEN_STEPS = 0.04, 2e-3
_OTHER_THRESHOLD = 0.9
_ONE_POINT = [np.zeros(1)]


@dataclass(frozen=True)
class Gauge:
    """`read` gives points and the errors there. They, `tolerance`, `doubt` and `noise` count in shares of `scale`.

    `due` is the right value of a single number, and `bar` its uncertainty. `noise` is how far an answer on a grid may
    be off at random. `doubt` is what else is left open: it can keep a check from failing, but never make it pass.
    """

    name: str
    about: str
    read: Callable[[Answer], tuple[Axes, Array]]
    scale: float
    tolerance: float
    due: float | None = None
    noise: Callable[[int], float] = lambda intervals: 0.0
    doubt: float = 0.0
    margin: float = 0.0
    where: str = ""
    bar: float = 0.0


def gauges_of(ladder: Ladder, truth: Truth, early: float = 0.0) -> Iterator[Gauge]:
    """Give a gauge for all that the finest answer holds. The solver stops `early` before T, at its threshold."""
    for name, (due, bar) in truth.numbers.items():
        if all(getattr(each, name) is not None for each in ladder.answers.values() if each.status == truth.status):
            yield number_gauge(ladder, truth, name, due, bar, early)
    if truth.status == "quenched":
        yield from _last_level(ladder, truth)
    elif truth.status == "steady":
        yield level_gauge(ladder, truth, "final_v", "the steady v", "the steady state")
    elif ladder.template.until is not None:
        until = float(ladder.template.until)
        if ladder.finest.status != "steady":
            step = ladder.step(max(ladder.answers))
            yield Gauge("time", "the time", _reader("time", until), until, TOLERANCE + step / until, until)
        yield level_gauge(ladder, truth, "v", f"v at t = {until:.6g}", f"t = {until:.6g}")


def number_gauge(ladder: Ladder, truth: Truth | None, name: str, due: float, bar: float, early: float) -> Gauge:
    scale = abs(due) or 1.0
    if name == "critical_length":
        return Gauge(name, "a*", _reader(name, due), scale, TOLERANCE + bar / scale, due, bar=bar / scale)
    crossing = _crossing(ladder, truth, float(ladder.template.threshold))
    if name == "quenching_time":
        # Long steps hide whether a solver leaves out a short stretch, so that is allowed either way.
        stretch = _stretch(ladder, truth)
        either = stretch if stretch <= TOLERANCE / 5 * scale else 0.0
        about = "the time to the threshold" if early else "T"
        gauge = _time_gauge(ladder, name, about, _reader(name, due - early), due - early, bar + either)
        return replace(gauge, bar=(bar + early * _BETWEEN_STEPS) / scale)
    axis = LOCATIONS.index(name)
    if truth and truth.course and crossing:
        bar += abs(truth.course.place_of_peak(crossing, axis) - truth.course.place_of_peak(truth.end, axis))
    length, x = ladder.problem.sides()[axis], ladder.finest.axes[axis]

    def spacing_on(intervals: int) -> float:
        return length / intervals_of(ladder.problem, ladder.scheme(intervals))[axis]

    spacing, scale = spacing_on(max(ladder.answers)), max(scale, MARGIN * length)
    around = np.clip(np.searchsorted(x, due), 1, len(x) - 1)
    coarser = max(x[around] - x[around - 1] - spacing, 0)
    tolerance = TOLERANCE + (bar + _SPACINGS_OF_SLACK * spacing) / scale
    doubt = _SPACINGS_OF_SLACK * coarser / scale
    return Gauge(
        name, symbol(name), _reader(name, due), scale, tolerance, due, lambda L: spacing_on(L) / 2 / scale, doubt
    )


def level_gauge(ladder: Ladder, truth: Truth, name: str, about: str, where: str) -> Gauge:
    sides, v = ladder.problem.sides(), truth.v
    assert v is not None
    longest = ladder.step(min(ladder.answers))

    def read(answer: Answer) -> tuple[Axes, Array]:
        # A solver may stop a step short. Whether it stopped in time is for the gauge of the time to say.
        time = answer.time if truth.end - longest <= answer.time < truth.end else truth.end
        inside = [(x >= 0) & (x <= side) for x, side in zip(answer.axes, sides, strict=True)]
        axes, values = within(answer.axes, answer.v, inside)
        return axes, values - v(axes, time)

    scale = float(np.abs(v([side * np.linspace(0, 1, 202)[1:-1] for side in sides], truth.end)).max())
    scale = scale or ladder.problem.parameters["kappa"]
    bar = truth.v_bar / scale
    return Gauge(name, about, read, scale, TOLERANCE + bar, margin=MARGIN, where=where, bar=bar)


def stops_early(ladder: Ladder, truth: Truth) -> float:
    """Return how long before T the threshold is reached, if the solver stops there as it is asked.

    Whether it does is seen from a run with a lower threshold, on the coarsest grid whose steps can show that.
    """
    sooner = _crossing(ladder, truth, float(Scheme().threshold)) - _crossing(ladder, truth, _OTHER_THRESHOLD)
    able = [L for L in ladder.grids if ladder.answers[L].status == "quenched" and ladder.step(L) < sooner / 4]
    if not able:
        return 0.0
    other = ladder.runs.attempt(replace(ladder.scheme(able[0]), threshold=_OTHER_THRESHOLD), ladder.problem)
    if other is None or other.status != "quenched":
        return 0.0
    heeds = ladder.answers[able[0]].quenching_time - other.quenching_time > sooner / 2
    return _stretch(ladder, truth) if heeds else 0.0


def _stretch(ladder: Ladder, truth: Truth | None) -> float:
    """Return the time from the threshold to quenching."""
    crossing = _crossing(ladder, truth, float(Scheme().threshold))
    return truth.numbers["quenching_time"][0] - crossing if truth and crossing else 0.0


def _crossing(ladder: Ladder, truth: Truth | None, threshold: float) -> float:
    if not (truth and truth.course and truth.status == "quenched"):
        return 0.0
    return truth.course.time_of_peak(threshold * ladder.problem.parameters["kappa"])


def _last_level(ladder: Ladder, truth: Truth) -> Iterator[Gauge]:
    """Which level to return after quenching is a convention, so it is held to the true one with the same peak."""
    course, sides, kappa = truth.course, ladder.problem.sides(), ladder.problem.parameters["kappa"]
    assert course is not None
    ceiling = kappa * (1 - _TIME_LEFT ** (1 / (1 + ladder.problem.parameters["theta"])))
    time, bar = truth.numbers["quenching_time"]

    def lateness(answer: Answer) -> tuple[Axes, Array]:
        return _ONE_POINT, np.array([answer.time - course.time_of_peak(answer.v.max())])

    def read(answer: Answer) -> tuple[Axes, Array]:
        inside = [(x > 0) & (x < side) for x, side in zip(answer.axes, sides, strict=True)]
        axes, values = within(answer.axes, answer.v, inside)
        due = course.v(axes, course.time_of_peak(answer.v.max()))
        return axes, np.minimum(values, ceiling) - np.minimum(due, ceiling)

    gauge = _time_gauge(
        ladder, "final_time", "the time of the last level", lateness, time, bar + _stretch(ladder, truth)
    )
    yield replace(gauge, due=course.time_of_peak(ladder.finest.v.max()))
    v = course.v([side * np.linspace(MARGIN, 1 - MARGIN, 201) for side in sides], course.end)
    # Where all of v is above the ceiling, only an error that brings it below can be seen.
    blind = max(1 - ceiling / np.abs(v).min(), 0)
    scale, step = ceiling, ladder.step(max(ladder.answers)) / ladder.problem.time_scale
    tolerance = TOLERANCE + _BETWEEN_STEPS + truth.v_bar / scale + step
    yield Gauge("final_v", "the last v", read, scale, tolerance, doubt=blind, margin=MARGIN, where="the last level")


def _time_gauge(
    ladder: Ladder, name: str, about: str, read: Callable[[Answer], tuple[Axes, Array]], due: float, bar: float
) -> Gauge:
    scale = abs(due) or 1.0
    tolerance = TOLERANCE + (bar + _STEPS_OF_SLACK * ladder.step(max(ladder.answers))) / scale
    return Gauge(name, about, read, scale, tolerance, due, lambda intervals: ladder.step(intervals) / scale)


def _reader(name: str, due: float) -> Callable[[Answer], tuple[Axes, Array]]:
    return lambda answer: (_ONE_POINT, np.array([getattr(answer, name) - due]))
