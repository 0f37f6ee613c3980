"""Running the candidates row by row, those with the fewest misses first, until the best and its equals are known."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from cases.numerics.arrays import FloatArray
from harness.audit.identify.candidates import EXPLAINS, Target
from harness.audit.identify.runs import Request, Runs, request
from harness.audit.identify.screen import Lead

# In the seconds that `Request` estimates: the work of one round, and of a search for each row of the table.
_ROUND, _BUDGET_A_ROW, _LEAST_BUDGET = 1.5, 0.7, 14.0
# A candidate that has missed this many rows, and more than it has matched, is given up.
_HOPELESS = 3


@dataclass(eq=False)
class Runner:
    """A candidate with what it gives on the first rows: a value a stop, and whether that is the printed one."""

    lead: Lead
    values: list[FloatArray] = field(default_factory=list)
    hits: list[np.ndarray] = field(default_factory=list)

    @property
    def done(self) -> int:
        return len(self.hits)

    @property
    def counts(self) -> np.ndarray:
        return np.sum(self.hits, axis=0) if self.hits else np.zeros(1, int)

    @property
    def matched(self) -> int:
        return int(self.counts.max())

    @property
    def misses(self) -> int:
        return self.done - self.matched

    @property
    def promise(self) -> tuple[float, float]:
        """The share of rows that it may be expected to match, and then its nearness on the probes."""
        return self.matched / (self.done + _HOPELESS), -self.lead.strain

    @property
    def handicap(self) -> float:
        return max(self.misses, self.lead.misses) - self.matched / 3 + self.lead.stepping.unlikely


class Race:
    def __init__(self, targets: Sequence[Target], runs: Runs, within: float) -> None:
        self.targets, self._runs, self._within = targets, runs, within
        self._needed = math.ceil(EXPLAINS * len(targets))

    def run(self, runners: Sequence[Runner], share: float = 1.0) -> list[Runner]:
        """Return the runners that are neither finished nor ruled out when this share of the budget is spent."""
        limit = self._runs.seconds + share * max(_LEAST_BUDGET, _BUDGET_A_ROW * len(self.targets))
        while (waiting := self._waiting(runners)) and self._runs.seconds < limit:
            batch, cost = dict[Runner, int](), 0.0
            # Once nothing can do better, what is left is to rule out as many as possible.
            if settled := self.allowed(runners) == 0 and self.best(runners) is not None:
                waiting.sort(key=lambda each: (each.done + 1) * self.cost(each, each.done + 1))
            for runner in waiting:
                more = 1 if settled else max(runner.matched - runner.misses, 1)
                batch[runner] = min(runner.done + more, len(self.targets))
                if (cost := cost + self.cost(runner, batch[runner])) > _ROUND:
                    break
            self.advance(batch)
        leader = max(waiting, key=lambda each: each.matched - each.misses, default=None)
        if leader and leader.matched >= _HOPELESS * max(leader.misses, 1) and self.best(runners) is None:
            self.advance({leader: len(self.targets)})
        # Of equals the first is named, so one that comes before the best must have its turn.
        if best := self.best(runners):
            earlier = (each for each in runners[: runners.index(best)] if each.matched > 1 and not each.misses)
            self.advance({each: len(self.targets) for each in islice(earlier, 1)})
        return self._waiting(runners)

    def best(self, runners: Sequence[Runner]) -> Runner | None:
        """Return the first of the finished runners that match most, if that is enough. An odd grid needs two more."""
        finished = (each for each in runners if each.done == len(self.targets) and each.matched >= self._needed)
        return max(finished, key=lambda each: each.matched - each.lead.grid.unlikely, default=None)

    def allowed(self, runners: Sequence[Runner]) -> int:
        """Return the misses that still count as equal. Where the best misses some rows, as many more prove little."""
        best = self.best(runners)
        return min(len(self.targets) - self._needed, 2 * best.misses if best else len(self.targets))

    def cost(self, runner: Runner, rows: int) -> float:
        return self._runs.cost(self._requests(runner, rows))

    def advance(self, rows: dict[Runner, int]) -> None:
        asked = [(runner, each) for runner, count in rows.items() for each in self._requests(runner, count)]
        for (runner, each), end in zip(asked, self._runs.make(each for _, each in asked), strict=True):
            target = self.targets[runner.done]
            values = np.full(end.times.size, end.value) if each.scheme.tau is None else end.times.ravel()
            units = 0.5 if target.timed else self._within
            runner.values.append(values)
            runner.hits.append(np.abs(values - target.value) <= (units + 1e-6) * target.unit)

    def _requests(self, runner: Runner, rows: int) -> list[Request]:
        keys = {**runner.lead.grid.keys, **runner.lead.stepping.keys}
        return [request(each, keys) for each in self.targets[runner.done : rows]]

    def _waiting(self, runners: Sequence[Runner]) -> list[Runner]:
        allowed = self.allowed(runners)
        waiting = [
            each
            for each in runners
            if each.done < len(self.targets)
            and max(each.misses, each.lead.misses) <= allowed
            and not (each.misses >= _HOPELESS and each.misses > each.matched)
        ]
        # A second of work counts as a miss, so that the budget goes to many candidates.
        return sorted(waiting, key=lambda e: (e.handicap + round(self.cost(e, e.done + 1), 1), e.lead.strain))
