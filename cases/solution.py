"""What a solver returns, and the rules on which all solvers must agree to return the same."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from cases.printing import Printable

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

STATUSES = ("quenched", "steady", "stopped", "unstable")

# A run is steady once max |v_t| is below this share of the source at v = 0.
STEADY_RATE = "1e-8"
# Arc-length steps are tau / 2^k with k from 0 to this.
ADAPTIVE_HALVINGS = 6
# A last step shorter than this share of tau is not taken: `until` counts as reached.
UNTIL_SLACK = "1e-9"
# A run that depends on t and has no `until` stops after this many of the problem's time scales.
HORIZON = 200
# A matrix that depends on t is tested for a growing mode at the first step, every so many, and the last.
STABILITY_STRIDE = 32
# Nodes within this share of the maximum tie for the quenching location, and the middle one is taken.
PLATEAU = "1e-12"
NO_END = "the run neither quenched nor settled within its limit on time or steps; give until to choose the end"
LOST_BRANCH = "the branch of steady states was lost before it reached a fold"


@dataclass(frozen=True, repr=False)
class Solution(Printable):
    """The end of one run. The fast solver gives floats and arrays, the reference mpmath numbers and lists.

    Attributes
    ----------
    status
        `quenched`, `steady`, `stopped` (at `until`) or `unstable` (S has a growing mode).
    time, x, v
        The last level that exists: its time, and L + 1 nodes and values.
    quenching_time, quenching_location
        Set only when quenched. The time is later than `time` if the quenching level has no values.
    steps
        The number of steps that led to the last level.
    v_t
        The rate at the last level: a backward difference with `tau`, otherwise Sv + p.
    """

    status: str
    time: Any
    x: Any
    v: Any
    quenching_time: Any = None
    quenching_location: Any = None
    steps: int | None = None
    v_t: Any = None
    warnings: Sequence[str] = ()

    _optional: ClassVar[tuple[str, ...]] = ("steps", "v_t")

    def to_frame(self) -> "pd.DataFrame":
        """Return the last level with a row a node: x, v and, where the method has it, v_t."""
        import pandas as pd

        return pd.DataFrame({name: values for name in ("x", "v", "v_t") if (values := getattr(self, name)) is not None})

    def plot(self, axes: "Axes | None" = None, **style: Any) -> "Axes":
        """Draw v over x at the last level, on these axes or on new ones. `style` goes to Matplotlib's `plot`."""
        if axes is None:
            from matplotlib import pyplot

            axes = pyplot.figure(layout="constrained").add_subplot()
        x, v = ([float(value) for value in values] for values in (self.x, self.v))
        style.setdefault("label", f"{self.status}, t = {float(self.time):.6g}")
        axes.plot(x, v, **style)
        axes.set(xlabel="x", ylabel="v")
        axes.legend()
        return axes


@dataclass(frozen=True, repr=False)
class CriticalLength(Printable):
    """The length a* beyond which no steady state exists, or None if it was not found. The warnings say why."""

    critical_length: Any
    warnings: Sequence[str] = ()
