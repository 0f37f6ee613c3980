"""A private mpmath context, and the fixed-point integers in which vectors and matrices are held.

Scalars and coefficients are mpmath numbers. Vectors and matrices are object arrays of integers that
count units of 2^−bits, because GMP multiplies those ten times faster than mpmath does its own numbers.
"""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from gmpy2 import mpz
from mpmath import MPContext

from cases import InputError, Problem, limits
from cases.expression import FUNCTIONS, Arithmetic, Expression

DIGITS = 50
# Beyond the digits asked for: for round-off over 10^7 steps and its growth near quenching.
GUARD_DIGITS = 15
_LARGEST_MAGNITUDE = 4096

Integers = Any


def require_digits(digits: int) -> None:
    low, high = limits.DIGITS
    if not isinstance(digits, int) or not low <= digits <= high:
        raise InputError(f"digits is {digits}; it must be a whole number from {low} to {high}")


def integers(values: Iterable[Any]) -> Integers:
    return np.fromiter(values, dtype=object)


class Precision:
    """The arithmetic of one problem at one number of digits. The global mpmath context is left alone."""

    def __init__(self, problem: Problem, digits: int) -> None:
        require_digits(digits)
        self.problem, self.digits = problem, digits
        self.mp = MPContext()
        self.mp.dps = digits + GUARD_DIGITS
        # Fixed point keeps absolute accuracy, so scales far from 1 need more bits. Floats only count them.
        scales = problem.parameters
        spread = (1 + scales["theta"]) * abs(math.log2(scales["kappa"])) + 2 * abs(math.log2(scales.get("length", 1)))
        self.bits = self.mp.prec + 16 * math.ceil(spread / 16)
        self.one = mpz(1) << self.bits
        functions = {name: getattr(self.mp, name, abs) for name in FUNCTIONS}
        self._arithmetic = Arithmetic(self.mp.mpf, +self.mp.pi, functions, self._power)
        self.parameters = {name: self.constant(getattr(problem, name)) for name in scales}

    def constant(self, text: str) -> Any:
        return Expression(text).evaluate(self._arithmetic, {})

    def coefficient(self, name: str, points: list[Any], t: Any = 0, length: Any = None) -> list[Any]:
        """Return d_plus, d_minus, c, psi or forcing at the points; `length` replaces the problem's own."""
        expression = self.problem.coefficient(name)
        values = self.parameters | {"t": self.mp.mpf(t)} | ({} if length is None else {"length": length})

        def at(x: Any) -> Any:
            try:
                value = expression.evaluate(self._arithmetic, values | {"x": x})
                seen = float(value)
            except (ArithmeticError, ValueError, TypeError):
                seen = math.nan
            self.problem.require_valid(name, seen, float(x), float(t))
            return value

        return [at(x) for x in points] if "x" in expression.names else [at(points[0])] * len(points)

    def fixed(self, number: Any) -> Any:
        return mpz(self.mp.mpf(number).to_fixed(self.bits))

    def vector(self, numbers: Iterable[Any]) -> Integers:
        return integers(map(self.fixed, numbers))

    def number(self, fixed: Any) -> Any:
        return self.mp.mpf((fixed, -self.bits))

    def times(self, first: Any, second: Any) -> Any:
        return (first * second) >> self.bits

    def over(self, first: Any, second: Any) -> Any:
        return (first << self.bits) // second

    def source(self, gap: Integers) -> Integers:
        """Return p = gap^−θ, where gap = κ − v."""
        theta = self.parameters["theta"]
        if self.mp.isint(theta):
            power = int(theta)
            return (mpz(1) << (self.bits * (power + 1))) // (gap if power == 1 else gap**power)
        return self.vector(self.number(value) ** -theta for value in gap)

    def _power(self, base: Any, exponent: Any) -> Any:
        if self.mp.mag(exponent) > _LARGEST_MAGNITUDE:
            raise OverflowError("exponent too large")
        return base**exponent
