"""The mathematics in a line of plain text: where its formulas are, and how our expressions would write them."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from cases import InputError
from cases.expression import CHOICES, FUNCTIONS, NAME, Expression
from cases.markup import GREEK

_FUNCTION = "|".join(sorted({*FUNCTIONS, *CHOICES, "ln"} - {"gamma"}, key=len, reverse=True))
_GROUP = r"[(\[][^][()=≈<>≤≥∈]*+[)\]]"
for _ in range(3):
    _GROUP = rf"[(\[](?:[^][()=≈<>≤≥∈]|{_GROUP})*+[)\]]"
MINUS_DELTA = r"\([-−–] ?[Δ∆]\)"
_NUMBER = r"(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][-−+]?\d+)?"
_TOKEN = re.compile(
    rf"(?P<space>\s*)(?:(?P<relation>:?[=≈≡<>≤≥⩽⩾∈]=?)|(?P<operand>{_NUMBER}|{_GROUP}|\|[^|=]+\||[∞∂∇√]|[⁻⁰¹²³⁴-⁹]+"
    r"|d[_^]?[-+−₊₋±](?:_y)?(?![\w(]{2})|D[_^]?[-+−₊₋]|[^\W\d]\w*+(?:\^?\*(?![\w(]))?['′″]*)|(?P<operator>[-−–+*/^×·±])|.)"
)
_IN_MATHS = re.compile(
    rf"(?:{_FUNCTION}|pi|{'|'.join(GREEK.values())})\b|[^A-Za-z]|[A-Za-z]?(?:{_FUNCTION})(?![a-z])|.(?![a-z]{{2}})"
)
_WORDS = re.compile("(?i)an?|as|at|by|cf|if|in|is|it|no|of|on|or|so|to|vs|we")
_LIST = re.compile(
    rf"\s*(?:,|and|or|to|…)\s*[-−]?(?>{_NUMBER}|π)(?! ?[<≤⩽=]| (?!(?:and|with|for|resp\w*)\b)[a-z]{{3}})"
)
# What is left of a formula that goes on with something unknown, as in 2 - \eps or 2 θ.
_TAIL = re.compile(
    r"(?: ?[-−+*/^×·] ?)?\\[A-Za-z]| ?[+*/^×·] ?[A-Za-z]{2}| ?[-−] ?eps| [α-ω](?![\w^*]| ?[=<>≈(])"
    r"|(?<=[a-z]{3})(?: ?\+| [-−]) ?[\d(]"
)
_OF_CRITICAL = re.compile(r"a ?= ?[\d.]+ a\^?[*_]")
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻[]−–×·", "0123456789-()--**")


@dataclass(frozen=True)
class Formula:
    """The `sides` of a chain such as d₊ = d₋ = 1 with the `signs` between them.

    It `goes_on` if more belongs to it than its last side holds, as in θ = 1, 2.
    """

    start: int
    end: int
    sides: tuple[str, ...]
    signs: tuple[str, ...]
    goes_on: bool


def formulas_in(text: str) -> Iterator[Formula]:
    """Yield each chain of relations, and as a chain of one side everything else, words too."""
    tokens = list(_TOKEN.finditer(text))
    sides: list[list[int]] = []
    signs: list[str] = []
    for k, token in enumerate([*tokens, None]):
        is_open = len(signs) == len(sides) > 0
        if token and token["relation"] and sides and not is_open:
            signs.append(token["relation"].lstrip(":"))
        elif token and sides and not is_open and _goes_on(tokens, k):
            sides[-1][1] = token.end()
        else:
            starts = token and (token["operand"] or token["operator"] in ("-", "−", "–", "+", "±"))
            if sides and not (starts and is_open):
                start, end, texts = sides[0][0], sides[-1][1], tuple(text[a:b] for a, b in sides)
                # A relation without a right side is kept, to be refused.
                texts += ("",) * is_open
                goes_on = _LIST.match(text, end) or _TAIL.match(text, end) or _OF_CRITICAL.match(text, start)
                yield Formula(start, end, texts, tuple(signs), bool(goes_on))
                sides, signs = [], []
            sides += [[token.end("space"), token.end()]] if token and starts else []


def _goes_on(tokens: list[re.Match[str]], k: int) -> bool:
    """Return whether this token belongs to the term before it. A space parts them, unless it stands for a product."""
    last, token, after = tokens[k - 1], tokens[k], tokens[k + 1] if k + 1 < len(tokens) else None

    def is_maths(each: re.Match[str] | None) -> bool:
        text = each and (each["operand"] or each["operator"])
        return bool(text and _IN_MATHS.match(text) and (text == "a" or not _WORDS.fullmatch(text)))

    if token["operator"]:
        return is_maths(after) and (is_maths(last) or not token["space"])
    if not token["operand"] or last["operator"] or not token["space"]:
        return bool(token["operand"])
    if re.fullmatch(f"{_FUNCTION}|[Δ∆δ∂∇√]", last["operand"] or ""):
        return is_maths(token) and (last["operand"] not in CHOICES or token["operand"] in ("u", "v"))
    if k > 2 and re.fullmatch(rf"{MINUS_DELTA}\^", tokens[k - 3][0].strip() + tokens[k - 2][0]):
        return token["operand"] in ("u", "v")
    is_factor = re.fullmatch(
        rf".?(?:{_FUNCTION})(?![a-z]).*|[Δ∆∂∇]\w*|[πλxyrt]|e|[uv](_\w+|['′″]*)|D.+|\|.*|\(.*\b[uvx]\b.*\)",
        token["operand"],
    )
    # After a symbol, as in λ f(x), any letter is a factor. After a number it may start the next phrase.
    is_letter = re.fullmatch(r"[^\W\daAI](_\w+)?", token["operand"]) and not re.fullmatch(
        _NUMBER, last["operand"] or ""
    )
    is_named = after and after["relation"] and not re.match("[uv]_|[Δ∆][uv]", token["operand"])
    is_amplitude = last["operand"] == "A" and is_factor
    return bool(
        (is_factor or is_letter) and not is_named and (is_maths(last) or is_amplitude) and last["operand"] != "a"
    )


def translated(text: str, rename: Callable[[str], str] = str) -> str:
    """Return a paper's formula as we would write it, such as 2*exp(v) for 2e^u. It may still be no expression."""
    text = re.sub("[⁻⁰¹²³⁴-⁹]+", r"^\g<0>", text).translate(_RAISED).replace("√", "sqrt ")
    text = re.sub(r"\|([^|]+)\|", r" abs(\1)", text)
    words = "|".join((_FUNCTION, "pi", "length", "aspect", *GREEK.values()))
    pieces = re.findall(
        rf"{_NUMBER}|(?:{words})(?![a-z])|[a-z](?=(?:{_FUNCTION})(?![a-z]))|[a-z]{{3,}}|[^\W\d](?:_\w+)?|\*\*|\S", text
    )
    done, unclosed = "", [0]
    for piece, after in zip(pieces, [*pieces[1:], ""], strict=False):
        is_function = bool(re.fullmatch(_FUNCTION, piece))
        # The argument of sin πx ends where its product does.
        if (piece in "+-)," or is_function) and done[-1:] not in "(^*/":
            done, unclosed[-1] = done + ")" * unclosed[-1], 0
        if re.match(r"[\w(.]", piece) and re.search(r"[\w)]$", done) and not re.search(rf"\b({_FUNCTION})$", done):
            done += "*"
        unclosed = [*unclosed, 0] if piece == "(" else unclosed[:-1] or [0] if piece == ")" else unclosed
        if is_function:
            done += piece.replace("ln", "log") + "(" * (after != "(")
            unclosed[-1] += after != "("
        else:
            name = rename(piece) if re.match(r"[^\W\d]", piece) else piece
            done += {"u": "v", "r": "x"}.get(name) or GREEK.get(name, name)
    done += ")" * unclosed[-1]
    return re.sub(rf"\be\^(?:({_GROUP})|(-?[\w.]+))", lambda match: f"exp{match[1] or f'({match[2]})'}", done)


def terms_of(text: str) -> list[str]:
    """Split a sum at its signs, which stay with their terms."""
    terms = [""]
    for token in _TOKEN.finditer(text):
        if token["operator"] in ("+", "-", "−", "–") and terms[-1].strip()[-1:] not in "^*/_":
            terms.append("")
        terms[-1] += token[0]
    return [each.strip() for each in terms]


def filled(text: str, values: Mapping[str, object]) -> str:
    def replacement(match: re.Match[str]) -> str:
        value = str(values.get(match[0], match[0])).removesuffix(".0")
        return value if re.fullmatch(r"[\w.]+", value) else f"({value})"

    return NAME.sub(replacement, text)


def value_of(text: str, values: Mapping[str, object]) -> float:
    """Return the value of a translated formula, or NaN if it has none or is not understood."""
    try:
        return float(Expression(filled(text, values)))
    except (InputError, TypeError):
        return math.nan
