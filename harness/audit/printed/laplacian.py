"""The fractional Laplacian near a table, in symbols or in words. Its power is σ/2, and it has its own coefficients."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from functools import partial

from harness.audit.printed.claims import Advice, Claim, Facts
from harness.audit.printed.formulas import filled, translated, value_of

# With these our operator is the fractional Laplacian, or Riesz's derivative.
_COEFFICIENTS = dict.fromkeys(("d_plus", "d_minus"), "-1/(2*cos(pi*sigma/2))")
_LAPLACIAN = r"(?:[Δ∆](?:_x)?|\\(?:varDelta|triangle) ?|∇(?:\^2|²)|∂_xx|∂_x\^2)"
_SIMPLE = r"(?:\d+(?:\.\d+)?|[^\W\duv](?![^\W\duv]))(?:/\d+)?"
# A copy from a PDF has lost the ^.
_POWER = re.compile(
    rf"\([-−–] ?{_LAPLACIAN}\)"
    rf"(?:(?:\^|(?=[sαβγσ²³\d]))(?P<simple>{_SIMPLE}|[²³])|\^(?P<group>\((?:[^()]|\([^()]*\))+\)))"
    rf"|{_LAPLACIAN}\^(?P<half>\([^()]+/2\))"
)
_RIESZ = re.compile(r"∂ ?\|[xy]\|")


def laplacian_lack(facts: Facts, power: str = "", is_isotropic: bool = True) -> Advice | None:
    """Return what a problem lacks to have this operator. Only Riesz's derivative acts in each direction by itself."""
    problem, sigma = facts.problem, facts.problem.parameters["sigma"]
    given = {key: value for key, value in problem.parameters.items() if key in facts.settings}
    order = 2 * value_of(power, {**(problem.let.values if problem.let else {}), **given})
    if order <= 1 or order > 2:
        return {}
    if math.isfinite(order):
        wanted = {} if math.isclose(order, sigma) else {"sigma": f"{order:.12g}"}
    else:
        wanted = {} if "sigma" in facts.settings else {"sigma": "ORDER"}
    if order == 2 or (sigma == 2 and not wanted):
        return wanted or None
    if problem.ball or (problem.aspect and is_isotropic):
        return {}
    return wanted | ({} if _COEFFICIENTS.keys() <= facts.settings.keys() else _COEFFICIENTS) or None


riesz_lack = partial(laplacian_lack, is_isotropic=False)


def laplacian_claims(text: str, rename: Callable[[str], str], constants: Mapping[str, object]) -> Iterator[Claim]:
    for found in _POWER.finditer(text):
        power = translated(found["simple"] or found["group"] or found["half"], rename).removeprefix("^")
        yield Claim(found[0], partial(laplacian_lack, power=filled(power, constants)))
    yield from (Claim(words, riesz_lack) for words in _RIESZ.findall(text))
