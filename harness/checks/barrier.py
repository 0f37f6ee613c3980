"""A strong flow towards x = 0 prevents quenching: at σ = 2, v stays below w = κ (1 − x²/a²)/2.

For c = b/x and d = d₊ + d₋, the linear terms map w to −κ (d + b)/a², and p(w) ≤ p(κ/2). So w is a supersolution,
of the equation and of the scheme, once κ (d + b)/a² ≥ p(κ/2).
"""

from collections.abc import Iterator
from dataclasses import replace

from cases import Problem
from cases.case import Case
from harness.measure.both import Solvers
from harness.results.result import FAIL, PASS, Result, at_least


def check(case: Case, solvers: Solvers) -> Iterator[Result]:
    problem = case.problem
    if not _is_supersolution(problem):
        why = "it needs sigma = 2, constant diffusion, psi = 0, no forcing and a large enough b"
        yield Result.not_applicable("room_below_barrier", why)
        return
    solution, kappa = solvers.run[0], problem.nonlinearity.limit
    room = (kappa * (1 - (solution.x / problem.parameters["length"]) ** 2) / 2 - solution.v)[1:-1]
    message = (
        f"at a = {problem.length} and b = {problem.b} the run is {solution.status} at max v = {solution.v.max():.3f}, "
        f"and for this and every larger b a supersolution keeps v below {kappa / 2:g}, so nothing quenches"
    )
    result = at_least("room_below_barrier", float(room.min()), 0, message=message, source="theory")
    if result.status == PASS and solution.status not in ("steady", "quenched"):
        result = Result.inconclusive("room_below_barrier", f"the run is {solution.status} before it has settled")
    yield replace(result, status=FAIL) if solution.status == "quenched" else result


def _is_supersolution(problem: Problem) -> bool:
    given, diffusion = problem.parameters, (problem.d_plus, problem.d_minus)
    plain = given["sigma"] == 2 and problem.psi == problem.forcing == "0" and not any(d.names for d in diffusion)
    if not plain or given.get("b", 0) <= 0:
        return False
    g = problem.nonlinearity
    pull = g.limit * (sum(map(float, diffusion)) + given["b"]) / given["length"] ** 2
    return pull >= g.value(g.limit / 2)
