"""The functions that work on one problem.

With `solver="reference"` each gives its numbers as text, with at most `digits` digits and only those that
are established.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, TypeVar

from cases import InputError, Problem, Scheme, Solution
from cases.errors import require_in_range, require_known
from cases.expression import CRITICAL
from cases.folds import CriticalLoad
from cases.limits import ACCURACY, DEFAULT_DIGITS
from cases.printing import Printable, ended_at
from cases.settings import unused
from cases.solution import CriticalLength
from harness.continuum.answers import ConvergedLength, ConvergedLoad, ConvergedRun
from harness.interface.answers import Lemmas

if TYPE_CHECKING:
    import pandas as pd

    from harness.measure.milne import Orders
    from harness.measure.watching import Watcher

SOLVERS = ("fast", "reference")
Answer = TypeVar("Answer", bound=Printable)


def solve(
    problem: Problem, scheme: Scheme | None = None, *, solver: str = "fast", digits: int = DEFAULT_DIGITS
) -> Solution:
    """Solve a problem on a grid, until it quenches, blows up, settles or reaches `scheme.until`.

    Parameters
    ----------
    problem : Problem
        It needs a length.
    scheme : Scheme, optional
        The grid and the time step. By default there are 100 intervals, and the steps are chosen to meet `tol`.
    solver : {"fast", "reference"}
        The reference gives its numbers as text, with only the digits that a second computation confirms.
    digits : int
        The most digits that the reference gives.

    Returns
    -------
    Solution
        It has the error of its grid. `converged` gives the differential equation's own values.

    Examples
    --------
    >>> import harness
    >>> from cases import Problem, Scheme
    >>> solution = harness.solve(Problem(length=2), Scheme(intervals=50))
    >>> print(solution.status, round(solution.quenching_time, 4))
    quenched 0.7789
    """
    scheme = checked(problem, scheme, solver)
    return solve_watched(problem, scheme, solver, digits, None)._follow(_Again(problem, scheme, solver, digits))


@dataclass
class _Again:
    """Few callers want a history, so the others do not pay for one."""

    problem: Problem
    scheme: Scheme
    solver: str
    digits: int

    @cached_property
    def history(self) -> pd.DataFrame:
        from harness.measure.watching import Watcher

        watcher = Watcher(self.problem, self.scheme)
        solve_watched(self.problem, self.scheme, self.solver, self.digits, watcher)
        return watcher.history


def solve_watched(problem: Problem, scheme: Scheme, solver: str, digits: int, watcher: Watcher | None) -> Solution:
    if solver == "reference":
        from harness.measure import precise

        found = precise.solution(problem, scheme, digits, watcher.see_level if watcher else None)
        if found.status == "steady" and not scheme.tau:
            return found._printed_as(lambda: {"time": ended_at(float(found.time))})
        return found
    from harness.advice import answers
    from harness.solver import driver

    found = answers.solve(problem, scheme, watcher.see_block if watcher else None)
    # With `tau` the times are whole steps.
    return found if scheme.tau else _confirmed(found, driver.solve, problem, scheme, timed=True)


def critical_length(
    problem: Problem, scheme: Scheme | None = None, *, solver: str = "fast", digits: int = DEFAULT_DIGITS
) -> CriticalLength:
    """Find the critical length a* on a grid: the length at the first fold of the steady states.

    Parameters
    ----------
    problem : Problem
        Its own length, ψ and weight play no part.
    scheme : Scheme, optional
        The grid, which by default has 100 intervals.
    solver : {"fast", "reference"}
        The reference gives its numbers as text, with only the digits that a second computation confirms.
    digits : int
        The most digits that the reference gives.

    Returns
    -------
    CriticalLength
        It has the error of its grid. `converged` gives the differential equation's own value.

    Examples
    --------
    >>> import harness
    >>> from cases import Problem
    >>> round(harness.critical_length(Problem(sigma=1.8)).critical_length, 4)
    1.3047
    """
    scheme = checked(problem, scheme, solver)
    if problem.sought == "load":
        raise InputError("load is critical, but a critical length needs a number")
    return _critical(replace(problem, length=None), scheme, solver, digits)


def critical_load(
    problem: Problem,
    scheme: Scheme | None = None,
    *,
    converged: bool = False,
    accuracy: float | None = None,
    solver: str = "fast",
    digits: int = DEFAULT_DIGITS,
) -> CriticalLoad:
    """Find the load λ* at the first fold of the steady states: the pull-in or Frank-Kamenetskii value.

    Parameters
    ----------
    problem : Problem
        It needs a length. Its own load, ψ and weight play no part.
    scheme : Scheme, optional
        The grid, which by default has 100 intervals.
    converged : bool
        Give the differential equation's own value, with an error bar, in place of the grid's.
    accuracy : float, optional
        With `converged`, the relative error bar to aim at.
    solver : {"fast", "reference"}
        The reference gives its numbers as text, with only the digits that a second computation confirms.
    digits : int
        The most digits that the reference gives.

    Returns
    -------
    CriticalLoad or ConvergedLoad
        Its `critical_load` is None if the steady states neither fold nor end, and its `warnings` then say why.

    Examples
    --------
    >>> import harness
    >>> from cases import Problem
    >>> membrane = Problem(theta=2, ball=2, length=1)
    >>> round(harness.critical_load(membrane, converged=True).critical_load, 7)
    0.7892293
    """
    scheme = checked(problem, scheme, solver)
    accuracy = checked_method(converged, solver, accuracy)
    problem = replace(problem, load=CRITICAL)
    return _converged(problem, scheme, accuracy) if converged else _critical(problem, scheme, solver, digits)


def _critical(problem: Problem, scheme: Scheme, solver: str, digits: int) -> Any:
    if solver == "reference":
        from harness.measure import precise

        return precise.critical(problem, scheme, digits)
    from harness.advice import answers
    from harness.solver import fold

    return _confirmed(answers.critical(problem, scheme), fold.critical, problem, scheme)


def converged(
    problem: Problem, scheme: Scheme | None = None, accuracy: float | None = None
) -> ConvergedRun | ConvergedLength | ConvergedLoad:
    """Compute the differential equation's own quenching time or critical value, with an error bar.

    Parameters
    ----------
    problem : Problem
        With a length the value is T. Without one it is a*, and with the load "critical" it is λ*.
    scheme : Scheme, optional
        Only `until` counts, and the numbers of intervals, which give the nodes at which v is returned.
    accuracy : float, optional
        The relative error bar to aim at. It takes the place of the default target, and no time is spent on a
        narrower bar.

    Returns
    -------
    ConvergedRun, ConvergedLength or ConvergedLoad
        The value is converged only if `meets_target` is true. A run also has `at(x, t)` for v anywhere.

    Examples
    --------
    >>> import harness
    >>> from cases import Problem
    >>> run = harness.converged(Problem(length=2))
    >>> print(round(run.quenching_time, 7), run.uncertainty < 1e-8, run.meets_target)
    0.7789005 True True
    """
    accuracy = checked_method(True, "fast", accuracy)
    return _converged(problem, checked(problem, scheme), accuracy)


def _converged(problem: Problem, scheme: Scheme, accuracy: float | None) -> Any:
    from harness.apriori.steady import not_unique
    from harness.continuum.converged import converged_values
    from harness.continuum.course import with_course

    found = converged_values(problem, scheme, accuracy)
    notes = [*unused(problem, scheme), *([] if problem.sought else not_unique(problem))]
    if accuracy is None and scheme.tol != Scheme().tol:
        notes.append("tol is a scheme's and has no effect here; for another error bar, ask for an accuracy")
    return with_course(problem, scheme, replace(found, warnings=(*notes, *found.warnings)))


def checked_method(converged: bool, solver: str, accuracy: Any = None) -> float | None:
    """Refuse options that do not go with the equation's own values, or that need them, and return the accuracy."""
    if accuracy is not None and not converged:
        raise InputError("--accuracy is that of the equation's own value, so it needs --converged; a scheme has --tol")
    if isinstance(accuracy, str | Decimal):
        with suppress(ValueError):
            accuracy = float(accuracy)
    require_in_range("accuracy", accuracy, *ACCURACY)
    if converged and solver != "fast":
        raise InputError(f"--converged chooses its own method, so it cannot go with the solver {solver}")
    return None if accuracy is None else float(accuracy)


