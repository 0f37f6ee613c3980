"""Rewriting a problem in other variables."""

from collections.abc import Mapping
from dataclasses import replace

from cases.expression import Expression
from cases.problem import OPERATOR, OPERATOR_IN_Y, Problem
from cases.scheme import Scheme, intervals_of


def spelled_out(problem: Problem, variables: Mapping[str, object]) -> dict[str, Expression | None]:
    """Return every expression with the parameters replaced by their values, and these names by these texts.

    c takes the place of b, which is therefore returned as None.
    """
    values = {**problem.constants, **variables}
    return {name: problem.coefficient(name).substituted(values) for name in problem.expressions} | {
        "b": None,
        "b_y": None,
    }


def transposed(problem: Problem, scheme: Scheme) -> tuple[Problem, Scheme]:
    """Return the same problem and grid with x and y exchanged."""
    old = spelled_out(problem, {"x": "y", "y": "x", "length": f"a/({problem.aspect})"})
    other = dict(zip(OPERATOR + OPERATOR_IN_Y, OPERATOR_IN_Y + OPERATOR, strict=True))
    image = replace(
        problem,
        length=problem.directions[1].length,
        aspect=f"1/({problem.aspect})",
        sigma=problem.constants["sigma_y"],
        sigma_y=problem.sigma,
        **{other.get(name, name): text for name, text in old.items()},
    )
    in_x, in_y = intervals_of(problem, scheme)
    return image, replace(scheme, intervals=in_y, intervals_y=in_x)


def diffusing(problem: Problem, factor: float) -> Problem:
    """Return the problem with this many times the diffusion, in every direction."""
    names = (name for name in problem.expressions if name.startswith("d_"))
    return replace(problem, **{name: f"{factor!r}*({problem.coefficient(name)})" for name in names})
