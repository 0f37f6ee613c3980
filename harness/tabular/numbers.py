"""Numbers as tables print them. A cell is a number before it is a formula: 1.6-101 is Fortran's, not a difference."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal

from cases import limits
from cases.errors import InputError, quoted
from cases.expression import Expression
from cases.markup import from_latex
from harness.tabular.page import Cell, marks_of

_DASHES = str.maketrans("−–‐‑", "----")
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_DIGITS = r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)"
_FORMS = [
    re.compile(each, re.ASCII)
    for each in (
        rf"({_DIGITS})(?: ?[eEdD] ?([+-]? ?\d{{1,4}}))?",
        rf"(?:({_DIGITS}) ?[×·⋅x*] ?)?10(?:\^|\*\*)\(?([+-]? ?\d{{1,4}})\)?",
        # Text that is copied from a PDF has lost its raised type.
        rf"(?:({_DIGITS}) ?[×·⋅x] ?)?10 ?(- ?\d{{1,3}})",
        r"([+-]?\d\.\d+) ?× ?10(\d\d?)",
        # Fortran drops the E before three digits, and some journals put the exponent in brackets.
        r"([+-]?\d?\.\d+)([+-][1-3]\d\d)",
        rf"({_DIGITS}) ?\(([+-]\d{{1,3}})\)",
    )
]
_IN_GROUPS = re.compile(r"\.(\d{3} )+\d{1,4}\b|\.(\d{5} )+\d{1,5}\b")
_BRACKETED = re.compile(r"([-+−]?\d*[.,]?\d+) ?\(([-+−]?)(\d{1,3})\)( ?(?:[eE×].*)?)")
_ERROR_BAR = re.compile(r"±|\+/?-")
_MISSING = re.compile(r"[-–—−_*/…⋯]{0,4}|\.\.\.|\\[cl]?dots|n/?a|none|null|#N/A", re.IGNORECASE)
_CHOICE = re.compile(r"\b(min|max) ?\(")
_COMMA = re.compile(r"(?<=\d),(?=\d)")
_GROUPED = re.compile(r"[+\-−]?[1-9]\d{0,2}[.,]\d{3}")
# An exponent without its E, or a date.
_NO_FORMULA = re.compile(r"[+-]?\d*\.\d+[+-]\d+|\d{4}([-/])\d\d?\1\d\d?|\d\d?([-/])\d\d?\2\d{4}")
_UNCOMPUTED = re.compile(r"=uncomputed\((\w+)\)")


def uncomputed(coordinate: str) -> str:
    """Return the text of a workbook's cell whose formula has no value. It counts as a value, until it is read."""
    return f"=uncomputed({coordinate})"


def require_computed(name: str, cell: str) -> None:
    if match := _UNCOMPUTED.fullmatch(cell):
        raise InputError(
            f"{name} is a formula without a saved value, in cell {match[1]}; "
            "open the file in a spreadsheet, have it recalculate everything, and save it"
        )


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(cell))


def datum(cell: str) -> Decimal | None:
    """Return the number with the digits that were printed, or None. An error bar is left off."""
    if len(cell) > limits.NUMBER_DIGITS:
        return None
    value, *bars = _ERROR_BAR.split(_tidy(cell).lstrip("≈ ").rstrip("*†‡^ "))
    if len(bars) > 1 or (bars and (_decimal(bars[0].strip(" %")) is None or _has_common_power(value, bars[0]))):
        return None
    number = _decimal(value.removesuffix("%").strip())
    return number.scaleb(-2) if number is not None and value.endswith("%") else number


def any_datum(cell: str) -> Decimal | None:
    """Return `datum` with either decimal mark, where a number need only be recognised."""
    return datum(cell.replace(",", "."))


def _has_common_power(value: str, bar: str) -> bool:
    """In 1.16 ± 0.01 × 10^-3 the power may belong to both."""
    return "^" in bar and "^" not in value


def _tidy(cell: str) -> str:
    text = re.sub("[⁰¹²³⁴-⁹⁻⁺]+", lambda match: "^" + match[0].translate(_RAISED), from_latex(cell))
    text = _IN_GROUPS.sub(lambda match: match[0].replace(" ", ""), text.translate(_DASHES))
    return re.sub(r"^([+-]) ", r"\1", text)


def _decimal(text: str) -> Decimal | None:
    for form in _FORMS:
        if match := form.fullmatch(text):
            number = Decimal(f"{match[1] or 1}e{(match[2] or '0').replace(' ', '')}")
            return number if not number or abs(number.adjusted()) <= limits.NUMBER_EXPONENT else None
    return None


