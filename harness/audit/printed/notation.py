"""A caption's equation in our notation: with u for the solution, and with the scripts that a PDF sets on the line."""

import re
from collections.abc import Callable

_OTHER_LETTER = re.compile(r"(?<![A-Za-z_\\])x?([wyzφϕUVW])_?t(?![^\W\d]).{0,40}?(?:\1_?(?:xx|rr)|[Δ∆] ?\1)")
_FLAT_DERIVATIVE = re.compile(r"(?<![A-Za-z_\\])((?:x[a-z]?)?[uv])(t+|x+t?|yy?|rr?)(?![^\W\d])")
_OF_EQUATION = re.compile(r"[uv]_(t|xx)|\([uv]\) ?=|source|reaction|nonlinearity")
# Each line finds a lost ^. A PDF sets a difference with spaces, so a minus without them belongs to a power.
_FLAT_POWER = re.compile(
    r"(?<=[-−+ ][uv]\))(?=[\dpqβθ](?![^\W\d]))"
    r"|(?:(?<= [uv]\))|(?<=[-−+] u)|(?<=λu))(?=[−–]\w)"
    r"|(?<=(?<![A-Za-z_])[ux])(?=[2-9]|\d\.\d)"
    r"|(?<=(?<![A-Za-z_])x)(?=[pqα-ω][uv]_t)"
    r"|(?:(?<=\+ u)|(?<=λu))(?=[pq]\b)"
    r"|(?<=(?<![A-Za-z])e)(?=u\b)"
)


def in_our_notation(text: str, is_name: Callable[[str], object]) -> str:
    """Return u_t = u_xx + u^2 for wt = wxx + w2. A name of the user's own stays as it is."""
    if (other := _OTHER_LETTER.search(text)) and not re.search(r"\b[uv](\b|_)", text):
        text = re.sub(rf"(?<![A-Za-z_\\])([xe]?){other[1]}(?=(?:t|xx?|rr?|p)?(?![A-Za-z]))", r"\1u", text)
    text = _FLAT_DERIVATIVE.sub(lambda match: match[0] if is_name(match[0]) else f"{match[1]}_{match[2]}", text)
    return _FLAT_POWER.sub("^", text) if _OF_EQUATION.search(text) else text
