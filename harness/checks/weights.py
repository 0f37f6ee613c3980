"""The properties (2.4) of the Grünwald weights, in both solvers."""

from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import Any

from cases.case import Case
from harness.measure.both import Solvers
from harness.results.result import Result, at_least
from harness.solver import operator
from harness.solver.parts import EPSILON
from reference.arithmetic import sums
from reference.arithmetic.precision import DIGITS, Precision

_MOST_WEIGHTS = 1024


def check(case: Case, solvers: Solvers) -> Iterator[Result]:
    problem, margins = case.problem, []
    count = min(max(problem.layout(case.scheme).intervals), _MOST_WEIGHTS) + 2
    for key in (axis.key("sigma") for axis in problem.axes):
        sigma, precise = problem.parameters[key], Precision(problem, DIGITS).parameters[key]
        margins.append(_least_margin(operator.grunwald_weights(sigma, count).tolist(), sigma, "fast"))
        margins.append(_least_margin(sums.grunwald(precise, count), precise, "reference"))
    (margin, where), noise = min(margins), count * EPSILON
    message = f"first values, signs, order and partial sums of z_0 … z_{count - 1}"
    yield at_least("weights", margin, 0, noise, message=message, source="(2.4)", where=where)


def _least_margin(z: Sequence[Any], sigma: Any, solver: str) -> tuple[float, str]:
    margins = {
        "z_0 = 1": -abs(z[0] - 1),
        "z_1 = −σ": -abs(z[1] + sigma),
        "z_2 = σ(σ − 1)/2": -abs(z[2] - sigma * (sigma - 1) / 2),
        "z_2 ≤ 1": 1 - z[2],
    }
    for K, total in list(enumerate(accumulate(z)))[1:]:
        margins[f"sum to {K} ≤ 0"] = -total
        # The sum is (1 − σ) Π_{j=2..K} (1 − σ/j), so it tends to zero at least this fast.
        margins[f"sum to {K} → 0"] = total + (sigma - 1) * (2 / (K + 1 + 0 * sigma)) ** sigma
        if K > 2:
            margins[f"z_{K - 1} ≥ z_{K} ≥ 0"] = min(z[K - 1] - z[K], z[K])
    where = min(margins, key=lambda name: margins[name] if margins[name] == margins[name] else -1e300)
    return float(margins[where]), f"{where} ({solver})"
