"""The pieces of a section, which the HTML and the Markdown report both know how to set.

All text is plain, unless it is a `Maths`.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from harness.report.maths import Maths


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


def typeset(block: Block) -> Block:
    """Return a block that holds no text of a user's, with its formulas to be set. Columns of numbers stay plain."""
    if isinstance(block, Paragraph):
        return Paragraph(Maths(block.text))
    if isinstance(block, Points):
        return Points([(Maths(lead), Maths(text)) for lead, text in block.entries])
    rows = [[*map(Maths, row[: block.words]), *row[block.words :]] for row in block.rows]
    return Table([*map(Maths, block.header)], rows, block.words)
