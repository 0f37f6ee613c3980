"""Typesetting the mathematics in our own sentences, which are written in plain Unicode, such as "τ/h^σ < 1".

The same sentences go to terminals and JSON, so they carry no markup. Only text that is wrapped in `Maths` is searched
for formulas, and a user's text never is. Joining a `Maths` to other text gives plain text again.
"""

import re
from collections.abc import Iterator
from functools import cache

from markupsafe import escape

from cases.markup import GREEK

_GREEK = {each: GREEK[each] for each in "σθκτπλ"}
_COMMANDS = _GREEK | {"≤": "le", "≥": "ge", "≈": "approx", "→": "to", "×": "times", "±": "pm", "|": "vert", "‖": "Vert"}
_RAISED, _LOWERED = "⁰¹²³⁴ⁿ⁺⁻", "₀₁₂ₙ₊₋"
# A thin space keeps the two factors of a product in one formula.
_PLAIN = str.maketrans(_RAISED + _LOWERED + "−\u2009", "01234n+-" + "012n+-" + "- ")

_NUMBER = r"\d++(?:\.\d++)?(?:e[-+]\d++)?"
# A letter stands alone, except in the product Sv.
_LETTER = rf"(?:Sv|[B-Za-z])(?![A-Za-z'’])|[{''.join(_GREEK)}]"
_SCRIPT = rf"[{_RAISED}{_LOWERED}*′∞]|_(?:max|kk|[A-Za-z])(?![A-Za-z])|\^[-−]?(?:{_NUMBER}|{_LETTER})"
_TERM = rf"(?:max (?=[vd]))?(?:(?:{_NUMBER}|{_LETTER}|[)|‖])(?:{_SCRIPT})*+|[(/√±\u2009](?:max (?=[vd]))?)++"
_FORMULA = re.compile(rf"(?<![\w'’.\-/]){_TERM}(?: [=<>≤≥≈→+−×] [-−]?{_TERM})*(?!\w)")

_REWRITES = (
    (r"\^([-−]?(?:[\d.]+|.))", r"^{\1}"),
    (r"_(max|kk)", r"_{\1}"),
    (f"[{_RAISED}]+", r"^{\g<0>}"),
    (f"[{_LOWERED}]+", r"_{\g<0>}"),
    (r"(?<![\d.])1e\+?(-?)0*(\d+)", r"10^{\1\2}"),
    (r"e\+?(-?)0*(\d+)", r"×10^{\1\2}"),
    (r"(?<= )[-−±][\d.]+", r"{\g<0>}"),
    (r"√([\d.]+)", r"\\sqrt{\1}"),
    (r"\*", r"^{\\ast}"),
    ("′", "'"),
    ("∞", r"_{\\infty}"),
    ("max", r"\\max"),
)


class Maths(str):
    """Our own text. A page sets its formulas as MathML, and Markdown as LaTeX between dollar signs."""

    def pieces(self) -> Iterator[tuple[str, str]]:
        """Yield each stretch of words with the LaTeX of the formula after it, which is empty at the end."""
        done = 0
        for match in _FORMULA.finditer(self):
            start, end = _without_outer_brackets(self, *match.span())
            if _is_formula(self[start:end], self[end : end + 1]) and mathml(formula := latex(self[start:end])):
                yield self[done:start], formula
                done = end
        yield self[done:], ""

    def __html__(self) -> str:
        page = "".join(str(escape(words)) + (formula and mathml(formula)) for words, formula in self.pieces())
        # No line starts with a per cent sign, or with the comma after a formula.
        page = re.sub("<math>(?:(?!</math>).)*</math>[.,;:)]", r'<span class="whole">\g<0></span>', page)
        return page.replace(" %", "&#160;%")


def _without_outer_brackets(text: str, start: int, end: int) -> tuple[int, int]:
    """Leave out a bracket that belongs to the sentence."""
    while (open_ones := text.count("(", start, end) - text.count(")", start, end)) > 0 and text[start] == "(":
        start += 1
    while open_ones < 0 and text[end - 1] == ")":
        end, open_ones = end - 1, open_ones + 1
    return start, end


def _is_formula(text: str, after: str) -> bool:
    """A plain number is none, nor a label such as (2.8) or (c), nor the article "a"."""
    if text == "a":
        return after in ".,;:"
    return not re.fullmatch(r"\([a-z]\)|[\d.()/|±]*", text)


def latex(formula: str) -> str:
    for pattern, replacement in _REWRITES:
        formula = re.sub(pattern, replacement, formula)
    spelt = "".join(f"\\{_COMMANDS[each]} " if each in _COMMANDS else each for each in formula.translate(_PLAIN))
    return " ".join(re.sub(r" (?=[_^}/)])", "", spelt).split())


@cache
def mathml(formula: str) -> str:
    """Return the MathML of some LaTeX, or nothing if it has none, as for two exponents in a row."""
    # Imported here, because only a report needs it.
    from latex2mathml.converter import convert

    try:
        markup = convert(formula)
    except Exception:
        return ""
    # A page needs no namespace, and a browser would space a slash like a plus.
    return re.sub("^<math[^>]*>", "<math>", markup).replace("<mo>&#x0002F;", '<mo lspace="0" rspace="0">&#x0002F;')
