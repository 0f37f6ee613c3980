"""The number that LaTeX prints for each table of a manuscript."""

import re
from collections import Counter
from typing import Any

from cases.markup import arguments, upright
from harness.tabular.page import Page


class Numbering:
    """Follows a manuscript's counters. After what it cannot follow, such as an \\input, a number is "?"."""

    def __init__(self) -> None:
        self.is_document, self._is_lost = False, False
        self._counts, self._within, self._appendix = Counter[str](), "", False
        self._pattern: str | None = None

    def follow(self, name: str, node: Any) -> None:
        first, second, *_ = arguments(node) if name else ("", "")
        self.is_document |= name == "documentclass" or (name, first) == ("BEGIN", "document")
        self._is_lost |= name in ("input", "include") and bool(self._counts["begun"])
        self._counts["begun"] += (name, first) == ("BEGIN", "document")
        if name in ("chapter", "section") and "*" not in node.latex_verbatim().partition("{")[0]:
            self._within = self._within or "chapter" * (name == "chapter")
            self._counts[name] += 1
            self._counts["table"] *= name != self._within
        elif name == "appendix":
            self._appendix, self._counts[self._within] = True, 0
        elif name in ("numberwithin", "counterwithin") and first == "table":
            self._within = second
        elif name in ("setcounter", "addtocounter") and re.fullmatch(r"-?\d{1,4}", second):
            self._counts[first] = int(second) + self._counts[first] * (name == "addtocounter")
        elif name == "renewcommand" and first == r"\thetable":
            self._pattern = second

    def caption(self, node: Any, scope: str) -> Page:
        """Return a page without lines, which has the text of this caption and the number that it gets."""
        *kind, text = arguments(node)[: 1 + (node.macroname == "captionof")]
        starred = "*" in node.latex_verbatim().partition("{")[0]
        if starred or node.macroname == "subcaption" or re.search("figure|sub", "".join(kind) or scope):
            return Page([], title=upright(text))
        self._counts["table"] += 1
        outer = chr(ord("A") - 1 + self._counts[self._within] % 27) if self._appendix else self._counts[self._within]
        number = self._pattern or r"\thesection." * bool(self._within) + r"\arabic{table}"
        number = re.sub(r"\\(arabic|Roman)\{table\}", str(self._counts["table"]), number)
        number = re.sub(r"\\the(section|chapter)", str(outer) if self._within else "?", number)
        label = re.search(r"\\label\{([^{}]*)\}", node.latex_verbatim())
        is_known = not (self._is_lost or re.search(r"[\\?]", number))
        return Page([], label[1] if label else "", upright(text), number=number if is_known else "?")
