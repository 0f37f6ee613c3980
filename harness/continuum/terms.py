"""The coefficients of the equation in s, at any distance from an end, and the power of it that v follows."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
import scipy
from scipy.special import expit, log_expit, poch

from cases import Problem
from cases.numerics.arrays import on_array, on_grid
from harness.continuum.mesh import Array
from harness.continuum.space import Points

# Towards x = 0 floats reach this share of the length, with room for its powers.
_NEAREST_TO_ZERO = 1e-60
_FAR, _TINY = 3.0, 1e-300
# A measured power this close to a whole number is that number, and an exponent of v this small is zero.
_WHOLE = 1e-6
_ZERO = 1e-7
# Far enough in s for every difference between two powers to have shown.
LIMITS = np.array([-1, 1]) * 2.0**30


@dataclass(frozen=True)
class Terms:
    """mass · v_t = plus · D₊ v + minus · D₋ v + drift · v_s + load + push · p(v).

    D± are those of `fractional.derivatives`. At each point the equation is scaled to make its largest term about 1.
    """

    mass: Array
    plus: Array
    minus: Array
    drift: Array
    load: Array
    push: Array

    def __getitem__(self, index: int | slice) -> "Terms":
        return Terms(*(getattr(self, field.name)[index] for field in fields(self)))


@dataclass(frozen=True)
class Sampler:
    """A problem on one length. Nearer to x = a than the share `nearest`, an expression continues as a power."""

    problem: Problem
    length: float
    nearest: float

    @cached_property
    def directions(self) -> "Sequence[Sampler]":
        """A sampler of each direction's operator."""
        if self.problem.aspect is None:
            return [self]
        return [Sampler(*each, self.nearest) for each in zip(self.problem.directions, self.sides, strict=True)]

    @property
    def sides(self) -> tuple[float, ...]:
        return self.problem.sides(self.length)

    def terms(self, s: Array, t: float) -> Terms:
        """Return the terms of a one-dimensional problem."""
        sigma, log_length = self.problem.parameters["sigma"], math.log(self.length)
        # The logarithms of the factors that each term has in s, over that of the mass.
        stretch = -log_expit(s) - log_expit(-s) - log_length
        powers = {"weight": 0, "d_plus": sigma, "d_minus": sigma, "c": 1, "forcing": 0, "profile": 0}
        signs, logs = np.array([self._logarithm(name, s, t) for name in powers]).transpose(1, 0, 2)
        logs += np.outer(list(powers.values()), stretch)
        scale = np.logaddexp(np.logaddexp.reduce(2 * logs[1:4]), 2 * (logs[0] - math.log(self.problem.time_scale))) / 2
        return Terms(*(signs * np.exp(np.minimum(logs - scale, 200))))

    def values(self, name: str, points: Points, t: float = 0.0) -> Array:
        """Return an expression on a grid, with an index for each direction."""
        shares = (np.clip(expit(s), self.nearest**2, 1 - self.nearest) for s in points)
        axes = [side * share for side, share in zip(self.sides, shares, strict=True)]
        return self.problem.admitted(name, on_grid(self.problem.coefficient(name), self._given, axes, t), axes, t)

    def exponents(self, ends: Terms) -> tuple[float, float]:
        """Return p, for which v behaves like the pth power of the distance, at a left and a right point.

        The terms begin with those at `LIMITS`, and go on with those at the two points.
        """
        # Where the operator fades beside v_t, nothing ties v to the boundary value.
        fades = ends.mass[:2] > 0.01 * self.problem.time_scale
        left, right = ends[2], ends[3]
        return (
            0.0 if fades[0] else self._exponent(left, left.plus, left.minus, 1),
            0.0 if fades[1] else self._exponent(right, right.minus, right.plus, -1),
        )

    def loses_conditions(self, t: float) -> list[tuple[bool, bool]]:
        """Return for each direction whether v need not tend to zero at its first end, and at its last."""
        powers = (each.exponents(each.terms(np.tile(LIMITS, 2), t)) for each in self.directions)
        return [(left == 0, right == 0) for left, right in powers]

    def _exponent(self, end: Terms, outward: Array, inward: Array, sign: int) -> float:
        """The operator maps x^p to a multiple of x^(p−σ). That is convex in p, and v follows its larger root."""
        sigma = self.problem.parameters["sigma"]

        def multiple(p: float) -> float:
            return float(outward * poch(p + 1 - sigma, sigma) + inward * poch(-p, sigma) + sign * end.drift * p)

        if multiple(_ZERO) >= 0:
            return 0.0
        return math.inf if multiple(1) <= 0 else scipy.optimize.brentq(multiple, _ZERO, 1, xtol=1e-14)

    def _logarithm(self, name: str, s: Array, t: float) -> tuple[Array, Array]:
        """Return the sign of an expression and the logarithm of its size."""
        if "x" not in self.problem.coefficient(name).names:
            value = self._checked(name, np.array([self.length / 2]), t)[0]
            return np.full_like(s, np.sign(value)), np.full_like(s, math.log(abs(value)) if value else -np.inf)
        near = np.array([_NEAREST_TO_ZERO, self.nearest])
        probes = self._raw(name, self.length * np.array([near, 4 * near, 1 - near, 1 - 4 * near]), t)
        with np.errstate(all="ignore"):
            powers = np.log(probes[1::2] / probes[::2]) / math.log(4)
            # An expression such as 1/(1 − exp(−x)) cancels long before floats end.
            side = int(not np.isfinite(powers[0, 0]))
            power = np.nan_to_num(np.where(s < 0, powers[0, side], powers[1, 1]), nan=0, posinf=0, neginf=0)
            power = np.where(np.abs(power - power.round()) < _WHOLE, power.round(), power)
            x = self.length * np.clip(expit(s), near[side], 1 - self.nearest)
            values = self._raw(name, x, t)
            # A weight that vanishes at an end may be below the range of floats this near to it.
            vanished = (name == "weight") & (values == 0) & (np.abs(s) > _FAR)
            values = self.problem.admitted(name, np.where(vanished, _TINY, values), [x], t)
            # The distance that was wanted, over the one that x has after clipping and rounding.
            shortfall = log_expit(-np.abs(s)) - np.log(np.minimum(x, self.length - x) / self.length)
            return np.sign(values), np.log(np.abs(values)) + power * shortfall

    @property
    def _given(self) -> dict[str, float]:
        return self.problem.parameters | {"length": self.length}

    def _raw(self, name: str, x: Array, t: float) -> Array:
        return on_array(self.problem.coefficient(name), self._given, x, t)

    def _checked(self, name: str, x: Array, t: float) -> Array:
        return self.problem.admitted(name, self._raw(name, x, t), [x], t)
