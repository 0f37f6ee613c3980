"""Measure how often each method's error bar contains a truth that is known by other means.

Usage: python -m tools.error_bars
"""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

from cases import Problem, Scheme
from harness.continuum import estimates, finite_volume, jacobi, nodal
from harness.continuum.converged import converged_critical_length, converged_solution
from harness.running.parallel import Workers
from tools.truths import length_by_quadrature, length_by_series


@dataclass(frozen=True)
class Trial:
    """`truth` says how the answer is known; `only_grids` forces the general method."""

    quantity: str
    problem: Problem
    truth: str
    only_grids: bool = False


def trials() -> Iterator[Trial]:
    length: float
    for theta, only_grids in product((0.5, 0.75, 1, 1.5, 2, 3, 5), (False, True)):
        yield Trial("a*", Problem(theta=theta), "quadrature", only_grids)
    for theta, b in product((0.5, 1, 2), (-0.9, -0.4, 0.4, 0.9)):
        yield Trial("a*", Problem(theta=theta, b=b), "Taylor series")
    for theta, b in product((0.5, 1, 2), (-2, -1.2)):
        yield Trial("a*", Problem(theta=theta, b=b), "finer finite volumes")
    for sigma, theta in product((1.55, 1.7, 1.9), (0.5, 1, 2)):
        yield Trial("a*", Problem(sigma, theta=theta), "finer Jacobi")
        yield Trial("a*", Problem(sigma, theta=theta), "finer Jacobi", True)
    for theta, b in product((0.5, 2), (-2, -0.9, -0.4, 0.2, 0.4, 0.7, 0.9, 0.95)):
        yield Trial("a*", Problem(theta=theta, b=b), "finer finite volumes", True)
    for theta, b in product((0.5, 1, 2), (-0.4, 0.5)):
        yield Trial("T", Problem(length=30, theta=theta, b=b), "limit for long intervals")
    for length, theta in product((2, 3), (0.5, 1, 2)):
        yield Trial("T", Problem(length=length, theta=theta), "finer Jacobi")
    for sigma, length in product((1.55, 1.7, 1.9), (1.8, 3)):
        yield Trial("T", Problem(sigma, length), "finer Jacobi")
        yield Trial("T", Problem(sigma, length), "finer Jacobi", True)
    for length, b, only_grids in product((2.2, 3), (-2, -0.9, -0.4, 0.4, 0.7, 0.9), (False, True)):
        yield Trial("T", Problem(length=length, b=b), "finer finite volumes", only_grids)


def truth_of(trial: Trial) -> float:
    problem = trial.problem
    if trial.truth == "quadrature":
        return length_by_quadrature(float(problem.theta))
    if trial.truth == "Taylor series":
        return length_by_series(problem.parameters["theta"], problem.parameters["b"])
    if trial.truth == "limit for long intervals":
        return problem.time_scale

    def value(model: nodal.NodalModel) -> float:
        return (
            nodal.fold(problem, model) if trial.quantity == "a*" else nodal.evolve(problem, model, None).quenching_time
        )

    if trial.truth == "finer Jacobi":
        return value(jacobi.model(problem, 901))
    values = [value(finite_volume.model(problem, cells)) for cells in (1000, 2000, 4000, 8000)]
    return estimates.second_order(values, 0).value or 0.0


def measure(trial: Trial) -> tuple[str, float | None, float, float]:
    """Return the method, its error bar, its true error and its seconds."""
    start = time.perf_counter()
    if trial.quantity == "a*":
        result = converged_critical_length(trial.problem, trial.only_grids)
    else:
        result = converged_solution(trial.problem, Scheme(), trial.only_grids)
    seconds = time.perf_counter() - start
    return result.method, result.uncertainty, abs((result.value or 0) - truth_of(trial)), seconds


def main() -> None:
    groups: dict[tuple[str, ...], list[tuple[float | None, float, float]]] = {}
    for trial, (method, bar, error, seconds) in Workers().map(
        measure, list(trials()), lambda *_: ("lost", None, 0.0, 0.0)
    ):
        groups.setdefault((trial.quantity, method, trial.truth), []).append((bar, error, seconds))
        if bar is None or error > bar:
            print(
                f"{'no bar' if bar is None else 'missed'}: {trial.quantity} of {trial.problem.parameters} "
                f"by {method}: error {error:.2e}, bar {bar}"
            )
    print(
        "| quantity | method | truth from | inside the bar | widest bar | worst error / bar | slowest |\n"
        "|---|---|---|--:|--:|--:|--:|"
    )
    for key, rows in sorted(groups.items()):
        barred = [(bar, error) for bar, error, _ in rows if bar]
        inside = f"{sum(error <= bar for bar, error in barred)} of {len(barred)}"
        widest, worst = max(bar for bar, _ in barred), max(error / bar for bar, error in barred)
        print(f"| {' | '.join(key)} | {inside} | {widest:.0e} | {worst:.2f} | {max(row[2] for row in rows):.1f} s |")


if __name__ == "__main__":
    main()
