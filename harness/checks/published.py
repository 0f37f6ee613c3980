"""Both solvers against the values that a case expects: the paper's, a closed form, or the user's own."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from cases.case import Case, Expectation
from cases.expression import Expression
from harness.measure.both import Solvers
from harness.results.result import FAIL, KNOWN, PASS, Result, number

_NOT_JUDGED = "shown, not judged: the value depends on where the last step happens to land"


def check(case: Case, solvers: Solvers) -> Iterator[Result]:
    records = {"fast": solvers.fast, "reference": solvers.reference}
    for expectation in case.expected(False):
        measured = expectation.in_record
        yield judge(expectation, {name: number(record, measured) for name, record in records.items() if record})


def judge(expectation: Expectation, values: Mapping[str, float | None]) -> Result:
    """Judge one expected value against each solver's; None means that the solver found none."""
    expected, tolerance, known = (float(Expression(expectation.value)), expectation.tolerance, expectation.known)
    found = [value for value in values.values() if value is not None]
    summary = ", ".join(f"{name} {'none' if value is None else f'{value:.10g}'}" for name, value in values.items())
    shown = Result.not_applicable(
        expectation.quantity,
        _NOT_JUDGED,
        expected=expected,
        computed=next(iter(found), None),
        tolerance=tolerance,
        source=expectation.source,
    )
    if tolerance is None:
        return shown
    agrees = len(found) == len(values) and all(abs(value - expected) <= tolerance for value in found)
    shown = replace(shown, margin=min((tolerance - abs(value - expected) for value in found), default=None))
    if known is None:
        return replace(shown, status=PASS if agrees else FAIL, message=summary)
    if agrees:
        return replace(shown, status=FAIL, message=f"listed as a known discrepancy, but now agrees: {summary}")
    pinned = not found if known.value is None else found and all(abs(v - known.value) <= known.atol for v in found)
    if not pinned:
        return replace(shown, status=FAIL, message=f"moved from its pinned value {known.value}: {summary}")
    return replace(shown, status=KNOWN, message=f"{known.reason} ({summary})")
