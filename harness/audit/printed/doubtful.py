"""Columns that are not understood: whether one may change the problem, and which option would explain it."""

import re
import statistics
from collections.abc import Sequence

from cases import InputError
from cases.errors import quoted
from cases.markup import from_latex
from harness.audit.printed.claims import Claim, option
from harness.audit.printed.formulas import translated
from harness.audit.printed.meanings import SKIP, formula_of_quantity, is_formula
from harness.audit.printed.relations import is_numerical, likeliest_key
from harness.support.words import symbol
from harness.tabular.numbers import any_datum

_PARAMETER = re.compile(
    r"(?i).*(dim|expon|param|coeff|ampl|volt|width|height|size|power|number|const|aspect|init|\S/\S).*"
    r"|radius|biot|bi|pe|p[eé]clet|re|da"
)
_RESULT = re.compile(
    r"(?i)[uv]|.*(bound|estimate|exact|theor|asympt|converged|bracket|mesh|grid|step|number of|no\. of|#).*"
)


def is_named_as_parameter(name: str) -> bool:
    return bool(_PARAMETER.fullmatch(name) and not _RESULT.fullmatch(name)) or is_formula(translated(name))


def may_matter(name: str, cells: Sequence[str], values: Sequence[Sequence[str]], is_telling: bool) -> bool:
    """Return whether a column of numbers may be a parameter, and not another result.

    It `is_telling` if it stands before the values, or if rows differ in nothing else.
    """

    def numbers(column: Sequence[str]) -> list[float]:
        return [float(found) for cell in column if (found := any_datum(cell))] or [1.0]

    if is_numerical(from_latex(name), max(numbers(cells))) or _RESULT.fullmatch(name):
        return False
    # Another author's values are close to the first one's.
    ratios = (statistics.median(numbers(cells)) / (statistics.median(numbers(each)) or 1) for each in values)
    return is_named_as_parameter(name) or len(name) < 3 or (is_telling and not any(0.8 < k < 1.25 for k in ratios))


def likeliest_meaning(name: str) -> str:
    """A paper that prints 2a calls half of the length a."""
    if re.fullmatch(r"[A-Za-z]/[A-Za-z]", name):
        return "aspect"
    if re.fullmatch(r"2 ?[alL]|(?i:half[ -]?(length|width))", name):
        return "length" if name[0] == "2" else "length/2"
    return translated(name) if is_formula(translated(name)) else likeliest_key(name)


def parameter_claim(name: str) -> Claim:
    meant = likeliest_meaning(name)
    return Claim(name, lambda _: {"column": f"{name}={meant}"})


def formula_claim(name: str) -> tuple[str, Claim] | None:
    """Return the quantity in a heading such as 2T or a*², which the user must confirm. T² and T (2) are series."""
    found = formula_of_quantity(text := re.sub(r"\s*\([^()]*=[^()]*\)", "", name))
    if not found or not is_formula(found[1]) or re.fullmatch(r"T(_a)?\^?\w+|.*[T*a] ?[(\[]\w+[)\]]|.*\^[ab]", text):
        return None
    meant = re.sub(r"\bv\b", symbol(found[0]), found[1])
    return found[0], Claim(text, lambda _: {"column": f"{text}={meant}"})


def unknown_letter(name: str) -> InputError:
    key = likeliest_key(name).replace("KEY", "sigma")
    example = f". An expression may also use it, as in {option('profile', f'x^{translated(name)}')}" * (key != "psi")
    return InputError(
        f"{quoted(name)} may be a parameter or something to pass over; say which, as in --column {name}={key} or "
        f"--column {name}={SKIP}{example}"
    )
