"""Whether the runs of several levels agree along the way, and not only where they end.

Each level leaves an unstable solution when its own error has grown large. If all then come to rest in the same state,
their ends agree and are wrong. Only the times at which they left tell them apart.
"""

from collections.abc import Sequence

import numpy as np

from cases import Problem
from cases.numerics.arrays import FloatArray
from harness.continuum.chart import chart_of
from harness.continuum.trajectory import Trajectory

# Where the runs are compared, as shares of each side. None is a round number, at which ψ might jump.
_PROBES = (np.arange(12) + 0.4321) / 12
# Runs agree if they do so to this share of the time and of the largest |v|.
_SHARE = 1e-2


def parting(problem: Problem, runs: Sequence[Trajectory]) -> float | None:
    """Return the first time at which a coarser run is far from the finest, which is the last, if there is one."""
    points = [chart_of(axis).s(_PROBES) for axis in problem.axes]

    def probed(run: Trajectory, name: str) -> FloatArray:
        return np.array([state.space.at(getattr(state, name), points).ravel() for state in run.states])

    finest = runs[-1]
    times, v, speed = np.array([state.t for state in finest.states]), probed(finest, "v"), abs(probed(finest, "change"))
    # The last stretch may be singular, and the bars cover it.
    end = (1 - 2 * _SHARE) * times[-1]
    heights = (state.height for state in finest.states[: np.searchsorted(times, end) + 1])
    margin = _SHARE * max(problem.nonlinearity.seed, *heights)
    # Within a step v may go beyond its values at both ends.
    margins = margin + np.diff(times)[:, None] * np.maximum(speed[:-1], speed[1:])
    low, high = np.minimum(v[:-1], v[1:]) - margins, np.maximum(v[:-1], v[1:]) + margins

    def strays(t: float, other: FloatArray) -> bool:
        near = (times[1:] >= (1 - _SHARE) * t) & (times[:-1] <= (1 + _SHARE) * t)
        return bool(((other < low[near].min(axis=0)) | (other > high[near].max(axis=0))).any())

    states = ((state.t, other) for run in runs[:-1] for state, other in zip(run.states, probed(run, "v"), strict=True))
    return min((t for t, other in states if 0 < t < end and strays(t, other)), default=None)
