"""Which checks a case gets. The checks themselves are not imported here, so that listing cases is quick."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from cases import Scheme
from cases.case import Case
from cases.errors import located, quoted, require_known


@dataclass(frozen=True)
class Need:
    """What a check needs of a case, and what to say if the case lacks it."""

    is_met: Callable[[Case], bool]
    otherwise: str


EXPECT = Need(lambda case: bool(case.expect), "the case expects no value")
OF_SCHEME = Need(lambda case: bool(case.expected(False)), "the case expects no value of its scheme")
OF_EQUATION = Need(lambda case: bool(case.expected(True)), "the case expects no value of the equation")
PLAIN = Need(lambda case: case.problem.is_plain, "it is about problems without profile, weight or aspect")
PLANE = Need(lambda case: case.problem.aspect is not None, "it needs two dimensions")
LENGTH = Need(lambda case: case.problem.length is not None, "it needs a length")
RUN = Need(lambda case: case.kind == "run", "it needs a single run, with a length and without milne")
SINGLE = Need(lambda case: case.kind != "milne", RUN.otherwise)
TAU = Need(lambda case: case.scheme.tau is not None, "it is about time steps, so it needs tau")
NOT_EULER = Need(lambda case: not case.scheme.is_backward_euler, "it is about scheme (2.8), not backward Euler")
FIXED = Need(lambda case: not case.scheme.adaptive, "it needs fixed steps")
UNTIL = Need(lambda case: case.scheme.until is not None, "it needs until")
EXACT = Need(lambda case: case.exact is not None, "it needs an exact solution")

# A case that names no checks gets those of these that apply. Each costs a few solves at most.
_USUAL: dict[str, tuple[Need, ...]] = {
    "published": (OF_SCHEME,),
    "validation": (OF_EQUATION,),
    "reference": (),
    "regression": (),
    "weights": (RUN,),
    "lemma-3.1": (LENGTH, TAU),
    "lemma-3.2": (LENGTH, TAU),
    "lemma-3.3": (LENGTH, TAU, NOT_EULER),
    "stability": (RUN, TAU),
    "lemma-3.4": (RUN, TAU, NOT_EULER),
    "monotonicity": (RUN, TAU),
    "positivity": (RUN, TAU),
    "space-order": (RUN, UNTIL, EXACT),
    "transpose": (PLANE, SINGLE),
}
NEEDS = _USUAL | {
    "milne": (LENGTH,),
    "time-order": (RUN, TAU, FIXED, UNTIL),
    "integrator-order": (RUN,),
    "truncation": (LENGTH,),
    "boundary-order": (LENGTH,),
    "refinement": (LENGTH, TAU, FIXED, NOT_EULER, PLAIN),
    "barrier": (RUN, PLAIN),
    "eigenvalue": (LENGTH, PLAIN),
    "blow-up": (RUN,),
    "mirror": (RUN, TAU),
    "scaling": (RUN, TAU, FIXED),
    "long-rectangle": (PLANE, SINGLE),
    "splitting": (PLANE, RUN, TAU, FIXED, UNTIL),
}


def obstacle(case: Case, needs: Iterable[Need]) -> str | None:
    """Return why a check with these needs does not apply to the case, if it does not."""
    return next((need.otherwise for need in needs if not need.is_met(case)), None)


def checks_of(case: Case) -> list[str]:
    """Return the checks that the case names, or else the usual ones that apply to it."""
    if case.checks is None:
        return [name for name, needs in _USUAL.items() if not obstacle(case, needs)]
    # A value that the case expects is never left unchecked.
    due = [name for name in ("published", "validation") if not obstacle(case, _USUAL[name])]
    return list(dict.fromkeys((*due, *case.checks)))


def require_known_checks(cases: Iterable[Case], place: str) -> None:
    for case in cases:
        with located(f"{place}, case {quoted(case.id)}"):
            require_known("check", case.checks or (), NEEDS)


BEYOND_PAPER = "the paper's statements have no profile, weight or second dimension"


def departure(scheme: Scheme, along_run: bool = False) -> str | None:
    """Return how the scheme departs from (2.8) as stated, if it does. The source matters only along a run."""
    if scheme.is_backward_euler:
        return "the statement is about scheme (2.8), not backward Euler"
    if scheme.convection != "forward":
        return f"convection is {scheme.convection}, not the paper's"
    if along_run and scheme.source == "lagged":
        return "the source is lagged, but (2.8) takes it at the new level"
    return None
