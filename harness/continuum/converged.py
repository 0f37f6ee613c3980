"""The equation's a* and T, computed at ever finer levels until they earn a narrow error bar or fail to."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, cycle, takewhile
from typing import Any

import numpy as np

from cases import InputError, Problem, Scheme
from cases.errors import SolverError
from cases.runnable import require_runnable
from cases.scheme import intervals_of
from cases.solution import NO_END, by_axis, critical
from harness.apriori.bounds import contradiction
from harness.continuum import branch, ending, estimates
from harness.continuum.answers import ConvergedLength, ConvergedRun
from harness.continuum.evolution import Run, State, evolve
from harness.continuum.levels import LEVELS, PLANE_LEVELS, Level
from harness.continuum.mesh import Array
from harness.continuum.terms import Sampler
from harness.support.threads import one_thread

METHOD = "hp Galerkin"
# A value is converged if its bar is at most this share of a*, of T, or for v of κ.
LENGTH_TARGET, TIME_TARGET, PLANE_TIME_TARGET = 1e-6, 1e-5, 1e-4
# A fold is cheap, so further levels are taken until its bar is this narrow: in one dimension, and in two.
_LENGTH_AIM = (2e-9, 1e-6)
# The most work of a run after which a finer one is made for a narrower bar, and for the target.
_CHEAP, _AFFORDABLE = 6e6, 1e8
# After a fold with more unknowns than this, which only a rectangle has, a finer one takes a minute or more. Twice
# as many are allowed if the bar is within this factor of its target.
_MOST_UNKNOWNS, _CLOSE = 30_000, 10
_FEWEST_LEVELS = 3
# No bar is narrower than this many of its level's errors. In two dimensions those are set by a run, and not by a fold.
_LENGTH_FLOOR, _TIME_FLOOR = (10.0, 0.1), 100.0
_SIDES = ("x = 0", "x = a", "y = 0", "y = aspect · a")

# For each direction, whether the equation loses its condition at the first end and at the last.
Lost = Sequence[tuple[bool, bool]]

NO_LIMIT = "the results do not settle as the mesh is refined, so the equation may have no such value, and none is given"
UNDECIDED = "finer meshes disagree on how the run ends: it is too close to critical to say, or has too fine a feature"


def converged_values(problem: Problem, scheme: Scheme) -> ConvergedRun | ConvergedLength:
    """Return the equation's run, or its a* if the problem has no length."""
    with one_thread():
        return converged_critical_length(problem) if problem.length is None else converged_solution(problem, scheme)


def levels_for(problem: Problem) -> Sequence[Level]:
    return LEVELS if problem.aspect is None else PLANE_LEVELS


def converged_critical_length(problem: Problem, levels: Sequence[Level] = ()) -> ConvergedLength:
    """Return a* of the differential equation."""
    if not problem.autonomous:
        raise InputError("a critical length needs coefficients and a forcing that do not depend on t")
    if all(each.d_plus == each.d_minus == "0" for each in problem.directions):
        raise InputError("a critical length needs d_plus + d_minus > 0")
    if problem.profile == "0":
        raise InputError("a critical length needs a profile that is not zero")
    problem, levels = replace(problem, length=None, psi=0, weight=1), levels or levels_for(problem)
    found, folds = None, list[branch.Fold]()
    for level in levels:
        try:
            folds.append(branch.fold(problem, level, folds[-1].before if folds else None))
        except branch.NoFold as reason:
            return found or ConvergedLength(None, (str(reason),), uncertainty=None, method=METHOD)
        if len(folds) >= _FEWEST_LEVELS:
            found = _length(problem, folds, level)
            if found.uncertainty and found.uncertainty <= _LENGTH_AIM[problem.dimensions - 1] * found.critical_length:
                break
            close = (found.uncertainty or math.inf) <= _CLOSE * LENGTH_TARGET * (found.critical_length or 0)
            if folds[-1].end.space.size > _MOST_UNKNOWNS * (1 + close):
                break
    assert found is not None
    return found


