"""Numbers as a reader wants them, and users' text kept as text in each format."""

import re
from typing import Any

Document = dict[str, Any]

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
    if value is None or value == "":
        return ""
    try:
        return f"{float(value):.{digits}g}"
    except (TypeError, ValueError):
        return str(value)


def printable(value: object) -> str:
    """Return one line without the control characters that XML forbids."""
    return "".join(character if character.isprintable() else " " for character in str(value))


def markdown(value: object) -> str:
    """Escape what Markdown or a code host would interpret. An underscore inside a word is harmless."""
    text = printable(value).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return re.sub(r"[\\`*\[\]|~$]|(?<![^\W_])_|_(?![^\W_])|(?<=https):|(?<=http):|^[#+]", r"\\\g<0>", text)


def code_span(value: object) -> str:
    """Return Markdown code that no backtick in the text can close."""
    text = printable(value)
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    return f"{fence} {text} {fence}" if len(fence) > 1 else f"`{text}`"
