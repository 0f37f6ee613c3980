"""Real numbers that are exact while they are rational, and Arb balls after that.

Exactness is what lets a certificate decide an inequality that holds with equality, such as a zero
entry at σ = 2: a ball around zero decides nothing at any precision. No operation raises an error.
What has no value, or cannot be enclosed, becomes UNKNOWN, and so does everything computed from it.
"""

import operator
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from functools import lru_cache, reduce
from typing import Any

from flint import arb, ctx, fmpq

from cases.expression import FUNCTIONS, Arithmetic

# A rational power is kept exact up to this many bits; past them a ball is cheaper.
_EXACT_BITS = 20_000
# Arb has one working precision for the whole process.
_PRECISION_LOCK = threading.RLock()


@contextmanager
def working_precision(bits: int) -> Iterator[None]:
    with _PRECISION_LOCK, ctx.workprec(bits):
        yield


class Real:
    """An exact rational, or a ball that contains the true value."""

    __slots__ = ("value",)

    def __init__(self, value: Any) -> None:
        self.value = value

    @property
    def is_exact(self) -> bool:
        return type(self.value) is fmpq

    @property
    def is_known(self) -> bool:
        return self.is_exact or self.value.is_finite()

    @property
    def ball(self) -> arb:
        return arb(self.value)

    def is_positive(self) -> bool | None:
        return is_positive(self.value)

    def is_nonnegative(self) -> bool | None:
        return is_nonnegative(self.value)

    def _combine(self, other: "Real | int", apply: Callable[[Any, Any], Any]) -> "Real":
        other = other if isinstance(other, Real) else Real(fmpq(other))
        return Real(apply(self.value, other.value)) if self.is_known and other.is_known else UNKNOWN

    def __add__(self, other: "Real | int") -> "Real":
        return self._combine(other, operator.add)

    def __sub__(self, other: "Real | int") -> "Real":
        # One object is one number, so a − x is exactly zero at x = a even if a is irrational.
        return ZERO if other is self and self.is_known else self._combine(other, operator.sub)

    def __mul__(self, other: "Real | int") -> "Real":
        return self._combine(other, operator.mul)._exact_if_zero()

    def __truediv__(self, other: "Real | int") -> "Real":
        other = other if isinstance(other, Real) else Real(fmpq(other))
        if not (other.value > 0 or other.value < 0):
            return UNKNOWN
        return ONE if other is self and self.is_known else self._combine(other, operator.truediv)._exact_if_zero()

    __radd__, __rmul__ = __add__, __mul__

    def __rsub__(self, other: "Real | int") -> "Real":
        return -self + other

    def __neg__(self) -> "Real":
        return Real(-self.value)

    def __abs__(self) -> "Real":
        return Real(abs(self.value))

    def __pow__(self, exponent: "Real") -> "Real":
        if not (self.is_known and exponent.is_known):
            return UNKNOWN
        if exponent.value == 0 or self.value == 1:
            return ONE
        if self.value == 0:
            return ZERO if exponent.is_positive() else UNKNOWN
        if exponent.is_exact and abs(top := int(exponent.value.p)) <= _EXACT_BITS:
            root = _exact_root(self.value, int(exponent.value.q)) if self.is_exact else None
            if root is not None and root.height_bits() * abs(top) <= _EXACT_BITS:
                return Real(root**top)
            if exponent.value.q == 1 and top > 0 and self.ball.contains(0):
                # Arb's own power goes through the logarithm here, and gives up.
                return Real(arb(0, self.ball.abs_upper() ** top))
        return Real(self.ball**exponent.ball)

    def _exact_if_zero(self) -> "Real":
        return ZERO if self.value == 0 else self


ZERO, ONE, UNKNOWN = Real(fmpq(0)), Real(fmpq(1)), Real(arb.nan())


def _exact_root(value: fmpq, degree: int) -> fmpq | None:
    if degree == 1:
        return value
    if value < 0 or degree > _EXACT_BITS:
        return None
    root = fmpq(value.p.root(degree), value.q.root(degree))
    return root if root**degree == value else None


@lru_cache(maxsize=4096)
def exact(value: int | str | Fraction) -> Real:
    return Real(fmpq(*Fraction(value).as_integer_ratio()))


def _function(name: str) -> Callable[[Real], Real]:
    # Arb would bound the sine of an unknown number, although that number may not exist.
    return lambda x: Real(getattr(x.ball, name)()) if x.is_known else UNKNOWN


_FUNCTIONS: dict[str, Callable[..., Real]] = {
    **{name: _function(name) for name in FUNCTIONS},
    "abs": abs,
    "sqrt": lambda x: x ** exact("0.5"),
    "min": lambda *pair: smallest(pair),
    "max": lambda *pair: largest(pair),
}


def arithmetic() -> Arithmetic:
    """Return the arithmetic in which expressions are enclosed, at the working precision."""
    return Arithmetic(exact, Real(arb.pi()), _FUNCTIONS)


def largest(values: Iterable[Real]) -> Real:
    values = list(values)
    if not all(value.is_known for value in values):
        return UNKNOWN
    rational = max((value.value for value in values if value.is_exact), default=None)
    balls = [value.value for value in values if not value.is_exact]
    if rational is not None and all(ball <= rational for ball in balls):
        return Real(rational)
    return Real(reduce(arb.max, balls if rational is None else [*balls, arb(rational)]))


def smallest(values: Iterable[Real]) -> Real:
    return -largest(-value for value in values)


def is_positive(value: fmpq | arb) -> bool | None:
    """Decide value > 0 for a rational or a ball; None if the ball holds both signs or is unknown."""
    return True if value > 0 else False if value <= 0 else None


def is_nonnegative(value: fmpq | arb) -> bool | None:
    return True if value >= 0 else False if value < 0 else None
