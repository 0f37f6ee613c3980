"""Lemma 3.4, Theorem 3.2, Corollary 3.1 and positivity on the first steps of a run, decided in balls."""

from collections.abc import Sequence

from flint import arb, arb_mat, ctx

from cases import InputError, Problem, Scheme
from cases.scheme import BACKWARD_EULER, CRANK_NICOLSON
from reference.arithmetic.enclosures import ZERO, Real, is_positive, largest, smallest
from reference.arithmetic.precision import DIGITS
from reference.certificates.certificate import STATED, Attempt, Certificate, decide
from reference.certificates.enclosed import EnclosedStep
from reference.certificates.facts import every
from reference.certificates.hypotheses import EnclosedGrid

_NEWTON_ITERATIONS = 200
# Steps are followed unasked only if that takes no more than about this many operations on balls.
_MOST_OPERATIONS = 2_000_000

Level = Sequence[arb]


class _Undecided(Exception):
    """At this precision it cannot be told whether the next level exists."""


def is_affordable(scheme: Scheme, steps: int) -> bool:
    return not scheme.adaptive and steps * (scheme.intervals + 10) ** 2 <= _MOST_OPERATIONS


def certify_steps(
    problem: Problem, scheme: Scheme, steps: int, digits: int = DIGITS, until_false: Sequence[str] = ()
) -> Certificate:
    """Decide the hypotheses and conclusions over `steps` fixed steps, or up to quenching if that is sooner.

    It also ends as soon as one of the facts named in `until_false` is false.
    """
    STATED.require(problem, scheme)
    if scheme.adaptive or problem.forcing != "0":
        raise InputError("steps are certified only with a fixed tau and no forcing")
    return decide(problem, scheme, digits, lambda grid: _Trajectory(grid).follow(steps, until_false))


def _all_positive(values: Level) -> bool | None:
    return every(*map(is_positive, values))


def _times(matrix: arb_mat, vector: Level) -> Level:
    return (matrix * arb_mat(len(vector), 1, list(vector))).entries()


class _Trajectory:
    def __init__(self, grid: EnclosedGrid) -> None:
        self.grid, self.tau = grid, grid.tau.ball
        self.kappa, self.theta = (grid.parameters[name].ball for name in ("kappa", "theta"))
        self.step = EnclosedStep(grid, grid.tau / 2)

    def follow(self, steps: int, until_false: Sequence[str]) -> Attempt:
        grid = self.grid
        v: Level = [value.ball for value in grid.interior("psi", ZERO)]
        stated = self.step.hypotheses.absolute
        small = self._first_step_is_small()
        facts = {
            "hypotheses_hold": stated,
            "first_step_is_small": small,
            "rises_below_one": _all_positive(self._rate(v)),
            "first_level_exists": False,
            "first_step_bounded": False,
            "positive": True,
            "increasing": True,
            "rate_positive": True,
        }
        least: dict[str, list[Real]] = {"positive": [], "increasing": [], "rate_positive": []}
        first: Level = ()

        def see(name: str, values: Level) -> None:
            facts[name] = every(facts[name], _all_positive(values))
            least[name].append(smallest(map(Real, values)))

        try:
            for n in range(steps):
                if n and grid.problem.matrix_varies:
                    self.step = EnclosedStep(grid, grid.tau * n + grid.tau / 2)
                    facts["hypotheses_hold"] = every(facts["hypotheses_hold"], self.step.hypotheses.absolute)
                facts["rises_below_one"] = every(facts["rises_below_one"], _all_positive([1 - value for value in v]))
                if (level := self._advance(v)) is None:
                    break
                if not n:
                    first, facts["first_level_exists"] = level, True
                    facts["first_step_bounded"] = _all_positive([*level, *(1 - value for value in level)])
                see("positive", level)
                see("increasing", [new - old for new, old in zip(level, v, strict=True)])
                if not self._is_below_kappa(level):
                    break
                see("rate_positive", self._rate(level))
                if any(facts[name] is False for name in until_false):
                    break
                v = level
        except _Undecided:
            facts |= {name: every(facts[name], None) for name in least}
            facts |= {} if first else dict.fromkeys(("first_level_exists", "first_step_bounded"))
        facts["first_step_hypotheses_hold"] = every(stated, small)
        facts["monotone_hypotheses_hold"] = every(facts["hypotheses_hold"], facts["rises_below_one"])
        lows = {name: smallest(values) if values else None for name, values in least.items()}
        return facts, {
            "steps": len(least["increasing"]),
            "min_first_level": smallest(map(Real, first)) if first else None,
            "max_first_level": largest(map(Real, first)) if first else None,
            "min_value": lows["positive"],
            "min_increment": lows["increasing"],
            "min_rate": lows["rate_positive"],
        }

    def _first_step_is_small(self) -> bool | None:
        """Decide v⁰ = 0 and τ p(τ p⁰) < 1."""
        tau, kappa, theta = self.grid.tau, self.grid.parameters["kappa"], self.grid.parameters["theta"]
        gap = kappa - tau * kappa**-theta
        return every(self.grid.problem.psi == "0", gap.is_positive(), (1 - tau * gap**-theta).is_positive())

    def _is_below_kappa(self, v: Level) -> bool:
        if (below := _all_positive([self.kappa - value for value in v])) is None:
            raise _Undecided
        return below

    def _source(self, v: Level) -> Level:
        return [(self.kappa - value) ** -self.theta for value in v]

    def _rate(self, v: Level) -> Level:
        return [linear + p for linear, p in zip(_times(self.step.S, v), self._source(v), strict=True)]

    def _advance(self, v: Level) -> Level | None:
        if self.step.amplification is None:
            raise _Undecided
        scheme, p = self.grid.scheme, self._source(v)
        share = {CRANK_NICOLSON: self.tau / 2, BACKWARD_EULER: self.tau}[scheme.stepping]
        r = _times(self.step.amplification, [value + share * old for value, old in zip(v, p, strict=True)])
        if scheme.is_backward_euler:
            return r
        if scheme.source == "implicit":
            return self._roots([self.kappa - value for value in r])
        if scheme.source == "predictor":
            euler = [value + self.tau * rate for value, rate in zip(v, self._rate(v), strict=True)]
            if not self._is_below_kappa(euler):
                return None
            p = self._source(euler)
        return [value + share * new for value, new in zip(r, p, strict=True)]

    def _roots(self, targets: Level) -> Level | None:
        """Return κ − g for the larger root of g + (τ/2) g^−θ = m at each node; None if a node has no root."""
        turning = (self.theta * self.tau / 2) ** (1 / (self.theta + 1))
        exist = _all_positive([m - turning - turning / self.theta for m in targets])
        if exist is None:
            raise _Undecided
        return [self.kappa - self._gap(m, turning) for m in targets] if exist else None

    def _gap(self, m: arb, turning: arb) -> arb:
        """Enclose the root by a proven change of sign around Newton's answer."""
        half, theta, unit = self.tau / 2, self.theta, abs(m.mid()) * arb(2) ** (16 - ctx.prec)
        gap = m.mid()
        for _ in range(_NEWTON_ITERATIONS):
            push = half * gap**-theta
            slope = 1 - theta * push / gap
            change = (gap + push - m.mid()) / slope
            gap = (gap - change).mid()
            if not abs(change * slope) > unit / 16:
                break
        reach = ((m.rad() + unit) / slope * (1 + arb(2) ** -16)).abs_upper()
        low, high = gap - reach, gap + reach
        if not (low > turning and low + half * low**-theta < m and high + half * high**-theta > m):
            raise _Undecided
        return low.union(high)
