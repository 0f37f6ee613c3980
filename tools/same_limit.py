"""Show that meshes which impose v(0) = 0 approach the converged values of a problem that loses that condition.

Usage: python -m tools.same_limit
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import harness
from cases import Problem, Scheme
from tools.truths import graded, nodal

PROBLEM = Problem(1.55, b=0.4)
# T is taken on the longer interval, and v on the shorter one at this time.
LONG, SHORT, UNTIL = 2, 1, 0.2
QUANTITIES = ("a*", "T", "v(0⁺)")
_INTERVALS = (128, 256, 512, 1024, 2048)
_GRADINGS = (3, 5, 8)
_CELLS = 400


def converged(problem: Problem, quantity: str) -> Any:
    if quantity == "a*":
        return harness.converged(problem).critical_length
    if quantity == "T":
        return harness.converged(replace(problem, length=LONG)).quenching_time
    return harness.converged(replace(problem, length=SHORT), Scheme(until=UNTIL)).v_at_left_end


def on_uniform_grid(problem: Problem, quantity: str, intervals: int) -> float:
    """Return the scheme's value, converged in time. For v(0⁺) it is v at the first node."""
    scheme = Scheme(intervals, tol=1e-7, convection="upwind")
    if quantity == "a*":
        return harness.critical_length(problem, scheme).critical_length
    if quantity == "T":
        return harness.solve(replace(problem, length=LONG), scheme).quenching_time
    return harness.solve(replace(problem, length=SHORT), replace(scheme, until=UNTIL)).v[1]


def on_graded_mesh(problem: Problem, quantity: str, cells: int, grading: int) -> float:
    """Return the value from graded volumes. a* and T are extrapolated from this many cells and half as many."""

    def value(count: int) -> float:
        if quantity == "a*":
            return graded.critical_length(problem, count, grading)
        long = replace(problem, length=LONG)
        return nodal.evolve(long, graded.model(long, count, grading), None).quenching_time

    if quantity in ("a*", "T"):
        return (4 * value(cells) - value(cells // 2)) / 3
    short = replace(problem, length=SHORT)
    return nodal.evolve(short, graded.model(short, cells, grading), UNTIL).v[0]


def order(errors: Sequence[float]) -> float:
    return math.log2(errors[-2] / errors[-1])


def main() -> None:
    limits = [converged(PROBLEM, quantity) for quantity in QUANTITIES]

    def row(name: str, values: Sequence[float], form: str) -> None:
        print(f"| {name} | {' | '.join(format(value, form) for value in values)} |".replace("-", "−"), flush=True)

    print(f"| | {' | '.join(QUANTITIES)} |\n|---|--:|--:|--:|".replace("*", "\\*"))
    row("the converged value", limits, ".7f")
    pairs = list(zip(QUANTITIES, limits, strict=True))
    errors = [[on_uniform_grid(PROBLEM, name, count) - limit for name, limit in pairs] for count in _INTERVALS]
    for count, each in zip(_INTERVALS[::2], errors[::2], strict=True):
        row(f"error of the scheme, L = {count}", each, ".1e")
    row("its order on the two finest grids", [order(each) for each in zip(*errors, strict=True)], ".2f")
    for grading in _GRADINGS:
        found = [on_graded_mesh(PROBLEM, name, _CELLS, grading) - limit for name, limit in pairs]
        row(f"error of finite volumes, graded like s^{grading}", found, ".1e")


if __name__ == "__main__":
    main()
