"""What the answers of a solver under test are held to: the equation's own values, or an exact solution."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache, partial

from cases import Problem, Scheme
from cases.errors import SolverError
from cases.expression import Expression
from cases.numerics.arrays import on_grid
from cases.solution import LOCATIONS
from harness.continuum.converged import converged_critical_length, followed_solution
from harness.continuum.course import Course
from harness.continuum.mesh import Array
from harness.outside.protocol import FOUND
from harness.outside.sampling import Axes
from harness.support.threads import one_thread

CONVERGED, EXACT = "converged value", "exact solution"
# The bars of T and of v need only be small beside a tolerance, but that of x* goes as the root of that of T.
_ENOUGH_FOR_T, _ENOUGH_FOR_V = 3e-7, 3e-5
_ENOUGH_IN_PLANE = 2e-4


class Unknown(Exception):
    """The equation's value could not be established."""


@dataclass(frozen=True)
class Truth:
    """`numbers` holds T, x* or a*, each with its error bar. `end` is the last time at which `v` is known."""

    status: str
    source: str
    numbers: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    v: Callable[[Axes, float], Array] | None = None
    v_bar: float = 0.0
    end: float = 0.0
    course: Course | None = None


def exact_truth(problem: Problem, exact: Expression, until: str) -> Truth:
    return Truth("stopped", EXACT, v=partial(on_grid, exact, problem.parameters), end=float(Expression(until)))


def equation_truth(problem: Problem, until: str | None) -> Truth:
    if isinstance(found := _computed(problem, until), str):
        raise Unknown(f"the equation's own value is not known, because {found}")
    return found


@lru_cache(maxsize=16)
def _computed(problem: Problem, until: str | None) -> Truth | str:
    try:
        with one_thread():
            return _length(problem) if problem.length is None else _run(problem, until)
    except SolverError as error:
        return str(error)


def _length(problem: Problem) -> Truth | str:
    found = converged_critical_length(problem)
    if found.uncertainty is None:
        return found.warnings[-1]
    return Truth(FOUND, CONVERGED, {"critical_length": (found.critical_length, found.uncertainty)})


def _run(problem: Problem, until: str | None) -> Truth | str:
    enough = _ENOUGH_IN_PLANE if problem.aspect else _ENOUGH_FOR_T if until is None else _ENOUGH_FOR_V
    found, run = followed_solution(problem, Scheme(until=until), enough=enough)
    if found.uncertainty is None:
        return found.warnings[-1]
    numbers, v_bar = {}, found.uncertainty
    if found.status == "quenched":
        numbers["quenching_time"] = found.quenching_time, found.uncertainty
        numbers |= {
            name: (at, found.location_uncertainty or 0.0) for name, at in zip(LOCATIONS, found.place, strict=False)
        }
        v_bar = problem.parameters["kappa"] * found.uncertainty / found.quenching_time
    course = Course(problem, run)
    return Truth(found.status, CONVERGED, numbers, course.v, v_bar, course.end, course)
