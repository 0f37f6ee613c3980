"""The equation's a* and T, computed at ever finer levels until they earn a narrow error bar or fail to."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import takewhile

import numpy as np

from cases import InputError, Problem, Scheme
from cases.bounds import contradiction
from cases.errors import SolverError
from cases.model import require_runnable
from cases.solution import NO_END
from harness.continuum import branch, ending, estimates
from harness.continuum.answers import ConvergedLength, ConvergedRun
from harness.continuum.evolution import Run, evolve
from harness.continuum.levels import LEVELS, Level
from harness.continuum.terms import Sampler
from harness.support.threads import one_thread

METHOD = "hp Galerkin"
# A value is converged if its bar is at most this share of a*, of T, or for v of κ.
LENGTH_TARGET, TIME_TARGET = 1e-6, 1e-5
# A fold is cheap, so further levels are taken until its bar is this narrow.
_LENGTH_AIM = 2e-9
# The most work of a run after which a finer one is made for a narrower bar, and for the target.
_CHEAP, _AFFORDABLE = 6e6, 1e8
_FEWEST_LEVELS = 3
# No bar is narrower than this many of its level's errors.
_LENGTH_FLOOR, _TIME_FLOOR = 10.0, 100.0

NO_LIMIT = "the results do not settle as the mesh is refined, so the equation may have no such value, and none is given"
UNDECIDED = "finer meshes disagree on how the run ends: it is too close to critical to say"


def converged_values(problem: Problem, scheme: Scheme) -> ConvergedRun | ConvergedLength:
    """Return the equation's run, or its a* if the problem has no length."""
    with one_thread():
        return converged_critical_length(problem) if problem.length is None else converged_solution(problem, scheme)


def converged_critical_length(problem: Problem, levels: Sequence[Level] = LEVELS) -> ConvergedLength:
    """Return a* of the differential equation."""
    if not problem.autonomous:
        raise InputError("a critical length needs coefficients and a forcing that do not depend on t")
    if problem.d_plus == problem.d_minus == "0":
        raise InputError("a critical length needs d_plus + d_minus > 0")
    problem = replace(problem, length=None, psi=0)
    found, folds = None, list[branch.Fold]()
    for level in levels:
        try:
            folds.append(branch.fold(problem, level, folds[-1].before if folds else None))
        except branch.NoFold as reason:
            return found or ConvergedLength(None, (str(reason),), uncertainty=None, method=METHOD)
        if len(folds) >= _FEWEST_LEVELS:
            found = _length(problem, folds, level)
            if found.uncertainty and found.uncertainty <= _LENGTH_AIM * found.critical_length:
                break
    assert found is not None
    return found


def _length(problem: Problem, folds: Sequence[branch.Fold], level: Level) -> ConvergedLength:
    lengths = [math.exp(fold.end.log_length) for fold in folds]
    length = lengths[-1]
    bar = estimates.bar(lengths) + length * (_LENGTH_FLOOR * level.error + estimates.SAFETY * folds[-1].unseen)
    if bar > LENGTH_TARGET * length and not estimates.converges(lengths):
        return ConvergedLength(None, (NO_LIMIT,), uncertainty=None, method=METHOD)
    lost = Sampler(problem, length, level.nearest).loses_conditions(0.0)
    ends = [fold.end.mesh.at(fold.end.v, fold.end.mesh.edges[[0, -1]]) * lost for fold in folds]
    return ConvergedLength(
        length,
        (*_lost_notes(lost), *_missed_target("a*", bar, LENGTH_TARGET * length)),
        uncertainty=bar,
        method=METHOD,
        meets_target=bar <= LENGTH_TARGET * length,
        v_at_left_end=float(ends[-1][0]) if lost[0] else None,
        v_at_right_end=float(ends[-1][1]) if lost[1] else None,
        v_uncertainty=estimates.bar(ends) + level.roughness * problem.parameters["kappa"] if any(lost) else None,
    )


