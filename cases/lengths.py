"""Expressions that change their shape with the length a, so that steady states can vanish and come back as a grows."""

import math
from collections.abc import Iterator

import numpy as np

from cases import limits
from cases.events import doubt
from cases.expression import Expression, Tree
from cases.problem import Problem
from cases.spans import crossed

# The longest and the shortest move in log a.
_STRIDES = (0.4, 1e-7)
# A move is this share of a range of lengths on which no expression can do anything that samples would miss.
_SHARE_OF_TAME = 1 / 8
# That range may still hide this share of an expression, in the mean over so many points in each direction.
_NEGLIGIBLE, _POINTS = 0.02, (200, 30)


def reshaped_by_length(problem: Problem) -> list[str]:
    """Return the expressions that hold a, unless they are a power of a times a function of x/a and y/a."""
    used = ((name, problem.coefficient(name)) for name in problem.expressions if name not in ("psi", "weight"))
    return [name for name, each in used if "length" in each.names and _degree(each.tree) is None]


def stride_from(problem: Problem, length: float) -> float:
    """Return how far log a may move up from this length without passing over anything in those expressions."""
    names, (stride, shortest) = reshaped_by_length(problem), _STRIDES
    shares = (np.arange(count := _POINTS[problem.dimensions - 1]) + 0.5) / count
    while names and stride > shortest:
        ends = length, length * math.exp(stride / _SHARE_OF_TAME)
        boxes = crossed([(low * shares, high * shares) for low, high in zip(*map(problem.sides, ends), strict=True)])
        if np.minimum(doubt(problem, names, boxes, (0.0, 0.0), ends), 1e9).mean() < _NEGLIGIBLE:
            break
        stride /= 2
    return stride


def lengths_to_examine(problem: Problem) -> Iterator[float]:
    """Yield lengths from the least to the greatest that a problem may have, each a `stride_from` the last."""
    sides = problem.sides(1.0)
    length = 1.001 * limits.LENGTH[0] / min(sides)
    while length < limits.LENGTH[1] / max(sides):
        yield length
        length *= math.exp(stride_from(problem, length))


def _degree(tree: Tree) -> float | None:
    """Return k if the tree is multiplied by s^k when x, y and a all are by s. None: it is not, or that is unknown."""
    kind, *parts = tree
    if kind in ("number", "name"):
        return float(parts[0] in ("x", "y", "length"))
    first, *others = map(_degree, parts)
    second = others[0] if others else 0.0
    if first is None or second is None:
        return None
    if kind in ("*", "/"):
        return first + second if kind == "*" else first - second
    if kind in ("neg", "abs", "sqrt"):
        return first / 2 if kind == "sqrt" else first
    if kind == "**" and parts[1][0] == "number":
        return first * float(Expression(parts[1][1]))
    if kind in ("+", "-", "min", "max"):
        return first if first == second else None
    return 0.0 if first == second == 0 else None
