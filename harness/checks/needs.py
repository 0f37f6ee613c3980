"""Which checks a case gets. The checks themselves are not imported here, so that listing cases is quick."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass

from cases.case import Case
from cases.errors import located, quoted, require_known
from cases.features import WIDER, Consumer


@dataclass(frozen=True)
class Need:
    """What a check needs of a case, and what to say if the case lacks it."""

    is_met: Callable[[Case], bool]
    otherwise: str


EXPECT = Need(lambda case: bool(case.expect), "the case expects no value")
OF_SCHEME = Need(lambda case: bool(case.expected(False)), "the case expects no value of its scheme")
OF_EQUATION = Need(lambda case: bool(case.expected(True)), "the case expects no value of the equation")
TWO_AXES = Need(lambda case: len(case.problem.axes) == 2, "it needs two dimensions")
LENGTH = Need(lambda case: case.problem.length is not None, "it needs a length")
RUN = Need(lambda case: case.kind == "run", "it needs a single run, with a length and without milne")
SINGLE = Need(lambda case: case.kind != "milne", RUN.otherwise)
TAU = Need(lambda case: case.scheme.tau is not None, "it is about time steps, so it needs tau")
FIXED = Need(lambda case: not case.scheme.adaptive, "it needs fixed steps")
UNTIL = Need(lambda case: case.scheme.until is not None, "it needs until")
EXACT = Need(lambda case: case.exact is not None, "it needs an exact solution")


class Scope:
    """The features that a check supports, and what else it needs of a case."""

    def __init__(self, supports: Collection[str], *needs: Need) -> None:
        self.consumer, self._needs = Consumer("it", supports), needs

    def obstacle(self, case: Case) -> str | None:
        """Return why the check does not apply to the case, if it does not."""
        unmet = next((need.otherwise for need in self._needs if not need.is_met(case)), None)
        return unmet or self.consumer.refusal(case.problem, case.scheme)


# For a check of scheme (2.8) alone.
_ITS_STEPS = ("profile", "weight", "aspect")
# A case that names no checks gets those of these that apply. Each costs a few solves at most.
_USUAL = {
    "published": Scope(WIDER, OF_SCHEME),
    "validation": Scope(WIDER, OF_EQUATION),
    "reference": Scope(WIDER),
    "regression": Scope(WIDER),
    "weights": Scope(WIDER, RUN),
    "lemma-3.1": Scope(WIDER, LENGTH, TAU),
    "lemma-3.2": Scope(WIDER, LENGTH, TAU),
    "lemma-3.3": Scope(_ITS_STEPS, LENGTH, TAU),
    "stability": Scope(WIDER, RUN, TAU),
    "lemma-3.4": Scope(_ITS_STEPS, RUN, TAU),
    "monotonicity": Scope(WIDER, RUN, TAU),
    "positivity": Scope(WIDER, RUN, TAU),
    "space-order": Scope(WIDER, RUN, UNTIL, EXACT),
    "transpose": Scope(WIDER, TWO_AXES, SINGLE),
}
SCOPES = _USUAL | {
    "milne": Scope(WIDER, LENGTH),
    "time-order": Scope(WIDER, RUN, TAU, FIXED, UNTIL),
    "integrator-order": Scope(WIDER, RUN),
    "truncation": Scope(WIDER, LENGTH),
    "boundary-order": Scope(WIDER, LENGTH),
    "refinement": Scope((), LENGTH, TAU, FIXED),
    "barrier": Scope(["stepping"], RUN),
    "eigenvalue": Scope(["stepping"], LENGTH),
    "blow-up": Scope(WIDER, RUN),
    "mirror": Scope(WIDER, RUN, TAU),
    "scaling": Scope(WIDER, RUN, TAU, FIXED),
    "long-rectangle": Scope(WIDER, TWO_AXES, SINGLE),
    "splitting": Scope(WIDER, TWO_AXES, RUN, TAU, FIXED, UNTIL),
}


def checks_of(case: Case) -> list[str]:
    """Return the checks that the case names, or else the usual ones that apply to it."""
    if case.checks is None:
        return [name for name, scope in _USUAL.items() if not scope.obstacle(case)]
    # A value that the case expects is never left unchecked.
    due = [name for name, need in (("published", OF_SCHEME), ("validation", OF_EQUATION)) if need.is_met(case)]
    return list(dict.fromkeys((*due, *case.checks)))


def require_known_checks(cases: Iterable[Case], place: str) -> None:
    for case in cases:
        with located(f"{place}, case {quoted(case.id)}"):
            require_known("check", case.checks or (), SCOPES)
