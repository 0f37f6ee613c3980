"""Rewriting a problem in other variables."""

from collections.abc import Mapping
from dataclasses import replace

from cases.expression import Expression
from cases.parts.axis import OPERATOR
from cases.problem import KEYS_IN_Y, OPERATOR_IN_Y, Problem
from cases.scheme import Scheme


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
        length=problem.exact_sides[1],
        aspect=f"1/({problem.aspect})",
        sigma=problem.sigma_y or problem.sigma,
        sigma_y=problem.sigma,
        **{other.get(name, name): text for name, text in old.items()},
    )
    in_x, in_y = problem.layout(scheme).intervals
    return image, replace(scheme, intervals=in_y, intervals_y=in_x)


def along_x(problem: Problem, scheme: Scheme) -> tuple[Problem, Scheme]:
    """Return a problem on a rectangle, whose expressions but c_y do not hold y, without its direction y."""
    in_x = {key: text for key, text in spelled_out(problem, {"length": "a"}).items() if key not in KEYS_IN_Y}
    return replace(problem, aspect=None, **dict.fromkeys(KEYS_IN_Y), **in_x), replace(scheme, intervals_y=None)


def lengthened(problem: Problem, scheme: Scheme, factor: int) -> tuple[Problem, Scheme]:
    """Return the rectangle that is this many times as long in y, with the same spacing."""
    intervals = factor * problem.layout(scheme).intervals[1]
    return replace(problem, aspect=f"{factor}*({problem.aspect})"), replace(scheme, intervals_y=intervals)


def diffusing(problem: Problem, factor: float) -> Problem:
    """Return the problem with this many times the diffusion, in every direction."""
    names = (axis.key(name) for axis in problem.axes for name in ("d_plus", "d_minus"))
    return replace(problem, **{name: f"{factor!r}*({problem.coefficient(name)})" for name in names})
