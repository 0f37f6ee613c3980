"""The critical length: the largest a at which S(a) v + f g(v) + forcing = 0 has a solution."""

from dataclasses import replace

import numpy as np

from cases import InputError, Problem, Scheme, limits
from cases.runnable import require_matching
from cases.solution import LOST_BRANCH, CriticalLength, FloatLength, critical_area
from harness.solver.branch import Branch, BranchLost
from harness.solver.operator import operators_of, remedy_for_signs
from harness.solver.spectrum import condition

# Past this, round-off alone decides whether Newton's method converges, so no answer is given.
WORST_CONDITION = 1e12


def critical_length(problem: Problem, scheme: Scheme) -> FloatLength:
    """Return the fold on the scheme's grid, or warn why there is none. The problem's length and ψ play no part."""
    if not problem.autonomous:
        raise InputError("a critical length needs coefficients and a forcing that do not depend on t")
    require_matching(problem, scheme)
    # A steady state does not depend on the weight.
    steady = replace(problem, length=None, psi=0, weight=1)
    branch = Branch(steady, scheme)
    operators = operators_of(replace(steady, length=branch.guess()), scheme)
    signs = [each for each in operators if len(each.rows_with_negative_neighbour)]
    remedy = f"; S has negative off-diagonal entries, as {remedy_for_signs(signs[0])}" if signs else "; try --converged"
    if (estimate := condition(operators)) > WORST_CONDITION:
        return CriticalLength(None, (f"S is too close to singular for floats (condition {estimate:.0e}){remedy}",))
    try:
        with np.errstate(all="ignore"):
            length = branch.fold()
    except BranchLost:
        outside = not 2 * limits.LENGTH[0] < branch.guess() < limits.LENGTH[1] / 2
        beyond = ", which may lie outside the limits on a length, {:g} to {:g}".format(*limits.LENGTH)
        return CriticalLength(None, (LOST_BRANCH + beyond * outside + remedy,))
    return CriticalLength(length, critical_area=critical_area(problem.sides(length)))
