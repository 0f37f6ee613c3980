"""The names of a table, as the user explains them or as we know them."""

import re
from collections.abc import Collection, Mapping

from cases.entries import setting_name
from cases.errors import located, require_known
from cases.markup import from_latex
from cases.settings import KEYS
from harness.audit.printed.labels import Label, read_label
from harness.audit.printed.meanings import SKIP, Power, power_in

_OTHER_NAMES = {"dt": "tau", "δt": "tau"}


def _spelling(name: str) -> str:
    return re.sub(r"[\s†‡]|\^(?=[*†‡])", "", from_latex(name).replace("∗", "*").replace("lambda", "λ"))


class Vocabulary:
    """`renamed` gives what the user says a name stands for: a key, a quantity, a power of one, or `skip`.

    `own` has the names of the user's constants, which count as keys, and `ignored` the texts that are struck out.
    `met` gathers those of the names and texts that were found. `length` is what the table has in place of our length.
    """

    def __init__(self, columns: Mapping[str, str], own: Collection[str], ignored: Collection[str] = ()) -> None:
        self.own, self.ignored, self.met = own, ignored, set[str]()
        self._labels: dict[tuple[str, ...], Label] = {}
        self._names: dict[str, str] = {}
        self.renamed = {name: self._understood(name, meant) for name, meant in columns.items()}
        self._labels, self._names = {}, {_spelling(name): name for name in columns}
        powers = (each for each in self.renamed.values() if isinstance(each, Power))
        self.length = next((each for each in powers if each.name == "length"), None)
        # That changes a* and the subscript of T too, so its name need not appear.
        self.met = {name for name, meant in self.renamed.items() if meant is self.length}

    def _understood(self, name: str, meant: str) -> str | Power:
        """No part of a meaning may be left over, other than the name of a series."""
        label = self.label(meant)
        is_key = len(label.keys) == 1 and not label.quantity
        is_values = not label.keys and (label.quantity or (label.settings and not label.rest))
        has_more = re.search(r"[-+*/^²³]|^\d|sqrt|log|exp", label.rest) or re.search(
            r"\^\d|[²³]|\*\w", meant.split("=")[0]
        )
        if meant == SKIP or ((is_key or is_values) and not (has_more or label.scale or label.unknown)):
            return meant
        with located(f"--column {name}"):
            if re.fullmatch(r"[\w ]*", meant) and not re.match(r"\d", meant):
                require_known("meaning", [meant], ("T", "a*", "λ*", SKIP, *self.own, *KEYS))
            return power_in(meant, self.own)

    def said(self, name: str) -> str | Power | None:
        if (written := self._names.get(_spelling(name))) is None:
            return None
        self.met.add(written)
        return self.renamed[written]

    def meaning(self, name: str) -> str:
        said = self.said(name)
        return said.name if isinstance(said, Power) else said or from_latex(name)

    def power(self, name: str) -> Power | None:
        return said if isinstance(said := self.said(name), Power) else None

    def key(self, name: str) -> str | None:
        if self.meaning(name).startswith(("-", "−", "–")):
            return None
        key = setting_name(re.sub(r"\^?[†‡]$", "", self.meaning(name)), self.own)
        return key if key in self.own else _OTHER_NAMES.get(key, key if key in KEYS else None)

    def in_formula(self, name: str) -> str:
        """Return what stands for this name in one of our expressions."""
        said = self.said(name)
        return f"({said.text})" if isinstance(said, Power) else (self.key(name) if said else None) or name

    def without_ignored(self, text: str) -> str:
        # One text may hold another, as an equation does its operator.
        for words in sorted(self.ignored, key=len, reverse=True):
            letters = r"\s*".join(map(re.escape, "".join(from_latex(words).split())))
            text, count = re.subn(rf"(?i)(?<![^\W_]){letters}(?![^\W_])", " ", text)
            self.met |= {words} if count else set()
        return text

    def strikes_out(self, name: str) -> bool:
        return bool(name) and not self.without_ignored(from_latex(name)).strip()

    def label(self, *texts: str) -> Label:
        """Return what a text says, or the lines of one heading together."""
        if texts not in self._labels:
            self._labels[texts] = read_label(texts, self)
        return self._labels[texts]
