"""Results as lines of text, the same from a command and in a notebook."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar


class Printable:
    """A record that prints a line for each of its single values. Those in `_optional` have none while unset."""

    _optional: ClassVar[tuple[str, ...]] = ()

    def __repr__(self) -> str:
        return "\n".join([lines_of(self), *(f"warning: {each}" for each in getattr(self, "warnings", ()))])


def lines_of(record: Printable) -> str:
    return lines({name: v for name, v in vars(record).items() if v is not None or name not in record._optional})


def lines(values: Mapping[str, Any]) -> str:
    """Return a line for each value that is not a list. The list `undecided` names facts that are not known."""
    values = {**values, **dict.fromkeys(values.get("undecided", ()), "undecided")}
    single = {name: v for name, v in values.items() if isinstance(v, str) or not hasattr(v, "__len__")}
    return aligned([(name.replace("_", " ").replace("lemma 3 ", "lemma 3."), word(v)) for name, v in single.items()])


def word(value: Any) -> str:
    if value is None or isinstance(value, bool):
        return {None: "none", True: "yes", False: "no"}[value]
    return f"{float(value):.12g}" if isinstance(value, float) or hasattr(value, "_mpf_") else str(value)


def aligned(rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
