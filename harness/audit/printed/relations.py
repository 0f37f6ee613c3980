"""What a formula near a table says of its problem, where it gives no value to a key of ours."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial

from cases.expression import NAME
from harness.audit.printed import claims
from harness.audit.printed.claims import ENDS, SHAPE, Advice, Claim, Facts, needs, unless
from harness.audit.printed.equations import equation_claim, part_claim
from harness.audit.printed.formulas import Formula, translated, value_of
from harness.audit.printed.topics import rectangle, square

# The keys that other papers' letters usually stand for, the likeliest first.
_LETTERS = {
    "sigma": "α β γ μ ν s alpha beta",
    "theta": "p q m α β γ alpha beta",
    "length": "l L R ℓ",
    "ball": "n N d",
    "psi": "u0 u_0 v0 v_0",
}
_NUMERICAL = re.compile(
    r"(?i).*tol.*|(h|[Δ∆δd] ?[xyt]|τ|tau)(_\w+)?|1/h|n_?[xyt]|[xy][qc]|[xyt](_\w+|\^?\*)?|(err|cfl|cpu|iter|seed|"
    r"step|grid|node|point|cell|mesh|digit|prec|version|run|date|time|thresh|stop|max|min|rate|sec|level|dof).*"
)
_AT = r"[uv] ?\(([^,()]+)(?:, ?([^,()]+))?\)"
_SLOPE = re.compile(r"[uv](_[xrnν]|['′]) ?\(|∂ ?(_[xnν] ?[uv]|[uv].*∂ ?[nν])|[uv]_[nν]\b")
_BOUND = r"[-−+]? ?[\w.π∞/() ]{1,12}?"
_INTERVAL = re.compile(
    r"(?:\b(?:on|in|over|interval|domain|slab|square|rectangle)\s*|\b[xyr]\)? ?∈ ?|[ΩDI] ?= ?|^)"
    rf"(?P<all>[(\[] ?(?P<low>0|[-−]{_BOUND}) ?[,;] ?(?P<high>{_BOUND}) ?[)\]])"
    r"(?P<more>\^2|²| ?[×x] ?[(\[](?!0, ?[T∞]))?"
)


def _keys_for(name: str) -> list[str]:
    return [key for key, letters in _LETTERS.items() if name in letters.split()]


def likeliest_key(name: str) -> str:
    """The s of the fractional Laplacian is half of its order."""
    return "sigma/2" if name == "s" else next(iter(_keys_for(name)), "KEY")


def is_numerical(name: str, value: float) -> bool:
    """Return whether this is a setting of the method. N = 2 may be a dimension, and ε = 0.1 is no tolerance."""
    is_count = name in "NnMmLKJI" and value >= 8 and value.is_integer()
    is_small = 0 < value <= (0.01 if name == "k" else 1e-5) and name in ("k", "ε", "δ", "eps", "epsilon")
    return bool(_NUMERICAL.fullmatch(name)) or (bool(name) and is_count) or is_small


def symbol_claim(text: str, name: str, value: float) -> Claim:
    """An unknown letter is accounted for if an option gives its value to a key that it may stand for."""
    keys, is_half = _keys_for(name), name == "s" and value <= 1

    def holds(facts: Facts) -> bool:
        return any(math.isclose(value_of(str(facts.given.get(key)), {}), value * (1 + is_half)) for key in keys)

    def lacks(facts: Facts) -> Advice | None:
        free = [key for key in keys if key not in facts.settings and key != facts.problem.sought]
        return None if holds(facts) else {"column": f"{name}={free[0] + '/2' * is_half if free else 'KEY'}"}

    return Claim(text, lacks)


def interval_claims(text: str) -> Iterator[Claim]:
    for found in _INTERVAL.finditer(text):
        shape = square if found["more"] in ("^2", "²") else rectangle
        yield from _between(found["all"], found["low"], found["high"])
        yield from [Claim(found["all"] + found["more"].rstrip("([ "), shape, SHAPE)] if found["more"] else ()


def domain_in(text: str, formulas: Iterable[Formula]) -> tuple[str, str] | None:
    """Return the left end and the width of the one interval that the text gives in numbers."""
    ends = [(each["low"], each["high"]) for each in _INTERVAL.finditer(text)]
    ends += [(each.sides[0], each.sides[2]) for each in formulas if each.sides[1:-1] == ("x",)]
    ends += [("0", "1")] * bool(
        re.search(r"(?i)\bunit (interval|square|dis[ck]|circle|ball|sphere|radius|length)", text)
    )
    if len(set(ends)) != 1:
        return None
    low, high = map(translated, ends[0])
    width = value_of(f"({high})-({low})", {})
    return (low, high if low == "0" else f"{width:.15g}") if width > 0 else None


def _between(text: str, low: str, high: str) -> Iterator[Claim]:
    width = translated(f"({high})-({low})")
    names = sorted(set(NAME.findall(width)) - {"pi"})
    size = value_of(width, dict.fromkeys(names, 1))
    if not math.isfinite(size):
        yield Claim(text, claims.never)
    elif names and size != 1:
        yield Claim(text, claims.half_length(re.findall(r"[^\W\d]+", high + low)[0]) if size == 2 else claims.never)
    elif not names:
        yield Claim(text, partial(_of_width, size, translated(high) if low == "0" else f"{size:.15g}"))


def _of_width(width: float, text: str, facts: Facts) -> Advice | None:
    """A critical length belongs to no interval, so its paper has scaled x. A radius is half of a width."""
    length = facts.problem.parameters.get("length", width)
    return None if math.isclose(length, width) or (facts.problem.ball and 2 * length == width) else {"length": text}


def relation_claims(
    formula: Formula, text: str, rename: Callable[[str], str], constants: Mapping[str, object]
) -> list[Claim] | None:
    """Return what a formula about x or the solution claims, or None if it is about something else."""
    (first, *_, last), is_equation = (*formula.sides, "")[: max(2, len(formula.sides))], set(formula.signs) <= {*"=≡≈"}
    compare = partial(part_claim, text, rename=rename, constants=constants)
    if not formula.signs:
        is_source = re.search(r"[\^/²³]|exp|log|ln", text) and not re.search(r"[uv](\^[nkj0*(]|[_(*])|[|‖]", text)
        is_source = is_source and "v" in NAME.findall(translated(text)) and not re.search("[A-Za-z]{4}", text)
        return [compare("reaction", text)] if is_source else None
    if not is_equation:
        if re.fullmatch(r"\|x\|", first) and formula.signs[0] != "∈":
            return list(_between(text, f"-{last}", last))
        if len(formula.sides) == 3 and formula.sides[1] == "x":
            return list(_between(text, first, last))
        is_about_state = any(re.fullmatch(r"(max ?)?[xyrtuv](_t|\(.*\))?", each) for each in formula.sides)
        return [] if is_about_state else None
    if _SLOPE.search(text) and not re.search(r"[uv]_t|xx", text):
        return [
            Claim(
                text,
                claims.with_flux(
                    "0" if last == "0" and "+" not in text else "Q",
                    len(formula.sides) < 3 and bool(re.search(r"\([^∂]*,|\|_|\(\w\)", text)),
                ),
                ENDS,
            )
        ]
    if re.search(r"[uv]_(t|xx|rr)|[Δ∆∇] ?(\^2 ?)?[uv]|[Δ∆]\)|[uv](''|″)|∂", text):
        return [equation_claim(text, first, last, rename, constants)]
    if re.fullmatch(r"[uv]_?[0₀](\(.*\))?|[uv] ?\([xr](, ?y)?, ?0\)", first):
        return [compare("psi", last)]
    if ends := [found[1] for each in formula.sides if (found := re.fullmatch(_AT, each))]:
        half = [found for end in ends if re.match("[-−±]", end) for found in _between(text, f"-{end[1:]}", end[1:])]
        return [
            Claim(text, claims.without_flux(len(ends) < 2) if last == "0" else needs("psi", "reaction", "theta"), ENDS),
            *half,
        ]
    if re.fullmatch(r"(max ?)?[uv]", first):
        # A threshold, an end, or where the source is singular.
        level = value_of(translated(last), {})
        is_ours = unless(
            lambda facts: level < 1 or 0.5 <= level / facts.problem.limit <= 1 or level > 100, kappa=translated(last)
        )
        return [] if level in (0, 1) else [Claim(text, is_ours)] if level >= 0.5 else None
    if found := re.fullmatch(r"[fgpFGR] ?\((?:([uv])|[xr])\)", first):
        return [compare("reaction" if found[1] else "profile", last)]
    return [] if re.fullmatch("[ΩDI]", first) and _INTERVAL.search(text) else None
