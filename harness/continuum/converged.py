"""The equation's a* and T, computed at ever finer levels until they earn a narrow error bar or fail to."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import chain, cycle, takewhile
from typing import Any

import numpy as np

from cases import InputError, Problem, Scheme
from cases.errors import SolverError
from cases.folds import NoFold, notes_on_fold, value_of
from cases.numerics.arrays import FloatArray
from cases.rewriting import steady_problem
from cases.runnable import require_runnable
from cases.solution import NO_END, SINGULAR, by_axis, critical_area, end_of_run
from harness.apriori.bounds import BOUNDS, contradiction
from harness.apriori.steady import why_no_fold
from harness.continuum import branch, ending, paths
from harness.continuum.answers import ConvergedFold, ConvergedLength, ConvergedLoad, ConvergedRun, Note
from harness.continuum.evolution import evolve
from harness.continuum.levels import TUNING, Level
from harness.continuum.parts import CONTINUUM
from harness.continuum.space import Moving
from harness.continuum.terms import sampler_of
from harness.continuum.trajectory import Trajectory
from harness.extrapolation import bars
from harness.support.threads import one_thread

METHOD = "hp Galerkin"
# A critical length is converged if its bar is at most this share of it.
LENGTH_TARGET = 1e-6
# The most work of a run after which a finer one is made for a narrower bar, and for the target.
_CHEAP, _AFFORDABLE = 6e6, 1e8
# A level usually takes four times the work of the one before. At this many, round-off has stalled it.
_STALLS = 10
# After a fold with more unknowns than this, which only a rectangle has, a finer one takes a minute or more. Twice
# as many are allowed if the bar is within this factor of its target.
_MOST_UNKNOWNS, _CLOSE = 30_000, 10
_FEWEST_LEVELS = 3
# No bar of T is narrower than this share of it.
_ROUND_OFF = 1e-10
# The share of its scale that v is taken to reach, before it is known.
_USUAL_HEIGHT = 0.1
_SIDES = ("x = 0", "x = a", "y = 0", "y = aspect · a")

# For each direction, whether the equation loses its condition at the first end and at the last.
Lost = Sequence[Sequence[bool]]

NO_LIMIT = "the results do not settle as the mesh is refined, so the equation may have no such value, and none is given"
UNDECIDED = "finer meshes disagree on how the run ends: it is too close to critical to say, or has too fine a feature"
TOO_CLOSE = "the status is not converged: the run was to stop within the error bar of T, so it may or may not reach T"
PARTED = "finer meshes part ways near t = {:.2g}, so no value is given: the solution is too unstable to be followed"


def converged_values(problem: Problem, scheme: Scheme, accuracy: float | None = None) -> ConvergedRun | ConvergedFold:
    """Return the equation's run, or the critical length or load if the problem asks for one."""
    with one_thread():
        found = (
            converged_critical(problem, (), accuracy)
            if problem.sought
            else followed_solution(problem, scheme, (), accuracy)[0]
        )
    return replace(found, accuracy=accuracy, warnings=(*found.warnings, *_small_v(found, accuracy)))


def _small_v(found: ConvergedRun | ConvergedFold, accuracy: float | None) -> Iterator[str]:
    if not (accuracy and isinstance(found, ConvergedRun) and found.meets_target) or found.status in SINGULAR:
        return
    if (found.uncertainty or 0) > accuracy * (top := abs(found.v).max()):
        yield f"the bar meets the accuracy as a share of the scale of v, but not of its largest size, {top:.1e}"


def converged_critical_length(problem: Problem, levels: Sequence[Level] = ()) -> ConvergedLength:
    """Return a* of the differential equation."""
    found = converged_critical(steady_problem(problem, "length"), levels)
    assert isinstance(found, ConvergedLength)
    return found