def _length(problem: Problem, folds: Sequence[branch.Fold], level: Level) -> ConvergedLength:
    lengths = [math.exp(fold.end.log_length) for fold in folds]
    length = lengths[-1]
    bar = estimates.bar(lengths) + length * (
        _LENGTH_FLOOR[problem.dimensions - 1] * level.error + estimates.SAFETY * folds[-1].unseen
    )
    if bar > LENGTH_TARGET * length and not estimates.converges(lengths):
        return ConvergedLength(None, (NO_LIMIT,), uncertainty=None, method=METHOD)
    lost = Sampler(problem, length, level.nearest).loses_conditions(0.0)
    ends = [_at_lost_ends(fold.end, lost) for fold in folds]
    shown = _end_values(ends[-1], lost)
    return ConvergedLength(
        length,
        (*_lost_notes(lost), *_missed_target("a*", bar, LENGTH_TARGET * length)),
        critical(length, problem.parameters.get("aspect")).critical_area,
        uncertainty=bar,
        method=METHOD,
        meets_target=bar <= LENGTH_TARGET * length,
        v_uncertainty=estimates.bar(ends) + level.roughness * problem.parameters["kappa"] if shown else None,
        **shown,
    )


def converged_solution(problem: Problem, scheme: Scheme, levels: Sequence[Level] = ()) -> ConvergedRun:
    """Return the equation's own run. Of the scheme only `until` and, for the output, `intervals` count."""
    return followed_solution(problem, scheme, levels)[0]


def followed_solution(
    problem: Problem, scheme: Scheme, levels: Sequence[Level] = (), enough: float | None = None
) -> tuple[ConvergedRun, Run]:
    """Return the equation's own run, with the finest computation behind it.

    With `enough`, levels are added only until the bar is that share of T, or of the largest |v|.
    """
    require_runnable(problem, replace(scheme, tau=None, adaptive=False))
    found, runs, levels = None, list[Run](), levels or levels_for(problem)
    for level in levels:
        try:
            runs.append(evolve(problem, None if scheme.until is None else float(scheme.until), level))
        except SolverError:
            if found is None:
                raise
            break
        if len(runs) < _FEWEST_LEVELS:
            continue
        found = _run(problem, scheme, runs, levels[: len(runs)])
        # One more level than the fewest is worth its narrower bar, if it is cheap.
        done = found.meets_target and (len(runs) > _FEWEST_LEVELS or runs[-1].work > _CHEAP)
        if enough and found.uncertainty is not None:
            done = found.uncertainty <= enough * (found.quenching_time or np.abs(found.v).max())
        if done or runs[-1].work > _AFFORDABLE:
            break
    assert found is not None
    return found, runs[-1]


def _run(problem: Problem, scheme: Scheme, runs: Sequence[Run], levels: Sequence[Level]) -> ConvergedRun:
    last, level = runs[-1], levels[-1]
    kappa, length, intervals = problem.parameters["kappa"], problem.parameters["length"], intervals_of(problem, scheme)
    share = TIME_TARGET if problem.aspect is None else PLANE_TIME_TARGET
    runs = list(takewhile(lambda run: run.status == last.status, runs[::-1]))[::-1]
    lost = Sampler(problem, length, level.nearest).loses_conditions(last.last.t)
    inner = np.s_[1:-1,] * problem.dimensions
    profiles = [ending.profile(run, intervals) for run in runs]
    ends = [_at_lost_ends(run.last, lost) for run in runs]
    profiles = [np.append(v[inner], end) for v, end in zip(profiles, ends, strict=True)]
    notes = (*_lost_notes(lost), *[NO_END] * (last.status == "stopped" and scheme.until is None))
    axes = by_axis([np.linspace(0, side, L + 1) for side, L in zip(problem.sides(), intervals, strict=True)])
    v = np.pad(profiles[-1][:-2].reshape([L - 1 for L in intervals]), 1)
    unknown = ConvergedRun(last.status, last.last.t, v=v, warnings=notes, uncertainty=None, method=METHOD, **axes)
    if len(runs) < _FEWEST_LEVELS:
        return replace(unknown, warnings=(*notes, UNDECIDED))
    v_bar = estimates.bar(profiles) + kappa * (level.roughness + estimates.SAFETY * last.unseen)
    found = replace(unknown, v_uncertainty=v_bar, **_end_values(ends[-1], lost))
    if last.status == "quenched":
        found, settles = _quenched(problem, found, runs, levels[-len(runs) :])
        name, target = "T", share * found.quenching_time
    else:
        found, settles = replace(found, uncertainty=v_bar), estimates.converges(profiles)
        name, target = "v", share * kappa
    assert found.uncertainty is not None
    if found.uncertainty > target and not settles:
        return replace(unknown, warnings=(*notes, NO_LIMIT))
    doubts = _missed_target(name, found.uncertainty, target)
    end, highest = (found.quenching_time, kappa) if last.status == "quenched" else (found.time, v.max())
    if wrong := contradiction(problem, end, v.min(), highest, 0.0, max(share, v_bar / kappa)):
        doubts += (f"this value is not converged, because {wrong}",)
    return replace(found, meets_target=not doubts, warnings=(*notes, *doubts))


