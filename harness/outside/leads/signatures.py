"""Mistakes that show in what a solver returns, or in what its answer does not depend on."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from cases import InputError, Problem, Scheme
from cases.settings import to_settings
from cases.solution import LOCATIONS, SINGULAR
from harness.extrapolation.limit import size
from harness.outside.equation.trial import Trial, our_answer
from harness.outside.protocol import Answer
from harness.outside.sampling import ridge, within
from harness.results.result import FAIL, Result
from harness.support.words import listed, percent, symbol

Rows = Mapping[str, Result]
# A value fits if it is this much nearer than the right one.
_NEARER = 0.1
# Steps that people choose, from the longest on.
_ROUND_STEPS = [m * 10.0**k for k in range(-1, -5, -1) for m in (5, 2.5, 2, 1)]


def of_request(trial: Trial) -> Iterator[str]:
    """Yield what is wrong with the frame of the answer: its interval, or the time at which it stops."""
    answer, until = trial.sequence.finest, trial.sequence.template.until
    for name, x, side in zip("xy", answer.axes, trial.sequence.problem.sides(), strict=False):
        ends = {"as a share of its side": (0, 1), "on (−1, 1)": (-1, 1), "as the number of its node": (0, len(x) - 1)}
        for words, span in ends.items():
            if (
                len(x)
                and np.allclose(x[[0, -1]], span, atol=1.5 * np.diff(x).max())
                and not np.allclose(span, (0, side), atol=3 * np.diff(x).max())
            ):
                yield f"it returns {name} {words}"
    if until and answer.time > 1.01 * float(until):
        L = min(trial.sequence.answers)
        other = trial.sequence.runs.attempt(
            replace(trial.sequence.scheme(L), until=float(until) / 2), trial.sequence.problem
        )
        if other and other.time == trial.sequence.answers[L].time:
            yield "it stops at the same time whatever `until` is"


def of_ending(trial: Trial, rows: Rows) -> Iterator[str]:
    """Yield what is wrong with the end of a run whose v does not fail on the way."""
    answer, interpolant = trial.sequence.finest, trial.truth.interpolant
    if interpolant is None or trial.truth.status not in SINGULAR:
        return
    if answer.status not in SINGULAR:
        where = f"at t = {answer.time:.4g}, with max v = {answer.v.max(initial=0):.3g}"
        yield f"v shows no fault on the way, but it calls the run {answer.status} {where}"
        return
    time, top = trial.truth.numbers["quenching_time"][0], float(answer.v.max())
    if "quenching_time" in rows and rows["quenching_time"].status == FAIL:
        found, reached = float(rows["quenching_time"].computed or 0), interpolant.time_of_peak(top)
        error, limit = abs(found - time), trial.sequence.problem.limit
        height = f"{top / limit:.3g} κ" if limit < math.inf else f"{top:.3g}"
        if abs(found - reached) < 2 * _NEARER * error:
            yield f"it stops at max v = {height} and gives that time as T"
        elif abs(answer.time - reached) < 2 * _NEARER * error:
            added = f"adds {answer.quenching_time - answer.time:.2g} to its time where {time - reached:.2g} is left"
            yield f"its last level, with max v = {height}, is right, but for T it {added}"
        else:
            late = f"{percent(error / time)} {'late' if found > time else 'early'}"
            yield f"v shows no fault on the way but T is {late}, so the fault is in its last steps or in how it finds T"
    for axis, name in enumerate(LOCATIONS):
        if name in rows and rows[name].status == FAIL:
            yield _of_place(trial, axis)
    if any(rows[name].status == FAIL for name in rows.keys() & {"final_time", "final_v"}):
        yield "v shows no fault on the way, so the fault is in its last steps or in the last level that it returns"


def _of_place(trial: Trial, axis: int) -> str:
    answer, sides, name = trial.sequence.finest, trial.sequence.problem.sides(), symbol(LOCATIONS[axis])
    true = [trial.truth.numbers[each][0] for each in LOCATIONS[: len(sides)]]
    due, side, given = true[axis], sides[axis], answer.place[axis]
    ways = {
        "as a share of its side": due / side,
        "from the other end": side - due,
        "on (−1, 1)": 2 * due / side - 1,
        "as the number of its node": float(np.abs(answer.axes[axis] - due).argmin()),
        "of the other direction": true[axis - 1],
    }
    words = min(ways, key=lambda words: abs(ways[words] - given))
    if abs(ways[words] - given) < _NEARER * abs(due - given):
        return f"it gives {name} {words}"
    return f"v shows no fault on the way, so the fault is in how it finds {name}"


def of_steps(trial: Trial) -> Iterator[str]:
    """A T that is a round number on every grid comes from steps that were not asked for."""
    ended = [each for each in trial.sequence.answers.values() if each.quenching_time]
    least = max(2 * trial.sequence.step(max(trial.sequence.answers)), 5e-4 * trial.truth.end)
    steps = [step for step in _ROUND_STEPS if least < step < trial.truth.end / 10 and len(ended) > 2]
    steps = [step for step in steps if abs(ended[-1].quenching_time - trial.truth.end) < 10 * step]
    # The time of the last level tells a step from its double.
    for names in (("quenching_time", "time"), ("quenching_time",)):
        for step in steps:
            if all(abs(math.remainder(getattr(each, name), step)) < 1e-7 * step for each in ended for name in names):
                yield f"its T is a multiple of {step:g} on every grid, so it keeps a step of its own or rounds T"


def of_blindness(trial: Trial, case: Problem) -> Iterator[str]:
    """Yield the keys that change our answer and not its."""
    sequence, L = trial.sequence, min(trial.sequence.answers)
    ours = Scheme(convection="upwind", until=sequence.template.until, tol=1e-5, **sequence.grid(L))
    unseen = []
    for key in (key for key in to_settings(case, Scheme()) if key not in ("let", "length", "ball")):
        with suppress(InputError):
            other = replace(case, **{key: f"0.97*({getattr(case, key)})"})
            theirs = sequence.runs.attempt(sequence.scheme(L), other)
            if (
                _change(sequence.answers[L], theirs) == 0
                and _change(our_answer(case, ours), our_answer(other, ours)) > 1e-5
            ):
                unseen.append(key)
    if unseen:
        yield f"its answer does not depend on {listed(unseen) if len(unseen) < 3 else 'three or more of its keys'}"


def of_ends(trial: Trial) -> Iterator[str]:
    """Yield an end at which the manufactured v is 0, and where most of the solver's error lies."""
    answer, problem, v = trial.sequence.finest, trial.sequence.problem, trial.truth.v
    if v is None or answer.status != "stopped":
        return
    inside = [(x >= 0) & (x <= side) for x, side in zip(answer.axes, problem.sides(), strict=True)]
    axes, values = within(answer.axes, answer.v, inside)
    errors = np.abs(values - v(axes, trial.truth.end))
    for k, axis in enumerate(problem.axes):
        for side, end in enumerate(axis.ends):
            if not end.free and ridge(errors, k)[-side] > errors.max() / 2:
                yield f"its v does not tend to 0 at the {('left', 'right')[side]} end in {axis.variable}"


def _change(one: Answer | None, other: Answer | None) -> float:
    """Return NaN if the two cannot be compared."""
    if one is None or other is None or np.shape(one.v) != np.shape(other.v):
        return math.nan
    numbers = [
        [each.time, each.critical_length or 0, each.critical_load or 0, *np.ravel(each.v)] for each in (one, other)
    ]
    return size(np.subtract(numbers[0], numbers[1]))
