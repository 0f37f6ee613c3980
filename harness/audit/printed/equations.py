"""A differential equation in a caption, held term by term against the problem of a row."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from itertools import product

from cases import Problem
from cases.expression import NAME
from harness.audit.printed.claims import SOURCE, START, Advice, Claim, Facts
from harness.audit.printed.formulas import MINUS_DELTA, filled, terms_of, translated, value_of

_DERIVATIVES = {
    "beyond": r"[uv]_(tt|xxx+|xt|xxt)|[Δ∆](\^2|²|_p)|\)_[xt]|[D∂]_t\^|∇(?!\^2|²)",
    "weight": r"[uv]_t|∂_t ?[uv]|\(?∂ ?[uv]\)?/\(?∂ ?t\)?",
    "y": r"[uv]_yy?",
    "d_plus": r"[uv]_(xx|rr)|([Δ∆]|∇\^2|∇²) ?[uv]|[uv](''|″|′′)|∂_(xx|x\^2) ?[uv]"
    r"|\(?∂(\^2|²) ?[uv]\)?/\(?∂ ?x(\^2|²)\)?",
    "c": r"[uv]_[xr]|[uv]['′]|∂_x ?[uv]|\(?∂ ?[uv]\)?/\(?∂ ?x\)?",
    "laplacian": rf"{MINUS_DELTA}.*[uv]",
    "sigma": r"[D∂Δ∆].*[uv]",
}
_COEFFICIENT = re.compile(r"(?<![A-Za-z])([cf]) ?\([x,t ]+\)")
# Where a problem has no length or no load, any will do.
_LENGTH, _LOAD = 1.7, 1.3
_Rename = Callable[[str], str]


def _points(facts: Facts) -> Iterator[dict[str, float]]:
    problem = facts.problem
    length, load = problem.parameters.get("length", _LENGTH), _LOAD if problem.sought == "load" else float(problem.load)
    own = {name: value_of(str(value), {}) for name, value in (problem.let.values if problem.let else {}).items()}
    known = own | problem.parameters | {"length": length, "a": length, "load": load, "lambda": load, "t": 0.2}
    for x, v in product((0.31, 0.74), (0.13, 0.67)):
        at = known | {"x": x * length, "y": 0.4 * length, "v": v * min(problem.limit, 1)}
        yield at | {"c": problem.coefficient("c").at(at), "profile": problem.coefficient("profile").at(at)}


def _ours(problem: Problem, key: str, at: Mapping[str, float]) -> list[float]:
    """Return each value that a paper may mean by this part of the problem."""

    def own(name: str) -> float:
        return problem.coefficient(name).at(at)

    if key == "reaction":
        return [at["load"] * own("profile") * own(key) + own("forcing"), own("profile") * own(key), own(key)]
    # A paper that scales x to (0, 1) has powers of a in its coefficients.
    if key == "d_plus":
        return [(own(key) + own("d_minus")) / scale for scale in (1, at["a"] ** 2)]
    return [own(key), own("drift")] if key == "c" else [own(key)]


def _agrees(text: str, key: str, facts: Facts, forms: int | None = None) -> bool | None:
    """Try the first `forms` of our part. None: the text is not understood. Many papers have u = 1 − v or u = −v."""
    points = list(_points(facts))
    ours = list(zip(*(_ours(facts.problem, key, at) for at in points), strict=True))[:forms]
    readings = [[value_of(text, at) for at in points]]
    if not all(map(math.isfinite, readings[0])):
        return None
    for top in (1, 0) if key in ("reaction", "psi") else ():
        readings.append([top * (key == "psi") - value_of(text, at | {"v": top - at["v"]}) for at in points])
    return any(all(map(_close, theirs, mine)) for theirs in readings for mine in ours)


def _close(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=1e-9, abs_tol=1e-12)


def _lack(text: str, key: str, facts: Facts, forms: int | None = None) -> Advice | None:
    agrees = _agrees(text, key, facts, forms)
    instead = {"reaction": ("theta", "profile"), "c": ("b",), "d_plus": ("d_minus",)}.get(key, ())
    if agrees or (agrees is None and any(each in facts.settings for each in (key, *instead))):
        return None
    if key != "reaction" and "v" in NAME.findall(text):
        return {}
    if key == "d_plus":
        return dict.fromkeys(
            ("d_plus", "d_minus"), f"{half:.12g}" if math.isfinite(half := value_of(text, {}) / 2) else f"({text})/2"
        )
    if key != "reaction":
        return {key: text}
    text = re.sub(r"(?<![\w.)^/])1\*", "", filled(text, {"lambda": 1, "load": 1, "profile": 1}))
    point = next(_points(facts))
    at_zero, at_half, at_one = (value_of(text, point | {"v": v}) for v in (0, 0.5, 1))
    if at_half < 0 and not (math.isfinite(at_zero) and math.isfinite(value_of(text, {"v": -1}))):
        turned = filled(text, {"v": "-v" if math.isfinite(at_zero) else "1 - v"})
        return {key: turned[1:] if turned[0] == "-" and len(terms_of(turned)) == 1 else f"-({turned})"}
    # The source is singular at the first of its own numbers at which it has no value. A large one only overflows.
    for level in sorted({"1", *re.findall(r"\d+(?:\.\d+)?", text)} - {"0"}, key=float):
        if float(level) < 100 and math.isfinite(at_zero) and not math.isfinite(value_of(text, point | {"v": level})):
            return {key: text} | ({"kappa": level} if float(level) != facts.problem.limit else {})
    return {key: text} | ({"kappa": "inf"} if math.isfinite(at_one) and at_one > at_half > 0 else {})


def part_claim(text: str, key: str, formula: str, rename: _Rename, constants: Mapping[str, object]) -> Claim:
    """Claim that the reaction, the profile or ψ is this formula."""
    written = filled(translated(formula, rename), constants)
    return Claim(text, lambda facts: _lack(written, key, facts), {"reaction": SOURCE, "psi": START}.get(key, ""))


def equation_claim(text: str, left: str, right: str, rename: _Rename, constants: Mapping[str, object]) -> Claim:
    parts = _parts(left, right, lambda each: filled(translated(each, rename), constants))

    def lacks(facts: Facts) -> Advice | None:
        if "beyond" in parts:
            return {}
        wanted = {"aspect": "RATIO"} if "y" in parts and not facts.problem.aspect else {}
        wanted |= {"sigma": "ORDER"} if "sigma" in parts and "sigma" not in facts.settings else {}
        # The caption of a table in b may leave the convection out.
        keys = [key for key in ("weight", "d_plus", "c", "reaction") if key in parts or key == "reaction"]
        found = [_lack(parts.get(key, "0"), key, facts, 1 if key == "reaction" else None) for key in keys]
        if {} in found:
            return {}
        return {key: value for each in (wanted, *found) for key, value in (each or {}).items()} or None

    return Claim(text, lacks, SOURCE)


def _parts(left: str, right: str, written: Callable[[str], str]) -> dict[str, str]:
    """Return the factor of each derivative and the source, as they are when v_t stands alone on the left."""
    terms: list[tuple[str, bool, str]] = []
    for side, term in ((side, term) for side, text in enumerate((left, right)) for term in terms_of(text)):
        key = next((key for key, pattern in _DERIVATIVES.items() if re.search(pattern, term)), "reaction")
        factor = re.sub(_DERIVATIVES.get(key, "$^"), " 1 ", term.lstrip("+-−– "))
        terms.append(
            (
                key,
                bool(side) != term.startswith(("-", "−", "–")),
                re.sub(
                    r"\*1$",
                    "",
                    written(_COEFFICIENT.sub(lambda match: " c " if match[1] == "c" else " profile ", factor)),
                ),
            )
        )
    # A steady equation has its sign from the diffusion.
    signs = {key: is_plus != (key in ("weight", "laplacian")) for key, is_plus, _ in terms}
    plus = signs.get("weight", signs.get("d_plus", signs.get("laplacian", True)))
    parts: dict[str, str] = {}
    for key, is_plus, factor in (each for each in terms if each[2] != "0"):
        parts[key] = (parts.get(key, "") + "-+"[(is_plus == plus) != (key == "weight")] + factor).lstrip("+")
    return parts
