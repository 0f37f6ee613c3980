"""Judging a solver that runs in this process, so that its runs are shared between tests."""

from dataclasses import dataclass, replace
from functools import cache

import harness
from cases import Problem, Scheme
from cases.case import Case
from harness.measure.both import Solvers
from harness.outside.protocol import Answer, critical_as_answer
from harness.outside.runs import OutsideRuns
from harness.outside.solver import OutsideSolver
from harness.running.runner import run_check

CLASSICAL = Case("classical", Problem(length=2), Scheme(10))


@cache
def right(problem, scheme):
    if problem.length is None:
        return critical_as_answer(harness.critical_length(problem, scheme).critical_length)
    return Answer(**vars(harness.solve(problem, replace(scheme, tol=1e-6))))


def altered(name, change, right=right):
    """Return the right solver with `change(value, intervals)` in place of one of its numbers."""

    def solve(problem, scheme):
        answer = right(problem, scheme)
        value = getattr(answer, name)
        return answer if value is None else replace(answer, **{name: change(value, scheme.intervals)})

    return solve


def judged(solve, case, check="convergence", **options):
    @dataclass(frozen=True)
    class InProcess(OutsideSolver):
        def solve(self, problem, scheme):
            return solve(problem, scheme)

    solver = InProcess(**{"own_scheme": True, "supports": ("critical-length",)} | options)
    return {row.quantity: row for row in run_check(check, case, OutsideRuns(solver, Solvers(case)))}


def statuses(rows):
    return {row.status for row in rows.values()}
