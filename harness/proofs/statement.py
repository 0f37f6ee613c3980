"""The problem of a proof written out, as the checker has understood it."""

import re
from typing import Any

from cases import Problem
from reference.proofs.equation import Equation


def statement(understood: Equation) -> dict[str, Any]:
    """Return the fields `equation` and `ends` of a proof."""
    return {"equation": _equation(understood.problem), "ends": "; ".join(_ends(understood))}


def _equation(problem: Problem) -> str:
    plus, minus = _factor(problem.d_plus), _factor(problem.d_minus)
    if problem.sigma == "2":
        diffusion = "" if (problem.d_plus, problem.d_minus) == ("0.5", "0.5") else f"({plus} + {minus}) "
        terms = [diffusion + ("Δv" if problem.ball else "v_xx")]
    else:
        terms = [f"{d} D{side}^{_factor(problem.sigma)} v" for d, side in ((plus, "₊"), (minus, "₋"))]
    terms += [f"({problem.coefficient('c')}) v_x"] * (problem.b != "0")
    load = "λ" if problem.sought == "load" else problem.load
    terms.append(_times(load, problem.profile) + _factor(problem.coefficient("reaction")))
    where = f"in a ball of dimension {problem.ball} and radius a" if problem.ball else "on 0 < x < a"
    used = {name for key in (*problem.expressions, *problem.terms_in_v) for name in problem.coefficient(key).names}
    values = [f"a = {problem.length}"] * bool(problem.length) + [f"kappa = {problem.kappa}"]
    values += [f"{name} = {problem.constants[name]}" for name in ("theta", "sigma", "b") if name in used]
    return (
        f"{_times(problem.weight)}v_t = {' + '.join(terms)} {where}, from v = {problem.psi}, with {', '.join(values)}"
    )


def _ends(understood: Equation) -> list[str]:
    problem = understood.problem
    left, right = (
        f"v = 0 at x = {place}" if flux is None else f"the outward derivative is {flux} at x = {place}"
        for place, flux in (("0", problem.left_flux), ("a", problem.right_flux))
    )
    if problem.ball:
        return [right]
    return ["v(0) = 0 is lost, and v is only bounded there" if understood.lost else left, right]


def _times(*factors: str) -> str:
    return "".join(f"{_factor(each)} · " for each in factors if each != "1")


def _factor(text: str) -> str:
    """Put brackets round what has a sum or a sign outside all of its own."""
    outer, inner = None, text
    while outer != inner:
        outer, inner = inner, re.sub(r"\([^()]*\)|(?<=[\^e])-", "", inner)
    return f"({text})" if re.search("[-+/]", outer) else text
