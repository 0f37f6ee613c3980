"""The matrix S of (2.7) in fixed point. In two dimensions the nodes are counted with x slowest."""

from fractions import Fraction
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from cases import Scheme
from cases.scheme import by_direction, intervals_of
from reference.arithmetic.precision import Integers, Precision
from reference.arithmetic.sums import difference, fractional_sums, grunwald


class Discretisation:
    """The sums on one grid, from which S is made for any time and length. Every term is divided by the weight."""

    def __init__(self, precision: Precision, scheme: Scheme) -> None:
        self.precision, self.scheme = precision, scheme
        self.intervals = intervals_of(precision.problem, scheme)
        self.places = list(product(*([Fraction(k, L) for k in range(1, L)] for L in self.intervals)))

    @cached_property
    def _sums(self) -> tuple[Integers, Integers]:
        precision, L = self.precision, self.scheme.intervals
        sigma = precision.parameters["sigma"]
        z = grunwald(sigma, L + 2)
        standard = [precision.fixed((1 - sigma / 2) * weight) for weight in z]
        shifted = [precision.fixed(sigma / 2 * weight) for weight in z]
        return fractional_sums(standard, shifted, L)

    @cached_property
    def _directions(self) -> list["Discretisation"]:
        pairs = by_direction(self.precision.problem, self.scheme)
        return [Discretisation(self.precision.like(problem), scheme) for problem, scheme in pairs]

    def sides(self, length: Any = None) -> list[Any]:
        given = self.precision.parameters
        length = given["length"] if length is None else length
        return [length, given["aspect"] * length] if "aspect" in given else [length]

    def nodes(self, length: Any = None) -> list[list[Any]]:
        """Return x_0 … x_L, and the same for y if there is one."""
        return [
            [side * k / L for k in range(L + 1)] for side, L in zip(self.sides(length), self.intervals, strict=True)
        ]

    def coefficient(self, name: str, t: Any = 0, length: Any = None) -> list[Any]:
        values = self.precision.coefficient(name, self.places, t, length)
        if name == "psi" or self.precision.problem.weight == "1":
            return values
        weights = self.precision.coefficient("weight", self.places, 0, length)
        return [value / weight for value, weight in zip(values, weights, strict=True)]

    def sample(self, name: str, t: Any = 0, length: Any = None) -> Integers:
        """Return psi, forcing or profile on the interior nodes."""
        return self.precision.vector(self.coefficient(name, t, length))

    def matrices(self, t: Any = 0, length: Any = None) -> list[Integers]:
        """Return the S of each direction."""
        if len(self.intervals) == 1:
            return [self._matrix(t, length)]
        return [each._matrix(t, side) for each, side in zip(self._directions, self.sides(length), strict=True)]

    def _matrix(self, t: Any, length: Any) -> Integers:
        precision = self.precision
        x = self.nodes(length)[0][1:-1]
        h = x[0]
        scale = h ** -precision.parameters["sigma"]
        d_plus, d_minus = (
            precision.vector(d * scale for d in self.coefficient(name, t, length))[:, None]
            for name in ("d_plus", "d_minus")
        )
        plus, minus = self._sums
        S = (d_plus * plus + d_minus * minus) >> precision.bits
        for k, c in enumerate(self.coefficient("c", t, length)):
            for offset, factor in difference(self.scheme.convection, c < 0).items():
                if 0 <= k + offset < len(x):
                    S[k, k + offset] += factor * precision.fixed(c / (2 * h))
        return S


def whole(matrices: list[Integers]) -> Integers:
    """Return the S of all nodes, from that of each direction."""
    if len(matrices) == 1:
        return matrices[0]
    in_x, in_y = matrices
    return np.kron(in_x, np.eye(len(in_y), dtype=object)) + np.kron(np.eye(len(in_x), dtype=object), in_y)
