"""A table of a file, cut into cells but not yet understood, and what a reader looks for in it."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from cases import limits
from cases.errors import InputError

# The start of a caption, with the number that it prints.
CAPTION = re.compile(r"[#%\s]*(?i:table\b|tab\.|(?=:))\s*([A-Z]?\.?\d+(?:[.-]\d+)*[a-z]?\b|[IVX]+\b|(?=:))[.:]?")


class Cell(str):
    """A cell with the `marks` of its footnotes taken off, or a number of which a spreadsheet has `shown` less."""

    marks: tuple[str, ...]
    shown: str

    def __new__(cls, text: str, marks: tuple[str, ...] = (), shown: str = "") -> "Cell":
        cell = super().__new__(cls, text)
        cell.marks, cell.shown = marks, shown or str(text)
        return cell


def marks_of(cell: str) -> tuple[str, ...]:
    return cell.marks if isinstance(cell, Cell) else ()


@dataclass(frozen=True)
class Line:
    number: int
    cells: list[str]


@dataclass(frozen=True)
class Page:
    """`separator` is that of a text, and empty where markup bounds the cells. `header` is an index into `lines`.

    `number` is the one that a manuscript prints, and `notes` is the text around the table other than its title.
    """

    lines: list[Line]
    name: str = ""
    title: str = ""
    separator: str = ""
    header: int | None = None
    noun: str = "line"
    number: str = ""
    notes: tuple[str, ...] = ()
    fault: str = ""


@dataclass(frozen=True)
class Form:
    """What a kind of table looks like. Its header has a cell for which `anchor` holds, as `wanted` says in words.

    The cells of an `optional` column may be left out. With `inputs` the cells are any text, and otherwise results.
    """

    anchor: Callable[[str], bool]
    wanted: str
    optional: Callable[[str], bool] = lambda name: False
    inputs: bool = False


def require_room(cells: int) -> None:
    if cells > limits.CELLS:
        raise InputError(f"the table has more than the limit of {limits.CELLS:,} cells")
