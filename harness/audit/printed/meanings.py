"""What a name may stand for: a key or a quantity, or a multiple of a power of one."""

import math
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Protocol

from cases import InputError
from cases.entries import setting_name
from cases.errors import quoted
from cases.expression import NAME, NAMES, Expression, tidy
from cases.settings import KEYS
from harness.audit.printed.formulas import filled, translated, value_of

TIME, LENGTH, AREA, LOAD = "quenching_time", "critical_length", "critical_area", "critical_load"
SKIP = "skip"
_CRITICAL = r" ?[\^_]?(?:[*∗⋆]|star\b|c(?:r|rit|ritical)?\b)"
QUANTITIES = {
    LENGTH: re.compile(
        r"(?i:critical[ _-]?(?:half[ -]?)?(?:length|size|interval|domain|region|radi(?:us|i)|width)s?"
        rf"(?: (?:size|length)s?)?(?: a[\^_]?\*?(?!\w))?|(?<!\w)a{_CRITICAL})"
    ),
    AREA: re.compile(r"(?i:critical[ _-]?areas?(?: A[\^_]?\*?(?!\w))?|^areas?$)"),
    LOAD: re.compile(
        r"(?i:critical[ _-]?loads?|(?:pull[ -]?in|(?:critical )?frank[ –-]*kamenet\w+) "
        rf"(?:value|load|voltage|parameter|number)s?)(?: [λδ](?:{_CRITICAL})?(?!\w))?"
        rf"|(?<!\w)(?:[λδ]|(?i:lambda|delta)){_CRITICAL}"
    ),
    TIME: re.compile(
        r"(?i:(?:quench(?:ing)?|blow[ _-]?up|touch-?down|ignition|explosion)[ _-]?times?(?: T(?:_a)?(?!\w))?|^t$"
        r"|(?<!\w)t[\^_]?(?:\*|[qb]\b|quench\w*|blow\w*))"
        r"|(?<!\w)T(?:_(?:a\b|(?P<length>[\d.]+|π|pi))|(?![^\W_]))(?:\^?\*)?"
    ),
}
# The star of a*2 is a product.
_SIGNS = {
    LENGTH: r"critical_length|(?<![^\W\d])a\^?\*(?![\w(.*])",
    AREA: "critical_area",
    LOAD: r"critical_load|(?:λ|lambda)\^?\*(?![\w(.*])",
    TIME: r"quenching_time|(?<![^\W\d])T(?:_a|\^?\*(?![\w(.*]))?(?!\w)",
}
# Any values would do, to learn the power.
_TRIAL = {name: 1.3 + k / 17 for k, name in enumerate(NAMES) if name not in ("v", "x", "y", "t", "pi")}


@dataclass(frozen=True)
class Power:
    """The table prints `factor` times `name` to the `power`. The factor may use the row's parameters."""

    name: str
    factor: str
    power: Fraction
    text: str

    def solved(self, printed: str) -> str:
        """Return the key's value, as a decimal if it is a short one."""
        exact = (
            f"({printed})/({self.factor})" if self.power == 1 else f"(({printed})/({self.factor}))^(1/({self.power}))"
        )
        value = value_of(exact, {})
        if not math.isfinite(value):
            raise InputError(f"{self.text} is {printed}, which gives no value of {self.name}")
        return Expression(short if math.isclose(float(short := f"{value:.10g}"), value, rel_tol=1e-15) else exact)

    def factor_at(self, parameters: Mapping[str, float]) -> float:
        found = value_of(self.factor, {"a": parameters.get("length"), **parameters})
        if not 0 < found < math.inf:
            raise InputError(f"the factor of {self.text} has no positive value in this row")
        return found


class Names(Protocol):
    """What the names of one table stand for."""

    own: Collection[str]

    def said(self, name: str) -> str | Power | None: ...
    def meaning(self, name: str) -> str: ...
    def power(self, name: str) -> Power | None: ...
    def key(self, name: str) -> str | None: ...
    def in_formula(self, name: str) -> str: ...
    def without_ignored(self, text: str) -> str: ...


def names_quantity(text: str) -> bool:
    return any(each.match(text) for each in QUANTITIES.values())


def formula_of_quantity(text: str) -> tuple[str, str] | None:
    """Return the one quantity in this text, and the text as an expression in which v stands for it."""
    found = [name for name, sign in _SIGNS.items() if re.search(sign, text)]
    return (found[0], translated(re.sub(_SIGNS[found[0]], " v ", text))) if len(found) == 1 else None


def is_formula(expression: str) -> bool:
    return expression != "v" and math.isfinite(value_of(expression, _TRIAL | {"v": 0.3}))


def power_in(text: str, own: Collection[str]) -> Power:
    """Read a meaning such as a*^2, T/a^2 or length/2."""
    names = {each: setting_name(each, own) for each in NAME.findall(tidy(text)) if each != "pi"}
    keys = [(name, key) for name, key in names.items() if key in (*KEYS, *own)]
    if not (found := formula_of_quantity(text)) and len(keys) == len(names) == 1:
        found = keys[0][1], filled(tidy(text), {keys[0][0]: "v"})
    one, two, three = (value_of(found[1], _TRIAL | {"v": k}) if found else math.nan for k in (1, 2, 3))
    power = Fraction(math.log2(two / one)).limit_denominator(12) if one and 0 < two / one < math.inf else Fraction(0)
    if not (found and power and math.isclose(three, one * 3 ** float(power))):
        raise InputError(
            f"{quoted(text)} is no multiple of a power of one key or quantity, as length/2 and a*^2 are. For another "
            "formula, let the name be a constant of your own, as in --column s=s --sigma '1 + s'"
        )
    return Power(found[0], filled(found[1], {"v": 1}), power, text)
