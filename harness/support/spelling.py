"""Mathematical symbols spelt in ASCII, for CSV files.

Excel reads a CSV file in a local code page unless it starts with a byte-order mark, and that mark would become part of
the first column's name for the programs that read these files as UTF-8.
"""

import re
import unicodedata

from cases.markup import GREEK

_SIGNS = {
    **{"≤": "<=", "≥": ">=", "≠": "!=", "≈": "~", "±": "+/-", "→": "->", "…": "...", "‖": "||", "′": "'"},
    **{"√": "sqrt ", "∞": "inf", "∂": "d", "∫": "integral ", "×": "x", "·": "*", "⋅": "*", "“": '"', "”": '"'},
    **dict.fromkeys("−–—", "-"),
    **{letter: GREEK[letter] for letter in "αβγδεηθκλμξπστφψ"},
    **{"Γ": "Gamma", "Δ": "Delta", "Σ": "Sigma", "Π": "Pi", "∓": "-/+", "⊗": "(x)"},
}
_RAISED, _LOWERED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿᵀ", "₀₁₂₊₋ₙ"


def in_ascii(text: str) -> str:
    """Spell out the symbols that our messages use. Other letters, which can only be a user's, stay.

    >>> in_ascii("‖P⁻¹Q‖ ≤ 1 at σ = 2")
    '||P^(-1)Q|| <= 1 at sigma = 2'
    """
    for mark, small in (("^", _RAISED), ("_", _LOWERED)):
        text = re.sub(f"[{small}]+", f"{mark}(\\g<0>)", text)
        text = re.sub(f"\\(([{small}])\\)", r"\1", text)
        text = text.translate({ord(each): unicodedata.normalize("NFKC", each) for each in small})
    return text.translate(str.maketrans(_SIGNS))
