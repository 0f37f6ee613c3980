"""A file of LaTeX tables that needs no package, and compiles alone or inside a document."""

import unicodedata
from collections.abc import Sequence

from cases.markup import GREEK

_OPENING = r"""% Compile this file with pdflatex, or read it into the body of your own document with \input.
\expandafter\ifx\csname @nodocument\endcsname\relax
  \def\quenchvvbegin{}\def\quenchvvend{}
\else
  \def\quenchvvbegin{\documentclass{article}\begin{document}}\def\quenchvvend{\end{document}}
\fi
\quenchvvbegin"""
# LaTeX gives up when more than 18 tables wait for a place.
_MOST_WAITING = 15

_SIGNS = {"−": "$-$", "*": "$^*$", "<": "$<$", ">": "$>$", "|": "$|$", "\\": r"$\backslash$"}
_SIGNS |= {"~": r"\~{}", "^": r"\^{}", '"': "''", "`": r"\`{}", "[": "{[}", "]": "{]}", "$": r"{\char36}"}
_SIGNS |= {each: f"\\{each}" for each in "#%&_"} | {each: f"$\\{each}$" for each in "{}"}
_SIGNS |= {sign: f"$^{digit}$" for digit, sign in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")}
_SIGNS |= {"±": r"$\pm$", "₊": "$_+$", "₋": "$_-$", "–": "--", "—": "---", "…": r"\dots{}", "×": r"$\times$"}
_ACCENTS = {"\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0308": '"', "\u030c": "v", "\u0327": "c"}
# LaTeX has no command for an omicron.
_SIGNS |= {letter: f"$\\{name}$" for letter, name in GREEK.items() if letter != "ο"}


def escaped(text: str) -> str:
    """Return any text as LaTeX text. A character that plain LaTeX lacks is given by its code point."""
    return "".join(map(_character, text))


def _character(character: str) -> str:
    parts = unicodedata.normalize("NFD", character)
    base, marks = parts[0], parts[1:]
    if character in _SIGNS or " " <= character <= "~":
        return _SIGNS.get(character, character)
    if base.isascii() and base.isalpha() and marks in _ACCENTS:
        return f"\\{_ACCENTS[marks]}{{{base}}}"
    return f"(U+{ord(character):04X})"


def latex_file(credit: str, body: Sequence[str]) -> str:
    lines, ended = [], 0
    for line in body or ["This run holds none of the paper's tables."]:
        ended += (ends := line.endswith(r"\end{table}"))
        lines += [line, *[r"\clearpage"] * (ends and ended % _MOST_WAITING == 0)]
    return "\n".join([f"% {credit}", _OPENING, *lines, "", r"\quenchvvend"]) + "\n"
