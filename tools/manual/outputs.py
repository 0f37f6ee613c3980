"""Whether an example prints what the manual shows.

Words, their order and short numbers must be the same, and the amount of white space does not count. `...` stands for
any text, also for the last digits of a number. Another processor rounds differently, so two kinds of number may move.
"""

import doctest
import re
from decimal import Decimal

# An error bar is a difference of nearly equal results, and is shown with one or two digits.
_BAR, _BAR_MOVES_BY = re.compile(r"\d(\.\d)?e-\d+"), Decimal("0.25")
# The last digit of a value with at least this many may be one off.
_LONG = 3
_NUMBER = r"\d+(?:\.\d+)?(?:e[-+]?\d+)?"
_PIECE = re.compile(rf"(?P<any>\s*\.\.\.\s*)|(?P<space>\s+)|(?P<number>(?>{_NUMBER})(?!\.\.\.))|\d+(?:\.\d+)?|.")


def agrees(shown: str, printed: str) -> bool:
    """Return whether the text that was printed is the one that is shown."""
    pieces = list(_PIECE.finditer(shown.strip()))
    if not (match := re.fullmatch("".join(map(_pattern, pieces)), printed.strip(), re.DOTALL)):
        return False
    numbers = [each[0] for each in pieces if each["number"] and _may_move(each[0])]
    pairs = zip(numbers, match.groups(), strict=True)
    return all(abs(Decimal(new) - Decimal(old)) <= _may_move(old) for old, new in pairs)


def _pattern(piece: re.Match[str]) -> str:
    if piece["number"]:
        # Whether 1 is printed as 1.0 can hang on the side to which it was rounded.
        same = re.escape(re.sub(r"\.0$", "", piece[0])) + r"(?:\.0+)?(?!\.?\d)"
        return r"(?<!\d)" + (f"((?>{_NUMBER}))" if _may_move(piece[0]) else same)
    return ".*?" if piece["any"] else r"\s+" if piece["space"] else re.escape(piece[0])


def _may_move(number: str) -> Decimal:
    """Return by how much a number that is shown may differ from the one that is printed."""
    _, digits, exponent = Decimal(number).as_tuple()
    unit = Decimal(1).scaleb(int(exponent))
    if _BAR.fullmatch(number):
        return max(unit, _BAR_MOVES_BY * Decimal(number))
    return unit if "." in number and len(digits) >= _LONG else Decimal(0)


class Checker(doctest.OutputChecker):
    """The same rule, for the examples in docstrings."""

    def check_output(self, want: str, got: str, optionflags: int) -> bool:
        return agrees(want.replace(doctest.BLANKLINE_MARKER, ""), got)
