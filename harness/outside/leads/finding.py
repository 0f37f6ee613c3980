"""The lead for each failure of a solver under test: the first of several searches that finds one."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from cases import InputError, Problem
from cases.case import Case
from cases.errors import SolverError, cause_of
from harness.outside.equation import in_time
from harness.outside.equation.convergence import trials_of
from harness.outside.equation.halving import halved
from harness.outside.equation.manufactured import binary_time, manufactured_for
from harness.outside.equation.smooth import smooth_trial
from harness.outside.equation.trial import Trial
from harness.outside.leads import signatures
from harness.outside.leads.caputo import solves_caputo
from harness.outside.leads.fitting import Fits
from harness.outside.leads.isolation import Chain, isolated, plainest, without_source
from harness.outside.leads.mistakes import frozen_keys
from harness.outside.leads.signatures import Rows
from harness.outside.process import TimedOut
from harness.outside.resolution import BLUNTEST
from harness.outside.runs import OutsideRuns
from harness.results.result import FAIL, INCONCLUSIVE, PASS, Result, led

_OF_VALUES = ("convergence", "companion")
# The manufactured problem has its own of these.
_INPUTS = ("psi", "forcing")
StatusOn = Callable[[Problem], str | None]


def explained(check: str, case: Case, runs: OutsideRuns, results: Sequence[Result]) -> list[Result]:
    """Return the results of one check, with a lead on each failure for which one is found."""
    if runs.solver.exact_only or check not in (*_OF_VALUES, "time-order"):
        return list(results)
    return [
        led(row, lead) if row.status == FAIL and not row.lead and (lead := _lead(check, case, runs, row)) else row
        for row in results
    ]


def _lead(check: str, case: Case, runs: OutsideRuns, row: Result) -> str | None:
    """A case has one lead for its values. A wrong value has no order, so that lead serves for the order too."""
    search = _Search(case, runs.for_probing())
    kinds = ["in_time"] if check == "time-order" else ["of_values", *["of_order"] * row.quantity.startswith("order")]
    for kind in kinds:
        if kind not in runs.leads:
            try:
                runs.leads[kind] = next(filter(None, getattr(search, kind)()), None)
            except (SolverError, InputError):
                runs.leads[kind] = None
            except Exception as error:
                # The failure itself stands, and must not be lost with the search.
                runs.leads[kind] = f"the search for a lead broke down: {cause_of(error)}"
        if runs.leads[kind]:
            return runs.leads[kind]
    return None


def _rows(*trials: Trial | None) -> Rows:
    """Return the results by quantity. Of two, the one that fails counts."""
    rows = [row for trial in trials if trial for row in trial.judged()]
    return {row.quantity: row for row in sorted(rows, key=lambda row: row.status == FAIL)}


def _is_wrong(rows: Rows) -> bool:
    return any(row.status == FAIL and not name.startswith("order") for name, row in rows.items())


class _Search:
    def __init__(self, case: Case, runs: OutsideRuns) -> None:
        self._case, self._runs = case, runs

    @cached_property
    def _trials(self) -> list[Trial]:
        with suppress(SolverError):
            return (
                [each.refined() for each in trials_of(self._case, self._runs)] if self._runs.solver.own_scheme else []
            )
        return []

    @cached_property
    def _smooth(self) -> Trial | None:
        with suppress(SolverError, InputError):
            trial = None if self._case.problem.sought else smooth_trial(self._runs, self._case.problem)
            return trial.refined() if trial else None
        return None

    def of_values(self) -> Iterator[str | None]:
        problem, trials = self._case.problem, self._trials
        for trial in trials if _is_wrong(rows := _rows(*trials)) and not problem.sought else ():
            yield from signatures.of_request(trial)
        made = _rows(smooth := self._smooth)
        groups = [group for group, its in ((trials, rows), ([smooth], made)) if _is_wrong(its)]
        if not groups:
            return
        if smooth and _is_wrong(made):
            yield from signatures.of_request(smooth)
        fits = [_fits([trial for trial in group if trial]) for group in groups]
        if trials and not _is_wrong(made) and "v" in rows and rows["v"].status != FAIL:
            yield from signatures.of_steps(trials[0])
            yield from signatures.of_ending(trials[0], rows)
        # The manufactured solution is the sharper, so it is tried first if it fails.
        yield from (each.mistake() for each in reversed(fits))
        if _is_wrong(rows):
            yield from signatures.of_blindness(trials[-1], problem)
            yield from signatures.of_steps(trials[0])
        if not _is_wrong(made) and solves_caputo(self._runs, problem):
            yield "it solves the problem with Caputo's derivatives in space, not those of Riemann and Liouville"
        # A gross mistake may make the manufactured solution quench, which leaves no v to fit.
        yield max(reversed(fits), key=lambda each: each.has_profile).factor()
        if smooth and _is_wrong(made):
            yield from signatures.of_ends(smooth)
            status_on = _safely(lambda other: _status(self._made(other), "v"))
            yield self._cured("the error goes away", status_on)
            if _status(rows, "v") == PASS and problem.forcing == "0":
                yield "only the manufactured problem fails, which alone has a forcing and is judged up to the ends"
            yield self._uncured("it tends to a wrong v", status_on)
        elif trials:
            name = next(name for name in ("v", *rows) if _status(rows, name) == FAIL)
            status_on = _safely(lambda other: _status(self._own(other, name), name))
            yield self._cured("the error goes away", status_on, *([(f"without {key}", {key: 0})] for key in _INPUTS))

    def of_order(self) -> Iterator[str | None]:
        if _status(_rows(self._smooth), "order") == FAIL:
            status_on = _safely(lambda other: _status(self._made(other), "order"))
            yield self._cured("it misses the order in space, but attains it", status_on)
            yield self._uncured("it misses the order in space", status_on)

    def in_time(self) -> Iterator[str | None]:
        problem, order = self._case.problem, self._runs.solver.order

        def status(other: Problem, until: str) -> str | None:
            if not (found := halved(self._runs, other, until)).runs:
                return None
            # The least θ leaves a trace of the source, which keeps the order from settling. A cure need not settle.
            return PASS if in_time.reaches_order(found, self._runs) else in_time.judged(found, self._runs).status

        @_safely
        def status_on(other: Problem) -> str | None:
            made = manufactured_for(other, order, steady=False, curved=True)
            return status(made.problem, made.until)

        yield self._cured("it misses the order in time, but attains it", status_on, without_source(problem))
        # From its own ψ this solution would stay where it starts.
        steady = manufactured_for(replace(problem, **frozen_keys(problem)), order, steady=True)
        if status(replace(steady.problem, psi=f"0.9*({steady.problem.psi})"), binary_time(float(steady.until))) == PASS:
            yield (
                "it misses the order in time, but attains it if no term depends on t, so it takes one at the wrong time"
            )
        yield self._uncured("it misses the order in time", status_on)

    def _cured(self, lead: str, status_on: StatusOn, *more: Chain) -> str | None:
        words = isolated(self._case.problem, status_on, more)
        return f"{lead} {words}" if words else None

    def _uncured(self, fault: str, status_on: StatusOn) -> str | None:
        fails = status_on(plainest(self._case.problem)) == FAIL
        return (
            f"{fault} on the plainest problem too, with σ = 2 and every coefficient at its default" if fails else None
        )

    def _made(self, problem: Problem) -> Rows:
        return _rows(smooth_trial(self._runs, problem))

    def _own(self, problem: Problem, name: str) -> Rows:
        trials = trials_of(replace(self._case, problem=problem, exact=None), self._runs)
        return _rows(*trials[-1:] if name == "v" else trials[:1])


def _status(rows: Rows, name: str) -> str | None:
    """A cure need not be sure enough for a stated accuracy. It is none if its error levels off or it has no number."""
    if (row := rows.get(name)) is None:
        return None
    within = row.status == INCONCLUSIVE and (row.margin or 0) > 0 and (row.resolution or 1) <= BLUNTEST
    if row.status != PASS and not within:
        return row.status
    return None if row.levels_off or row.computed is None else PASS


def _fits(trials: Sequence[Trial]) -> Fits:
    return Fits(trials[0].sequence.problem, [each.sequence.asked() for each in trials], [each.truth for each in trials])


def _safely(status_on: StatusOn) -> StatusOn:
    """A plainer problem that the solver cannot solve shows nothing. One on which it hangs ends the search."""

    def safe(problem: Problem) -> str | None:
        try:
            return status_on(problem)
        except TimedOut:
            raise
        except (SolverError, InputError):
            return None

    return safe
