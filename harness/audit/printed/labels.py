"""What a caption, a heading or a footnote says: a quantity, its scale, parameters, and claims about the problem."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from cases.markup import from_latex
from harness.audit.printed.claims import Claim, never
from harness.audit.printed.formulas import translated
from harness.audit.printed.meanings import AREA, QUANTITIES, TIME, Names, Power, names_quantity
from harness.audit.printed.notation import in_our_notation
from harness.audit.printed.relations import interval_claims
from harness.audit.printed.statements import statements_in
from harness.audit.printed.topics import claims_in_words

_LONGEST = 10_000
_UNIT = re.compile(r"(?<=\S)\s*\[[^\d\]%]*\]$|\s*\((s|m|-)\)$")
_WORD = r"[^\W\d]\w*(?:\^?\*)?"
_DERIVED = re.compile(
    r"err|diff|deviation|\brate|(?<!aspect )(?<![a-z])ratio|order|cpu|uncertain|[%Δ∆|±]|^[vux][\^_*(]"
    r"|location|position|peak",
    re.IGNORECASE,
)
_TEN = r"(?:10 ?\^ ?\(?(?P<k>[-−+]?\d\d?)\)?|1[eE](?P<e>[-−+]?\d\d?)|1(?P<zeros>0+)(?![\d.]))"
# A scale, and whether it is the unit of the numbers rather than a factor on the quantity.
_SCALES = (
    (re.compile(rf"[(\[] ?(?:[×·x*] ?|in (?:units of )?|(?=10 ?\^|1[eE])){_TEN} ?[)\]]"), True),
    (re.compile(rf"(?:/ ?|(?:in )?units? of |divided by ){_TEN}"), True),
    (re.compile(rf"(?:(?<![\d.])(?<![\d.] )[×·] ?|(?<=[T*] )x ?|(?<=[Ta*])\*|(?:multiplied|scaled) by ){_TEN}"), False),
    (re.compile(rf"^{_TEN} ?[×·*x]? ?(?=[^\W\d](?![a-z]))"), False),
)


@dataclass(frozen=True)
class Label:
    """`keys` are parameters without a value: one, or two in a corner. `subscript` is that of T₂, and may be a length.

    `unknown` names what is given a value but is no key, `idle` holds the settings of a method, and `rest` is the text
    that is left. The numbers are in units of 10 to the `scale`, and are the `power` of their key or quantity.
    """

    quantity: str | None = None
    settings: Mapping[str, str] = field(default_factory=dict)
    keys: tuple[str, ...] = ()
    subscript: str | None = None
    unknown: tuple[str, ...] = ()
    rest: str = ""
    claims: tuple[Claim, ...] = ()
    idle: tuple[str, ...] = ()
    scale: int = 0
    power: Power | None = None
    # The left end and the width of an interval that is given in numbers.
    domain: tuple[str, str] | None = None
    # The keys, the settings and the scale as the table writes them.
    names: tuple[str, ...] = ()
    written: Mapping[str, str] = field(default_factory=dict)

    @property
    def is_anchor(self) -> bool:
        """Whether a line with this cell may be a header."""
        return bool(self.keys or self.quantity or (self.settings and not self.rest))

    @property
    def is_derived(self) -> bool:
        """Whether this heads an error, a rate or the like."""
        return bool(_DERIVED.search(self.rest))


def read_label(texts: Sequence[str], words: Names) -> Label:
    plains = [from_latex(each[:_LONGEST]) for each in texts]
    # A text may be struck out as the table has it, or as a message quotes it.
    plains = [each if words.said(each) else in_our_notation(words.without_ignored(each), words.key) for each in plains]
    kept = [each if words.said(each) else words.without_ignored(each) for each in plains]
    plain = ", ".join(kept)
    meant = ", ".join(words.meaning(k) if words.said(k) else rest for k, rest in zip(plains, kept, strict=True))
    is_renamed = len(plains) == 1 and words.said(plain) is not None
    said = statements_in(meant, words)
    # A name that the user explains keeps its settings, unless the explanation has its own.
    own = statements_in(plain, words) if is_renamed and not said.settings and not words.key(meant) else said
    rest, scale, written = _without_scale(_UNIT.sub("", re.sub(r" ?[(\[]ms[)\]]", " (×10^-3)", said.rest)))
    claims = [*said.claims, *claims_in_words(said.rest), *interval_claims(meant)]
    claims += [Claim(f"{each[:20]}… is too long to read", never) for each in texts if len(each) > _LONGEST]
    label = Label(
        settings=own.settings,
        unknown=said.unknown,
        claims=tuple(claims),
        idle=said.idle,
        scale=scale,
        domain=said.domain,
        written={**own.written, "scale": written},
    )
    rest = _tidied(rest)
    label = _with_quantity(label, rest, plain, words, bool(any(map(words.said, plains))))
    if is_renamed:
        is_series = not label.keys and (label.quantity or not label.settings)
        name = _tidied(plain if own is said else own.rest)
        return replace(label, rest=name * bool(is_series), names=(plain,), power=words.power(plain))
    return replace(label, power=label.power or next(filter(None, map(words.power, plains)), None))


def _tidied(text: str) -> str:
    """Drop the brackets and the commas that settings have left behind."""
    return " ".join(re.sub(r"\([^\w%]*\)|[,;:]", " ", text).split())


def _with_quantity(label: Label, rest: str, plain: str, words: Names, is_renamed: bool) -> Label:
    """In "λ (Smith)", in "λ*^S" and in "values of λ*", one name may be explained by the user."""
    name = next((k for k in (rest, *re.findall(_WORD, rest)) if words.said(k) and not is_renamed), "")
    power = words.power(name) if name else None
    if name and names_quantity(meant := words.meaning(name)):
        rest = rest.replace(name, f" {meant} ", 1)
        # The user's word counts for more than "pull-in values" before it.
        for other in (pattern for key, pattern in QUANTITIES.items() if key != TIME and not pattern.match(meant)):
            rest = other.sub(" ", rest)
    quantity = subscript = None
    found = [(name, match) for name, each in QUANTITIES.items() if (match := each.search(rest))]
    # The A* of "critical area A*" is no length.
    if len(found := [each for each in found if each[0] == AREA] or found) == 1:
        quantity, match = found[0]
        subscript, rest = match.groupdict().get("length"), QUANTITIES[quantity].sub(" ", rest)
    rest = _tidied(rest)
    # The L of T^L stands for an author.
    marked = quantity and re.search(r"[*^_]\w+", plain) and len(rest.strip("^_ ")) == 1
    rest = rest.strip("^_ ")
    rest = rest[1:-1].strip() if re.fullmatch(r"\([^()]*\)", rest) else rest
    names = () if marked else _names_of_keys(rest, words)
    keys = tuple(words.key(each) or "" for each in names)
    return replace(
        label, quantity=quantity, keys=keys, names=names, subscript=subscript, rest=rest * (not keys), power=power
    )


def _names_of_keys(text: str, words: Names) -> tuple[str, ...]:
    """In "length a" the last word counts. A corner is "b \\ σ" or "b/σ", and LaTeX leaves "bσ" of "b\\sigma"."""
    for name in (text, re.sub(r"(?<=\S) ?\([xyt ]+\)$", "", text)):
        if words.key(name):
            return (name,)
    corner = re.fullmatch(r"(.+?) ?(?:[\\/|]+|(?=[σθκ]$)) ?(.+)", text.replace("↓", "").replace("→", "").strip())
    if corner and len({words.key(corner[1]), words.key(corner[2])} - {None}) == 2:
        return corner[1], corner[2]
    *before, last = text.replace("(", " ").replace(")", " ").split() or [""]
    is_described = 0 < len(before) <= 2 and all(re.fullmatch(r"(?:[^\W\d_]|-){4,}", word) for word in before)
    return (last,) if is_described and words.key(last) and not re.search("(?i)err|diff", text) else ()


def _without_scale(text: str) -> tuple[str, int, str]:
    text = re.sub("(?<=10)[⁻⁰¹²³⁴-⁹]+", lambda match: translated("10" + match[0])[2:], text)
    for pattern, is_unit in _SCALES:
        if found := pattern.search(text):
            power = int((found["k"] or found["e"] or str(len(found["zeros"]))).replace("−", "-"))
            return f"{text[: found.start()]} {text[found.end() :]}", power if is_unit else -power, found[0].strip()
    return text, 0, ""
