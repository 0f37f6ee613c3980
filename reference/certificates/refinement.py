"""How far a perturbation can grow by one fixed time, on a grid that is halved again and again."""

from dataclasses import replace

from cases import Problem, Scheme
from cases.facts import every
from reference.arithmetic import powers
from reference.arithmetic.enclosures import UNKNOWN, Real
from reference.arithmetic.precision import DIGITS
from reference.certificates.certificate import Attempt, Certificate, decide
from reference.certificates.enclosed import EnclosedStep
from reference.certificates.hypotheses import EnclosedGrid

GRIDS = 4
# Halving h divides the step bound by at most this, even where c = b/x.
STEP_RATIO = 8


def refined_schemes(scheme: Scheme) -> list[Scheme]:
    return [
        replace(scheme, intervals=scheme.intervals * 2**j, tau=f"({scheme.tau})/{STEP_RATIO**j}") for j in range(GRIDS)
    ]


def certify_refinement(problem: Problem, scheme: Scheme, steps: int, digits: int = DIGITS) -> Certificate:
    """Enclose ‖(P⁻¹Q)^M‖∞ at the time `steps` × tau on each grid, and decide whether the last refinement raises it.

    S must not depend on t.
    """

    def attempt(coarse: EnclosedGrid) -> Attempt:
        norms = {}
        for j, each in enumerate(refined_schemes(scheme)):
            grid = EnclosedGrid(problem, each)
            R = EnclosedStep(grid, grid.tau / 2).amplification
            norms[f"growth_on_{each.intervals}"] = (
                UNKNOWN if R is None else Real(powers.norm(R ** (steps * STEP_RATIO**j)))
            )
        *_, before, last = norms.values()
        rises = every((last - 1).is_positive(), (last - before).is_positive())
        return {"growth_rises": rises}, {"final_time": coarse.tau * steps, **norms}

    return decide(problem, scheme, digits, attempt)
