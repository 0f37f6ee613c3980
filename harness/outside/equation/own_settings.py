"""The error of a solver under test at the case's own L and τ, which is the one that its author will print."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from cases import Scheme
from harness.outside.equation.trial import Trial, ending
from harness.outside.process import TimedOut
from harness.outside.protocol import Answer
from harness.results.result import Result
from harness.results.series import Refinement


def with_own_settings(trial: Trial, results: Sequence[Result]) -> Iterator[Result]:
    """Add that error to each result that has a table of errors. It is shown and not judged."""
    if not any(isinstance(each.data, Refinement) for each in results):
        yield from results
        return
    scheme, answer = _asked(trial)
    settings = f"at the case's own L = {scheme.intervals}" + f" and tau = {scheme.tau}" * (scheme.tau is not None)
    for each in results:
        if not isinstance(each.data, Refinement):
            yield each
        elif isinstance(answer, str) or ending(answer) != trial.due:
            why = answer if isinstance(answer, str) else f"the run is {answer.status}"
            yield replace(each, message=f"{each.message}; {settings} there is no value: {why}")
        elif own := trial.measured(each.quantity, scheme, answer):
            data = replace(each.data, runs=[*each.data.runs, own])
            yield replace(each, message=f"{each.message}; {settings} the error is {own.error:.2e}", data=data)
        else:
            yield each


def _asked(trial: Trial) -> tuple[Scheme, Answer | str]:
    """Ask as the case is written, and if that fails, with the other settings of the grids."""
    sequence, given = trial.sequence, trial.sequence.runs.ours.case.scheme
    try:
        if isinstance(answer := sequence.runs.probe(given, sequence.problem), str):
            usual = replace(sequence.template, tau=given.tau, **sequence.grid(given.intervals))
            answer = sequence.runs.probe(usual, sequence.problem)
    except TimedOut as error:
        answer = str(error)
    return given, answer