def converged_critical(problem: Problem, levels: Sequence[Level] = (), accuracy: float | None = None) -> ConvergedFold:
    """Return the a* or λ* of the differential equation. Levels are added until the bar is this share of it."""
    problem, levels = steady_problem(problem), levels or TUNING[problem.domain].levels
    if all(problem.coefficient(key) == "0" for axis in problem.axes for key in axis.operator[:2]):
        raise InputError(f"a critical {problem.sought} needs d_plus + d_minus > 0")
    if problem.profile == "0" and not problem.inflows:
        raise InputError(f"a critical {problem.sought} needs a profile that is not zero")
    CONTINUUM.require(problem)
    problem.nonlinearity.require_defined()
    if why := why_no_fold(problem):
        return _no_fold(problem, why)
    found, folds, target = None, list[branch.Fold](), accuracy or LENGTH_TARGET
    for level in levels:
        try:
            folds.append(branch.fold(problem, level, folds[-1] if folds else None))
        except NoFold as reason:
            # The coarsest level could pass over two folds that are about to merge.
            if level is levels[0] and len(levels) > _FEWEST_LEVELS and not problem.nonlinearity.is_convex:
                continue
            return found or _no_fold(problem, str(reason))
        if len(folds) >= _FEWEST_LEVELS:
            found = _critical(problem, folds, level, target)
            bar, value = found.uncertainty or math.inf, value_of(found) or 0
            if bar <= (accuracy or TUNING[problem.domain].length_aim) * value:
                break
            if folds[-1].end.space.size > _MOST_UNKNOWNS * (1 + (bar <= _CLOSE * target * value)):
                break
    assert found is not None
    return found


def _no_fold(problem: Problem, why: str) -> ConvergedFold:
    return (ConvergedLoad if problem.sought == "load" else ConvergedLength)(
        None, (why,), uncertainty=None, method=METHOD
    )


def _critical(problem: Problem, folds: Sequence[branch.Fold], level: Level, target: float) -> ConvergedFold:
    values = [math.exp(fold.end.log_value) for fold in folds]
    value, is_load = values[-1], problem.sought == "load"
    bar = bars.bar(values) + value * (
        TUNING[problem.domain].length_floor * level.error + bars.SAFETY * folds[-1].unseen
    )
    if bar > LENGTH_TARGET * value and not bars.converges(values):
        return _no_fold(problem, NO_LIMIT)
    lost = sampler_of(problem, level.nearest, value).loses_conditions(0.0)
    ends = [_at_lost_ends(fold.end, lost) for fold in folds]
    # Where v grows without bound, its value at an end would only say where the search stopped.
    shown = _end_values(ends[-1], lost) if folds[-1].turned or problem.limit < math.inf else {}
    notes = [*_lost_notes(lost, bool(shown)), *notes_on_fold(problem, folds[-1].turned)]
    notes += _missed_target("λ*" if is_load else "a*", bar, target * value)
    found: ConvergedFold = ConvergedLoad(value, uncertainty=bar, method=METHOD)
    if not is_load:
        found = ConvergedLength(value, (), critical_area(problem.sides(value)), uncertainty=bar, method=METHOD)
    return replace(
        found,
        warnings=tuple(notes),
        meets_target=bar <= target * value,
        v_uncertainty=bars.bar(ends) + level.roughness * problem.nonlinearity.scale if shown else None,
        **shown,
    )


def converged_solution(problem: Problem, scheme: Scheme, levels: Sequence[Level] = ()) -> ConvergedRun:
    """Return the equation's own run. Of the scheme only `until` and, for the output, `intervals` count."""
    return followed_solution(problem, scheme, levels)[0]


def followed_solution(
    problem: Problem, scheme: Scheme, levels: Sequence[Level] = (), accuracy: float | None = None
) -> tuple[ConvergedRun, list[Trajectory]]:
    """Return the equation's own run, with the computations behind it, the finest last.

    With `accuracy`, levels are added until the bar is that share of T, or of the largest |v|.
    """
    require_runnable(problem, replace(scheme, tau=None, adaptive=False))
    problem.nonlinearity.require_defined()
    found, runs, tuning = None, list[Trajectory](), TUNING[problem.domain]
    if accuracy and not levels:
        # A very coarse or a very fine run can go astray where the usual ones do not.
        with suppress(InputError, SolverError):
            chosen = tuning.levels_for(accuracy, partial(_usual_floor, problem, scheme))
            return followed_solution(problem, scheme, chosen, accuracy)
    for level in levels or tuning.levels:
        most_work = math.inf if found is None else max(_AFFORDABLE, _STALLS * runs[-1].work)
        try:
            runs.append(evolve(problem, None if scheme.until is None else float(scheme.until), level, most_work))
        except SolverError:
            if found is None:
                raise
            break
        if len(runs) < _FEWEST_LEVELS:
            continue
        found = _run(problem, scheme, runs, accuracy or tuning.time_target)
        # One more level than the fewest is worth its narrower bar, if it is cheap.
        done = found.meets_target and (len(runs) > _FEWEST_LEVELS or runs[-1].work > _CHEAP)
        if accuracy and found.uncertainty is not None:
            # Next to a critical length, only a narrow bar rules out that a run which seems steady quenches later.
            share = min(accuracy, tuning.time_target) if found.status == "steady" else accuracy
            done = found.meets_target and found.uncertainty <= share * (found.quenching_time or abs(found.v).max())
        if done or runs[-1].work > _AFFORDABLE:
            break
    assert found is not None
    return found, runs


