"""Which nodes of a uniform grid are unknowns. Their values are held as one vector, with x slowest."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from cases.parts.axis import Axis
from cases.scheme import Scheme

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray


class Layout:
    """In each direction the nodes are 0 … L for its number L of `intervals`, and those in its range are `unknown`."""

    def __init__(self, axes: Sequence[Axis], scheme: Scheme) -> None:
        self._free = [(axis.ends[0].free, axis.ends[1].free) for axis in axes]
        self.intervals: tuple[int, ...] = tuple(
            getattr(scheme, each.key("intervals")) or scheme.intervals for each in axes
        )
        self.unknown = [range(1 - left, L + right) for L, (left, right) in zip(self.intervals, self._free, strict=True)]
        self.shape = tuple(map(len, self.unknown))
        self.size = math.prod(self.shape)

    def index(self, node: Sequence[int]) -> int | None:
        """Return the place of a node in the vector, or None if it is no unknown."""
        index = 0
        for k, unknown in zip(node, self.unknown, strict=True):
            if k not in unknown:
                return None
            index = index * len(unknown) + unknown.index(k)
        return index

    def unknowns(self, values: "ArrayLike") -> "NDArray[Any]":
        """Return the vector, given the values at all nodes of this grid or of one that is some whole times finer."""
        import numpy as np

        whole = np.asarray(values)
        strides = ((count - 1) // L for count, L in zip(whole.shape, self.intervals, strict=True))
        return whole[
            tuple(slice(k * each[0], k * each[-1] + 1, k) for k, each in zip(strides, self.unknown, strict=True))
        ].ravel()

    def whole(self, vector: "ArrayLike") -> "NDArray[Any]":
        """Return the values at all nodes, with an index for each direction."""
        import numpy as np

        whole = np.zeros([L + 1 for L in self.intervals], np.asarray(vector).dtype)
        whole[tuple(slice(each.start, each.stop) for each in self.unknown)] = np.reshape(vector, self.shape)
        return whole

    @property
    def phases(self) -> list[tuple[Fraction, Fraction]]:
        """The φ at each direction's ends for which sin πφ resembles its lowest mode. A free end is at the crest."""
        return [(Fraction(left, 2), 1 - Fraction(right, 2)) for left, right in self._free]
