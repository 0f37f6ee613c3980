"""What somebody else's answers are held to: the equation's own values, or an exact solution."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache, partial

from cases import Problem, Scheme
from cases.errors import SolverError
from cases.expression import Expression
from cases.folds import value_of
from cases.numerics.arrays import FloatArray, on_grid
from cases.solution import FOUND, LOCATIONS, SINGULAR
from harness.continuum.converged import LENGTH_TARGET, METHOD, converged_critical, followed_solution
from harness.continuum.dense_output import DenseOutput
from harness.support.threads import one_thread

CONVERGED, EXACT = "converged value", "exact solution"


class Unknown(SolverError):
    """The equation's value could not be established. The message says why."""


@dataclass(frozen=True)
class Truth:
    """`numbers` holds T, x*, a* or λ*, each with its error bar. `end` is the last time at which `v` is known."""

    status: str
    source: str
    numbers: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    v: Callable[[Sequence[FloatArray], float], FloatArray] | None = None
    v_bar: float = 0.0
    end: float = 0.0
    interpolant: DenseOutput | None = None

    @property
    def method(self) -> str:
        return METHOD if self.source == CONVERGED else self.source


def exact_truth(problem: Problem, exact: Expression, until: str) -> Truth:
    return Truth("stopped", EXACT, v=partial(on_grid, exact, problem.parameters), end=float(Expression(until)))


def equation_truth(problem: Problem, until: str | None, enough: float) -> Truth:
    """Return the equation's a*, λ* or run, with a bar of at most this share of T or of v if that can be had."""
    if isinstance(found := _computed(problem, until, enough), str):
        raise Unknown(found)
    return found


@lru_cache(maxsize=16)
def _computed(problem: Problem, until: str | None, enough: float) -> Truth | str:
    try:
        with one_thread():
            return _critical(problem, enough) if problem.sought else _run(problem, until, enough)
    except SolverError as error:
        return str(error)


def _critical(problem: Problem, enough: float) -> Truth | str:
    found = converged_critical(problem, accuracy=min(enough, LENGTH_TARGET))
    if found.uncertainty is None:
        return found.warnings[-1]
    return Truth(FOUND, CONVERGED, {f"critical_{problem.sought}": (value_of(found), found.uncertainty)})


def _run(problem: Problem, until: str | None, enough: float) -> Truth | str:
    found, runs = followed_solution(problem, Scheme(until=until), accuracy=enough)
    if found.uncertainty is None:
        return found.warnings[-1]
    numbers, v_bar = {}, found.uncertainty
    if found.status in SINGULAR:
        numbers["quenching_time"] = found.quenching_time, found.uncertainty
        numbers |= {
            name: (at, found.location_uncertainty or 0.0) for name, at in zip(LOCATIONS, found.place, strict=False)
        }
        v_bar = problem.nonlinearity.scale * found.uncertainty / found.quenching_time
    interpolant = DenseOutput(problem, runs[-1])
    return Truth(found.status, CONVERGED, numbers, interpolant.v, v_bar, interpolant.end, interpolant)
