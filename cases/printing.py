"""Results as lines of text, the same from a command and in a notebook."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import ROUND_UP, Context
from typing import Any, ClassVar, Self

_MOST_DIGITS = 12


class Printable:
    """A record that prints a line for each of its single values. Those in `_optional` have none while unset."""

    # Slots, because `vars` of a record holds its values and nothing else.
    __slots__ = ("_course", "_texts")
    _optional: ClassVar[tuple[str, ...]] = ()

    def _printed_as(self, texts: Callable[[], Mapping[str, str]]) -> Self:
        """Give the record a function that finds the established digits of its floats, once it is printed."""
        object.__setattr__(self, "_texts", texts)
        return self

    def _established(self) -> Mapping[str, str]:
        """Return the text of the values that are not to be printed as they are."""
        found: Mapping[str, str] = getattr(self, "_texts", dict)()
        self._printed_as(lambda: found)
        return found

    def __getstate__(self) -> dict[str, Any]:
        return vars(self)

    def __repr__(self) -> str:
        return "\n".join([lines_of(self), *(f"warning: {each}" for each in getattr(self, "warnings", ()))])


def lines_of(record: Printable) -> str:
    values = {name: v for name, v in vars(record).items() if v is not None or name not in record._optional}
    return lines({**values, **record._established()})


def cut(value: float, error: float) -> str:
    """Return the digits that an error leaves, of which the last is right to one unit. `0e-N` is zero to 10^−N."""
    if not (error and math.isfinite(value + error)):
        return word(value)
    if (digits := _digits(value, error)) < 1:
        # "Zero to within 100" would be read as zero.
        return f"0e{power}" if (power := math.ceil(math.log10(abs(value) + error))) < 0 else "not established"
    return f"{value:.{digits}g}"


def beside_bar(value: float, bar: float) -> str:
    """Return the digits that a bar leaves, and one at least. Zeros at the end stay, since they are established too."""
    if not (bar and math.isfinite(value + bar)):
        return word(value)
    return f"{value:#.{max(_digits(value, bar), 1)}g}".replace(".e", "e").removesuffix(".")


def _digits(value: float, error: float) -> int:
    digits = math.floor(math.log10(abs(value))) - math.ceil(math.log10(2 * error)) + 1 if value else 0
    return min(digits, _MOST_DIGITS)


def widened(bar: float, values: Iterable[float]) -> str:
    """Return a bar that also covers the cutting of these values to its digits."""
    rounding = max((abs(float(beside_bar(value, bar)) - value) for value in values), default=0.0)
    return f"{float(Context(2, ROUND_UP).create_decimal(repr(float(bar + rounding)))):g}"


def ended_at(time: float) -> str:
    """Return the time of a run that was not asked to stop there and did not quench. Other steps would give another."""
    return f"this run ended near {time:.2g}"


def lines(values: Mapping[str, Any]) -> str:
    """Return a line for each value that is not a list. The list `undecided` names facts that are not known."""
    values = {**values, **dict.fromkeys(values.get("undecided", ()), "undecided")}
    single = {name: v for name, v in values.items() if isinstance(v, str) or not hasattr(v, "__len__")}
    return aligned([(name.replace("_", " ").replace("lemma 3 ", "lemma 3."), word(v)) for name, v in single.items()])


def word(value: Any) -> str:
    if value is None or isinstance(value, bool):
        return {None: "none", True: "yes", False: "no"}[value]
    return f"{float(value):.{_MOST_DIGITS}g}" if isinstance(value, float) or hasattr(value, "_mpf_") else str(value)


def aligned(rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
