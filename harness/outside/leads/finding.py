"""The lead for each failure of a solver under test: the first of several searches that finds one."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from cases import InputError, Problem
from cases.case import Case
from cases.errors import SolverError
from harness.outside.equation import in_time
from harness.outside.equation.convergence import trials_of
from harness.outside.equation.halving import halved
from harness.outside.equation.manufactured import binary_time, manufactured_for
from harness.outside.equation.smooth import smooth_trial
from harness.outside.equation.trial import Trial
from harness.outside.leads import signatures
from harness.outside.leads.caputo import solves_caputo
from harness.outside.leads.fitting import Fits
from harness.outside.leads.isolation import isolated, without_source
from harness.outside.leads.signatures import Rows, is_right
from harness.outside.process import TimedOut
from harness.outside.runs import OutsideRuns
from harness.results.result import FAIL, PASS, Result, led

_OF_VALUES = ("convergence", "companion")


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
            runs.leads[kind] = None
            with suppress(SolverError, InputError):
                runs.leads[kind] = next(filter(None, getattr(search, kind)()), None)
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
        problem, trials, smooth = self._case.problem, self._trials, self._smooth
        rows, made = _rows(*trials), _rows(smooth)
        groups = [group for group, its in ((trials, rows), ([smooth], made)) if _is_wrong(its)]
        if not groups:
            return
        for trial in () if problem.sought else (trial for group in groups for trial in group if trial):
            yield from signatures.of_request(trial)
        fits = [_fits([trial for trial in group if trial]) for group in groups]
        if trials and is_right(rows, "v") and not _is_wrong(made):
            yield from signatures.of_steps(trials[0])
            yield from signatures.of_ending(trials[0], rows)
        # The manufactured solution is the sharper, so it is tried first if it fails.
        yield fits[-1].mistake()
        if _is_wrong(rows):
            yield from signatures.of_blindness(trials[-1], problem)
            yield from signatures.of_steps(trials[0])
        if not _is_wrong(made) and solves_caputo(self._runs, problem):
            yield "it solves the problem with Caputo's derivatives in space, not those of Riemann and Liouville"
        yield fits[-1].factor()
        yield from (each.mistake() for each in fits[:-1])
        if _is_wrong(made):
            yield self._cured("the error goes away", lambda other: is_right(self._made(other), "v"))
            if is_right(rows, "v") and problem.forcing == "0":
                yield "only the manufactured problem fails, which alone has a forcing and is judged up to the ends"
        elif trials:
            chains = [[(f"without {key}", {key: 0})] for key in ("psi", "forcing")]
            name = next((name for name in ("v", *rows) if name in rows and rows[name].status == FAIL), "v")
            if words := isolated(problem, lambda other: is_right(self._own(other, name), name), chains):
                yield f"the error goes away {words}"

    def of_order(self) -> Iterator[str | None]:
        def attains(other: Problem) -> bool:
            row = self._made(other).get("order")
            return row is not None and row.status == PASS and row.computed is not None

        if "order" in (made := _rows(self._smooth)) and made["order"].status == FAIL:
            yield self._cured("it attains the order", attains)

    def in_time(self) -> Iterator[str | None]:
        problem = self._case.problem

        def attains(other: Problem, until: str) -> bool:
            found = halved(self._runs, other, until)
            return bool(found.runs) and in_time.judged(found, self._runs).status == PASS

        def manufactured(other: Problem) -> bool:
            made = manufactured_for(other, self._runs.solver.order, steady=False, curved=True)
            return attains(made.problem, made.until)

        if words := isolated(problem, _safely(manufactured), [without_source(problem)]):
            yield f"it attains the order in time {words}"
        made = manufactured_for(problem, self._runs.solver.order, steady=False, curved=True)
        steady = manufactured_for(problem, self._runs.solver.order, steady=True).problem
        frozen = {
            key: steady.coefficient(key).substituted({"t": 0})
            for key in (*steady.expressions, *steady.terms_in_v)
            if "t" in steady.coefficient(key).names
        }
        # From its own ψ this solution would stay where it starts.
        moving = replace(replace(steady, **frozen), psi=f"0.9*({steady.psi})")
        if attains(moving, binary_time(float(made.until))):
            yield "it attains the order in time if no term depends on t, so it takes one at the wrong time"

    def _cured(self, lead: str, is_cured: Callable[[Problem], bool]) -> str | None:
        words = isolated(self._case.problem, _safely(is_cured))
        return f"{lead} {words}" if words else None

    def _made(self, problem: Problem) -> Rows:
        return _rows(smooth_trial(self._runs, problem))

    def _own(self, problem: Problem, name: str) -> Rows:
        with suppress(SolverError, InputError):
            trials = trials_of(replace(self._case, problem=problem, exact=None), self._runs)
            return _rows(*trials[-1:] if name == "v" else trials[:1])
        return {}


def _fits(trials: Sequence[Trial]) -> Fits:
    return Fits(trials[0].sequence.problem, [each.sequence.asked() for each in trials], [each.truth for each in trials])


def _safely(test: Callable[[Problem], bool]) -> Callable[[Problem], bool]:
    """A plainer problem that the solver cannot solve shows nothing. One on which it hangs ends the search."""

    def safe(problem: Problem) -> bool:
        try:
            return test(problem)
        except TimedOut:
            raise
        except (SolverError, InputError):
            return False

    return safe