def _usual_floor(problem: Problem, scheme: Scheme, level: Level) -> float:
    """Return the least relative bar of the value that a run is likely to give."""
    return _least_bar_of_time(problem, level) if scheme.until is None else level.roughness / _USUAL_HEIGHT


def _least_bar_of_time(problem: Problem, level: Level) -> float:
    tuning = TUNING[problem.domain]
    wider = 1 if problem.nonlinearity.is_convex else tuning.floor_of_any_source
    return wider * max(tuning.time_floor * level.roughness, _ROUND_OFF)


def _run(problem: Problem, scheme: Scheme, runs: Sequence[Trajectory], target: float) -> ConvergedRun:
    last, level = runs[-1], runs[-1].level
    g, layout, share = problem.nonlinearity, problem.layout(scheme), TUNING[problem.domain].time_target
    runs = list(takewhile(lambda run: run.status == last.status, runs[::-1]))[::-1]
    lost = sampler_of(problem, level.nearest).loses_conditions(last.last.t)
    ends = [_at_lost_ends(run.last, lost) for run in runs]
    inside = [layout.unknowns(ending.on_uniform_grid(problem, run, layout.intervals)) for run in runs]
    values, v = list(map(np.append, inside, ends)), layout.whole(inside[-1])
    notes = (*_lost_notes(lost), *[NO_END] * (last.status == "stopped" and scheme.until is None))
    axes = by_axis([np.linspace(0, side, L + 1) for side, L in zip(problem.sides(), layout.intervals, strict=True)])
    unknown = ConvergedRun(last.status, last.last.t, v=v, warnings=notes, uncertainty=None, method=METHOD, **axes)
    if len(runs) < _FEWEST_LEVELS:
        return replace(unknown, warnings=(*notes, UNDECIDED))
    # Unless terms depend on t, T moves with the time at which a run left a solution, so its bar covers that.
    forgets = last.status not in SINGULAR or not problem.autonomous
    if forgets and (apart := paths.parting(problem, runs[-_FEWEST_LEVELS:])):
        return replace(unknown, warnings=(*notes, PARTED.format(apart)))
    v_bar = bars.bar(values) + least_bar_of_v(problem, last, v)
    found = replace(unknown, v_uncertainty=v_bar, **_end_values(ends[-1], lost))
    if last.status in SINGULAR:
        found, settles = _quenched(problem, found, runs)
        name, unit = "T", found.quenching_time
    else:
        found, settles = replace(found, uncertainty=v_bar), bars.converges(values)
        name, unit = "v", _scale_of_v(problem, v)
    assert found.uncertainty is not None
    # A wide bar means something only if the results settle, however little was asked for.
    if found.uncertainty > share * unit and not settles:
        return replace(unknown, warnings=(*notes, NO_LIMIT))
    faults = _missed_target(name, found.uncertainty, target * unit)
    if name == "T" and target < _ROUND_OFF:
        notes += (f"round-off keeps every bar of T wider than {_ROUND_OFF:g} of it",)
    end, highest = (found.quenching_time, g.limit) if last.status in SINGULAR else (found.time, v.max())
    if not BOUNDS.refusal(problem) and (
        wrong := contradiction(
            problem, end, v.min(), highest, 0.0, max(share, min(target, found.uncertainty / unit), v_bar / g.scale)
        )
    ):
        faults += (f"this value is not converged, because {wrong}",)
    faults += (TOO_CLOSE,) * _stops_at_the_singularity(problem, scheme, found, runs)
    return replace(found, meets_target=not faults, warnings=(*notes, *faults))


