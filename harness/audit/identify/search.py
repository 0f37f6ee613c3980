"""Which method gave these printed values, if any that we can run."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from cases.features import WIDER, Consumer
from cases.scheme import BACKWARD_EULER
from cases.settings import from_settings
from harness.audit.identify import wording
from harness.audit.identify.candidates import INTERVALS, THRESHOLDS, Choice, Target, grids, grids_between, steppings
from harness.audit.identify.chance import chance
from harness.audit.identify.race import Race, Runner
from harness.audit.identify.runs import Runs
from harness.audit.identify.screen import PROBES, leads, probes_first
from harness.audit.printed.reading import ANY_STEP
from harness.results.audit import Method, Search

IDENTIFY = Consumer("--identify", WIDER)
# A method is named only if the chance of an accident is below this.
LEVEL = 1e-3
_RUNNERS_UP = 3
# The grids between the listed ones get this share of the work that those got.
_SECOND_BUDGET = 0.35
# A runner-up is taken through all the rows if that costs no more than this.
_AFFORDABLE = 2.0
# A critical length comes from a search with a tolerance of its own, so its last digit may be one off.
_EXACT, _ONE_OFF = 0.5, 1.5


def identify(series: str, targets: Sequence[Target], runs: Runs) -> tuple[Search, list[float]]:
    """Return the outcome, and if a method is named, what it gives for each target."""
    for each in targets:
        IDENTIFY.require(each.problem, from_settings(ANY_STEP | dict(each.fixed))[1])
    order = probes_first(targets)
    for within in (_EXACT, _ONE_OFF)[: 1 if all(each.timed for each in targets) else 2]:
        search, values = _Search([targets[k] for k in order], runs, within).outcome(series)
        if search.method:
            return search, [values[k] for k in np.argsort(order)]
    return search, []


class _Search:
    """Races the listed grids, and then the others near those that did best."""

    def __init__(self, targets: Sequence[Target], runs: Runs, within: float) -> None:
        self._targets, self._within = targets, within
        listed, (self._steppings, every) = grids(targets), steppings(targets)
        stops = 2 * len({each for target in targets for each in target.thresholds})
        readings = 1 if all(each.timed for each in targets) else 2
        stepless = not any("tau" in each.settings(self._steppings[0].keys) for each in targets)
        self._candidates = readings * len(listed) * ((every - stepless) * stops + stepless)
        self._race, self._runners, self._spare = Race(targets, runs, within), list[Runner](), list[Runner]()
        self._enter(listed, runs)
        self._unfinished = self._race.run(self._runners)
        best = self._race.best(self._runners)
        leaders = {each.lead.grid.keys["convection"]: each.lead.grid for each in reversed(self._ranked(None))}
        around = [best.lead.grid] if best else list(leaders.values())
        if perfect := best is not None and not best.misses:
            equals = {each.lead.stepping for each in self._runners if each.matched == len(targets)}
            self._steppings = [each for each in self._steppings if each in equals]
        if between := grids_between(targets, around, coarse=not perfect):
            self._enter(between, runs)
            self._unfinished = self._race.run(self._runners, _SECOND_BUDGET)

    def _enter(self, choices: Sequence[Choice], runs: Runs) -> None:
        possible, others = leads(self._targets[:PROBES], choices, self._steppings, runs, self._within)
        # The most usual of equals stands for them.
        rank = {each: k for some in (choices, self._steppings) for k, each in enumerate(some)}
        self._runners += map(Runner, sorted(possible, key=lambda each: (rank[each.grid], rank[each.stepping])))
        self._spare += map(Runner, others[:_RUNNERS_UP])

    def outcome(self, series: str) -> tuple[Search, list[float]]:
        unfinished, candidates = len(self._unfinished), self._candidates
        if best := self._race.best(self._runners):
            if best.lead.grid.unlikely:
                candidates = candidates * (max(INTERVALS) - min(INTERVALS)) // len(INTERVALS)
            values, method = np.array(best.values)[:, best.counts.argmax()], self._method(best)
            accident, on_its_steps = (
                chance(self._targets, values, best.matched, candidates, self._within, step)
                for step in (0.0, method.settings.get("tau") or 0.0)
            )
            if accident < LEVEL:
                method = replace(method, chance=accident, undecided=self._undecided(), step_alone=on_its_steps >= LEVEL)
                finding = wording.found(method, candidates, unfinished)
                return Search(series, method, self._runners_up(best), candidates, finding), list(values)
        others = self._runners_up(None)
        finding = wording.not_found(next(iter(others), None), best is not None, candidates, unfinished)
        return Search(series, None, others, candidates, finding), []

    def _ranked(self, but: Runner | None) -> list[Runner]:
        ranked = sorted((each for each in self._runners if each is not but), key=lambda e: e.promise, reverse=True)
        return [*ranked, *sorted(self._spare, key=lambda each: each.lead.strain)]

    def _runners_up(self, best: Runner | None) -> list[Method]:
        rows, chosen = len(self._targets), self._ranked(best)[:_RUNNERS_UP]
        self._race.advance(
            {each: rows if self._race.cost(each, rows) < _AFFORDABLE else max(each.done, 1) for each in chosen}
        )
        return [self._method(each) for each in sorted(chosen, key=lambda each: -each.matched)]

    def _method(self, runner: Runner) -> Method:
        settings = next(self._spellings(runner, [int(runner.counts.argmax())]))
        spacing, before = settings.pop("spacing", None), settings.pop("one_step_before", False)
        method = Method(settings, runner.matched, runner.done, self._within, spacing, before)
        return replace(method, description=wording.described(method))

    def _undecided(self) -> dict[str, list[Any]]:
        allowed, rows = self._race.allowed(self._runners), len(self._targets)
        seen: dict[str, set[Any]] = {}
        for runner in (*(each for each in self._runners if each.done == rows), *self._unfinished):
            stops = np.flatnonzero(runner.done - runner.counts <= allowed)
            for settings in self._spellings(runner, list(stops)):
                for key, value in settings.items():
                    seen.setdefault(key, set()).add(value)
        several = {key for key, values in seen.items() if len(values) > 1}
        several |= {"intervals", "spacing"} if seen.keys() >= {"intervals", "spacing"} else set()
        return {key: sorted(values, key=lambda each: each or 0) for key, values in seen.items() if key in several}

    def _spellings(self, runner: Runner, stops: Sequence[int]) -> Iterator[dict[str, Any]]:
        """Yield the settings of a runner, as they are reported. A key that differs from row to row is left out."""
        fixed = [dict(each.fixed) for each in self._targets]
        given = {key: {each[key] for each in fixed} for key in fixed[0] if all(key in each for each in fixed)}
        timed = any(each.timed for each in self._targets)
        for grid, stepping, stop in product(runner.lead.grid.spellings, runner.lead.stepping.spellings, stops):
            settings = {**stepping, **grid, "threshold": THRESHOLDS[stop // 2], "one_step_before": bool(stop % 2)}
            settings |= {key: next(iter(values)) for key, values in given.items()}
            idle = {key for key, values in given.items() if len(values) > 1}
            idle |= {"spacing"} if "intervals" in given else set()
            if not timed or settings["tau"] is None:
                idle |= {"stepping", "source", "threshold", "one_step_before", *["tau"] * (not timed)}
            elif settings["stepping"] == BACKWARD_EULER:
                idle.add("source")
            numbers = {key: float(settings[key]) for key in ("tau", "threshold", "spacing") if settings.get(key)}
            yield {key: value for key, value in (settings | numbers).items() if key not in idle}