def lemmas(problem: Problem, scheme: Scheme, *, solver: str = "fast", digits: int = DEFAULT_DIGITS) -> Lemmas:
    """Test Lemmas 3.1–3.3 of Dong, Zhu, Sheng and Zhao on the matrices of the first step.

    Parameters
    ----------
    problem : Problem
        It needs a length.
    scheme : Scheme
        It needs `tau`.
    solver : {"fast", "reference"}
        The reference certifies its answers, in exact or interval arithmetic, and gives its numbers as text.
    digits : int
        The most digits that the reference gives.

    Returns
    -------
    Lemmas
        Whether the hypotheses hold, and whether each conclusion does.

    Examples
    --------
    >>> import harness
    >>> from cases import Problem, Scheme
    >>> found = harness.lemmas(Problem(length=2, b=-2), Scheme(intervals=10, tau=0.001), solver="reference")
    >>> found.hypotheses_hold, found.lemma_3_2, found.certified
    (True, False, True)
    """
    scheme = checked(problem, scheme, solver)
    if solver == "reference":
        from reference.certificates.matrices import certify_matrices
        from reference.solver.spectrum import abscissa_of

        return Lemmas(
            **certify_matrices(problem, scheme, digits).flat(), spectral_abscissa=abscissa_of(problem, scheme)
        )
    return _confirmed(_lemmas_in_floats(problem, scheme), _lemmas_in_floats, problem, scheme)