def without_brackets(cells: list[str]) -> list[str]:
    """The 3 of 1.4660(3) is an error bar, unless its column has exponents in brackets, as 2.5(0) or 6.25(-1).

    Where it could be either, as in 1.6(2) above 4.0(1), the cells stay as they are, to be refused.
    """
    found = {k: match for k, cell in enumerate(cells) if (match := _BRACKETED.fullmatch(cell[:200]))}
    leads = [abs(float(each[1].replace(",", ".").replace("−", "-"))) for each in found.values()]
    powers = any(each[2] or not int(each[3]) for each in found.values())
    short = all(1 <= lead < 10 and len(each[1]) < 6 for lead, each in zip(leads, found.values(), strict=True))
    if not powers and short and len({each[3] for each in found.values()}) > 1 and max(leads) > 2 * min(leads):
        return cells
    texts = {k: f"{m[1]}(+{m[3]})" if powers else m[1] + m[4] for k, m in found.items() if not m[2]}
    return [Cell(texts[k], marks_of(cell)) if k in texts else cell for k, cell in enumerate(cells)]


def last_unit(number: Decimal) -> float:
    """Return the size of the last printed digit."""
    return 10.0 ** max(int(number.as_tuple().exponent), -limits.NUMBER_EXPONENT)


def constant(cell: str) -> Expression | None:
    """Return a grid size or a parameter, which unlike a result may be written as 1/32, 2^-5 or 3π/2, or None."""
    if not re.search(r"\d|π|pi", cell):
        return None
    number = datum(cell)
    text = re.sub(r"(?<=\d) ?(?=π|pi)", "*", _tidy(cell)) if number is None else str(number)
    if number is None and re.search(r"[\d.)πi] ?[+-]", text):
        return None
    with suppress(InputError):
        return None if (found := Expression(text)).names else found
    return None


def exact_result(cell: str) -> Decimal | None:
    """Return a result that is written as a formula, such as 1/400 or 1 + 2^-6, with all the digits of a float."""
    if not _NO_FORMULA.fullmatch(cell):
        with suppress(InputError):
            if not (found := Expression(cell)).names and math.isfinite(value := float(found)):
                return Decimal(f"{value:.14e}") if float(f"{value:.14e}") == value else Decimal(repr(value))
    return None


def is_value(cell: str) -> bool:
    """Return whether the cell is a number or a constant, with either decimal mark."""
    if re.fullmatch(r"[+\-−]?\d[\d.,]*|\d−\d\d?", cell) or _UNCOMPUTED.fullmatch(cell) or _BRACKETED.fullmatch(cell):
        return True
    return constant(_COMMA.sub(".", cell)) is not None


@dataclass(frozen=True)
class DecimalMark:
    """Which marks a table uses, as its unambiguous cells show."""

    commas: bool
    points: bool

    @classmethod
    def of(cls, cells: Iterable[str], separator: str) -> "DecimalMark":
        plain = [cell for cell in cells if not _GROUPED.fullmatch(cell) and not _CHOICE.search(cell)]
        points = any(re.search(r"\d\.\d", cell) for cell in plain)
        return cls(any(_COMMA.search(cell) for cell in plain) or (separator == ";" and not points), points)

    def pointed(self, name: str, cell: str, whole: bool = False) -> str:
        """Return the cell with decimal points. `whole` says that its column holds whole numbers."""
        require_computed(name, cell)
        if _CHOICE.search(cell):
            if self.commas and _COMMA.search(cell):
                raise InputError(
                    f"{name} is {quoted(cell)}, where a comma may be a decimal mark or part two arguments; "
                    "write decimal points there, and a space after each comma"
                )
            return cell
        if re.search(r"\d[.,]\d+[.,]\d", cell):
            raise InputError(f"{name} is {quoted(cell)}; write it without thousands separators")
        if re.fullmatch(r"\(.*/.*,.*\)", cell):
            raise InputError(f"{name} is {quoted(cell)}; give each of its numbers a column")
        if re.fullmatch(r"\([\d.,]+\)", cell):
            raise InputError(f"{name} is {quoted(cell)}; if the brackets mean minus, write the sign")
        if _GROUPED.fullmatch(cell) and (whole or not (self.commas if "," in cell else self.points or not self.commas)):
            raise InputError(
                f"{name} is {quoted(cell)}, where the mark may be a decimal mark or a "
                "thousands separator; use one decimal mark throughout and no thousands separator"
            )
        return _COMMA.sub(".", cell)

    def number(self, name: str, cell: str, exact: bool = False) -> Decimal:
        """Return a result. With `exact` it may be a formula, which has no printed digits."""
        if (found := datum(text := self.pointed(name, cell))) is not None:
            return found
        if exact and (found := exact_result(text)) is not None:
            return found
        if cell.startswith("="):
            raise InputError(f"{name} is a formula without a saved value; open the file in a spreadsheet and save it")
        hint = "" if exact else "; a printed value is never computed"
        raise InputError(f"{name} is {quoted(cell)}, which is not a finite number{hint}")
