"""The equation that a table was read as, with its domain and its ends, in words that a referee can check."""

import re
from collections.abc import Mapping, Sequence

from cases import Problem
from cases.keys import VARIABLES_OF
from cases.problem import PROBLEM_KEYS
from harness.audit.printed.entry import Entry
from harness.results.audit import Equation
from harness.support.words import listed, symbol

_DEFAULTS = {key: str(value) for key in PROBLEM_KEYS if (value := getattr(Problem(), key)) is not None}
_MOST = 8


def equations_of(entries: Sequence[Entry]) -> list[Equation]:
    """Return one for each form that the rows have. Rows that are not judged count only if all are."""
    read = [each for each in entries if each.problem] or [each for each in entries if each.quantity]
    forms: dict[tuple[object, ...], list[dict[str, str]]] = {}
    for each in read:
        own = {key: str(value) for key, value in each.parameters.items()}
        shape = (own.get(key) if key in VARIABLES_OF else key in own for key in PROBLEM_KEYS if key != "length")
        forms.setdefault((*shape, own.get("kappa") == "inf"), []).append(own | {"quantity": each.quantity or ""})
    if len(forms) > _MOST:
        forms = {(): [row for rows in forms.values() for row in rows]}
    return [_equation(rows, bool(read[0].problem)) for rows in forms.values()]


def _equation(rows: Sequence[Mapping[str, str]], is_used: bool) -> Equation:
    keys = dict.fromkeys(key for row in rows for key in row if key != "quantity")
    seen = {key: {row.get(key, _DEFAULTS.get(key)) for row in rows} - {None} for key in keys}
    varied = [key for key in keys if len(seen[key]) > 1]
    # A key that changes from row to row is shown by its sign.
    of = _DEFAULTS | {key: symbol(key) if key in varied else str(*seen[key]) for key in keys}
    of |= {"ball": "n"} if "ball" in varied else {}
    of["load"] = "λ" if any(row["quantity"] == "critical_load" for row in rows) else of["load"]
    terms = _operator(of, "x", "") + (_operator(of, "y", "_y") if "aspect" in of else [])
    reaction = of.get("reaction", f"({of['kappa']} - v)^-{_factor(of['theta'])}")
    terms += [_product(of["load"], of["profile"], reaction), of["forcing"]]
    equation = f"{_product(of['weight'], 'v_t')} = " + " + ".join(each for each in terms if each != "0")
    used = " ".join(of.values())
    named = (
        key
        for key in keys
        if key not in varied
        and key not in ("length", "let")
        and (key not in PROBLEM_KEYS or re.search(rf"\b{key}\b", used))
    )
    values = [*(f"{symbol(key)} = {of[key]}" for key in named), *filter(None, [of.get("let")])]
    values += [f"{listed([of[key] for key in varied])} as each row gives"] * bool(varied)
    end = "it blows up" if of["kappa"] == "inf" else f"it reaches {of['kappa']}"
    return Equation(
        equation.replace("+ -", "- "),
        _domain(of),
        _ends(of),
        f"v = {of['psi']} at t = 0, until {end}",
        listed(values),
        is_used,
    )


def _factor(text: str) -> str:
    """Return the text in brackets if it is a sum."""
    bare = text
    while bare != (bare := re.sub(r"\([^()]*\)", "1", bare)):
        pass
    return f"({text})" if re.search(r"(?<![\^eE*/])[-+]|^-", bare) or "/" in bare else text


def _product(*factors: str) -> str:
    kept = [each for each in factors if each != "1"] or ["1"]
    return "0" if "0" in kept else " ".join(map(_factor, kept)) if len(kept) > 1 else kept[0]


def _operator(of: Mapping[str, str], x: str, suffix: str) -> list[str]:
    order = of.get(f"sigma{suffix}", of["sigma"])
    left, right = of[f"d_plus{suffix}"], of[f"d_minus{suffix}"]
    if order == "2":
        terms = [
            _product("1" if left == right == "0.5" else f"{left} + {right}", "Δv" if "ball" in of else f"v_{x}{x}")
        ]
    else:
        side = f"_{x}" * ("aspect" in of)
        terms = [_product(each, f"D{sign}{side}^{_factor(order)} v") for each, sign in ((left, "₊"), (right, "₋"))]
    b = of.get(f"b{suffix}", "0")
    return [*terms, _product(of.get(f"c{suffix}", "0" if b == "0" else f"{b}/{x}"), f"v_{x}")]


def _domain(of: Mapping[str, str]) -> str:
    length = of.get("length", "a")
    if "ball" in of:
        return f"the ball of dimension {of['ball']} and radius {length}, in which x is the distance from the centre"
    if "aspect" in of:
        return f"the rectangle 0 < x < {length}, 0 < y < {_product(of['aspect'], length)}"
    return f"the interval 0 < x < {length}"


def _ends(of: Mapping[str, str]) -> str:
    places = (
        {"right_flux": "on the surface"}
        if "ball" in of
        else {"left_flux": "at x = 0", "right_flux": "at the right end"}
    )
    places |= {"left_flux_y": "at y = 0", "right_flux_y": "at the top"} if "aspect" in of else {}
    rules = {
        place: f"the outward derivative of v is {of[key]}" if key in of else "v = 0" for key, place in places.items()
    }
    if len(set(rules.values())) == 1 and len(rules) > 1:
        return f"{min(rules.values())} {'on all four sides' if 'aspect' in of else 'at both ends'}"
    return listed([f"{rule} {place}" for place, rule in rules.items()])