def _lemmas_in_floats(problem: Problem, scheme: Scheme) -> Lemmas:
    from harness.theory.matrices import examine_matrices

    report = examine_matrices(problem, scheme)
    found: dict[str, Any] = {name: bool(fact) for name, fact in report.facts.items()} | report.values
    found |= dict.fromkeys(report.undecided)
    return Lemmas(**found, undecided=report.undecided)


def milne(problem: Problem, scheme: Scheme, *, solver: str = "fast", digits: int = DEFAULT_DIGITS) -> Orders:
    """Estimate the orders in space of v and v_t, from runs on L, 2L and 4L intervals (Milne's device).

    Parameters
    ----------
    problem : Problem
        It needs a length.
    scheme : Scheme
        Its `intervals` are L. The orders are taken at `until`. Without that it needs a fixed `tau`, and they are means
        over the last 20 steps that the three runs have in common.
    solver : {"fast", "reference"}
        The reference gives its numbers as text, with only the digits that a second computation confirms.
    digits : int
        The most digits that the reference gives.

    Returns
    -------
    Orders
        The two orders, which are None if a run is unstable or ends before `until`.

    Examples
    --------
    >>> import harness
    >>> from cases import Problem, Scheme
    >>> round(harness.milne(Problem(length=2), Scheme(intervals=20, until=0.3)).order_v, 2)
    2.0
    """
    scheme = checked(problem, scheme, solver)
    from harness.measure import precise
    from harness.measure.milne import milne_orders

    if solver == "reference":
        return precise.orders(problem, scheme, digits)
    return _confirmed(milne_orders(problem, scheme), milne_orders, problem, scheme, timed=scheme.tau is None)


def _confirmed(
    found: Answer, compute: Callable[[Problem, Scheme], Answer], problem: Problem, scheme: Scheme, timed: bool = False
) -> Answer:
    """Return the result, which when it is printed has only the digits that a second computation confirms."""
    from harness.measure.repeated import established

    return found._printed_as(partial(established, found, compute, problem, scheme, timed))


def checked(problem: Problem, scheme: Scheme | None, solver: str = "fast") -> Scheme:
    """Refuse arguments of the wrong kind, and return the scheme or the default one."""
    scheme = Scheme() if scheme is None else scheme
    for name, value, kind in (("problem", problem, Problem), ("scheme", scheme, Scheme)):
        if not isinstance(value, kind):
            raise InputError(f"{name} has the type {type(value).__name__}; it must be a cases.{kind.__name__}")
    require_known("solver", [str(solver)], SOLVERS)
    return scheme
