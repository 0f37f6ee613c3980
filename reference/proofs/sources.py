"""A reaction or a flux as a sum of terms whose form shows that they are smooth and convex for 0 ≤ v < κ."""

from dataclasses import dataclass, replace

from flint import arb

from cases.errors import quoted
from cases.expression import Expression, Tree, evaluated, names_in
from reference.arithmetic.enclosures import ONE, ZERO, Real, arithmetic, exact
from reference.proofs.cells import NotProven, require
from reference.proofs.models import Model


@dataclass(frozen=True)
class Term:
    """factor · F(offset + slope · v). F is "exp", "log" or, for the kind "**", the `power`."""

    factor: Real
    kind: str = "**"
    power: Real = ZERO
    offset: Real = ZERO
    slope: Real = ONE

    @property
    def is_linear(self) -> bool:
        return self.kind == "**" and self.power.value in (0, 1)

    def at(self, v: Model, differentiated: bool = False) -> Model:
        inner, p = v * self.slope.ball + self.offset.ball, self.power.ball
        if self.kind == "exp":
            outer = inner.exp()
        elif self.kind == "log":
            outer = inner**-1 if differentiated else inner.log()
        elif differentiated:
            outer = Model.of(0) if p.is_zero() else inner ** (p - 1) * p
        else:
            outer = inner**p
        return outer * (self.factor * self.slope if differentiated else self.factor).ball

    def is_smooth_and_convex(self, kappa: Real | None) -> bool:
        curvature = {"exp": ONE, "log": -ONE, "**": self.power * (self.power - 1)}[self.kind] * self.factor
        at_zero = self.offset.is_positive() or (self.offset.is_nonnegative() and (self.power - 1).is_positive())
        at_limit = (self.slope if kappa is None else self.offset + self.slope * kappa).is_nonnegative()
        return bool(curvature.is_nonnegative() and (self.is_linear or self.kind == "exp" or (at_zero and at_limit)))

    def is_infinite_at(self, kappa: Real) -> bool:
        has_pole = self.kind == "log" or (-self.power).is_positive()
        return bool(has_pole and abs(self.factor).is_positive() and (self.offset + self.slope * kappa).value == 0)


class Source:
    """A function of v alone that is convex, has a continuous slope and is not negative at v = 0."""

    def __init__(self, name: str, expression: Expression, constants: dict[str, Real]) -> None:
        self._constants, kappa, lead = constants, constants.get("kappa"), f"{name} = {quoted(expression)}"
        require(not expression.names & {"x", "t"}, f"{lead} must depend on v alone")
        try:
            self.terms = self._terms(expression.tree)
        except NotProven:
            raise NotProven(
                f"{lead} is not written as a sum of powers, exponentials and logarithms of linear functions of v, "
                "as (1 - v)^-2 + exp(2*v) is"
            ) from None
        require(
            all(term.is_smooth_and_convex(kappa) for term in self.terms),
            f"not every term of {lead} is smooth and convex",
        )
        require(self.value(Model.of(0)).range >= 0, f"{lead} must not be negative at v = 0")

    def value(self, v: Model) -> Model:
        return sum((term.at(v) for term in self.terms), Model.of(0))

    def slope(self, v: Model) -> Model:
        return sum((term.at(v, True) for term in self.terms), Model.of(0))

    def time_to_blow_up(self, load: arb, decay: arb, start: arb) -> arb:
        """Return a bound on the time in which Y' ≥ load · g(Y) − decay · Y takes Y from `start` to infinity.

        One term P grows faster than Y, and the others only add to it. If P(Y)/Y does not fall, the decay takes at most
        the share of P that it takes at the start. The integral of 1/P is 1/P' for an exponential, and p/(p − 1) times
        that for a power.
        """
        y = Model.of(start)
        for lead in self.terms:
            others = [term for term in self.terms if term is not lead]
            adds = all(sum((term.at(y, each).range for term in others), arb(0)) >= 0 for each in (False, True))
            value, slope, p = lead.at(y).range, lead.at(y, True).range, lead.power.ball
            share = decay * start / (load * value)
            if (lead.kind == "exp" or p > 1) and adds and start > 0 and start * slope > value > 0 and 0 <= share < 1:
                return (1 if lead.kind == "exp" else p / (p - 1)) / (slope * load * (1 - share))
        raise NotProven("(T4) could not be shown: the reaction must outgrow the loss by diffusion")

    def _constant(self, tree: Tree) -> Real:
        require("v" not in names_in(tree), "")
        return evaluated(tree, arithmetic(), self._constants)

    def _terms(self, tree: Tree) -> list[Term]:
        kind, *parts = tree
        if "v" not in names_in(tree):
            return [Term(self._constant(tree))]
        varies = [isinstance(part, tuple) and "v" in names_in(part) for part in parts]
        match kind:
            case "name":
                return [Term(ONE, power=ONE)]
            case "+":
                return self._terms(parts[0]) + self._terms(parts[1])
            case "-" | "neg":
                return [*(self._terms(parts[0]) if kind == "-" else ()), *_times(-ONE, self._terms(parts[-1]))]
            case "*":
                constant, other = parts[::-1] if varies[0] else parts
                return _times(self._constant(constant), self._terms(other))
            case "/" if varies[1]:
                return _times(self._constant(parts[0]), [_raised(self._terms(parts[1]), -ONE)])
            case "/":
                return _times(ONE / self._constant(parts[1]), self._terms(parts[0]))
            case "**" | "sqrt":
                return [_raised(self._terms(parts[0]), self._constant(parts[1]) if kind == "**" else exact("0.5"))]
            case "exp" | "log":
                return [_outside(self._terms(parts[0]), kind)]
        raise NotProven


def _times(factor: Real, terms: list[Term]) -> list[Term]:
    return [replace(term, factor=factor * term.factor) for term in terms]


def _outside(terms: list[Term], kind: str, power: Real = ZERO) -> Term:
    """Return a function of terms that are linear in v."""
    require(all(term.is_linear for term in terms), "")
    offset = sum((term.factor * (term.offset if term.power.value == 1 else ONE) for term in terms), ZERO)
    return Term(ONE, kind, power, offset, sum((term.factor * term.slope * term.power for term in terms), ZERO))


def _raised(terms: list[Term], power: Real) -> Term:
    if len(terms) == 1 and (term := terms[0]).kind == "**" and not term.is_linear:
        # (c u^p)^q is c^q u^(pq) only for a u that is not negative, and a linear term would not be tested for that.
        raised = replace(term, factor=term.factor**power, power=term.power * power)
        require(bool(term.factor.is_positive()) and not raised.is_linear, "")
        return raised
    return _outside(terms, "**", power)
