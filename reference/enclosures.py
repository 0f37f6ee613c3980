"""Real numbers that are exact while they are rational, and rigorous intervals after that.

Exactness is what lets a certificate decide an inequality that holds with equality, such as a zero
entry at σ = 2: an interval around zero decides nothing at any precision.
"""

import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from gmpy2 import iroot, mpq, mpz
from mpmath.ctx_iv import MPIntervalContext
from mpmath.libmp import to_rational

from cases.expression import FUNCTIONS, Arithmetic

# A rational power is kept exact up to this many bits; past them an interval is cheaper.
_EXACT_BITS = 20_000


class Real:
    """An exact rational, or an `mpmath.iv` interval that contains the true value."""

    __slots__ = ("iv", "value")

    def __init__(self, value: Any, iv: Any) -> None:
        self.value, self.iv = value, iv

    @property
    def is_exact(self) -> bool:
        return isinstance(self.value, mpq)

    @property
    def bounds(self) -> tuple[Any, Any]:
        """The lower and the upper bound, as rationals."""
        if self.is_exact:
            return self.value, self.value
        if any(not mantissa and exponent for _, mantissa, exponent, _ in self.value._mpi_):
            raise ArithmeticError("the interval is unbounded")
        low, high = (mpq(*to_rational(end)) for end in self.value._mpi_)
        return low, high

    @property
    def middle(self) -> Any:
        return sum(self.bounds) / 2

    def interval(self) -> Any:
        if self.is_exact:
            return self.iv.mpf(int(self.value.numerator)) / int(self.value.denominator)
        return self.value

    def is_positive(self) -> bool | None:
        """Decide self > 0; None if the interval straddles zero."""
        low, high = self.bounds
        return True if low > 0 else False if high <= 0 else None

    def is_nonnegative(self) -> bool | None:
        return negation((-self).is_positive())

    def _combine(self, other: Any, apply: Callable[[Any, Any], Any]) -> "Real":
        other = other if isinstance(other, Real) else Real(mpq(other), self.iv)
        if self.is_exact and other.is_exact:
            return Real(apply(self.value, other.value), self.iv)
        zeros = [side for side in (self, other) if side.is_exact and not side.value]
        if zeros and (apply is operator.mul or (apply is operator.truediv and zeros[0] is self)):
            return zeros[0]
        return Real(apply(self.interval(), other.interval()), self.iv)

    def __add__(self, other: Any) -> "Real":
        return self._combine(other, operator.add)

    def __sub__(self, other: Any) -> "Real":
        return self._combine(other, operator.sub)

    def __mul__(self, other: Any) -> "Real":
        return self._combine(other, operator.mul)

    def __truediv__(self, other: Any) -> "Real":
        return self._combine(other, operator.truediv)

    __radd__, __rmul__ = __add__, __mul__

    def __rsub__(self, other: Any) -> "Real":
        return -self + other

    def __neg__(self) -> "Real":
        return Real(-self.value, self.iv)

    def __abs__(self) -> "Real":
        return Real(abs(self.value), self.iv)

    def __pow__(self, exponent: "Real") -> "Real":
        if exponent.is_exact:
            top, bottom = exponent.value.numerator, exponent.value.denominator
            if not top or (self.is_exact and self.value == 1):
                return Real(mpq(1), self.iv)
            if self.is_exact and (root := _exact_root(self.value, bottom)) is not None:
                size = root.numerator.bit_length() + root.denominator.bit_length()
                if size * abs(top) <= _EXACT_BITS:
                    return Real(root**top, self.iv)
            if bottom == 1 and abs(top) < _EXACT_BITS:
                return Real(self.interval() ** int(top), self.iv)
        if self.bounds[0] < 0:
            raise ArithmeticError("a fractional power of a number that may be negative")
        return Real(self.interval() ** exponent.interval(), self.iv)


def _exact_root(value: Any, degree: Any) -> Any:
    if degree == 1:
        return value
    if value < 0 or degree > _EXACT_BITS:
        return None
    (top, top_exact), (bottom, bottom_exact) = (
        iroot(value.numerator, degree),
        iroot(value.denominator, degree),
    )
    return mpq(top, bottom) if top_exact and bottom_exact else None


class Enclosures:
    """Makes Reals at one precision, in a private interval context."""

    def __init__(self, digits: int) -> None:
        self.iv = MPIntervalContext()
        self.iv.dps = digits
        self.bits = self.iv.prec
        functions = {name: self._function(name) for name in FUNCTIONS}
        functions |= {"abs": abs, "sqrt": lambda x: x ** self.exact("0.5")}
        self.arithmetic = Arithmetic(self.exact, Real(+self.iv.pi, self.iv), functions)

    def exact(self, value: Any) -> Real:
        return Real(mpq(Fraction(value) if isinstance(value, str) else value), self.iv)

    def between(self, low: Any, high: Any) -> Real:
        if low == high:
            return self.exact(low)
        return Real(self.iv.mpf([self.exact(low).interval().a, self.exact(high).interval().b]), self.iv)

    def around(self, middle: Any, radius: Any) -> Real:
        """Return the interval of a fixed-point value and its error bound."""
        one = mpz(1) << self.bits
        return self.between(mpq(middle - radius, one), mpq(middle + radius, one))

    def largest(self, values: Any) -> Real:
        lows, highs = zip(*(value.bounds for value in values), strict=True)
        return self.between(max(lows), max(highs))

    def smallest(self, values: Any) -> Real:
        return -self.largest(-value for value in values)

    def _function(self, name: str) -> Callable[[Real], Real]:
        iv = self.iv
        composed = {
            "atan": lambda x: iv.atan2(x, iv.one),
            "sinh": lambda x: (iv.exp(x) - iv.exp(-x)) / 2,
            "cosh": lambda x: (iv.exp(x) + iv.exp(-x)) / 2,
            "tanh": lambda x: 1 - 2 / (iv.exp(2 * x) + 1),
        }
        return lambda x: Real((composed.get(name) or getattr(iv, name))(x.interval()), iv)


def negation(fact: bool | None) -> bool | None:
    return None if fact is None else not fact


def every(*facts: bool | None) -> bool | None:
    """Return `and` of facts that may be undecided."""
    return False if False in facts else None if None in facts else True
