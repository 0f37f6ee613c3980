"""Warnings about the operator of a problem on a grid."""

import math
from collections.abc import Sequence

from cases import Problem, Scheme
from cases.parts.axis import Axis
from harness.solver.operator import Operator, remedy_for_signs
from harness.theory.hypotheses import LEMMAS, SIGMA_BOUND, sigma_in_range, step_bound


def loses_boundary_condition(problem: Problem, axis: Axis) -> str | None:
    """Return why the differential equation cannot hold v(0) = 0, if it cannot."""
    given = {"length": 1.0, **problem.parameters, "t": 0.0}
    d_plus, d_minus, c = map(problem.coefficient, axis.operator)
    # c may behave like b/x however it is written. At powers of two, x · (b/x) is b exactly.
    near, b = (x * c.at(given | {axis.variable: x}) for x in (2.0**-30, 2.0**-40))
    if axis.ends[0].free or not (b > 0 and math.isclose(near, b, rel_tol=1e-3)):
        return None
    if float(axis.sigma) < 2:
        return (
            "for sigma < 2 and b > 0 the term b/x outweighs diffusion at x = 0, so the equation loses its "
            "boundary condition v(0) = 0 and results converge very slowly with the grid; use --converged"
        )
    if b >= sum(d.at(given | {axis.variable: 0.0}) for d in (d_plus, d_minus)):
        return "for b ≥ d_plus + d_minus the equation loses its boundary condition v(0) = 0; only the grid imposes it"
    return None


def warnings_for(problem: Problem, scheme: Scheme, operators: Sequence[Operator]) -> list[str]:
    """Return what a user should know about this problem on this grid, each with its remedy."""
    return in_directions([_warnings_in(problem, scheme, *each) for each in enumerate(operators)])


def in_directions(texts: Sequence[Sequence[str]]) -> list[str]:
    """Return what is said of each direction as one list. If there are two, each text names its own."""
    if len(texts) == 1:
        return list(texts[0])
    both = [text for text in texts[0] if text in texts[1]]
    leads = ("in x, ", "in y (read y for x, and the keys that end in _y), ")
    own = [lead + text for lead, some in zip(leads, texts, strict=True) for text in some if text not in both]
    return [*(f"in x and likewise in y, {text}" for text in both), *own]


def _warnings_in(problem: Problem, scheme: Scheme, direction: int, operator: Operator) -> list[str]:
    axis, warnings, covered = problem.axes[direction], [], not LEMMAS.refusal(problem, scheme)
    if covered and not sigma_in_range(axis):
        warnings.append(
            f"sigma = {axis.sigma} is outside the lemmas' hypotheses, which need sigma ≥ {SIGMA_BOUND:.5f}; "
            "run `quench-vv lemmas` to see whether their conclusions still hold"
        )
    bounded = covered and scheme.tau is not None and not scheme.is_backward_euler
    if bounded and float(scheme.tau) >= (bound := step_bound(problem, scheme, 0.0, direction)):
        need = f"tau < {bound:.4g}" if bound else "d_plus and d_minus to be finite at both ends"
        warnings.append(f"tau = {scheme.tau} is outside the lemmas' hypotheses; their step bound needs {need}")
    if count := len(operator.rows_with_negative_neighbour):
        warnings.append(
            f"S has a negative off-diagonal entry in {count} of its {operator.size} rows, so positivity, "
            f"monotonicity and stability are not guaranteed; {remedy_for_signs(operator)}"
        )
    if lost := loses_boundary_condition(problem, axis):
        warnings.append(lost)
    return warnings


def cause_of_contradiction(scheme: Scheme, operator: Operator) -> str:
    """Return what can have carried a run past a bound that the equation keeps, with its remedy."""
    if len(operator.rows_with_negative_neighbour):
        return f"S has negative off-diagonal entries, as {remedy_for_signs(operator)}"
    if scheme.tau is None:
        return "the error in time is too large; take a smaller tol"
    return "the step is too long; take a shorter tau, or leave tau out"
