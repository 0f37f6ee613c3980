"""What a run gives: its quenching time and place, and v."""

import numpy as np
from scipy.special import expit, logit

from cases import Problem
from harness.continuum.evolution import Run, State, time_left
from harness.continuum.mesh import Array

_ZOOMS = 3
_SAMPLES = 33
# Tied points form a plateau once they cover this share of the interval.
_PLATEAU = 0.05


def quenching_time(problem: Problem, run: Run) -> float:
    """Extrapolate from the last state of a run, at its highest point."""
    state, (s, v) = run.last, around_peak(run.last)
    return float(state.t + time_left(problem, v.max(), state.mesh.at(state.v_t, s[v.argmax()])))


def location(problem: Problem, run: Run, noise: float) -> tuple[float, float]:
    """Return x*, and how far from it points lie that may quench first if times are uncertain by `noise`."""
    length, kappa, theta = (problem.parameters[name] for name in ("length", "kappa", "theta"))
    s, v = around_peak(run.last)
    x, top = length * expit(s), int(v.argmax())
    # The time that the source alone would need, which unlike v is smooth at the peak.
    needs = np.maximum(kappa - v, 0) ** (1 + theta) / (1 + theta)
    apart = np.flatnonzero(needs > needs[top] + noise)
    first, last = apart[apart < top].max(initial=0), apart[apart > top].min(initial=len(x) - 1)
    # On a plateau the highest point is an accident, so the middle is given.
    place = (x[first] + x[last]) / 2 if x[last] - x[first] > _PLATEAU * length else x[top]
    return float(place), float(np.abs(np.append(np.delete(x, apart), x[[first, last]]) - place).max())


def around_peak(state: State) -> tuple[Array, Array]:
    """Return points s that crowd towards the highest, and v there."""
    s = np.concatenate([state.mesh.edges[:1], state.mesh.nodes, state.mesh.edges[-1:]])
    for _ in range(_ZOOMS):
        top = int(state.mesh.at(state.v, s).argmax())
        s = np.union1d(s, np.linspace(s[max(top - 1, 0)], s[min(top + 1, len(s) - 1)], _SAMPLES))
    return s, state.mesh.at(state.v, s)


def profile(run: Run, intervals: int) -> Array:
    """Return v at the nodes of a uniform grid. At the ends it is the limit from inside."""
    return run.last.mesh.at(run.last.v, logit(np.arange(intervals + 1) / intervals))
