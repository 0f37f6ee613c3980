"""The history of a run: a row a step."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd


def columns(dimensions: int) -> list[str]:
    return ["t", "tau", "peak", *["location", "location_y"][:dimensions], "peak_rate"]


def history_of(steps: Iterable[Sequence[float]], dimensions: int) -> "pd.DataFrame":
    """Return the table of these steps, each of which has every column but `tau`. The run starts at t = 0."""
    import numpy as np
    import pandas as pd

    names = columns(dimensions)
    frame = pd.DataFrame(steps, columns=[name for name in names if name != "tau"], dtype=float)
    return frame.assign(tau=np.diff(frame.t, prepend=0.0))[names]
