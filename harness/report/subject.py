"""The section on a solver under test: what it is, what became of each case, and what was not tested."""

from collections.abc import Iterator, Sequence

from cases import Problem, Scheme
from cases.printing import beside_bar, widened
from harness.report import overview, refinement
from harness.report.blocks import Block, Paragraph, Points, Table
from harness.report.text import figure
from harness.results.document import CaseRun, Document, Subject
from harness.results.result import INCONCLUSIVE, NOT_APPLICABLE, Result
from harness.results.series import Refinement
from harness.support.groups import grouped
from harness.support.words import listed, percent

_DEFAULTS = vars(Problem()) | vars(Scheme())
# These are named even at their defaults.
_ALWAYS = ("sigma", "theta", "kappa", "intervals")
# By whether the solver is held to exact solutions only.
_ORDERS = {
    False: "These orders are those of v on a smooth manufactured problem. On the case itself they may be lower.",
    True: "These orders are those of v on the case itself.",
}


def section(document: Document) -> Iterator[Block]:
    if (subject := document.solver) is None:
        return
    yield from _identity(subject)
    yield Table(overview.HEADER, overview.case_rows(document), 2)
    yield Paragraph(_ORDERS[subject.exact_only])
    if points := [*_findings(document), *_left_out(document)]:
        yield Points(points)
    judged = [row for row in document.checks if row.status != NOT_APPLICABLE and row.check != "shape"]
    by_case, runs = grouped(judged, "case"), grouped(document.runs, "case")
    if by_case:
        yield Paragraph(_how_to_read(document, len(by_case)))
    for case in [case for case in document.cases if case.id in by_case][: refinement.MOST_SHOWN]:
        rows = by_case[case.id]
        yield Points([(f"The case {case.id}.", f"Its verdict is {case.verdict}. It has {_inputs(case)}.")])
        yield Table(
            (
                "quantity",
                "status",
                "held to",
                "should be",
                "is, in the limit" if case.id in runs else "is",
                "resolution",
            ),
            [(overview.name_of(row), row.status, _truth(row), *_values(row), _share(row.resolution)) for row in rows],
            3,
        )
        if unsure := [row for row in rows if row.status == INCONCLUSIVE]:
            yield Points([(f"Why {overview.name_of(row)} is inconclusive.", f"{row.message}.") for row in unsure])
        if case.id in runs:
            yield Table(("quantity", *refinement.RUN_HEADER), refinement.run_rows(runs[case.id]))
            yield Points([(f"{name}.", about) for name, about in refinement.notes(rows)])


def _identity(subject: Subject) -> Iterator[Block]:
    yield Paragraph(
        f"It was run with the options {subject.options}. The limit of its answers may be off by "
        f"{subject.accuracy:g} of their size. These digests identify its code; its libraries are not covered."
    )
    yield Table(("file", "SHA-256"), list(subject.files.items()) or [("none was found", "")], 2)


def _findings(document: Document) -> Iterator[tuple[str, str]]:
    yield from (("Lead.", f"In {overview.lead_of(rows)}") for rows in overview.leads(document.checks))
    yield from (
        ("Note.", f"{note[0].upper()}{note[1:]}." if note.startswith("the ") else f"In {note}.")
        for note in overview.notes(document.checks)
    )


def _left_out(document: Document) -> Iterator[tuple[str, str]]:
    summary = document.summary
    if summary.untested:
        yield "Not tested.", f"No verified case took these keys off their defaults: {', '.join(summary.untested)}."
    if summary.untried:
        yield "Not tried.", f"No verified case has {'; or '.join(summary.untried)}."
    if summary.declined:
        yield "Declined.", f"The solver answers `unsupported` to {listed(list(summary.declined))}."


def _how_to_read(document: Document, cases: int) -> str:
    return (
        "The resolution of a result is the smallest relative error, of either sign, that would have failed it. "
        "For an order it is the share by which that may fall short. “Off by” is an absolute error. "
        + "A solver is judged by the limit of its answers as the grid is refined. " * document.summary.own_scheme
        + "A value after ± is the error bar of what it is held to. " * bool(document.runs)
        + f"The first {refinement.MOST_SHOWN} cases are shown, and the rest are under Checks. "
        * (cases > refinement.MOST_SHOWN)
        + "The runs of all cases are in runs.csv and runs.tex, and their errors in space side by side in "
        "convergence.csv and convergence.tex." * bool(document.runs)
    )


def _inputs(case: CaseRun) -> str:
    given = {**case.problem, **case.scheme}
    shown = {
        key: value for key, value in given.items() if value is not None and (key in _ALWAYS or value != _DEFAULTS[key])
    }
    return ", ".join(f"{key} = {value}" for key, value in shown.items()) + ", and the other keys at their defaults"


def _truth(row: Result) -> str:
    method = row.data.method if isinstance(row.data, Refinement) else ""
    return f"{row.source} ({method})" if method not in ("", row.source) else row.source


def _values(row: Result) -> Sequence[str]:
    bar = row.data.bar if isinstance(row.data, Refinement) else 0.0
    if row.expected == 0:
        return f"± {widened(bar, ())}" * bool(bar), f"off by {figure(row.computed, 2)}"
    if bar and isinstance(row.expected, float):
        return f"{beside_bar(row.expected, bar)} ± {widened(bar, [row.expected])}", figure(row.computed, 9)
    digits = 3 if "order" in row.quantity else 7
    return figure(row.expected, digits), figure(row.computed, digits)


def _share(resolution: float | None) -> str:
    return "" if resolution is None else percent(resolution) if resolution >= 1e-5 else f"{resolution:.0e}"
