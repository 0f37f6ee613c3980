"""Numbers as a reader wants them, and users' text kept as text in each format."""

import re
from decimal import Decimal, InvalidOperation
from typing import Any

from cases.scheme import digits_within
from harness.report.maths import Maths
from harness.results.document import Inputs
from harness.support.plain import strict

# Stored results are confirmed to 48 decimals, so this many digits hold even after the cancellation in an order.
_SHOWN_DIGITS = 20

# Colour never carries a status alone: each has a sign as well as its word.
SIGNS = {
    **dict.fromkeys(("pass", "supported"), "✓"),
    **dict.fromkeys(("fail", "refuted"), "✗"),
    **dict.fromkeys(("known-discrepancy", "not-reproduced"), "≠"),
    **dict.fromkeys(("not-applicable", "untested"), "–"),
    "inconclusive": "?",
    "diff": "Δ",
    "error": "!",
}


def figure(value: Any, digits: int = 8) -> str:
    """Return a number to `digits` significant digits, and any other value as it is."""
    if strict(value) in (None, ""):
        return ""
    try:
        return f"{float(value):.{digits}g}"
    except (TypeError, ValueError):
        return str(value)


def established(value: str, case: Inputs) -> str:
    """Return a reference value without the digits that its run cannot vouch for."""
    scheme = case.scheme
    timed = scheme["tau"] is None and not case.kind.startswith("critical")
    digits = digits_within(scheme["tol"]) if timed else _SHOWN_DIGITS
    try:
        return f"{Decimal(value):.{digits}g}"
    except InvalidOperation:
        return value


def printable(value: object) -> str:
    """Return one line without the control characters that XML forbids."""
    return "".join(character if character.isprintable() else " " for character in str(value))


def markdown(value: object) -> str:
    """Escape what Markdown or a code host would interpret. An underscore inside a word is harmless."""
    if isinstance(value, Maths):
        return "".join(markdown(words) + (formula and f"${formula}$") for words, formula in value.pieces())
    text = printable(value).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return re.sub(r"[\\`*\[\]|~$]|(?<![^\W_])_|_(?![^\W_])|(?<=https):|(?<=http):|^[#+]", r"\\\g<0>", text)


def code_span(value: object) -> str:
    """Return Markdown code that no backtick in the text can close."""
    text = printable(value)
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    return f"{fence} {text} {fence}" if len(fence) > 1 else f"`{text}`"
