"""A file of LaTeX tables that needs no package, and compiles alone or inside a document."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence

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
_WIDEST_CELL = 14
# The star of a product, as against that of a* or λ*.
_TIMES = re.compile(r"\*(?=[\w(*]|\.\d)|(?<=[\d)* ])\*")

_SIGNS = {"−": "$-$", "*": "$^*$", "<": "$<$", ">": "$>$", "|": "$|$", "\\": r"$\backslash$"}
_SIGNS |= {"~": r"\~{}", "^": r"\^{}", '"': "''", "`": r"\`{}", "[": "{[}", "]": "{]}", "$": r"{\char36}"}
_SIGNS |= {each: f"\\{each}" for each in "#%&_"} | {each: f"$\\{each}$" for each in "{}"}
_SIGNS |= {sign: f"$^{digit}$" for digit, sign in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")}
_SIGNS |= {"±": r"$\pm$", "₊": "$_+$", "₋": "$_-$", "–": "--", "—": "---", "…": r"\dots{}", "×": r"$\times$"}
_COMMANDS = {"≤": "le", "≥": "ge", "≈": "approx", "∈": "in", "→": "to", "∞": "infty", "·": "cdot", "†": "dagger"}
_COMMANDS |= {"∂": "partial", "∇": "nabla", "Δ": "Delta", "Ω": "Omega", "≡": "equiv", "≠": "ne"}
_SIGNS |= {sign: f"$\\{name}$" for sign, name in _COMMANDS.items()}
_ACCENTS = {"\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0308": '"', "\u030c": "v", "\u0327": "c"}
# LaTeX has no command for an omicron.
_SIGNS |= {letter: f"$\\{name}$" for letter, name in GREEK.items() if letter != "ο"}


def escaped(text: str) -> str:
    """Return any text as LaTeX text. A character that plain LaTeX lacks is given by its code point."""
    return "$*$".join("".join(map(_character, each)) for each in _TIMES.split(text))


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


def latex_table(caption: str, columns: str, blocks: Iterable[Sequence[Iterable[str]]], note: str = "") -> Iterator[str]:
    """Yield the lines of a table. Each block is a header and the rows under it, and all text is LaTeX already."""
    yield from ("", r"\begin{table}[!htp]\centering\footnotesize\setlength{\tabcolsep}{3pt}\def\arraystretch{1.15}")
    yield from (rf"\caption{{{caption}}}\smallskip", rf"\begin{{tabular}}{{{columns}}}")
    for header, *rows in blocks:
        yield r"\hline " + " & ".join(header) + r" \\ \hline"
        yield from (" & ".join(row) + r" \\" for row in rows)
    yield from (r"\hline\end{tabular}", *[rf"\par\smallskip {note}"] * bool(note), r"\end{table}")


def latex_cell(text: str) -> str:
    """Return any text as LaTeX, and a number, which may be as a user wrote it, as mathematics."""
    if not (number := re.fullmatch(r"([-+]?[\d.]{1,20})(?:[eE]([-+]?\d{1,4}))?", text)):
        return escaped(text[:_WIDEST_CELL] + "…" * (len(text) > _WIDEST_CELL))
    return rf"${number[1]}\cdot10^{{{int(number[2])}}}$" if number[2] else f"${text}$"