def converged_solution(problem: Problem, scheme: Scheme, levels: Sequence[Level] = LEVELS) -> ConvergedRun:
    """Return the equation's own run. Of the scheme only `until` and, for the output, `intervals` count."""
    return followed_solution(problem, scheme, levels)[0]


def followed_solution(
    problem: Problem, scheme: Scheme, levels: Sequence[Level] = LEVELS, enough: float | None = None
) -> tuple[ConvergedRun, Run]:
    """Return the equation's own run, with the finest computation behind it.

    With `enough`, levels are added only until the bar is that share of T, or of the largest |v|.
    """
    require_runnable(problem, Scheme())
    found, runs = None, list[Run]()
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
    kappa, length = problem.parameters["kappa"], problem.parameters["length"]
    runs = list(takewhile(lambda run: run.status == last.status, runs[::-1]))[::-1]
    lost = Sampler(problem, length, level.nearest).loses_conditions(last.last.t)
    profiles = [ending.profile(run, scheme.intervals) for run in runs]
    for v in profiles:
        v[[0, -1]] *= lost
    notes = (*_lost_notes(lost), *[NO_END] * (last.status == "stopped" and scheme.until is None))
    x, v = np.linspace(0, length, scheme.intervals + 1), np.pad(profiles[-1][1:-1], 1)
    unknown = ConvergedRun(last.status, last.last.t, x, v, warnings=notes, uncertainty=None, method=METHOD)
    if len(runs) < _FEWEST_LEVELS:
        return replace(unknown, warnings=(*notes, UNDECIDED))
    v_bar = estimates.bar(profiles) + kappa * (level.roughness + estimates.SAFETY * last.unseen)
    found = replace(
        unknown,
        v_at_left_end=float(profiles[-1][0]) if lost[0] else None,
        v_at_right_end=float(profiles[-1][-1]) if lost[1] else None,
        v_uncertainty=v_bar,
    )
    if last.status == "quenched":
        found, settles = _quenched(problem, found, runs, levels[-len(runs) :])
        name, target = "T", TIME_TARGET * found.quenching_time
    else:
        found, settles = replace(found, uncertainty=v_bar), estimates.converges(profiles)
        name, target = "v", TIME_TARGET * kappa
    assert found.uncertainty is not None
    if found.uncertainty > target and not settles:
        return replace(unknown, warnings=(*notes, NO_LIMIT))
    doubts = _missed_target(name, found.uncertainty, target)
    end, highest = (found.quenching_time, kappa) if last.status == "quenched" else (found.time, v.max())
    if wrong := contradiction(problem, end, v.min(), highest, 0.0, max(TIME_TARGET, v_bar / kappa)):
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
    places, spreads = zip(*map(partial(ending.location, problem), runs, noises), strict=True)
    farthest = max(places[-1], problem.parameters["length"] - places[-1])
    # v is that of an earlier time, but its bar reaches to T.
    gap, power = abs(problem.parameters["kappa"] - found.v.max()), 1 + problem.parameters["theta"]
    rise = gap - max(gap**power - power * (time - found.time), 0) ** (1 / power)
    found = replace(
        found,
        quenching_time=time,
        quenching_location=places[-1],
        uncertainty=bar,
        location_uncertainty=min(spreads[-1] + estimates.bar(places), farthest),
        v_uncertainty=float(found.v_uncertainty + rise),
    )
    return found, estimates.converges(times) and bar < time


def _lost_notes(lost: tuple[bool, bool]) -> Iterator[str]:
    for end, side, is_lost in zip("0a", ("left", "right"), lost, strict=True):
        if is_lost:
            yield (
                f"the equation loses its boundary condition v({end}) = 0, so this is the value for the problem with no "
                f"condition there: v tends to v_at_{side}_end, and uniform grids converge slowly"
            )


def _missed_target(name: str, bar: float, target: float) -> tuple[str, ...]:
    if bar <= target:
        return ()
    return (f"{name} is not converged: its error bar of {bar:.1e} misses the target of {target:.1e}",)
