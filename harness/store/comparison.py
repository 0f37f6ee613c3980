"""Comparing two records of one case, at tolerances derived from round-off."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from decimal import Context, Decimal, InvalidOperation

from cases.case import OF_FOLD, Case
from cases.rewriting import at_value
from cases.solution import LOCATIONS, SINGULAR
from harness.results.result import Record, number
from harness.solver.operator import operators_of
from harness.solver.parts import EPSILON
from harness.solver.spectrum import condition
from harness.solver.steppers import implicit_share
from harness.theory.matrices import DECIDED_BY, FACTS, SPECTRAL
from reference.arithmetic.precision import DIGITS
from reference.certificates.facts import WORST
from reference.solver.spectrum import ABSCISSA_DIGITS

# Roundings that one step can add to a value, with a margin; docs/reference/checks.md derives the tolerances.
_ROUNDINGS = 16
# Forming P⁻¹Q costs as much accuracy as about this many steps.
_SETUP_STEPS = 256
# Round-off of 1e-11 in values whose differences between grids are 1e-5 or more.
_MILNE_TOLERANCE = 1e-6
_SPECTRAL_VALUES = tuple(each.quantity for each in SPECTRAL)
_GROUPS = {
    **dict.fromkeys(("steps", "time"), "status"),
    **dict.fromkeys(("history_time", "history_peak", "history_mean", "probe_step", "probe_v"), "history"),
    **dict.fromkeys((*WORST, *FACTS), "matrices"),
    "peak_value": "v",
}
_EXACT = Context(prec=2000)


@dataclass(frozen=True)
class Difference:
    """One value in two records. `size` is infinite for a NaN, a missing value or unequal words."""

    name: str
    expected: str | None
    computed: str | None
    size: float
    tolerance: float

    @property
    def group(self) -> str:
        family = self.name.partition("[")[0]
        return _GROUPS.get(family, family)

    @property
    def share(self) -> float:
        """How much of the tolerance is used."""
        return self.size / self.tolerance if self.tolerance else math.inf if self.size else 0.0


def difference(name: str, expected: str | None, computed: str | None, tolerance: float) -> Difference:
    """Compare two texts as exact decimals, so that no digit of a reference value is lost."""
    try:
        size = float(abs(_EXACT.subtract(Decimal(expected or "x"), Decimal(computed or "x"))))
    except InvalidOperation:
        size = 0.0 if expected == computed and expected not in (None, "inf", "-inf") else math.inf
    return Difference(name, expected, computed, math.inf if math.isnan(size) else size, tolerance)


def worst_by_group(differences: Iterable[Difference]) -> list[Difference]:
    worst: dict[str, Difference] = {}
    for item in differences:
        if item.group not in worst or item.share > worst[item.group].share:
            worst[item.group] = item
    return list(worst.values())


def compare(case: Case, expected: Record, computed: Record) -> list[Difference]:
    """Return a difference for every value that either record holds and that round-off does not decide."""
    tolerances = Tolerances(case, expected)
    skipped = _ignored(case, expected, computed, tolerances)
    return [
        difference(name, expected.get(name), computed.get(name), tolerances.of(name))
        for name in {**expected, **computed}
        if name.partition("[")[0] not in skipped
    ]


class Tolerances:
    """How far a float result may lie from the exact result of the same scheme."""

    def __init__(self, case: Case, expected: Record) -> None:
        self.case, self._expected = case, expected
        self._g = case.problem.nonlinearity
        self._per_step = 0.0
        if case.kind == "run" and case.scheme.tau is not None:
            implicit = implicit_share(case.scheme) * float(case.scheme.tau)
            stiffness = sum(1 + implicit * each.norm for each in operators_of(case.problem, case.scheme))
            self._per_step = _ROUNDINGS * EPSILON * stiffness * self._g.scale

    def level(self, steps: float, peak: float) -> float:
        """Return the tolerance of a level before the last: an error grows with v_t, which is about p(v)."""
        g = self._g
        if not g.is_convex:
            growth = g.clock.slowness(0.0) / g.clock.slowness(min(peak, 0.999 * g.limit)) if g.is_singular else 1
            return self._per_step * max(steps, _SETUP_STEPS) * max(1.0, float(growth), abs(peak) / g.scale)
        return self._per_step * max(steps, _SETUP_STEPS) * g.value(min(peak, 0.999 * g.limit)) / g.value(0.0)

    def of(self, name: str) -> float:
        family, _, index = name.rstrip("]").partition("[")
        scheme, size = self.case.scheme, abs(self._value(name))
        if family in WORST:
            return self._matrix(family, size)
        if family in OF_FOLD:
            if not (length := self._value(f"critical_{self.case.problem.sought}")):
                return 0.0
            power = 2 if family == "critical_area" else 1
            return power * size * _ROUNDINGS * EPSILON * max(_SETUP_STEPS, self.fold_condition(length))
        if family.startswith("milne"):
            return _MILNE_TOLERANCE if scheme.tau is not None else 1e4 * float(scheme.tol)
        if scheme.tau is None:
            # Each solver aims at tol, and the peak may still be moving between two nodes.
            height = max(self._g.scale, self._value("peak_value"))
            scale = height * max(1.0, self._rate()) if family in ("v", "peak_value") else size
            return 1.01 * self.spacings[family] if family in LOCATIONS else 2 * float(scheme.tol) * scale
        if family in ("history_peak", "history_mean", "probe_v"):
            step = self._value("probe_step") if family == "probe_v" else int(index)
            return self.level(step, self._value(f"history_peak[{step:.0f}]"))
        # The last steps amplify an error by v_t once more, through the slope of the source.
        family, below, _ = family.partition("_below")
        last = self.level(self._value("steps"), 0) * max(1.0, self._rate(f"peak_rate{below}")) ** 2
        if family == "peak_rate":
            return 2 * last / float(scheme.tau) * (64 if scheme.adaptive else 1)
        return last if family in ("v", "peak_value") else _ROUNDINGS * EPSILON * size

    @property
    def spacings(self) -> dict[str, float]:
        """The spacing of the grid along each coordinate of the quenching location."""
        sides = zip(
            LOCATIONS, self.case.problem.sides(), self.case.problem.layout(self.case.scheme).intervals, strict=False
        )
        return {name: side / L for name, side, L in sides}

    def fold_condition(self, value: float) -> float:
        """Between free ends S may be singular by itself, and then counts as well conditioned for its grid."""
        problem, scheme = replace(at_value(self.case.problem, value), psi=0, weight=1), self.case.scheme
        if all(problem.free_ends):
            return 100.0 * max(problem.layout(scheme).intervals) ** 2
        return condition(operators_of(problem, scheme))

    def _value(self, name: str) -> float:
        value = number(self._expected, name)
        return value if value is not None and math.isfinite(value) else 0.0

    def _rate(self, name: str = "peak_rate") -> float:
        return abs(self._value(name)) / self.case.problem.rate_scale

    def _matrix(self, name: str, size: float) -> float:
        if name in _SPECTRAL_VALUES:
            # Eigenvalues that nearly coincide move by the square root of a perturbation.
            return math.sqrt(EPSILON) * max(1.0, size)
        noise = _ROUNDINGS * EPSILON * max(self.case.problem.layout(self.case.scheme).intervals)
        if name == "step_bound":
            return noise * size
        return noise * (1 + self._value("half_step_norm")) * max(1.0, self._value("amplification_norm")) ** 2


def _ignored(case: Case, expected: Record, computed: Record, tolerances: Tolerances) -> set[str]:
    """Return the families of values in which the two records may differ with both of them right."""
    ignored = set()
    for name, (value, _, bound) in DECIDED_BY.items():
        distance = abs((number(expected, value) or 0.0) - bound)
        if name in expected and name in computed and 0 < distance <= tolerances.of(value):
            ignored.add(name)
    ignored |= {name for name in (*FACTS, *WORST) if expected.get(name) == "none"}
    # The reference certifies whether a mode grows, but gives no radius, and no abscissa on large grids. Where a
    # weight spreads the eigenvalues too far, its abscissa has no digit.
    ignored |= {name for name in _SPECTRAL_VALUES if expected.get(name, "0e").startswith("0e")}
    if case.kind != "run" or expected.get("status") != computed.get("status"):
        return ignored
    if case.scheme.tau is None:
        ignored |= {"peak_rate"} | ({"v", "peak_value"} if expected.get("status") in SINGULAR else set())
    elif _tie_at_threshold(case, expected, computed, tolerances):
        ignored |= {"steps", "time", "quenching_time", "v", "peak_value", "peak_rate"}
        ignored |= {"peak_value_below", "peak_rate_below"}
    return ignored | (set(LOCATIONS) if _tie_on_plateau(case, expected, computed, tolerances) else set())


def _tie_on_plateau(case: Case, expected: Record, computed: Record, tolerances: Tolerances) -> bool:
    """Return whether the two peaks are at different nodes between which round-off decides."""
    node, moved = [], False
    for name, spacing in tolerances.spacings.items():
        location = number(computed, name)
        if location is None or not math.isfinite(location) or abs(math.remainder(location / spacing, 1)) > 1e-9:
            return False
        node.append(round(location / spacing))
        moved = moved or abs(location - (number(expected, name) or 0)) > 1e-9 * location
    index = case.problem.layout(case.scheme).index(node)
    peak, there = number(expected, "peak_value"), None if index is None else number(expected, f"v[{index + 1}]")
    return moved and peak is not None and there is not None and peak - there <= tolerances.of("v")


def _tie_at_threshold(case: Case, expected: Record, computed: Record, tolerances: Tolerances) -> bool:
    """Return whether the runs end one step apart because a level met the threshold to within round-off."""
    steps = [number(record, "steps") or 0 for record in (expected, computed)]
    peak = number(expected if steps[0] < steps[1] else computed, "peak_value") or 0.0
    at_threshold = abs(peak - float(case.scheme.threshold) * case.problem.nonlinearity.limit) <= tolerances.of("v")
    return abs(steps[0] - steps[1]) == 1 and at_threshold


def full_precision_differences(stored: Record, live: Record) -> list[Difference]:
    """Compare two reference records in all their digits but the last."""

    def tolerance(name: str) -> float:
        digits = ABSCISSA_DIGITS if name == "spectral_abscissa" else DIGITS
        return max(1.0, abs(number(live, name) or 0.0)) * 10.0 ** (2 - digits)

    return [difference(name, stored.get(name), live.get(name), tolerance(name)) for name in {**stored, **live}]
