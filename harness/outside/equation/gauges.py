"""Each number that a solver returns, with what it should be and a tolerance that no answer has a say in."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from cases import Scheme
from cases.limits import DEFAULT_ACCURACY
from cases.numerics.arrays import FloatArray
from cases.solution import LOCATIONS, SINGULAR
from harness.continuum.truth import Truth
from harness.outside.equation.sequence import GridSequence
from harness.outside.protocol import Answer
from harness.outside.sampling import Axes, within
from harness.support.words import symbol

# A place is known only to half a spacing, and the peak on a grid may lie a little beside the true one.
_SPACINGS_OF_SLACK = 0.6
# The share of the interval at each end in which a singular solution converges too slowly to be judged.
MARGIN = 0.1
# At quenching, v is compared up to the height from which the source needs this share of its time. For θ = 1 that is
# 0.8 κ. It is allowed a little more for our interpolation between the steps of the equation's run.
_TIME_LEFT, _BETWEEN_STEPS = 0.04, 2e-3
_LAST_STEPS = 4
_OTHER_THRESHOLD = 0.9
# A program may round a node and x* differently when it prints them.
_PRINTED = 1e-11
_ONE_POINT = [np.zeros(1)]


@dataclass(frozen=True)
class Gauge:
    """`read` gives points and the errors there. They and the other sizes count in shares of `scale`.

    `due` is the right value of a single number, and `bar` its error bar. `noise` is how far an answer on a grid may be
    off at random. `uncertainty` is what else is left open: it can keep a check from failing, but never make it pass.
    A number is `printed` if an author would publish it, and only then does `--accuracy` bear on it.
    """

    name: str
    about: str
    read: Callable[[Answer], tuple[Axes, FloatArray]]
    scale: float
    tolerance: float
    due: float | None = None
    noise: Callable[[int], float] = lambda intervals: 0.0
    uncertainty: float = 0.0
    margin: float = 0.0
    where: str = ""
    bar: float = 0.0
    printed: bool = True


def gauges_of(sequence: GridSequence, truth: Truth, early: float = 0.0) -> Iterator[Gauge]:
    """Give a gauge for all that the finest answer holds. The solver stops `early` before T, at its threshold."""
    for name, (due, bar) in truth.numbers.items():
        if all(getattr(each, name) is not None for each in sequence.answers.values() if each.status == truth.status):
            yield number_gauge(sequence, truth, name, due, bar, early)
    if truth.status in SINGULAR:
        yield from _last_level(sequence, truth)
    elif truth.status == "steady":
        yield level_gauge(sequence, truth, "final_v", "the steady v", "the steady state")
    elif sequence.template.until is not None:
        until = float(sequence.template.until)
        if sequence.finest.status != "steady":
            tolerance = DEFAULT_ACCURACY + sequence.step(max(sequence.answers)) / until
            yield Gauge("time", "the time", _reader("time", until), until, tolerance, until, printed=False)
        yield level_gauge(sequence, truth, "v", f"v at t = {until:.6g}", f"t = {until:.6g}")


def number_gauge(sequence: GridSequence, truth: Truth | None, name: str, due: float, bar: float, early: float) -> Gauge:
    scale, accuracy = abs(due) or 1.0, sequence.runs.solver.tolerance
    if name in LOCATIONS:
        return _place_gauge(sequence, truth, name, due, bar)
    if name != "quenching_time":
        return Gauge(name, symbol(name), _reader(name, due), scale, accuracy + bar / scale, due, bar=bar / scale)
    # Long steps hide whether a solver leaves out a short stretch, so that is allowed either way.
    stretch = _stretch(sequence, truth)
    either = stretch if stretch <= accuracy / 5 * scale else 0.0
    due, bar = due - early, bar + early * _BETWEEN_STEPS
    return Gauge(
        name,
        "the time to the threshold" if early else "T",
        _reader(name, due),
        scale,
        accuracy + (bar + either + sequence.slack) / scale,
        due,
        lambda intervals: sequence.blur(intervals) / scale,
        bar=bar / scale,
    )


def _place_gauge(sequence: GridSequence, truth: Truth | None, name: str, due: float, bar: float) -> Gauge:
    """A place is allowed a part of the spacing if it is a node, unless that node is the true place anyway."""
    axis, accuracy = LOCATIONS.index(name), sequence.runs.solver.tolerance
    crossing = _crossing(sequence, truth, float(sequence.template.threshold))
    if truth and truth.interpolant and crossing:
        bar += abs(truth.interpolant.place_of_peak(crossing, axis) - truth.interpolant.place_of_peak(truth.end, axis))
    length, x = sequence.problem.sides()[axis], sequence.finest.axes[axis]
    scale = max(abs(due), MARGIN * length)
    gauge = Gauge(name, symbol(name), _reader(name, due), scale, accuracy + bar / scale, due, bar=bar / scale)
    last = (sequence.answers[L] for L in sequence.grids[-3:])
    places = [(each.axes[axis], at) for each in last if (at := getattr(each, name)) is not None]
    if not any(_is_node(*each) for each in places) or all(abs(at - due) <= accuracy * scale / 10 for _, at in places):
        return gauge

    def spacing_on(intervals: int) -> float:
        return length / sequence.problem.layout(sequence.scheme(intervals)).intervals[axis]

    spacing, around = spacing_on(max(sequence.answers)), np.clip(np.searchsorted(x, due), 1, len(x) - 1)
    return replace(
        gauge,
        tolerance=gauge.tolerance + _SPACINGS_OF_SLACK * spacing / scale,
        noise=lambda intervals: spacing_on(intervals) / 2 / scale,
        uncertainty=_SPACINGS_OF_SLACK * max(x[around] - x[around - 1] - spacing, 0) / scale,
    )


def _is_node(x: FloatArray, place: float) -> bool:
    """The middle of a cell counts too, since it is a node of a staggered grid or the mean of two that tie."""
    return bool(np.abs(np.append(x, (x[1:] + x[:-1]) / 2) - place).min() <= _PRINTED * (x[-1] - x[0]))


def level_gauge(sequence: GridSequence, truth: Truth, name: str, about: str, where: str) -> Gauge:
    sides, v = sequence.problem.sides(), truth.v
    assert v is not None
    longest = sequence.step(min(sequence.answers))

    def read(answer: Answer) -> tuple[Axes, FloatArray]:
        # A solver may stop a step short. Whether it stopped in time is for the gauge of the time to say.
        time = answer.time if truth.end - longest <= answer.time < truth.end else truth.end
        inside = [(x >= 0) & (x <= side) for x, side in zip(answer.axes, sides, strict=True)]
        axes, values = within(answer.axes, answer.v, inside)
        return axes, values - v(axes, time)

    scale = float(np.abs(v([side * np.linspace(0, 1, 202)[1:-1] for side in sides], truth.end)).max())
    scale = scale or sequence.problem.nonlinearity.scale
    bar = truth.v_bar / scale
    return Gauge(name, about, read, scale, sequence.runs.solver.tolerance + bar, margin=MARGIN, where=where, bar=bar)


def stops_early(sequence: GridSequence, truth: Truth) -> float:
    """Return how long before T the threshold is reached, if the solver stops there as it is asked.

    Whether it does is seen from a run with a lower threshold, on the coarsest grid whose steps can show that.
    """
    sooner = _crossing(sequence, truth, float(Scheme().threshold)) - _crossing(sequence, truth, _OTHER_THRESHOLD)
    able = [L for L in sequence.grids if sequence.answers[L].status == "quenched" and sequence.blur(L) < sooner / 4]
    if not able:
        return 0.0
    other = sequence.runs.attempt(replace(sequence.scheme(able[0]), threshold=_OTHER_THRESHOLD), sequence.problem)
    if other is None or other.status != "quenched":
        return 0.0
    heeds = sequence.answers[able[0]].quenching_time - other.quenching_time > sooner / 2
    return _stretch(sequence, truth) if heeds else 0.0


def _stretch(sequence: GridSequence, truth: Truth | None) -> float:
    """Return the time from the threshold to quenching."""
    crossing = _crossing(sequence, truth, float(Scheme().threshold))
    return truth.numbers["quenching_time"][0] - crossing if truth and crossing else 0.0


def _crossing(sequence: GridSequence, truth: Truth | None, threshold: float) -> float:
    """Return when max v passes this share of κ. A run that blows up has no threshold."""
    if not (truth and truth.interpolant and truth.status == "quenched"):
        return 0.0
    return truth.interpolant.time_of_peak(threshold * sequence.problem.nonlinearity.limit)


def _last_level(sequence: GridSequence, truth: Truth) -> Iterator[Gauge]:
    """Which level to return after quenching is a convention, so it is held to the true one with the same peak."""
    interpolant, sides, clock = truth.interpolant, sequence.problem.sides(), sequence.problem.nonlinearity.clock
    assert interpolant is not None
    start = 0.0 if truth.status == "quenched" else interpolant.peak(0.0)
    ceiling = float(clock.level(_TIME_LEFT * clock.time_left(start)))
    time, bar = truth.numbers["quenching_time"]

    def lateness(answer: Answer) -> tuple[Axes, FloatArray]:
        return _ONE_POINT, np.array([answer.time - interpolant.time_of_peak(answer.v.max())])

    def read(answer: Answer) -> tuple[Axes, FloatArray]:
        inside = [(x > 0) & (x < side) for x, side in zip(answer.axes, sides, strict=True)]
        axes, values = within(answer.axes, answer.v, inside)
        due = interpolant.v(axes, interpolant.time_of_peak(answer.v.max()))
        return axes, np.minimum(values, ceiling) - np.minimum(due, ceiling)

    # The last level may be a step before T or after it, however well T itself is found.
    accuracy, step = max(sequence.runs.solver.tolerance, DEFAULT_ACCURACY), sequence.step(max(sequence.answers))
    tolerance = accuracy + (bar + _stretch(sequence, truth) + _LAST_STEPS * step) / time
    due = interpolant.time_of_peak(sequence.finest.v.max())
    about = "the time of the last level"
    yield Gauge("final_time", about, lateness, time, tolerance, due, lambda L: sequence.step(L) / time, printed=False)
    v = interpolant.v([side * np.linspace(MARGIN, 1 - MARGIN, 201) for side in sides], interpolant.end)
    # Where all of v is above the ceiling, only an error that brings it below can be seen.
    blind = max(1 - ceiling / np.abs(v).min(), 0)
    tolerance = accuracy + _BETWEEN_STEPS + truth.v_bar / ceiling + step / sequence.problem.time_scale
    gauge = Gauge("final_v", "the last v", read, ceiling, tolerance, uncertainty=blind, printed=False)
    yield replace(gauge, margin=MARGIN, where="the last level")


def _reader(name: str, due: float) -> Callable[[Answer], tuple[Axes, FloatArray]]:
    return lambda answer: (_ONE_POINT, np.array([getattr(answer, name) - due]))
