"""Theorem 3.1 under Definition 3.2: the growth of a perturbation by one fixed time, as the grid is refined."""

from collections.abc import Iterator

import numpy as np

from cases import Problem, Scheme
from cases.case import Case
from harness.measure.both import Solvers
from harness.results.result import Result, unless_blunt, within
from harness.solver.equation import Equation
from harness.solver.steppers import stepper_for
from harness.support.words import listed
from reference.certificates.refinement import (
    REFINABLE,
    STEP_RATIO,
    can_refine,
    certify_refinement,
    refined_schemes,
    steps_to_final_time,
)

# Round-off in P⁻¹Q is multiplied by the number of steps, and by the matrix's distance from a normal one.
_RELATIVE = 1e-6


def check(case: Case, solvers: Solvers) -> Iterator[Result]:
    problem, scheme = case.problem, case.scheme
    if not can_refine(problem, scheme):
        yield Result.not_applicable("growth", f"it needs {REFINABLE}")
        return
    steps, schemes = steps_to_final_time(problem, scheme), refined_schemes(scheme)
    values = certify_refinement(problem, scheme, steps).values
    grids = [each.intervals for each in schemes]
    certified = np.array([float(values[f"growth_on_{L}"] or "nan") for L in grids])
    if not np.isfinite(certified).all():
        yield Result.not_applicable("growth", "the growth is beyond floats; `quench-vv certify theorem-3.1` gives it")
        return
    floats = np.array([_growth(problem, each, steps * STEP_RATIO**j) for j, each in enumerate(schemes)])
    worst = int(np.argmax(np.abs(floats - certified) / np.maximum(certified, 1)))
    factors, sizes = listed([f"{value:.2g}" for value in certified]), listed([str(L) for L in grids])
    message = f"by t = {values['final_time']} a perturbation can grow by factors of {factors} on {sizes} intervals"
    tolerance = _RELATIVE * max(certified[worst], 1)
    result = within("growth", floats[worst], certified[worst], tolerance, message=message, source="theorem-3.1")
    yield unless_blunt(result, certified.max())


def _growth(problem: Problem, scheme: Scheme, steps: int) -> float:
    propagate = stepper_for(Equation(problem, scheme)).propagator(0.0, float(scheme.tau))
    R = np.column_stack([propagate(column) for column in np.eye(scheme.intervals - 1)])
    return float(np.linalg.norm(np.linalg.matrix_power(R, steps), np.inf))
