"""The table of checks. Each is a function (case, solvers) -> results that neither prints nor writes."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any

from cases.case import Case
from cases.errors import located, quoted, require_known

if TYPE_CHECKING:
    from harness.results import Result

# Each need, whether a case meets it, and what to say if it does not.
_NEEDS: dict[str, tuple[Callable[[Case], bool], str]] = {
    "expect": (lambda case: bool(case.expect), "the case expects no value"),
    "length": (lambda case: case.problem.length is not None, "it needs a length"),
    "run": (lambda case: case.kind == "run", "it needs a single run, with a length and without milne"),
    "tau": (lambda case: case.scheme.tau is not None, "it is about time steps, so it needs tau"),
    "(2.8)": (lambda case: not case.scheme.is_backward_euler, "it is about scheme (2.8), not backward Euler"),
    "fixed": (lambda case: not case.scheme.adaptive, "it needs fixed steps"),
    "until": (lambda case: case.scheme.until is not None, "it needs until"),
    "exact": (lambda case: case.exact is not None, "it needs an exact solution"),
}


@dataclass(frozen=True)
class Check:
    """`function` is `module.name` in this package, imported when it runs so that listing cases is quick."""

    function: str
    needs: tuple[str, ...] = ()
    by_name_only: bool = False

    def obstacle(self, case: Case) -> str | None:
        return next((_NEEDS[need][1] for need in self.needs if not _NEEDS[need][0](case)), None)

    def __call__(self, case: Case, solvers: Any) -> "list[Result]":
        module, name = self.function.split(".")
        return list(getattr(import_module(f"{__name__}.{module}"), name)(case, solvers))


CHECKS = {
    "published": Check("published.check", ("expect",)),
    "reference": Check("reference.check"),
    "regression": Check("regression.check"),
    "weights": Check("weights.check", ("run",)),
    "lemma-3.1": Check("lemmas.dominance", ("length", "tau")),
    "lemma-3.2": Check("lemmas.inverse_positive", ("length", "tau")),
    "lemma-3.3": Check("lemmas.explicit_part_positive", ("length", "tau", "(2.8)")),
    "stability": Check("stability.check", ("run", "tau")),
    "lemma-3.4": Check("first_step.check", ("run", "tau", "(2.8)")),
    "monotonicity": Check("monotonicity.check", ("run", "tau")),
    "positivity": Check("positivity.check", ("run", "tau")),
    "space-order": Check("space_order.check", ("run", "until", "exact")),
    "milne": Check("milne.check", ("length",), by_name_only=True),
    "time-order": Check("time_order.check", ("run", "tau", "fixed", "until"), by_name_only=True),
    "integrator-order": Check("integrator_order.check", ("run",), by_name_only=True),
    "truncation": Check("truncation.check", ("length",), by_name_only=True),
    "boundary-order": Check("truncation.near_boundary", ("length",), by_name_only=True),
    "refinement": Check("refinement.check", ("length", "tau", "fixed", "(2.8)"), by_name_only=True),
    "barrier": Check("barrier.check", ("run",), by_name_only=True),
    "eigenvalue": Check("eigenvalue.check", ("length",), by_name_only=True),
    "blow-up": Check("blow_up.check", ("run",), by_name_only=True),
    "mirror": Check("invariance.mirror", ("run", "tau"), by_name_only=True),
    "scaling": Check("invariance.scaling", ("run", "tau", "fixed"), by_name_only=True),
}

# For somebody else's solver: held to scheme (2.8), or only to the equation.
SCHEME_CHECKS = {
    "published": Check("outside_scheme.published", ("run", "expect")),
    "reference": Check("outside_scheme.against_reference", ("run",)),
    "shape": Check("outside_shape.check", ("run",)),
}
EQUATION_CHECKS = {
    "convergence": Check("outside_convergence.check", ("run",)),
    "shape": Check("outside_shape.check", ("run",)),
}


def checks_of(case: Case) -> list[str]:
    """Return the checks that the case names, or else all that apply to it and cost a few solves."""
    if case.checks is None:
        return [name for name, check in CHECKS.items() if not check.by_name_only and not check.obstacle(case)]
    # A value that the case expects is never left unchecked.
    return list(dict.fromkeys(("published",) * bool(case.expect) + case.checks))


def require_known_checks(cases: Iterable[Case], place: str) -> None:
    for case in cases:
        with located(f"{place}, case {quoted(case.id)}"):
            require_known("check", case.checks or (), CHECKS)
