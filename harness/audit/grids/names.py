"""What the name of a column suggests. Its values have the last word."""

import re

from cases.markup import from_latex

SIZE, INTERVALS, POINTS, INTERIOR, CELLS = KINDS = ("size", "intervals", "points", "interior", "cells")

# In the order of preference, where several columns describe the same grids.
_GRIDS = (
    (SIZE, "h|hx|hmax|d[xyzrs]|(mesh|grid|cell|element)?(size|width|spacing)"),
    (INTERVALS, "(sub|mesh)?intervals|l|n[xyz]|1/h|1/dx"),
    (INTERVALS, "n|m|j|resolution|res|mesh|grid"),
    (CELLS, "n?cells|n?elem(ent)?s?|ne|triangles"),
    (POINTS, "(grid|mesh)?(points|nodes)"),
    (CELLS, "n?dofs?|unknowns|degreesoffreedom"),
    (SIZE, "dt|tau|τ|k|(time)?step(size)?"),
    (INTERVALS, "nt|n?(time)?steps|1/(dt|tau|τ)"),
)
_INDEX = re.compile(
    r"|index|idx|i|j|k|n|no|nr|#|row|cycle|lvl|ref(inement)?|(ref(inement)?)?level[ijklℓ]?|run|case|id|mesh|grid"
    r"|unnamed:\d+"
)
_RATE = re.compile(
    r"(?<![a-z])(rates?|orders?|ord(re|en|ine|nung)?|eoc|eooc|roc|ratios?|slopes?|cr|conv(ergence)?)(?![a-z])"
)
_OF_RATES = re.compile(r"[Or] ?\(|log_? ?2? ?\(.*/")
_FILLER = re.compile(
    r"(?<![a-z])(err(or)?s?|e(?=[_^|‖(])|[or](?= ?\()|log.*|of|in|norm|observed|experimental)(?![a-z])"
)
_ERROR = re.compile(r"err|^e(?![a-z])|norm|[‖∥|]|^[lh][_^ ]?(\d|∞|inf)|resid|diff")


def bare(name: str) -> str:
    """Return the name without its unit, its definition, its case and its spaces."""
    text = re.sub(r"\bh(\^[-−]1|\^\([-−]1\)|⁻¹)$", "1/h", from_latex(name).partition("=")[0])
    text = re.sub(r"(?<=\S)\s*(\[.*\]|\(.*\))$|\s+in\s+\S+$|,\s*\S{1,3}$", "", text)
    text = re.sub(r"^(number of|no\.? of|num|#)(?=.)", "", re.sub("[Δ∆δ]", "d", text).lower().replace("delta", "d"))
    return re.sub(r"[\s_.-]", "", text)


def grid_named(name: str) -> tuple[int, str] | None:
    """Return the rank and the kind of grid that a column of this name usually holds."""
    # A small i is an index.
    plain = "intervals" if from_latex(name[:200]) == "I" else bare(name[:200])
    # In "mesh size h" a symbol follows the words.
    words, _, sign = re.sub(r"\s*[\[(].*", "", from_latex(name[:200])).rpartition(" ")
    return _ranked(plain) or (_ranked(bare(words)) and _ranked(bare(sign)))


def _ranked(plain: str) -> tuple[int, str] | None:
    return next(((rank, kind) for rank, (kind, names) in enumerate(_GRIDS) if re.fullmatch(names, plain)), None)


def is_formula_of_grid(name: str) -> bool:
    return bool(
        re.fullmatch(r"(1/|sqrt\(|log ?\(?)*[hN](\^[-\d./()]+|[²³])?\)?", from_latex(name).partition("=")[0].strip())
    )


def may_be_index(name: str) -> bool:
    return bool(_INDEX.fullmatch(bare(name)))


def _in_words(name: str) -> str:
    """Part the words of TempConvRates and L2rate."""
    text = re.sub(r"(?<=[a-z\d])(?=[A-Z][a-z\d]|EOC)|(?<=err)(?=[A-Z])|(?<=rate)(?=[A-Z])", " ", from_latex(name[:200]))
    return re.sub(r"(?<=conv)(?=rate|ord)|(?<=err)(?=rate|ord)", " ", text.lower())


def may_be_rate(name: str) -> bool:
    return bool(_RATE.search(_in_words(name))) or bare(name) in ("p", "r") or bool(_OF_RATES.match(from_latex(name)))


def is_order(name: str) -> bool:
    return any(found[0].startswith(("ord", "eo")) for found in _RATE.finditer(_in_words(name)))


def subject(name: str) -> str:
    """Return what an error or a rate is of: the u of err_u and of "order of u"."""
    words = re.findall(r"[^\W_]+(?:\.\d+)?|∞|(?<==)[-−]", _FILLER.sub(" ", _RATE.sub(" ", _in_words(name))))
    return "".join(words)


def is_error(name: str) -> bool:
    return bool(_ERROR.search(from_latex(name).lower()))
