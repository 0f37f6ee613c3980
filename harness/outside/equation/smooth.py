"""A solver under test on a manufactured solution, which is so smooth that even a low order can be judged sharply."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from cases import InputError, Problem
from cases.case import Case
from cases.errors import SolverError
from harness.continuum.truth import exact_truth
from harness.extrapolation.limit import Yardstick
from harness.outside.equation.gauges import Gauge
from harness.outside.equation.known import AgainstKnown
from harness.outside.equation.manufactured import Manufactured, manufactured_for
from harness.outside.equation.sequence import GridSequence, ask_on_grids
from harness.outside.equation.trial import Trial
from harness.outside.runs import OutsideRuns
from harness.results.result import FAIL, PASS, Result

_SOURCE = "manufactured solution"


@dataclass
class _Smooth(AgainstKnown):
    manufactured: Manufactured

    def _about(self, gauge: Gauge) -> str:
        return (
            f"The largest error of {gauge.about} on the manufactured problem, as a share of max v. Its solution is "
            f"v = {self.manufactured.formula}, with ξ = x/a{' and η = y/(aspect · a)' * (len(self._sides) > 1)}."
        )

    def _yardstick(self, name: str, grids: list[int]) -> Yardstick:
        """Nothing is singular, so the errors are a power series in h."""
        return replace(super()._yardstick(name, grids), smooth=True)

    def _delicate(self, intervals: int) -> bool:
        return Trial._delicate(self, intervals)


def smooth_trial(runs: OutsideRuns, problem: Problem) -> Trial | None:
    """Return the solver's runs on the manufactured problem, or None if it declines every forcing."""
    for steady in (False, True):
        made = manufactured_for(problem, runs.solver.order, steady)
        if sequence := ask_on_grids(runs, made.problem, made.until):
            return _Smooth(sequence, replace(exact_truth(made.problem, made.exact, made.until), source=_SOURCE), made)
    return None


def check(case: Case, runs: OutsideRuns) -> Iterator[Result]:
    try:
        trial = smooth_trial(runs, case.problem)
    except (SolverError, InputError) as error:
        yield Result.inconclusive(
            "all", f"the manufactured problem, whose forcing depends on x and t, was not solved: {error}"
        )
        return
    if trial is None:
        yield Result.not_applicable("all", "the solver under test answers `unsupported` to a forcing")
        return
    results = trial.results()
    if any(each.status == FAIL for each in results) and (key := _ignored(case, trial.sequence)):
        message = (
            f"the solver under test ignores {key}, which this case does not use but the manufactured solution needs"
        )
        yield Result.inconclusive("all", message)
        return
    yield from (each for each in results if each.status != PASS or each.quantity not in ("status", "time"))


def _ignored(case: Case, sequence: GridSequence) -> str | None:
    """Return a key that the case leaves at zero, and that makes no difference to the solver."""
    L, answer = min(sequence.answers.items())
    for key in ("forcing", "psi"):
        if getattr(case.problem, key) == "0" != getattr(sequence.problem, key):
            without = sequence.runs.attempt(sequence.scheme(L), replace(sequence.problem, **{key: 0}))
            if without and np.array_equal(without.v, answer.v):
                return key
    return None