def _quenched(
    problem: Problem, found: ConvergedRun, runs: Sequence[Run], levels: Sequence[Level]
) -> tuple[ConvergedRun, bool]:
    """Add T and x* with their bars, and say whether the times converge."""
    times = [ending.quenching_time(problem, run) for run in runs]
    time, floors = times[-1], [_TIME_FLOOR * level.error for level in levels]
    # A slow run is near critical, and answers strongly to what the mesh may have missed.
    slowness = max(1.0, time / problem.time_scale)
    bar = estimates.bar(times) + time * (floors[-1] + estimates.SAFETY * runs[-1].unseen * slowness)
    noises = [(time * floor + bar / estimates.SAFETY / slowness) / slowness for floor in floors]
    places, spreads = np.transpose(list(map(partial(ending.location, problem), runs, noises)), (2, 0, 1))
    farthest = np.maximum(places[-1], problem.sides() - places[-1]).max()
    # v is that of an earlier time, but its bar reaches to T.
    gap, power = abs(problem.parameters["kappa"] - found.v.max()), 1 + problem.parameters["theta"]
    drive = ending.drive(problem, runs[-1].last)
    rise = gap - max(gap**power - power * drive * (time - found.time), 0) ** (1 / power)
    found = replace(
        found,
        quenching_time=time,
        **by_axis((), places[-1].tolist()),
        uncertainty=bar,
        location_uncertainty=float(min(spreads[-1].max() + estimates.bar(list(places)), farthest)),
        v_uncertainty=float(found.v_uncertainty + rise),
    )
    return found, estimates.converges(times) and bar < time


def _at_lost_ends(state: State | branch.Point, lost: Lost) -> Array:
    """Return v(0⁺) and v(a⁻) where a one-dimensional equation loses its condition, and else zero."""
    if len(lost) > 1:
        return np.zeros(2)
    return state.space.at(state.v, [state.space.meshes[0].edges[[0, -1]]]) * lost[0]


def _end_values(ends: Array, lost: Lost) -> dict[str, Any]:
    named = zip(("v_at_left_end", "v_at_right_end"), ends.tolist(), lost[0], strict=True)
    return {name: value for name, value, is_lost in named if is_lost and len(lost) == 1}


def _lost_notes(lost: Lost) -> Iterator[str]:
    places = ["v(0) = 0", "v(a) = 0"] if len(lost) == 1 else [f"at {side}" for side in _SIDES]
    for place, side, is_lost in zip(places, cycle(("left", "right")), chain(*lost)):
        if is_lost:
            limit = f"v tends to v_at_{side}_end, and " * (len(lost) == 1)
            yield (
                f"the equation loses its boundary condition {place}, so this is the value for the problem with no "
                f"condition there: {limit}uniform grids converge slowly"
            )


def _missed_target(name: str, bar: float, target: float) -> tuple[str, ...]:
    if bar <= target:
        return ()
    return (f"{name} is not converged: its error bar of {bar:.1e} misses the target of {target:.1e}",)