def _stops_at_the_singularity(
    problem: Problem, scheme: Scheme, found: ConvergedRun, runs: Sequence[Trajectory]
) -> bool:
    """Return whether T, or the T that a stopped run predicts, is within its bar of the time at which to stop."""
    end = end_of_run(problem, scheme.until)
    if found.quenching_time and found.uncertainty:
        return bool(found.quenching_time + found.uncertainty > end)
    if found.status != "stopped":
        return False
    # A prediction far ahead means nothing.
    times = np.fmin([ending.quenching_time(problem, run) for run in runs], 2 * end).tolist()
    bar = bars.bar(times) + end * _least_bar_of_time(problem, runs[-1].level)
    return bool(times[-1] - end < min(bar, end / 2) and problem.nonlinearity.is_singular)


def least_bar_of_v(problem: Problem, run: Trajectory, v: FloatArray) -> float:
    """Return the error in v that no comparison of levels can show."""
    return _scale_of_v(problem, v) * (run.level.roughness + bars.SAFETY * run.unseen)


def _scale_of_v(problem: Problem, v: FloatArray) -> float:
    g = problem.nonlinearity
    return g.scale if g.limit < math.inf else max(g.scale, np.abs(v).max())


def _quenched(problem: Problem, found: ConvergedRun, runs: Sequence[Trajectory]) -> tuple[ConvergedRun, bool]:
    """Add T and x* with their bars, and say whether the times converge."""
    times = [ending.quenching_time(problem, run) for run in runs]
    time, floors = times[-1], [_least_bar_of_time(problem, run.level) for run in runs]
    # A slow run is near critical, and answers strongly to what the mesh may have missed.
    slowness = max(1.0, time / problem.time_scale)
    bar = bars.bar(times) + time * (floors[-1] + bars.SAFETY * runs[-1].unseen * slowness)
    noises = [(time * floor + bar / bars.SAFETY / slowness) / slowness for floor in floors]
    places, spreads = np.transpose(list(map(partial(ending.location, problem), runs, noises)), (2, 0, 1))
    farthest = np.maximum(places[-1], problem.sides() - places[-1]).max()
    # v is that of an earlier time, but its bar reaches to T. So at blow-up it has none.
    clock, top, v_bar = problem.nonlinearity.clock, found.v.max(), None
    if problem.limit < math.inf:
        last = clock.level(clock.time_left(top) - ending.drive(problem, runs[-1].last) * (time - found.time))
        v_bar = float(found.v_uncertainty + abs(last - top))
    found = replace(
        found,
        quenching_time=time,
        **by_axis((), places[-1].tolist()),
        uncertainty=bar,
        location_uncertainty=float(min(spreads[-1].max() + bars.bar(list(places)), farthest)),
        v_uncertainty=v_bar,
    )
    return found, bars.converges(times) and bar < time


def _at_lost_ends(state: Moving, lost: Lost) -> FloatArray:
    """Return v(0⁺) and v(a⁻) where a one-dimensional equation loses its condition, and else zero."""
    if len(lost) > 1:
        return np.zeros(2)
    return state.space.at(state.v, [state.space.meshes[0].edges[[0, -1]]]) * lost[0]


def _end_values(ends: FloatArray, lost: Lost) -> dict[str, Any]:
    named = zip(("v_at_left_end", "v_at_right_end"), ends.tolist(), lost[0], strict=True)
    return {name: value for name, value, is_lost in named if is_lost and len(lost) == 1}


def _lost_notes(lost: Lost, has_values: bool = True) -> Iterator[str]:
    places = ["v(0) = 0", "v(a) = 0"] if len(lost) == 1 else [f"at {side}" for side in _SIDES]
    for place, side, is_lost in zip(places, cycle(("left", "right")), chain(*lost)):
        if is_lost:
            limit = f"v tends to v_at_{side}_end, and " * (has_values and len(lost) == 1)
            rest = f"so this is the value for the problem with no condition there: {limit}uniform grids converge slowly"
            yield Note.of(f"the equation loses its boundary condition {place}", rest)


def _missed_target(name: str, bar: float, target: float) -> tuple[str, ...]:
    if bar <= target:
        return ()
    return (f"{name} is not converged: its error bar of {bar:.1e} misses the target of {target:.1e}",)
