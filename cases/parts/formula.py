"""Any reaction, as an expression. It also serves the power law beside a flux that is more than a loss.

Nothing is known of such a source, so its scales and its clock are fitted to samples of all that drives v. They set
first guesses and tolerances only: a run ends by the time that its own terms leave at its own peak.
"""

import math
from dataclasses import replace
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from cases.numerics import survey
from cases.numerics.arrays import FloatArray, on_grid
from cases.numerics.terms import Term, time_to_limit
from cases.parts.clocks import BlowUpClock, QuenchingClock
from cases.parts.reaction import Clock, Reaction, Values

_SHARES = (0.0, 0.23, 0.5, 0.79, 1.0)
_TIMES = ((0.0, 1.0), (0.0, 0.31), (0.0, 3.1), (0.0, 0.031), (0.0, 31.0), (0.0, 310.0))
# The clock is fitted where the time left has fallen by about this factor, or else at this share of κ from κ.
_GROWTH, _NEAREST = 1e4, 1e-6
# An exponential counts as this power.
_HIGHEST_POWER = 50.0


class Formula(Reaction):
    """`value` and `slope` are the largest over some places. `terms` has the reaction and each flux, by its key."""

    name, is_convex = "formula", False

    def __init__(self, problem: Any) -> None:
        self._problem, self.limit = problem, problem.limit
        self.terms = {name: Term(name, problem.coefficient(name), problem.parameters) for name in problem.terms_in_v}
        self._given = {"length": 1.0} | problem.parameters
        self._sides = problem.sides(self._given["length"])

    def value(self, v: Values) -> Values:
        return np.fmax.reduce([self.terms["reaction"].value(np.asarray(v), each) for each in self._places()])

    def slope(self, v: Values) -> Values:
        return np.fmax.reduce([self.terms["reaction"].slope(np.asarray(v), each) for each in self._places()])

    def require_defined(self, t: float = 0.0) -> None:
        _ = self.stride
        for term in (each for each in self.terms.values() if t and "t" in each.expression.names):
            for place in self._places(term.name, _SHARES[1:-1], (t,)):
                survey.require_finite(term, self.limit, place)

    @cached_property
    def stride(self) -> float:  # type: ignore[override]
        # Without a length, x and a have no values yet. An end may be no node, so the solvers examine those.
        known = [each for each in self.terms.values() if self._problem.length or each.expression.names <= _LENGTHLESS]
        pairs = [(term, place) for term in known for place in self._places(term.name, _SHARES[1:-1], (0.0,))]
        for term, place in pairs:
            survey.require_finite(term, self.limit, place)
        return min((survey.stride_of(term, self.surveyed, place) for term, place in pairs), default=math.inf)

    @cached_property
    def scale(self) -> float:  # type: ignore[override]
        """κ, or else the larger of max ψ and the v by which the first term has changed by its own size."""
        if self.limit < math.inf:
            return self.limit
        v, changes = survey.levels_below(self.limit), []
        for term in self.terms.values():
            values = term.value(v, self._places(term.name, (0.41,), (0.0,))[0])
            if values[0]:
                changes += v[abs(values - values[0]) >= abs(values[0])][:1].tolist()
        return max(min(changes, default=0.0), self._largest("psi", 0.0)) or 1.0

    @cached_property
    def seed(self) -> float:
        forcing = max(self._largest("forcing", t) for t in self._times) / self._problem.usual_sizes[1]
        driven = (forcing + float(self._rates(np.zeros(1))[0])) * self._problem.time_scale
        return min(max(self._largest("psi", 0.0), driven), self.scale) or self.scale

    def _largest(self, name: str, t: float) -> float:
        points = [np.linspace(0, side, 65) for side in self._sides]
        return float(
            np.nan_to_num(abs(on_grid(self._problem.coefficient(name), self._given, points, t)), posinf=0).max()
        )

    @property
    def usual(self) -> float:
        return 1 / float(self.clock.slowness(0.0))

    @cached_property
    def is_singular(self) -> bool:  # type: ignore[override]
        return not self.saturates and self._is_singular_at(self._times)

    def _is_singular_at(self, times: tuple[float, ...]) -> bool:
        start = self.limit * (1 - _NEAREST) if self.limit < math.inf else 20 * self.scale
        return time_to_limit(lambda v: self._drive(v, times), start, self.limit, self.scale) < math.inf

    @cached_property
    def _times(self) -> tuple[float, ...]:
        """The times that are sampled. A term that is switched off at the usual ones is sought at others."""
        if self._problem.autonomous:
            return (0.0,)
        return next(filter(self._is_singular_at, _TIMES), _TIMES[0])

    @cached_property
    def saturates(self) -> bool:  # type: ignore[override]
        return self.limit == math.inf and any(term.saturates for term in self.terms.values())

    @cached_property
    def clock(self) -> Clock:  # type: ignore[override]
        finite = self.limit < math.inf
        v = np.linspace(0, self.scale / (1 + finite), 9)
        with np.errstate(all="ignore"):
            unit = self._shape(finite, float(np.nanmax(self._rates(v))))
            pace = float(np.nanmax(self._rates(v) * unit.slowness(v)))
        diffusing = max(d / side**sigma for d, side, sigma in self._diffusions)
        return replace(unit, first=self._problem.source_rate / (pace if 0 < pace < math.inf else diffusing or 1.0))

    def _shape(self, finite: bool, usual: float) -> QuenchingClock | BlowUpClock:
        if not self.is_singular:
            return QuenchingClock(self.limit, 1.0) if finite else BlowUpClock(self.scale, 1.0)
        v = survey.levels_below(self.limit)
        rates = np.append(np.where(self._overflown(v), np.nan, self._drive(v, self._times))[:-1], np.nan)
        rooms = 1 - v / self.limit if finite else 1 + v / self.scale
        last = min(int(np.flatnonzero(np.isfinite(rates))[-1]) + 1, int((v < self.limit * (1 - _NEAREST)).sum()))
        k = min(int(np.flatnonzero(~(rates[:last] > _GROWTH * usual * rooms[:last])).max(initial=0)) + 1, last - 3)
        # For a power of v or of the gap, rate/rate′ is a line.
        (first, second), middles = (
            np.diff(v[k : k + 3]) / np.diff(np.log(rates[k : k + 3])),
            v[k : k + 2] + v[k + 1 : k + 3],
        )
        if finite:
            return QuenchingClock(self.limit, _power(1 + (self.limit - middles[0] / 2) / first, 1.0))
        tilt = 2 * (second - first) / (middles[1] - middles[0])
        power = _power(1 / max(tilt, 1e-9) - 1, 0.05)
        return BlowUpClock(float(np.fmax(self.scale, power * (first - max(tilt, 0) * middles[0] / 2))), power)

    def _overflown(self, v: FloatArray) -> Any:
        """Return whether a term has overflown by each level. From there on, a slower one would pass for the fastest."""
        values = np.array([term.value(v, at) for name, term in self.terms.items() for at in self._places(name)])
        return np.logical_or.accumulate(~(values[np.isfinite(values[:, 0])] < 1e300).all(axis=0))

    def _drive(self, v: FloatArray, times: tuple[float, ...]) -> FloatArray:
        """Return the largest rate at which the terms raise v near its limit. That of a flux q is d q q′."""
        inflows = (d * q.heating(v, at) for q, at, d, _ in self._inflows(times))
        reactions = (self.terms["reaction"].value(v, each) for each in self._places(times=times))
        with np.errstate(all="ignore"):
            return np.fmax.reduce([*(self._problem.source_rate * each for each in reactions), *inflows])

    def _rates(self, v: FloatArray) -> FloatArray:
        """Return the largest rate at which the terms move a v that is still far from its limit."""
        rates = [self._problem.source_rate * abs(self.terms["reaction"].value(v, each)) for each in self._places()]
        for flux, at, d, side in self._inflows(self._times):
            q = np.maximum(flux.value(v, at), 0)
            rates += [d * q / side, d * np.minimum(q, q[-1]) ** 2 / self.scale]
        return np.fmax.reduce(np.nan_to_num(rates, posinf=0))

    @cached_property
    def _diffusions(self) -> list[tuple[float, float, float]]:
        """For each direction: d₊ + d₋ in the middle over the usual weight, the side, and σ."""
        found = []
        for axis, side in zip(self._problem.axes, self._sides, strict=True):
            middle = self._given | {axis.variable: side / 2, "t": 0.0}
            diffusion = sum(self._problem.coefficient(key).at(middle) for key in axis.operator[:2])
            found.append((float(np.nan_to_num(diffusion)) / self._problem.usual_sizes[1], side, float(axis.sigma)))
        return found

    def _inflows(self, times: tuple[float, ...]) -> list[tuple[Term, dict[str, float], float, float]]:
        return [
            (self.terms[end.key], at, d, side)
            for axis, (d, side, _) in zip(self._problem.axes, self._diffusions, strict=True)
            for end in axis.fluxes.values()
            if end.rest(self._given)
            for at in self._places(end.key, times=times)
        ]

    def _places(
        self, name: str = "reaction", shares: tuple[float, ...] = _SHARES, times: tuple[float, ...] = ()
    ) -> list[dict[str, float]]:
        axes = {variable: [side * each for each in shares] for variable, side in zip("xy", self._sides, strict=False)}
        used = {
            key: each
            for key, each in (axes | {"t": list(times or self._times)}).items()
            if key in self.terms[name].expression.names
        }
        places = [dict(zip(used, point, strict=True)) for point in product(*used.values())]
        if shares != _SHARES or not used.keys() & axes.keys():
            return places
        # A reaction may be infinite at an end that is no unknown, as a profile may.
        v = np.array([0.37 * min(self.limit, 1)])
        return [each for each in places if np.isfinite(self.terms[name].value(v, each)).all()] or places


_LENGTHLESS = {"v", "t", "sigma", "theta", "kappa", "b", "aspect", "sigma_y", "b_y"}


def _power(value: float, least: float) -> float:
    return float(np.clip(np.nan_to_num(value, nan=1.0), least, _HIGHEST_POWER))
