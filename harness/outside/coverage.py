"""What a pass leaves out: the terms of the equation that no verified case has touched."""

from collections.abc import Iterable, Iterator, Sequence

from cases import Problem, Scheme
from cases.case import Case
from cases.features import feature_of
from cases.problem import PROBLEM_KEYS
from cases.settings import to_settings
from harness.outside.solver import OutsideSolver
from harness.results.result import Result, verifies

# A key that is off its default can still hide a mistake, unless it is off in these ways.
_IN_TIME, _IN_SPACE = "diffusion or convection that varies in t", "diffusion that varies in x"
_FORCED, _UNEQUAL = "a forcing that varies in t", "unequal d_plus and d_minus at sigma < 2"
_WAYS = (_IN_TIME, _IN_SPACE, _FORCED, _UNEQUAL)
_UNSEEN = "every key that --supports does not name"


def left_out(by_case: Iterable[tuple[Case, Sequence[Result]]]) -> tuple[list[str], list[str]]:
    """Return the keys that no verified case took off their defaults, and the ways in which none did."""
    touched = {each for case, results in by_case for each in _touched(case.problem, results)}
    return [key for key in PROBLEM_KEYS if key not in {*touched, "let"}], [way for way in _WAYS if way not in touched]


def in_words(solver: OutsideSolver, untested: Sequence[str], untried: Sequence[str]) -> list[str]:
    """Name the keys that the solver claims to understand, and the others all together."""
    claimed = [key for key in untested if feature_of(key) in (None, *solver.supports)]
    return [*claimed, *untried, *[_UNSEEN] * (len(claimed) < len(untested))]


def _touched(problem: Problem, results: Sequence[Result]) -> Iterator[str]:
    if not (checks := {row.check for row in results if verifies(row)}):
        return
    keys = {*to_settings(problem, Scheme())}
    keys |= {c for b, c in (("b", "c"), ("b_y", "c_y")) if b in keys}
    if checks == {"companion"}:
        # The manufactured problem has its own.
        keys -= {"psi", "forcing"}
    if problem.sought:
        keys -= {"psi", "weight", "load" if problem.sought == "load" else ""}
    yield from keys
    diffusion = problem.d_plus.names | problem.d_minus.names
    ways = {
        _IN_TIME: "t" in diffusion | problem.coefficient("c").names,
        _IN_SPACE: "x" in diffusion,
        _FORCED: "forcing" in keys and "t" in problem.forcing.names,
        _UNEQUAL: problem.d_plus != problem.d_minus and float(problem.sigma) < 2,
    }
    yield from (way for way, tried in ways.items() if tried)
