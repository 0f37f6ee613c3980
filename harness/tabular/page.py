"""A table of a file, cut into cells but not yet understood, and what a reader looks for in it."""

from collections.abc import Callable
from dataclasses import dataclass

from cases import limits
from cases.errors import InputError


@dataclass(frozen=True)
class Line:
    number: int
    cells: list[str]


@dataclass(frozen=True)
class Page:
    """`separator` is that of a text, and empty where markup bounds the cells. `header` is an index into `lines`."""

    lines: list[Line]
    name: str = ""
    title: str = ""
    separator: str = ""
    header: int | None = None
    noun: str = "line"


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
