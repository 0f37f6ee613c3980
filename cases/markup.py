"""The plain text of a key or a cell that is written in LaTeX. What is not understood stays, to be refused."""

import re

_NAMES = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho varsigma sigma tau"
# Each small Greek letter with its name.
GREEK = {chr(ord("α") + k): name for k, name in enumerate(f"{_NAMES} upsilon phi chi psi omega".split())}
_SIGNS = {name: letter for letter, name in GREEK.items()}
_SIGNS |= {"vartheta": "θ", "varepsilon": "ε", "varphi": "φ", "Delta": "Δ", "infty": "∞", "ell": "l", "dagger": "†"}
_SIGNS |= {"times": "×", "cdot": "·", "pm": "±", "ast": "*", "star": "*", "approx": "≈", "backslash": " \\ "}
_SIGNS |= {"textbackslash": " \\ ", "setminus": " \\ ", "textendash": "–", "textemdash": "—", "textminus": "−"}
_SIGNS |= {name: name for name in ("sin", "cos", "tan", "exp", "log", "sinh", "cosh", "tanh", "max", "min")}
_SIGNS |= dict.fromkeys(("quad", "qquad", "newline"), " ")
_STYLES = (
    "text(bf|it|rm|sf|tt|sc|normal)?|math(bf|it|rm|sf|cal)|bf(series)?|it(shape)?|rm|emph|bm|boldsymbol|boldmath|mbox|"
    "underline|num|tablenum|si|ensuremath|makecell|thead|shortstack|left|right|displaystyle|small|footnotesize|"
    "scriptsize|centering|strut|operatorname"
)
_GROUP = r"\{([^{}]*)\}"
_UNSEEN = re.compile(
    r"\\(?:[hv]?phantom|[hv]space\*?|(?:cell|row|text)?color|label|footnote|tnote|rule(?:\[[^\]]*\])?\{[^{}]*\})"
    r"\s*(?:\[[^\]]*\])?\{[^{}]*\}"
)
# Innermost groups go first, so each pass opens one level of braces.
_DEPTH = 12
_LONGEST = 10_000


def from_latex(text: str) -> str:
    if len(text) > _LONGEST or not re.search(r"[\\${~]|--", text):
        return text.strip()
    text = _UNSEEN.sub("", re.sub(r"(?<!\\)\$|\\[()]", "", text))
    text = re.sub(r"\\[,;:!]|(?<! )\\ |\\\\|(?<!\\)~", " ", text).replace("---", "—").replace("--", "–")
    text = re.sub(rf"\\(?:{_STYLES})(?![a-zA-Z])\s*", "", text)
    text = re.sub(r"\\([a-zA-Z]+)", lambda match: _SIGNS.get(match[1], match[0]), text)
    text = re.sub(r"\\[dt]?frac\s*(\d)(\d)", r"\1/\2", text)
    for _ in range(_DEPTH):
        text = re.sub(rf"\\(?:[dts]|nice)?frac\s*{_GROUP}\s*{_GROUP}", _fraction, text)
        text = re.sub(rf"\\(?:diagbox|backslashbox)\s*(?:\[[^\]]*\])?{_GROUP}\s*{_GROUP}", r"\1 \\ \2", text)
        text = re.sub(rf"\\cite[pt]?{_GROUP}", r"[\1]", re.sub(rf"\\sqrt\s*{_GROUP}", r"sqrt(\1)", text))
        text = re.sub(rf"\^\s*{_GROUP}", lambda match: "^" + _bracketed(match[1]), text)
        text = re.sub(rf"(\\[a-zA-Z]+\s*(?:\[[^\]]*\])?(?:{_GROUP}\s*)*)|(?<!\\){_GROUP}", _opened, text)
    return " ".join(re.sub(r"\\([#$%&_{}|])", r"\1", text).split())


def _opened(match: re.Match[str]) -> str:
    return match[1] or match[3]


def _fraction(match: re.Match[str]) -> str:
    return f"{_bracketed(match[1])}/{_bracketed(match[2])}"


def _bracketed(text: str) -> str:
    return text.strip() if re.fullmatch(r"\s*[-−+*]?\s*(\d[\d.]*|[^\W\d]*)\s*", text) else f"({text})"
