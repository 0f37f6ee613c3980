"""Narrowing the search on a few rows, without running each candidate.

A time is nearly the sum of two parts that cost little: that of its grid without any step, and a number of steps
that depends on the stepping but hardly on the grid.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cases.numerics.arrays import FloatArray
from cases.scheme import BACKWARD_EULER
from harness.audit.identify.candidates import Choice, Target
from harness.audit.identify.runs import Runs, request

PROBES = 6
# One probe may be a misprint.
_FORGIVEN = 1
_REFERENCE_GRID, _REFERENCE_STEPS = {"intervals": 40, "convection": "upwind"}, 1500
# The sum may be off by this many steps for rounding to levels, by this share of the stepping's own part, and by this
# many steps for each factor e in the step, since a lagged source loses the logarithm of the number of steps.
_LEVELS, _SHARE, _DRIFT = 1.5, 0.25, 0.5
_INTERPOLATION = 0.02
_SLOW, _FEW_UNITS = 2.5, 10


@dataclass(frozen=True)
class Lead:
    """A candidate with the probes that it must miss, and how near it is on the others, in shares of the slack."""

    grid: Choice
    stepping: Choice
    misses: int
    strain: float


def probes_first(targets: Sequence[Target]) -> list[int]:
    """Order the rows: a usual one, and then each time the one whose error is least like those before it.

    Suspect rows come last, and so do those near the critical length, which are slow.
    """
    usual = {kind: np.median([t.converged for t in targets if t.timed == kind]) for kind in {t.timed for t in targets}}
    late = np.array([each.suspect or each.converged > _SLOW * usual[each.timed] for each in targets])
    errors = np.array([np.arcsinh((each.value - each.converged) / each.unit / _FEW_UNITS) for each in targets])
    distances = -np.abs(errors - np.median(errors))
    order: list[int] = []
    for _ in targets:
        distances[order] = -np.inf
        order.append(int(np.argmax(distances - 1e6 * late)))
        away = np.abs(errors - errors[order[-1]])
        distances = np.minimum(distances, away) if len(order) > 1 else away
    return order


def leads(
    probes: Sequence[Target], grids: Sequence[Choice], steppings: Sequence[Choice], runs: Runs, within: float
) -> tuple[list[Lead], list[Lead]]:
    """Return the candidates that the probes leave possible, and the others, each with the nearest first."""
    shifts = [_shifts(probe, steppings, runs) for probe in probes]
    strains = np.zeros((len(grids), len(steppings), 2 * len(probes[0].thresholds), len(probes)))
    alive = list(range(len(grids)))
    for stage in filter(len, np.split(np.arange(len(probes)), [2, 3, 4])):
        pairs = [(g, p) for g in alive for p in stage]
        for (g, p), end in zip(pairs, runs.make(request(probes[p], grids[g].keys) for g, p in pairs), strict=True):
            probe, (shift, slack, stepped) = probes[p], shifts[p]
            times = np.where(stepped, end.times.ravel(), end.value)
            room = slack + probe.unit * (0.5 if probe.timed else within) + _INTERPOLATION * (end.value - times)
            strain = np.abs(times + shift - probe.value) / room
            # Backward Euler may damp a growing mode, and then the probe says nothing.
            unknown = np.isnan(shift) | (end.unstable & np.array([[_damps(each)] for each in steppings]))
            strains[g, :, :, p] = np.where(unknown, 0.99, np.nan_to_num(strain, nan=np.inf))
        dropped = [g for g in alive if (strains[g] > 1).sum(axis=-1).min() > _FORGIVEN]
        strains[dropped, :, :, stage[-1] + 1 :] = np.inf
        alive = [g for g in alive if g not in dropped]
    misses = (strains > 1).sum(axis=-1)
    scores = (len(probes) * 9 * misses + np.minimum(strains, 3) ** 2 @ np.ones(len(probes))).min(axis=-1)
    found = [
        Lead(grids[g], steppings[c], int(misses[g, c].min()), float(scores[g, c]))
        for g, c in zip(*np.unravel_index(np.argsort(scores, axis=None, kind="stable"), scores.shape), strict=True)
    ]
    forgiven = _FORGIVEN * (len(probes) > 3)
    return [each for each in found if each.misses <= forgiven], [each for each in found if each.misses > forgiven]


def _damps(stepping: Choice) -> bool:
    return stepping.keys["stepping"] == BACKWARD_EULER


def _shifts(probe: Target, steppings: Sequence[Choice], runs: Runs) -> tuple[FloatArray, FloatArray, np.ndarray]:
    """Return for each stepping and stop what its steps add to a time, how far off that may be, and if it has any."""
    free = replace(probe, fixed=tuple(each for each in probe.fixed if each[0] != "tau"))
    taus = np.array([[float(probe.settings(each.keys).get("tau") or 0)] for each in steppings])
    shifts = np.zeros((len(steppings), 2 * len(probe.thresholds)))
    if not taus.any():
        return shifts, shifts, taus > 0
    step = float(f"{probe.converged / _REFERENCE_STEPS:.2g}")
    exact, *ends = runs.make(
        request(free, _REFERENCE_GRID | keys) for keys in ({}, *(dict(each.keys, tau=step) for each in steppings))
    )
    counts = np.array([(end.times - exact.times).ravel() / step for end in ends])
    drift = np.array([[abs(math.log(tau / step)) if tau else 0.0] for (tau,) in taus])
    slack = taus * (_LEVELS + _SHARE * np.abs(counts) + _DRIFT * drift)
    return np.where(taus > 0, counts * taus, 0), np.where(taus > 0, slack, 0), taus > 0
