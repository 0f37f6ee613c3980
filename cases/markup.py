"""The plain text of a key or a cell that is written in LaTeX. What is not understood stays, to be refused."""

import re
from collections.abc import Iterable
from functools import cache, lru_cache
from typing import Any
from unicodedata import normalize

from cases.errors import InputError

_NAMES = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho varsigma sigma tau"
# Each small Greek letter with its name.
GREEK = {chr(ord("α") + k): name for k, name in enumerate(f"{_NAMES} upsilon phi chi psi omega".split())}
# Where we differ from pylatexenc, or it has no sign.
_SIGNS = {name: letter for letter, name in GREEK.items()} | {each: each for each in "#$%&_{}|"}
_SIGNS |= {"ell": "l", "ast": "*", "star": "*", "ddagger": "‡", "textminus": "−", "S": "§", "\\": "\f", "par": "\f"}
_SIGNS |= dict.fromkeys(("backslash", "textbackslash", "setminus"), " \\ ") | dict.fromkeys(("newline", *",;:!\n"), " ")
_SIGNS |= {"~": " ", "--": "–", "---": "—"}
# The arguments of each command, and its text with those in braces filled in. A footnote's mark is written as [^1],
# and a new line as a form feed.
_SHAPES = {
    ("", ""): "bf bfseries it itshape rm bm boldmath left right big Big displaystyle small footnotesize scriptsize "
    "centering strut endtabular hline endhead endfirsthead endfoot endlastfoot noindent colrule botrule "
    "hdashline protect",
    ("[{", "{0}"): "text textbf textit textrm textsf texttt textsc textnormal mathbf mathit mathrm mathsf mathcal emph "
    "mathtt textup textsl "
    "boldsymbol mbox underline num tablenum si ensuremath makecell thead shortstack operatorname",
    ("*[{", ""): "phantom hphantom vphantom hspace vspace color cellcolor rowcolor textcolor label cline noalign "
    "hhline Xhline caption subcaption tbl chapter section END rotatebox scalebox",
    ("[", ""): "toprule midrule bottomrule addlinespace",
    ("*[{{", ""): "rule resizebox setcounter addtocounter numberwithin counterwithin captionof setlength",
    ("*{[[{", ""): "newcommand renewcommand providecommand",
    ("{{{", ""): "specialrule",
    ("{[", ""): "BEGIN",
    ("[{", ""): "begintabular",
    ("{{{", "{2}"): "multicolumn",
    ("[{[{[{", "{2}"): "multirow",
    ("{{", "{0}/{1}"): "frac dfrac tfrac sfrac nicefrac",
    ("[{{", "{0} \\ {1}"): "diagbox backslashbox",
    ("{", "sqrt({0})"): "sqrt",
    ("[{", "[{0}]"): "cite citep citet",
    ("{", "^{0}"): "textsuperscript",
    ("{", "[^{0}]"): "tnote footnote tablefootnote",
    ("[", "[^{option}]"): "footnotemark",
    ("[", "\f[^{option}] "): "item footnotetext",
}
_COMMANDS = {name: shape for shape, names in _SHAPES.items() for name in names.split()}
# A column's name is a key of the results, so it must stay as it was released: with these signs alone, and with every
# other command as it is written.
_IN_NAMES = re.compile(
    "var(theta|epsilon|phi)|Delta|infty|dagger|times|cdot|pm|approx|texte[nm]dash|q?quad| "
    "|(sin|cos|tan)h?|exp|log|max|min"
)
_NOT_IN_NAMES = ("mathtt", "textup", "textsl", "big", "Big")
_LONGEST = 10_000


@cache
def _contexts() -> tuple[Any, Any]:
    """Return what pylatexenc needs to parse, and its table of signs."""
    from pylatexenc import latex2text, macrospec

    context = macrospec.LatexContextDb()
    macros = [macrospec.MacroSpec(name, arguments) for name, (arguments, _) in _COMMANDS.items()]
    macros.append(macrospec.MacroSpec("\\", macrospec.MacroStandardArgsParser("*[", optional_arg_no_space=True)))
    context.add_context_category("tables", macros, specials=map(macrospec.SpecialsSpec, ("&", "~", "--", "---")))
    context.set_unknown_macro_spec(macrospec.MacroSpec(""))
    return context, latex2text.get_default_latex_context_db()


