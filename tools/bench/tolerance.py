"""How well the fast solver's T keeps to `tol`, on seeded random problems that quench. It is a part of the benchmark."""

import math
import random
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

import harness
from cases import Problem, Scheme
from harness.solver.operator import assemble

_COUNT, _SEED = 1000, 3
_TOLS, _TIGHT = (1e-4, 1e-6, 1e-8), 1e-11


def _draw(chance: random.Random) -> tuple[Problem, Scheme]:
    def between(low: float, high: float) -> float:
        return round(chance.uniform(low, high), 3)

    def scale(low: float, high: float) -> float:
        return round(math.exp(chance.uniform(math.log(low), math.log(high))), 3)

    shape = chance.choice(["1", "sin(pi*x/a)", "sin(3*pi*x/a)^8", f"exp(-(10*(x/a - {between(0.05, 0.95)}))^2)"])
    options: list[tuple[float, dict[str, Any]]] = [
        (0.5, {"theta": scale(0.2, 5)}),
        (0.25, {"kappa": scale(0.3, 3)}),
        (0.7, chance.choice([{"b": between(-2, 2)}] * 4 + [{"c": between(-2, 2)}, {"c": between(-20, 20)}])),
        (0.3, {"d_plus": between(0, 1), "d_minus": between(0.05, 1)}),
        (0.35, {"psi": f"{between(0, 0.9)}*kappa*{shape}"}),
        (0.15, {"profile": chance.choice(["x/a", "abs(2*x/a - 1)", "exp(2*(x/a - 1))", "(1 - x/a)^2"])}),
        (0.1, {"weight": chance.choice(["x/a", "1 + x/a", "sqrt(x/a)"])}),
        (0.07, {"forcing": chance.choice(["t/9", "0.3*sin(3*t)"])}),
    ]
    values = {key: value for share, option in options if chance.random() < share for key, value in option.items()}
    sigma = chance.choice([2, between(1.1, 2), between(1.5, 2)])
    problem = Problem(sigma, chance.choice([scale(1.2, 5), scale(0.5, 100)]), **values)
    intervals = chance.choice([25, 50, 100, 400 if sigma == 2 else 150])
    return problem, Scheme(intervals, convection=chance.choice(["forward", "upwind", "central"]))


def _errors(chance: random.Random) -> Iterator[tuple[bool, list[float]]]:
    """Yield whether S is free of negative entries off its diagonal, and the error of T in each of the tolerances."""
    while True:
        problem, scheme = _draw(chance)
        # A forcing that never lets v settle would be followed for a very long time.
        if harness.solve(problem, replace(scheme, tol=1e-3, until=50 * problem.time_scale)).status != "quenched":
            continue
        truth, *times = (harness.solve(problem, replace(scheme, tol=tol)).quenching_time for tol in (_TIGHT, *_TOLS))
        matrix = assemble(problem, scheme).dense()
        monotone = (matrix - np.diag(matrix.diagonal())).min() >= 0
        yield bool(monotone), [abs(time / truth - 1) / tol for time, tol in zip(times, _TOLS, strict=True)]


def tolerance() -> None:
    found = list(islice(_errors(random.Random(_SEED)), _COUNT))
    print(
        "| negative entries off the diagonal of S | problems | `tol` | median error, in `tol` | largest | above `tol` |"
    )
    print("|---|--:|--:|--:|--:|--:|")
    for kind, name in ((True, "none"), (False, "some")):
        errors = np.array([row for monotone, row in found if monotone == kind])
        for tol, column in zip(_TOLS, errors.T, strict=True):
            cells = f"{np.median(column):.2f} | {column.max():.1f} | {(column > 1).sum()}"
            print(f"| {name} | {len(column)} | {tol:.0e} | {cells} |", flush=True)
