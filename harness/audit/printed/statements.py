"""Every relation in a text is a setting, a claim about the problem, a setting of the method, or unknown."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass, field

from cases import InputError
from cases.expression import NAME, Expression
from cases.keys import VARIABLES_OF
from cases.scheme import SCHEME_KEYS
from cases.settings import KEYS
from harness.audit.printed.claims import Claim, needs, unless
from harness.audit.printed.formulas import Formula, filled, formulas_in, translated, value_of
from harness.audit.printed.laplacian import laplacian_claims
from harness.audit.printed.meanings import SKIP, Names, names_quantity
from harness.audit.printed.relations import domain_in, is_numerical, relation_claims, symbol_claim
from harness.tabular.numbers import constant


@dataclass
class Statements:
    """`written` has each setting as the text has it, and `rest` is the text without them."""

    rest: str
    domain: tuple[str, str] | None
    settings: dict[str, str] = field(default_factory=dict)
    written: dict[str, str] = field(default_factory=dict)
    claims: tuple[Claim, ...] = ()
    idle: tuple[str, ...] = ()
    unknown: tuple[str, ...] = ()


def statements_in(text: str, words: Names) -> Statements:
    formulas, unsettled = list(formulas_in(text)), dict[str, str]()
    found = Statements(text, domain_in(text, formulas))
    # A letter that has a value and stands in the caption's equation is checked with that equation.
    constants: dict[str, object] = {
        translated(k.sides[0]): value for k in formulas if math.isfinite(value := _own_constant(k, words))
    }
    # Our x starts at 0.
    if found.domain and found.domain[0] != "0":
        constants["x"] = f"x + ({found.domain[0]})"

    def rename(name: str) -> str:
        """Beside derivatives in x, an r is no radius."""
        return "(r)" if (meant := words.in_formula(name)) == "r" and "_xx" in text else meant

    found.claims = tuple(laplacian_claims(text, rename, constants))
    unknown, used = dict[str, Claim](), {name for each in found.claims for name in NAME.findall(translated(each.text))}
    for each in formulas:
        written = text[each.start : each.end]
        if (settings := _settings(each, words)) is not None:
            found.rest = found.rest[: each.start] + " " * len(written) + found.rest[each.end :]
            settings = {
                k: v and (filled(v, {"x": constants["x"]}) if "x" in constants and "x" in v else v)
                for k, v in settings.items()
            }
            found.written |= dict.fromkeys(settings, written)
            unsettled |= {k: written for k, v in settings.items() if v is None or found.settings.setdefault(k, v) != v}
        elif (claims := relation_claims(each, written, rename, constants)) is not None:
            found.claims += tuple(claims)
            used.update(NAME.findall(translated(written)) if claims else ())
        elif each.signs and _is_idle(each, words):
            found.idle += (written,)
        elif each.signs:
            unknown[_subject(each)] = symbol_claim(written, _subject(each), value_of(translated(each.sides[-1]), {}))
    found.settings = {key: value for key, value in found.settings.items() if key not in unsettled}
    for key, written in unsettled.items():
        advice = {key: "VALUE"} if key in KEYS else {"let": f"{key}=VALUE"}
        found.claims += (Claim(written, needs(key, **advice)),) * (key not in SCHEME_KEYS)
        found.idle += (written,) * (key in SCHEME_KEYS)
    found.unknown = tuple(name for name in unknown if translated(name) not in used & constants.keys())
    checks = found.claims
    with_them = unless(lambda facts: all(each.lacks(facts) is None for each in checks))
    found.claims += tuple(k if name in found.unknown else Claim(k.text, with_them) for name, k in unknown.items())
    return found


def _own_constant(formula: Formula, words: Names) -> float:
    name = formula.sides[0]
    is_one = formula.signs == ("=",) and not formula.goes_on and re.fullmatch(r"[^\Wuvxyrt\d]", name)
    return value_of(translated(formula.sides[1]), {}) if is_one and not words.key(name) else math.nan


def _subject(formula: Formula) -> str:
    """Return the σ of 1 < σ < 2."""
    return next((each for each in formula.sides if constant(each) is None), formula.sides[0])


def _is_idle(formula: Formula, words: Names) -> bool:
    name, last = _subject(formula), formula.sides[-1]
    is_word = last.isascii() and last.isalpha() and last != "pi" and len(last) > 1
    # The wxx of wt = wxx + 1/w is no word.
    is_word = is_word and not formula.goes_on
    is_ratio = any(re.fullmatch(r"(τ|Δ ?t|k) ?/ ?\(?(h|Δ ?x).*", each) for each in formula.sides)
    is_method = is_ratio or is_numerical(name, value_of(translated(last), {}))
    return is_word or is_method or words.meaning(name) == SKIP or names_quantity(words.meaning(name))


def _settings(formula: Formula, words: Names) -> dict[str, str | None] | None:
    """Return the keys that a relation is about, each with its value if it gives one. None: it is about no key."""

    def keys_of(side: str) -> list[tuple[str, str]]:
        name = re.sub(r" ?\([xyt, ]+\)$", "", side)
        names = [name.replace("±", sign) for sign in "+-"] if "±" in name else [name]
        return [(key, each) for each in names if (key := words.key(each))]

    if not formula.signs or not keys_of(_subject(formula)):
        return None
    keys = dict(pair for side in formula.sides for pair in keys_of(side))
    values = [side for side in formula.sides if not keys_of(side)]
    if set(formula.signs) - {*"=≡≈"} or formula.goes_on or not values:
        # The defaults have d₊ = d₋.
        return {} if keys.keys() == {"d_plus", "d_minus"} and formula.signs == ("=",) else dict.fromkeys(keys)
    found = {key: _value(name, key, values, words) for key, name in keys.items()}
    return {key: value for key, value in found.items() if (key, value) not in (("c", "b/x"), ("c_y", "b_y/y"))}


def _value(name: str, key: str, texts: list[str], words: Names) -> str | None:
    """Of several values the first counts, as in a = π ≈ 3.14, unless it needs b, as in c = b/x = 0.4/x."""
    power, found = words.power(name), ["inf"] * (key == "kappa" and texts[0] in ("∞", "inf"))
    for text in (each for each in texts if not re.fullmatch(r"[-−]?[\d.]+ ?[-–−]+ ?[\d.]+", each)):
        with suppress(InputError):
            written = constant(text) or translated(text, words.in_formula)
            if not Expression(filled(written, dict.fromkeys(words.own, 1))).names or key in VARIABLES_OF:
                found.append(written)
    value = next((each for each in found if "b" not in NAME.findall(each)), found[0] if found else None)
    return power.solved(value) if power and value else value
