"""How far a perturbation can grow by one fixed time, on a grid that is halved again and again."""

from dataclasses import replace

from cases import Problem, Scheme
from reference.arithmetic import powers
from reference.arithmetic.enclosures import UNKNOWN, Real
from reference.arithmetic.precision import DIGITS
from reference.certificates.certificate import STATED, Attempt, Certificate, decide
from reference.certificates.enclosed import EnclosedStep
from reference.certificates.facts import every
from reference.certificates.hypotheses import EnclosedGrid

GRIDS = 4
# Halving h divides the step bound by at most this, even where c = b/x.
STEP_RATIO = 8
# The grid is refined eightfold, and powers of a larger matrix of balls take minutes.
_REFINED_FROM = 16
_MOST_POWER = 1e12
REFINABLE = f"a constant S on at most {_REFINED_FROM} intervals, and at most {_MOST_POWER:.0e} steps"


def can_refine(problem: Problem, scheme: Scheme) -> bool:
    span = float(scheme.until or problem.time_scale)
    return scheme.intervals <= _REFINED_FROM and not problem.matrix_varies and span <= _MOST_POWER * float(scheme.tau)


def steps_to_final_time(problem: Problem, scheme: Scheme) -> int:
    """Return the steps to the level nearest `until`, or without it to the quenching time of v' = p(v)."""
    return max(1, round(float(scheme.until or problem.time_scale) / float(scheme.tau)))


def refined_schemes(scheme: Scheme) -> list[Scheme]:
    return [
        replace(scheme, intervals=scheme.intervals * 2**j, tau=f"({scheme.tau})/{STEP_RATIO**j}") for j in range(GRIDS)
    ]


def certify_refinement(problem: Problem, scheme: Scheme, steps: int, digits: int = DIGITS) -> Certificate:
    """Enclose ‖(P⁻¹Q)^M‖∞ at the time `steps` × tau on each grid, and decide whether the last refinement raises it.

    S must not depend on t.
    """
    STATED.require(problem, scheme)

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
