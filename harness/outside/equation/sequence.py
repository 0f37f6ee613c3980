"""One question, put to a solver under test on ever finer grids."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from cases import Problem, Scheme, limits
from cases.expression import Expression
from harness.outside.equation.tuning import TUNING
from harness.outside.protocol import Answer
from harness.outside.runs import OutsideRuns

# Steps on the finest of the planned grids: for a run to its end, and for a run to a given time.
_STEPS_TO_END, _STEPS_TO_TIME = 2500, 1280
_MOST_MORE = 8
_TOL = 1e-8
# A time that is a whole number of steps is known only to one. Extrapolating from two and four times that step
# multiplies it.
_STEPS_OF_SLACK = 4


@dataclass
class GridSequence:
    """`template` has the step for the grid `anchor`. In a run to a given time it falls as h², and otherwise as h."""

    runs: OutsideRuns
    problem: Problem
    template: Scheme
    anchor: int
    quenches: bool
    answers: dict[int, Answer] = field(default_factory=dict)

    @property
    def grids(self) -> list[int]:
        return sorted(self.answers)

    @property
    def finest(self) -> Answer:
        return self.answers[max(self.answers)]

    def scheme(self, intervals: int) -> Scheme:
        tau, until, coarser = self.template.tau, self.template.until, self.anchor / intervals
        if tau is not None and until is not None and not self.quenches:
            tau = f"{float(until) / math.ceil(float(until) / float(tau) / coarser**2 - 1e-6):.15g}"
        elif tau is not None:
            tau = f"{float(tau) * coarser:.12g}"
        return replace(self.template, tau=tau, **self.grid(intervals))

    def grid(self, intervals: int) -> dict[str, Any]:
        """Return the keys of a grid with the case's own ratio between the two directions."""
        given = self.runs.ours.case.scheme
        in_y = given.intervals_y and max(2, round(intervals * given.intervals_y / given.intervals))
        return {"intervals": intervals, "intervals_y": in_y}

    def step(self, intervals: int) -> float:
        return float(self.scheme(intervals).tau or 0)

    def blur(self, intervals: int) -> float:
        """Return how far T may be off on a grid, because it falls between two steps."""
        return self._share_of_step * self.step(intervals)

    @property
    def slack(self) -> float:
        """How far that may put off the limit of T."""
        return _STEPS_OF_SLACK * self.blur(max(self.answers))

    @cached_property
    def _share_of_step(self) -> float:
        """Move the last step by a third and by two thirds of itself on a coarse grid, and see how far T follows."""
        L = next((L for L in self.grids if self.answers[L].quenching_time), None)
        if L is None or not (tau := self.step(L)):
            return 1.0
        time = self.answers[L].quenching_time

        def moved(step: float) -> float:
            other = self.runs.attempt(replace(self.scheme(L), tau=f"{step:.12g}"), self.problem)
            return abs(other.quenching_time - time) if other and other.quenching_time else math.inf

        if shift := max(moved(tau / (1 + third * tau / abs(time))) for third in (1 / 3, 2 / 3)):
            return min(1.0, 3 * shift / tau)
        # It either ignores tau, or rounds it to steps of its own.
        return float(moved(tau / 4) > 0)

    def asked(self) -> dict[Scheme, Answer]:
        return {self.scheme(L): self.answers[L] for L in self.grids}

    def again(self, **changes: Any) -> dict[int, Answer]:
        """Return the answers with these changes to each request, or none unless it gives them all."""
        answers = {L: self.runs.attempt(replace(self.scheme(L), **changes), self.problem) for L in self.grids}
        return {L: answer for L, answer in answers.items() if answer} if all(answers.values()) else {}

    def refine(self) -> bool:
        """Add one grid, twice as fine as planned, unless the user chose the grids or the solver cannot go on."""
        finer = 2 * self.anchor
        if self.runs.solver.grids or max(self.answers) != self.anchor:
            return False
        if answer := self.runs.attempt(self.scheme(finer), self.problem):
            self.answers[finer] = answer
        return answer is not None

    def remedy(self) -> str:
        grids, step = ",".join(str(2 * L) for L in self.grids[-4:]), self.step(self.anchor)
        steps = f", with a tau of {step / 4:.1g} in the case" if step and self.runs.solver.accuracy else ""
        return f"finer grids may decide, such as --grids {grids}{steps}"


def ask_on_grids(
    runs: OutsideRuns, problem: Problem, until: str | None, quenches_at: float | None = None, finest_only: bool = False
) -> GridSequence | None:
    """Ask on each grid, in the first form of request that the solver accepts on any."""
    grids = runs.solver.grids or TUNING[problem.domain].grids
    for template in templates(runs, problem, until, quenches_at):
        sequence = GridSequence(runs, problem, template, grids[-1], bool(quenches_at))
        for L in grids[::-1] if finest_only else grids:
            if answer := runs.solve(sequence.scheme(L), problem):
                sequence.answers[L] = answer
                if finest_only:
                    return sequence
        if sequence.answers:
            break
    else:
        return None
    if not runs.solver.grids and len(sequence.answers) < len(grids):
        # A solver that declines fine grids is probably of high order, and is served best by grids close together.
        closer = [round(sequence.grids[-1] / 2 ** (k / 2)) for k in range(len(grids))]
        found = {L: answer for L in closer if (answer := runs.attempt(sequence.scheme(L), problem))}
        sequence.answers = max(sequence.answers, found, key=len)
    return sequence


def templates(runs: OutsideRuns, problem: Problem, until: str | None, quenches_at: float | None) -> Iterator[Scheme]:
    """Yield the forms of a request, from the one that we prefer."""
    given = runs.ours.case.scheme
    # v is compared more closely under a stated accuracy, and the error of most steps goes as their square.
    more = min(max(math.sqrt(limits.DEFAULT_ACCURACY / runs.solver.tolerance), 1), _MOST_MORE)
    if quenches_at or until:
        step = quenches_at / _STEPS_TO_END if quenches_at else float(Expression(until)) / _STEPS_TO_TIME / more
        step = min(step, float(given.tau or step))
    else:
        step = float(given.tau or problem.time_scale / _STEPS_TO_END)
    steps = [None] if problem.sought else [step, None] if given.tau else [None, step]
    tol = max(min(float(given.tol), _TOL, runs.solver.tolerance / 100), limits.TOL[0])
    if not runs.solver.own_scheme:
        yield replace(given, tau=steps[0], adaptive=False, tol=tol, threshold=None, until=until)
        return
    # The paper's forward difference can have a growing mode, which is no fault of the solver.
    for convection in ("upwind" if given.convection == "forward" else given.convection, "forward"):
        for tau in steps:
            yield Scheme(tau=tau, tol=tol, convection=convection, until=until, stepping=given.stepping)
