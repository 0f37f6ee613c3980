"""The pieces of a section, which the HTML and the Markdown report both know how to set. All text is plain."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Paragraph:
    text: str
    kind = "paragraph"


@dataclass(frozen=True)
class Points:
    """A list whose items each have a lead in bold and a text."""

    entries: Sequence[tuple[str, str]]
    kind = "points"


@dataclass(frozen=True)
class Table:
    """The first `words` columns hold words, and the others numbers."""

    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    words: int = 1
    kind = "table"


Block = Paragraph | Points | Table
