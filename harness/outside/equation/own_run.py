"""Where the grid's error hides that of T or x*, they must at least agree with the solver's own run."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from cases.solution import LOCATIONS
from harness.apriori.bounds import BOUNDS, least_time
from harness.outside.equation.sequence import GridSequence
from harness.outside.equation.trial import Trial, ending
from harness.outside.resolution import resolved
from harness.outside.sampling import ridge
from harness.results.result import FAIL, INCONCLUSIVE, OWN_RUN, PASS, Result

# A run that is told to stop this much before or after its own T must stop or quench.
_BRACKET = 0.008
# A rise of v by less than this share of κ − v may be noise on a plateau.
_FLAT = 1e-3


def with_own_run(trial: Trial, results: Sequence[Result]) -> Iterator[Result]:
    for each in results:
        unsure = each.quantity if each.status == INCONCLUSIVE else None
        if unsure in LOCATIONS and (why := _beside_peak(trial, LOCATIONS.index(unsure))):
            each = replace(each, status=FAIL, message=why, source=OWN_RUN)
        yield each
        if unsure == "quenching_time":
            yield from _ending(trial.sequence)


def _ending(sequence: GridSequence) -> Iterator[Result]:
    L, last = max(sequence.answers), sequence.finest
    time, peak = last.quenching_time, last.v.max()
    gives = f"on {L} intervals it gives T = {time:.6g}"
    threshold = float(sequence.template.threshold) * sequence.problem.nonlinearity.limit
    needed = 0.0 if BOUNDS.refusal(sequence.problem) else least_time(sequence.problem, peak, threshold, time)
    if (soonest := last.time + needed) > (1 + _BRACKET) * time:
        message = f"{gives}, yet its last max v, {peak:.4g}, cannot reach the threshold before t = {soonest:.6g}"
        yield Result.failed("ending", message, expected=f"≥ {soonest:.6g}", computed=time, source=OWN_RUN)
        return
    for share, due in ((1 - _BRACKET, "stopped"), (1 + _BRACKET, last.status)):
        until = f"{share * time:.6g}"
        if time <= 0 or not (
            answer := sequence.runs.attempt(replace(sequence.scheme(L), until=until), sequence.problem)
        ):
            return
        if ending(answer) != due:
            message = f"{gives}, yet its run until t = {until} is {answer.status}"
            yield Result.failed("ending", message, expected=due, computed=answer.status, source=OWN_RUN)
            return
    message = f"on {L} intervals T lies between a run that stops and one that quenches"
    yield resolved(
        Result(status=PASS, quantity="ending", message=message, source=OWN_RUN), _BRACKET / (1 - _BRACKET), None
    )


def _beside_peak(trial: Trial, axis: int) -> str | None:
    """Say so if the last level has no peak within a node of x*, beyond what the equation's peak moves after it."""
    last, interpolant = trial.sequence.finest, trial.truth.interpolant
    if interpolant is None or last.time < (1 - _BRACKET) * last.quenching_time:
        return None
    place, x, v = last.place[axis], last.axes[axis], ridge(last.v, axis)
    then, at_end = (interpolant.place_of_peak(t, axis) for t in (interpolant.time_of_peak(v.max()), interpolant.end))
    reach, limit = 2 * abs(then - at_end), trial.sequence.problem.limit
    first, end = np.searchsorted(x, [place - reach, place + reach])
    near, wider = (v[max(first - more, 0) : end + more] for more in (1, 2))
    if wider.max() - near.max() <= _FLAT * abs(limit - wider.max() if limit < np.inf else wider.max()):
        return None
    gives = f"on {max(trial.sequence.answers)} intervals it gives {'xy'[axis]}* = {place:.5g}"
    return f"{gives}, yet its last v peaks at {x[v.argmax()]:.5g}"