def parsed(source: str) -> list[Any]:
    """Return pylatexenc's nodes. Neither mathematics nor an environment nests, so an unclosed one hides nothing."""
    from pylatexenc.latexwalker import LatexWalker

    source = re.sub(r"(\\[^][()])|\$|\\.", lambda match: match[1] or "{}", source)
    source = re.sub(r"\\(begin|end)\b", lambda match: match[0].upper(), source)
    try:
        return LatexWalker(source, _contexts()[0], tolerant_parsing=True).get_latex_nodes()[0]
    except RecursionError:
        raise InputError("the braces of this LaTeX are nested too deep") from None


def arguments(node: Any, kind: str = "{", as_name: bool = False) -> list[str]:
    """Return the text of a command's arguments in braces, or of those in square brackets."""
    given = zip(node.nodeargd.argspec, node.nodeargd.argnlist, strict=True) if node.nodeargd else ()
    found = [text_of([each] if each else [], as_name).strip() for spec, each in given if spec == kind]
    return [*found, "", "", ""]


def text_of(nodes: Iterable[Any], as_name: bool = False) -> str:
    text, after_unknown = "", False
    for node in nodes:
        if (name := getattr(node, "macroname", None)) is not None:
            known = " \\ " if name == " " and text.endswith(" ") else _command(node, name, as_name)
            piece, after_unknown = node.latex_verbatim() if known is None else known, known is None
            # 1½ is not 11/2.
            text += " " * (name.endswith("frac") and text[-1:].isdigit()) + piece
        elif hasattr(node, "nodelist"):
            inner = text_of(node.nodelist, as_name)
            if text.rstrip().endswith("^"):
                text, inner = text.rstrip(), _bracketed(inner)
            text += f"{{{inner}}}" if after_unknown and inner else inner
        else:
            written, after_unknown = node.latex_verbatim(), False
            text += _SIGNS[written] if written in ("~", "--", "---") else written
    return text


def _command(node: Any, name: str, as_name: bool) -> str | None:
    if as_name and (name in _NOT_IN_NAMES or not (name in _COMMANDS or name in _SIGNS or _IN_NAMES.fullmatch(name))):
        return None
    if name == "sqrt" and arguments(node)[0] == "[":
        return None
    if name in _COMMANDS:
        given = [_bracketed(k) if name.endswith("frac") else k for k in arguments(node, as_name=as_name)]
        given = [each.replace("[", "(").replace("]", ")") for each in given] if "note" in name else given
        return _COMMANDS[name][1].format(*given, option=arguments(node, "[")[0].strip("^"))
    # A corner such as σ\b holds no command.
    sign = _SIGNS.get(name) or (len(name) > 1 and getattr(_contexts()[1].get_macro_spec(name), "simplify_repl", None))
    usable = isinstance(sign, str) and (name in _SIGNS or re.fullmatch("[^%<]+", sign))
    return f"{sign}{node.macro_post_space}" if usable else " " if name == " " else None


def upright(text: str) -> str:
    """Return the text with plain letters for a PDF's mathematical ones, on one line."""
    return " ".join(
        re.sub("[\U0001d400-\U0001d7ffℎϑϵϕ．０-９]", lambda match: normalize("NFKC", match[0]), text).split()
    )


@lru_cache(maxsize=4096)
def from_latex(text: str, as_name: bool = False) -> str:
    is_plain = len(text) > _LONGEST or not re.search(r"[\\${~]|--", text)
    return upright(text if is_plain else text_of(parsed(re.sub(r"(\\.)|%", lambda m: m[1] or r"\%", text)), as_name))


def _bracketed(text: str) -> str:
    return text.strip() if re.fullmatch(r"\s*[-−+*]?\s*(\d[\d.]*|[^\W\d]*)\s*", text) else f"({text})"
