"""Matrices known to within a proven distance, and what can be decided about them."""

from dataclasses import dataclass
from typing import Any

from gmpy2 import mpz

from reference.linear import Factored, identity, product, row_norm
from reference.precision import Integers

# 2^64 steps: a mode that shows neither growth nor decay by then is on the boundary.
_SQUARINGS = 64


@dataclass(frozen=True)
class Ball:
    """A true matrix M with ‖M − middle‖∞ ≤ radius, both in units of 2^−bits. All bounds round up."""

    middle: Integers
    radius: Any
    bits: int

    def __matmul__(self, other: "Ball") -> "Ball":
        spread = row_norm(self.middle) * other.radius + (row_norm(other.middle) + other.radius) * self.radius
        rounding = len(self.middle) + 1
        return Ball(product(self.middle, other.middle, self.bits), (spread >> self.bits) + rounding, self.bits)

    def inverse(self) -> "Ball | None":
        """Enclose M⁻¹, or return None if M cannot be shown to be nonsingular.

        For any X with δ = ‖I − X M‖ < 1, M is nonsingular and ‖M⁻¹ − X‖ ≤ δ ‖X‖/(1 − δ).
        """
        unit, one = identity(len(self.middle), self.bits), mpz(1) << self.bits
        try:
            X = Factored(self.middle, self.bits).solve(unit)
        except ZeroDivisionError:
            return None
        nearly_unit = Ball(X, 0, self.bits) @ self
        delta = row_norm(unit - nearly_unit.middle) + nearly_unit.radius
        return Ball(X, delta * row_norm(X) // (one - delta) + 1, self.bits) if delta < one else None

    def amplification(self) -> "Ball":
        """Given P⁻¹, return P⁻¹Q = 2 P⁻¹ − I."""
        return Ball(2 * self.middle - identity(len(self.middle), self.bits), 2 * self.radius, self.bits)

    def powers_grow(self) -> bool | None:
        """Decide whether the spectral radius exceeds 1; None if it is too close to tell.

        A power with norm below 1 proves that it does not, and one with |trace| above n that it does.
        """
        power, size, one = self, len(self.middle), mpz(1) << self.bits
        for _ in range(_SQUARINGS):
            if row_norm(power.middle) + power.radius < one:
                return False
            if abs(power.middle.trace()) - size * power.radius > size * one:
                return True
            if power.radius > row_norm(power.middle):
                break
            power = power @ power
        return None
