"""The commands that work on one problem: solve, critical-length, lemmas and milne."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from cases import InputError
from cases.model import from_settings
from harness.cli import options
from harness.cli.output import show

_SOLUTION_KEYS = (
    "status",
    "quenching_time",
    "quenching_location",
    "time",
    "steps",
    "x",
    "v",
    "v_t",
    "warnings",
)


def _require_own_method(converged: bool, solver: str) -> None:
    if converged and solver != "fast":
        raise InputError("--converged chooses its own method, so it cannot go with --solver reference")


@click.command()
@options.settings
@options.solver
@options.digits
@options.converged
@click.option("--plot", type=click.Path(path_type=Path), metavar="FILE", help="Draw the run as PNG, SVG or PDF.")
@options.as_json
def solve(solver: str, digits: int, converged: bool, plot: Path | None, as_json: bool, **settings: Any) -> None:
    """Solve one problem."""
    problem, scheme = from_settings(settings)
    _require_own_method(converged, solver)
    from harness.solver import driver

    sketch = None
    if plot:
        from harness.report.sketch import Sketch

        sketch = Sketch(plot)
    more: dict[str, Any] = {}
    if converged:
        from harness.continuum.converged import converged_solution

        result = converged_solution(problem, scheme)
        assert result.solution is not None
        solution = replace(result.solution, warnings=result.warnings)
        more = {"uncertainty": result.uncertainty, "method": result.method}
    elif solver == "reference":
        from harness.measure import precise

        solution, more = precise.solution(problem, scheme, digits, sketch.see_level if sketch else None)
        more["warnings"] = driver.warnings_on(problem, scheme, solution.status, float(solution.time))
    else:
        solution = driver.solve(problem, scheme, sketch.see_block if sketch else None)
    if sketch:
        sketch.save(problem, solution)
    show({key: getattr(solution, key) for key in _SOLUTION_KEYS} | more, as_json)


@click.command("critical-length")
@options.settings
@options.solver
@options.digits
@options.converged
@options.as_json
def critical_length(solver: str, digits: int, converged: bool, as_json: bool, **settings: Any) -> None:
    """Find the length a* beyond which no steady state exists."""
    problem, scheme = from_settings(settings | {"length": None})
    _require_own_method(converged, solver)
    from harness.solver import fold

    document: dict[str, Any]
    if converged:
        from harness.continuum.converged import converged_critical_length

        result = converged_critical_length(problem)
        document = {
            "critical_length": result.value,
            "uncertainty": result.uncertainty,
            "method": result.method,
            "warnings": result.warnings,
        }
    elif solver == "reference":
        from harness.measure import precise

        length = precise.critical_length(problem, scheme, digits)
        warnings = [fold.LOST] if length is None else fold.warnings_at(problem, scheme, float(length))
        document = {"critical_length": length, "warnings": warnings}
    else:
        found = fold.critical_length(problem, scheme)
        document = {"critical_length": found.length, "warnings": found.warnings}
    show(document, as_json)


@click.command()
@options.settings
@options.solver
@options.digits
@options.as_json
def lemmas(solver: str, digits: int, as_json: bool, **settings: Any) -> None:
    """Test Lemmas 3.1-3.3 on one matrix.

    With --solver reference the answers are certified.
    """
    problem, scheme = from_settings(settings)
    if solver == "fast":
        from harness.solver.matrices import examine_matrices

        report = examine_matrices(problem, scheme)
        show({**report.facts, "certified": False, **report.values}, as_json)
        return
    from reference.certificates.matrices import certify_matrices
    from reference.solver.spectrum import abscissa_of

    certificate = certify_matrices(problem, scheme, digits)
    values = {**certificate.values, "spectral_abscissa": abscissa_of(problem, scheme)}
    show(_facts(certificate, as_json) | values, as_json)


def _facts(certificate: Any, as_json: bool) -> dict[str, Any]:
    undecided = [name for name, fact in certificate.facts.items() if fact is None]
    facts = dict(certificate.facts) | ({} if as_json else dict.fromkeys(undecided, "undecided"))
    return facts | {"certified": certificate.certified, "undecided": undecided}


@click.command()
@options.settings
@options.solver
@options.digits
@options.as_json
def milne(solver: str, digits: int, as_json: bool, **settings: Any) -> None:
    """Estimate the orders of v and v_t in space.

    From L, 2L and 4L intervals: at --until, or without it as the mean over the last 20 common steps.
    """
    problem, scheme = from_settings(settings)
    from harness.measure import precise
    from harness.measure.milne import milne_orders

    orders = vars(milne_orders(problem, scheme)) if solver == "fast" else precise.orders(problem, scheme, digits)
    show({key: orders[key] for key in ("status", "order_v", "order_vt", "warnings")}, as_json)


COMMANDS = (solve, critical_length, lemmas, milne)
