"""Numbers as text, with no digit that has not been established."""

from typing import Any

import mpmath
from flint import arb
from mpmath import mpf

from reference.arithmetic.enclosures import Real


def midpoint(value: Real, mp: mpmath.MPContext) -> mpf:
    """Return the middle of an enclosure as a number of the context `mp`."""
    if value.is_exact:
        return mp.convert(int(value.value.p)) / int(value.value.q)
    return mp.mpf(tuple(map(int, value.value.mid().man_exp())))


def known_digits(value: mpf, error: mpf, most: int) -> int:
    """Return how many leading digits an error leaves: the last is right to within one unit."""
    if not error:
        return most
    return max(0, min(most, int(mpmath.floor(mpmath.log10(abs(value) / (2 * error)))))) if value else 0


def decimal(value: mpf, error: mpf, most: int) -> str:
    """Return the digits of `value` that its error leaves. Without any it is `0e-N`: zero to within 10^−N."""
    if digits := known_digits(value, error, most):
        # nstr pads a whole number with zeros, and always writes one after the point. Those would count as digits.
        text = mpmath.nstr(value, digits, max_fixed=digits)
        mantissa, mark, exponent = text.partition("e")
        padded = len(mantissa.lstrip("-0.").replace(".", "")) > digits
        return mantissa.removesuffix(".0") + mark + exponent if padded else text
    return f"0e{int(mpmath.ceil(mpmath.log10(abs(value) + error)))}"


def radius(value: Real) -> mpf:
    return 0 if value.is_exact else midpoint(Real(arb(value.value.rad())), mpmath.mp)


def confirmed(first: Any, second: Any, most: int) -> Any:
    """Return `second`, from the finer of two runs, with each number cut to the digits on which they agree.

    Dictionaries and lists are followed, and what is not an mpmath number is kept.
    """
    if isinstance(second, dict):
        return {name: confirmed(first[name], item, most) for name, item in second.items()}
    if isinstance(second, list):
        return [confirmed(earlier, item, most) for earlier, item in zip(first, second, strict=True)]
    if not hasattr(second, "_mpf_"):
        return second
    return None if first is None else decimal(second, abs(second - first), most)
