"""Rows by what they have in common."""

from collections.abc import Callable, Hashable, Iterable
from typing import Any, TypeVar

Row = TypeVar("Row")


def grouped(rows: Iterable[Row], by: str | Callable[[Row], Hashable]) -> dict[Any, list[Row]]:
    """Return the rows by an attribute or a function of them, in the order in which its values first appear."""
    groups: dict[Any, list[Row]] = {}
    for row in rows:
        groups.setdefault(getattr(row, by) if isinstance(by, str) else by(row), []).append(row)
    return groups
