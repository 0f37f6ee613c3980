"""The commands that work on one problem: solve, critical-length, critical-load, lemmas and milne."""

from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from cases import InputError, Problem, Scheme, Solution
from cases.errors import SolverError
from cases.expression import CRITICAL
from cases.runnable import require_runnable
from cases.settings import from_settings
from harness.cli import options
from harness.cli.help import with_example
from harness.cli.output import show
from harness.continuum.answers import ConvergedRun
from harness.interface import problems
from harness.support.plain import strict

if TYPE_CHECKING:
    import pandas as pd


def _of_one_problem(command: Callable[..., None]) -> Callable[..., None]:
    """Add the options of a problem and a solver. The command also gets `outside`, which is None for one of ours."""

    @wraps(command)
    def with_solver(solver: str, **given: Any) -> None:
        own = options.pop_own(given)
        problems.checked_method(given.get("converged", False), own["solver_command"] or solver, given.get("accuracy"))
        with options.outside_solver(solver, own) as outside:
            command(solver=solver, outside=outside, **given)

    return options.settings(options.any_solver(options.own_solver(options.digits(with_solver))))


@with_example("quench-vv solve --sigma 1.8 --length 2 --converged --plot run.png")
@_of_one_problem
@options.converged
@click.option("--plot", type=click.Path(path_type=Path), metavar="FILE", help="Draw the run as PNG, SVG or PDF.")
@click.option(
    "--history", type=click.Path(path_type=Path), metavar="FILE.csv", help="Write the peak of v after each step."
)
@options.as_json
def solve(plot: Path | None, history: Path | None, as_json: bool, **given: Any) -> None:
    """Solve one problem, until it quenches or settles.

    It needs --length. The answer is that of the scheme on its grid, or with --converged that of the differential
    equation, with an error bar.
    """
    from harness.support.files import csv_text, require_file, require_folder, write_atomically

    method = {name: given.pop(name) for name in ("solver", "digits", "converged", "accuracy", "outside")}
    problem, scheme = from_settings(given)
    require_runnable(problem, Scheme())
    if plot:
        from harness.report.sketch import Sketch

        sketch = Sketch(plot)
    if history:
        require_file(history)
        require_folder(history.parent)
    solution, steps = _solved(problem, scheme, bool(history or (plot and not method["converged"])), **method)
    known = not isinstance(solution, ConvergedRun) or solution.uncertainty is not None
    try:
        show(solution, as_json, known)
    finally:
        if plot:
            sketch.save(problem, solution, steps)
    if history and steps is None:
        raise SolverError(f"{history} was not written, because the solver's answer has no `history`")
    if history and steps is not None:
        write_atomically(history, csv_text([steps.columns, *strict(steps.to_numpy())]))


def _solved(
    problem: Problem,
    scheme: Scheme,
    watched: bool,
    solver: str,
    digits: int,
    converged: bool,
    accuracy: float | None,
    outside: Any,
) -> tuple[Solution, "pd.DataFrame | None"]:
    """Return the solution, and its history if it is `watched` and has one."""
    if outside:
        from harness.outside import asking

        return asking.solution(outside, problem, scheme, watched)
    if converged:
        run = problems.converged(problem, scheme, accuracy)
        assert isinstance(run, ConvergedRun)
        return run, run.history if watched and run.uncertainty is not None else None
    if not watched:
        return problems.solve(problem, scheme, solver=solver, digits=digits), None
    from harness.measure.watching import Watcher

    return problems.solve_watched(problem, scheme, solver, digits, watcher := Watcher(problem, scheme)), watcher.history


def _critical(outside: Any, problem: Problem, scheme: Scheme) -> Any:
    from harness.outside import asking

    return asking.critical(outside, problem, scheme)


@with_example("quench-vv critical-length --b 0.4 --converged", name="critical-length")
@_of_one_problem
@options.converged
@options.as_json
def critical_length(
    solver: str, outside: Any, digits: int, converged: bool, accuracy: float | None, as_json: bool, **settings: Any
) -> None:
    """Find the length a* at which the steady states fold."""
    problem, scheme = from_settings(settings | {"length": None})
    if outside:
        found = _critical(outside, problem, scheme)
    elif converged:
        found = problems.converged(problem, scheme, accuracy)
    else:
        found = problems.critical_length(problem, scheme, solver=solver, digits=digits)
    show(found, as_json, found.critical_length is not None)


@with_example("quench-vv critical-load --theta 2 --ball 2 --length 1 --converged", name="critical-load")
@_of_one_problem
@options.converged
@click.option(
    "--plot", type=click.Path(path_type=Path), metavar="FILE", help="Draw the steady states as PNG, SVG or PDF."
)
@options.as_json
def critical_load(
    solver: str,
    outside: Any,
    digits: int,
    converged: bool,
    accuracy: float | None,
    plot: Path | None,
    as_json: bool,
    **settings: Any,
) -> None:
    """Find the load at which the steady states fold.

    That is the pull-in value of a MEMS membrane, or the Frank-Kamenetskii value of an explosion.
    """
    problem, scheme = from_settings(settings | {"load": CRITICAL})
    if plot and outside:
        raise InputError("--plot draws the steady states of our own solver, so it cannot go with yours")
    if plot:
        from harness.report.sketch import Canvas

        canvas = Canvas(plot)
    if outside:
        found = _critical(outside, problem, scheme)
    else:
        found = problems.critical_load(
            problem, scheme, converged=converged, accuracy=accuracy, solver=solver, digits=digits
        )
    try:
        show(found, as_json, found.critical_load is not None)
    finally:
        if plot:
            from harness.report.sketch import branch_figure
            from harness.solver.fold import curve_of

            loads, peaks = curve_of(problem, scheme)
            canvas.write(lambda: branch_figure(problem, scheme, loads, peaks, found))


@with_example("quench-vv lemmas --length 2 --b -2 --intervals 10 --tau 0.001")
@options.settings
@options.solver
@options.digits
@options.as_json
def lemmas(solver: str, digits: int, as_json: bool, **settings: Any) -> None:
    """Test Lemmas 3.1-3.3 on one matrix.

    With --solver reference the answers are certified.
    """
    show(problems.lemmas(*from_settings(settings), solver=solver, digits=digits), as_json)


@with_example("quench-vv milne --length 2 --tau 1e-4 --until 0.3")
@_of_one_problem
@options.as_json
def milne(solver: str, outside: Any, digits: int, as_json: bool, **settings: Any) -> None:
    """Estimate the orders of v and v_t in space.

    From L, 2L and 4L intervals: at --until, or without it as the mean over the last 20 common steps.
    """
    if outside:
        from harness.outside import asking

        found = asking.milne(outside, *from_settings(settings))
    else:
        found = problems.milne(*from_settings(settings), solver=solver, digits=digits)
    # That a grid is unstable is an answer, as it is of `solve`.
    show(found, as_json, found.order_v is not None or found.status == "unstable")


COMMANDS = (solve, critical_length, critical_load, lemmas, milne)
