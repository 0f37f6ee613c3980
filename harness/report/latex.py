"""A file of LaTeX tables that needs no package, and compiles alone or inside a document."""

from collections.abc import Sequence

_OPENING = r"""% Compile this file with pdflatex, or read it into the body of your own document with \input.
\expandafter\ifx\csname @nodocument\endcsname\relax
  \def\quenchvvbegin{}\def\quenchvvend{}
\else
  \def\quenchvvbegin{\documentclass{article}\begin{document}}\def\quenchvvend{\end{document}}
\fi
\quenchvvbegin"""


def latex_file(credit: str, body: Sequence[str]) -> str:
    lines = body or ["This run holds none of the paper's tables."]
    return "\n".join([f"% {credit}", _OPENING, *lines, "", r"\quenchvvend"]) + "\n"
