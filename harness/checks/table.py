"""The function behind each check. `needs` says which cases get it."""

from collections.abc import Callable, Iterable

from cases.case import Case
from harness.checks import (
    barrier,
    blow_up,
    eigenvalue,
    first_step,
    integrator_order,
    invariance,
    lemmas,
    long_rectangle,
    milne,
    monotonicity,
    positivity,
    published,
    reference,
    refinement,
    regression,
    space_order,
    splitting,
    stability,
    time_order,
    truncation,
    validation,
    weights,
)
from harness.measure.both import Solvers
from harness.results.result import Result

CHECKS: dict[str, Callable[[Case, Solvers], Iterable[Result]]] = {
    "published": published.check,
    "reference": reference.check,
    "regression": regression.check,
    "weights": weights.check,
    "lemma-3.1": lemmas.dominance,
    "lemma-3.2": lemmas.inverse_positive,
    "lemma-3.3": lemmas.explicit_part_positive,
    "stability": stability.check,
    "lemma-3.4": first_step.check,
    "monotonicity": monotonicity.check,
    "positivity": positivity.check,
    "space-order": space_order.check,
    "milne": milne.check,
    "time-order": time_order.check,
    "integrator-order": integrator_order.check,
    "truncation": truncation.check,
    "boundary-order": truncation.near_boundary,
    "refinement": refinement.check,
    "barrier": barrier.check,
    "eigenvalue": eigenvalue.check,
    "blow-up": blow_up.check,
    "mirror": invariance.mirror,
    "scaling": invariance.scaling,
    "transpose": invariance.transpose,
    "long-rectangle": long_rectangle.check,
    "splitting": splitting.check,
    "validation": validation.check,
}
