"""The paper's hypotheses, and warnings for a problem that lies outside them."""

import math
from collections.abc import Sequence

import numpy as np

from cases import Problem, Scheme
from cases.scheme import by_direction
from harness.solver.operator import EPSILON, FloatArray, Operator, nodes

SIGMA_BOUND = (math.sqrt(17) - 1) / 2


def sigma_in_range(problem: Problem) -> bool:
    return problem.parameters["sigma"] >= SIGMA_BOUND * (1 - 2 * EPSILON)


def step_bound(problem: Problem, scheme: Scheme, t: float = 0.0) -> float:
    """Return h^σ / (2 (max d₊ + max d₋) + c_max), with c_max the largest |c| on the interior nodes.

    It is zero if d₊ or d₋ has no finite value at an end, because the paper's maxima include both ends. We
    multiply it by the least weight on the interior nodes.
    """
    x, diffusion = _nodes_and_diffusion(problem, scheme, t)
    if not np.isfinite(diffusion):
        return 0.0
    total = diffusion + np.abs(problem.evaluate("c", x[1:-1], t)).max()
    return (
        float(problem.evaluate("weight", x[1:-1]).min() * x[1] ** problem.parameters["sigma"] / total)
        if total
        else math.inf
    )


def meets_signed_bound(problem: Problem, scheme: Scheme, t: float = 0.0) -> bool:
    """Return whether tau meets the step bound with c_max the largest c, with or without the two end nodes."""
    x, diffusion = _nodes_and_diffusion(problem, scheme, t)
    c = problem.evaluate("c", x, t)
    room = x[1] ** problem.parameters["sigma"] / float(scheme.tau)
    return bool(diffusion + c[1:-1].max() > 8 * EPSILON * diffusion and diffusion + c.max() < room * (1 - 8 * EPSILON))


def _nodes_and_diffusion(problem: Problem, scheme: Scheme, t: float) -> tuple[FloatArray, float]:
    """Return the nodes, of which the last is exactly a, and 2 (max d₊ + max d₋) on them."""
    x = nodes(problem, scheme.intervals)
    x[-1] = problem.parameters["length"]
    return x, 2 * sum(problem.evaluate(name, x, t).max() for name in ("d_plus", "d_minus"))


def loses_boundary_condition(problem: Problem) -> str | None:
    """Return why the differential equation cannot hold v(0) = 0, if it cannot."""
    if (b := _strength_of_pole(problem)) <= 0:
        return None
    if problem.parameters["sigma"] < 2:
        return (
            "for sigma < 2 and b > 0 the term b/x outweighs diffusion at x = 0, so the equation loses its "
            "boundary condition v(0) = 0 and results converge very slowly with the grid; use --converged"
        )
    point = {"length": 1.0, **problem.parameters, "x": 0.0, "t": 0.0}
    if b >= problem.d_plus.at(point) + problem.d_minus.at(point):
        return "for b ≥ d_plus + d_minus the equation loses its boundary condition v(0) = 0; only the grid imposes it"
    return None


def _strength_of_pole(problem: Problem) -> float:
    """Return b if c behaves like b/x at x = 0, however it is written, and else 0."""
    if problem.b is not None:
        return problem.parameters["b"]
    given = {"length": 1.0, **problem.parameters, "t": 0.0}
    # Powers of two, so that x · (b/x) is b exactly.
    near, nearer = (x * problem.c.at(given | {"x": x}) for x in (2.0**-30, 2.0**-40))
    return nearer if math.isclose(near, nearer, rel_tol=1e-3) else 0.0


def warnings_for(problem: Problem, scheme: Scheme, operators: Sequence[Operator]) -> list[str]:
    """Return what a user should know about this problem on this grid, each with its remedy."""
    found = [
        _warnings_in(*each, operator) for each, operator in zip(by_direction(problem, scheme), operators, strict=True)
    ]
    return in_directions(found)


def in_directions(texts: Sequence[Sequence[str]]) -> list[str]:
    """Return what is said of each direction as one list. If there are two, each text names its own."""
    if len(texts) == 1:
        return list(texts[0])
    both = [text for text in texts[0] if text in texts[1]]
    leads = ("in x, ", "in y (read y for x, and the keys that end in _y), ")
    own = [lead + text for lead, some in zip(leads, texts, strict=True) for text in some if text not in both]
    return [*(f"in x and likewise in y, {text}" for text in both), *own]


def _warnings_in(problem: Problem, scheme: Scheme, operator: Operator) -> list[str]:
    warnings = []
    if not sigma_in_range(problem):
        warnings.append(
            f"sigma = {problem.sigma} is outside the lemmas' hypotheses, which need sigma ≥ {SIGMA_BOUND:.5f}; "
            "run `quench-vv lemmas` to see whether their conclusions still hold"
        )
    bounded = scheme.tau is not None and not scheme.is_backward_euler
    if bounded and float(scheme.tau) >= (bound := step_bound(problem, scheme)):
        need = f"tau < {bound:.4g}" if bound else "d_plus and d_minus to be finite at both ends"
        warnings.append(f"tau = {scheme.tau} is outside the lemmas' hypotheses; their step bound needs {need}")
    if count := len(operator.rows_with_negative_neighbour):
        warnings.append(
            f"S has a negative off-diagonal entry in {count} of its {operator.size} rows, so positivity, "
            f"monotonicity and stability are not guaranteed; {remedy_for_signs(operator)}"
        )
    if lost := loses_boundary_condition(problem):
        warnings.append(lost)
    return warnings


def remedy_for_signs(operator: Operator) -> str:
    """Say what gives S its negative off-diagonal entries, and what to do. Upwinding mends only those of c."""
    rows, (ahead, _, behind) = operator.rows_with_negative_neighbour, operator.weights[:3]
    left, right = operator.left[rows], operator.right[rows]
    if (np.minimum(left * behind + right * ahead, left * ahead + right * behind) < -8 * EPSILON * (left + right)).any():
        return (
            f"d_plus and d_minus differ too much for the fractional differences at sigma = {operator.sigma:g}, "
            "which no setting of the scheme mends; use --converged"
        )
    return "the convection outweighs diffusion there; use convection = upwind"


def cause_of_contradiction(scheme: Scheme, operator: Operator) -> str:
    """Return what can have carried a run past a bound that the equation keeps, with its remedy."""
    if len(operator.rows_with_negative_neighbour):
        return f"S has negative off-diagonal entries, as {remedy_for_signs(operator)}"
    if scheme.tau is None:
        return "the error in time is too large; take a smaller tol"
    return "the step is too long; take a shorter tau, or leave tau out"
