"""The matrix S of (2.7) in fixed point."""

from fractions import Fraction
from functools import cached_property
from typing import Any

from cases import Scheme
from reference.arithmetic.precision import Integers, Precision
from reference.arithmetic.sums import difference, fractional_sums, grunwald


class Discretisation:
    """The sums on one grid, from which S is made for any time and length."""

    def __init__(self, precision: Precision, scheme: Scheme) -> None:
        self.precision, self.scheme = precision, scheme
        self._shares = [Fraction(k, scheme.intervals) for k in range(1, scheme.intervals)]

    @cached_property
    def _sums(self) -> tuple[Integers, Integers]:
        precision, L = self.precision, self.scheme.intervals
        sigma = precision.parameters["sigma"]
        z = grunwald(sigma, L + 2)
        standard = [precision.fixed((1 - sigma / 2) * weight) for weight in z]
        shifted = [precision.fixed(sigma / 2 * weight) for weight in z]
        return fractional_sums(standard, shifted, L)

    def nodes(self, length: Any = None) -> list[Any]:
        """Return x_0 … x_L."""
        length = self.precision.parameters["length"] if length is None else length
        return [length * k / self.scheme.intervals for k in range(self.scheme.intervals + 1)]

    def coefficient(self, name: str, t: Any = 0, length: Any = None) -> list[Any]:
        return self.precision.coefficient(name, self._shares, t, length)

    def sample(self, name: str, t: Any = 0, length: Any = None) -> Integers:
        """Return psi or forcing on the interior nodes."""
        return self.precision.vector(self.coefficient(name, t, length))

    def matrix(self, t: Any = 0, length: Any = None) -> Integers:
        precision = self.precision
        x = self.nodes(length)[1:-1]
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
