"""Exact arithmetic with √17, to recognise σ = (√17 − 1)/2 however it is written."""

from dataclasses import dataclass
from fractions import Fraction
from math import isqrt

from cases.expression import Arithmetic, Expression


@dataclass(frozen=True)
class _Surd:
    """rational + multiple × √17"""

    rational: Fraction
    multiple: Fraction = Fraction(0)

    def __neg__(self) -> "_Surd":
        return _Surd(-self.rational, -self.multiple)

    def __add__(self, other: "_Surd") -> "_Surd":
        return _Surd(self.rational + other.rational, self.multiple + other.multiple)

    def __sub__(self, other: "_Surd") -> "_Surd":
        return self + -other

    def __mul__(self, other: "_Surd") -> "_Surd":
        a, b, c, d = self.rational, self.multiple, other.rational, other.multiple
        return _Surd(a * c + 17 * b * d, a * d + b * c)

    def __truediv__(self, other: "_Surd") -> "_Surd":
        norm = other.rational**2 - 17 * other.multiple**2
        return self * _Surd(other.rational / norm, -other.multiple / norm)

    def __pow__(self, other: "_Surd") -> "_Surd":
        if other != _Surd(Fraction(1, 2)):
            raise ValueError("only square roots are followed")
        return self.sqrt()

    def sqrt(self) -> "_Surd":
        for square, is_multiple in ((self.rational, False), (self.rational / 17, True)):
            root = Fraction(isqrt(square.numerator), isqrt(square.denominator))
            if not self.multiple and root**2 == square:
                return _Surd(Fraction(0), root) if is_multiple else _Surd(root)
        raise ValueError("the root is not in the field")


def is_sigma_bound(sigma: Expression) -> bool:
    """Return whether the expression is exactly (√17 − 1)/2."""
    arithmetic = Arithmetic(lambda text: _Surd(Fraction(text)), None, {"sqrt": _Surd.sqrt})
    try:
        return sigma.evaluate(arithmetic, {}) == _Surd(Fraction(-1, 2), Fraction(1, 2))
    except (ValueError, KeyError, TypeError, AttributeError, ZeroDivisionError):
        return False
