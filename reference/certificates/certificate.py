"""A certificate, and the rising precision at which it is decided."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from cases import InputError, Problem, Scheme
from cases.features import Consumer
from cases.runnable import require_reference_grid
from reference.arithmetic.digits import decimal, known_digits, midpoint, radius
from reference.arithmetic.enclosures import Real, working_precision
from reference.arithmetic.precision import GUARD_DIGITS, Precision
from reference.certificates.hypotheses import EnclosedGrid
from reference.solver.operator import Discretisation

# While a fact is undecided or a value lacks digits, the precision is doubled, at most this many times.
_DOUBLINGS = 3
STATED = Consumer("a certificate of the paper's statements", ("stepping",))


@dataclass(frozen=True)
class Certificate:
    """Facts that are proven true, proven false or undecided (None), and the numbers behind them.

    A number is text with only the digits that its enclosure proves, or None if it has no enclosure.
    """

    facts: Mapping[str, bool | None]
    values: Mapping[str, str | int | None]

    @property
    def certified(self) -> bool:
        return None not in self.facts.values()

    def flat(self) -> dict[str, Any]:
        """Return the facts, which of them are undecided, and the numbers, all by name."""
        undecided = tuple(name for name, fact in self.facts.items() if fact is None)
        return {**self.facts, "certified": self.certified, "undecided": undecided, **self.values}


Attempt = tuple[dict[str, bool | None], dict[str, Real | int | None]]


def decide(
    problem: Problem, scheme: Scheme, digits: int, attempt: Callable[[EnclosedGrid], Attempt], direction: int = 0
) -> Certificate:
    """Run `attempt` at rising precision until it decides everything, or the precision runs out."""
    if problem.length is None or scheme.tau is None:
        raise InputError("length and tau must both be set: the matrices P and Q depend on them")
    require_reference_grid(problem, scheme)
    precision = Precision(problem, digits)
    # Refuses inadmissible coefficients, with their place, before any ball is made of them.
    Discretisation(precision, scheme).operator(direction, precision.constant(scheme.tau) / 2)
    for doubling in range(_DOUBLINGS + 1):
        with working_precision(math.ceil((digits + GUARD_DIGITS) * math.log2(10)) << doubling):
            facts, values = attempt(EnclosedGrid(problem, scheme, direction))
            enclosed = {
                name: (midpoint(value, precision.mp), radius(value))
                for name, value in values.items()
                if isinstance(value, Real) and value.is_known
            }
        # A value without any digit is probably zero, which no precision would show.
        if None not in facts.values() and all(known_digits(*each, digits) in (0, digits) for each in enclosed.values()):
            break
    counts = {name: None if isinstance(value, Real) else value for name, value in values.items()}
    return Certificate(facts, counts | {name: decimal(*each, digits) for name, each in enclosed.items()})
