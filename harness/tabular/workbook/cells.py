"""A spreadsheet's cell as text, with the digits that its format shows."""

import re
from collections.abc import Iterator
from contextlib import suppress
from decimal import ROUND_HALF_UP, Context, Decimal

from cases import InputError, limits
from cases.expression import Expression
from harness.tabular.page import Cell

# A merged cell's first row, the row after its last, and its column.
Merged = tuple[int, int, int]
# A sheet's name, the cells of its rows, and its merged cells, which are all known once the rows have been read.
Worksheet = tuple[str, Iterator[list[str]], list[Merged]]

_DECORATION = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].')
_FORMAT = re.compile(r"[^0#/]*[#,0 ]*(?:\.(?P<fixed>0*)(?P<more>[#?]*))?(?P<power>[eE][-+]0+)?[^0#/,]*")


def shown_by(style: str, number: Decimal) -> Decimal | None:
    """Return the number as one of Excel's formats rounds it, or None if that is no format of decimals."""
    style = _DECORATION.sub("", style).partition(";")[0]
    if not (found := re.search("[0#]", style) and _FORMAT.fullmatch(style)):
        return None
    last = (number.adjusted() if found["power"] else 0) - 2 * ("%" in style) - len(found["fixed"] or "")
    last = min(last, max(last - len(found["more"] or ""), int(number.as_tuple().exponent)))
    return number.quantize(Decimal(1).scaleb(last), context=Context(limits.NUMBER_DIGITS, ROUND_HALF_UP))


def text_of(value: object, style: str | Decimal | None) -> str:
    """A number keeps all its digits and gains the zeros that are shown. `style` is its format, or what that shows."""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value).replace("\xa0", " ").strip()
    number = Decimal(text := repr(value).removesuffix(".0"))
    shown = shown_by(style, number) if isinstance(style, str) else style
    # A format may also scale a number, to thousands for example.
    if shown is None or abs(shown - number) > Decimal(1).scaleb(int(shown.as_tuple().exponent)):
        return text
    return Cell(str(shown) if shown == number and number % 1 else text, shown=str(shown))


def is_truly_zero(formula: str, otherwise: bool) -> bool:
    """A spreadsheet may save again the 0 that stood in for a formula's value. Plain arithmetic can be told from it."""
    if re.fullmatch(r"=[-+*/()\d. ]+", formula):
        with suppress(InputError):
            return not float(Expression(formula[1:]))
    return otherwise
