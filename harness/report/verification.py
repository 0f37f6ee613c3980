"""The part of the report that tabulates the verification of the code."""

from collections.abc import Iterator
from typing import Any

from harness.report.blocks import Block, Paragraph, Table
from harness.report.maths import Maths
from harness.report.text import figure
from harness.results.document import Document
from harness.results.result import FAILING, Result
from harness.support.words import counted, symbol

_ORDERS = {
    "truncation": "formulas (2.2), (2.3) and (2.5), on x⁴(1 − x)⁴",
    "space-order": "in space, against manufactured solutions",
    "time-order": "in time, against time-converged solutions",
    "splitting": "of the splitting error, against unsplit steps",
}


def code_verification(document: Document) -> Iterator[Block]:
    checks, solver = document.checks, document.summary.solver
    judged = [row for row in checks if row.status in ("pass", *FAILING)]
    if compared := [row for row in judged if row.check == "reference" and row.source == "reference"]:
        cases, failed = (
            {row.case for row in compared if row.status in words} for words in (("pass", *FAILING), FAILING)
        )
        sizes = [row.tolerance for row in compared if row.quantity == "history" and row.tolerance]
        text = (
            f"{'The solver under test' if solver else 'The solver in floats'} was compared with the 50-digit "
            f"reference on {counted(len(cases), 'case')}, and {f'differs on {len(failed)}' if failed else 'agrees'}. "
            "With a fixed step the tolerances are those of round-off"
            + (f": at most {max(sizes):.0e} for v before the last tenth of a run." if sizes else ".")
        )
        yield Paragraph(Maths(text))
    groups: dict[tuple[str, float], list[Result]] = {}
    for row in judged:
        if row.check in _ORDERS and row.computed is not None:
            groups.setdefault((_ORDERS[row.check], float(row.expected or 0)), []).append(row)
    if groups:
        yield Paragraph(
            "Observed orders of convergence must lie within 0.2 of the theoretical ones. That rules out a wrong "
            "term in the discretisation, which the two solvers could share."
        )
        yield Table(
            ("order", "theory", "observed", "results", "failed"),
            [
                (Maths(name), figure(order), _span([row.computed for row in rows]), len(rows), _failed(rows))
                for (name, order), rows in sorted(groups.items())
            ],
        )
    if exact := [row for row in judged if row.source in ("closed form", "Jacobi method")]:
        yield Paragraph("These values are known in closed form, or from a method with another discretisation.")
        yield Table(
            ("case", "quantity", "known", "computed", "tolerance", "status"),
            [
                (
                    *(row.case, _quantity(row.quantity)),
                    *(figure(row.expected), figure(row.computed), figure(row.tolerance, 2), row.status),
                )
                for row in exact
            ],
            2,
        )
    if outside := [row for row in checks if row.check == "validation" and row.tolerance]:
        yield Paragraph(
            "These values of the differential equation come from elsewhere. Each is held to our converged value, and "
            "its limit to the scheme's extrapolation from three grids."
        )
        yield Table(
            ("case", "quantity", "source", "theirs", "ours", "tolerance", "status"),
            [
                (
                    *(row.case, _quantity(row.quantity), row.source),
                    *(figure(row.expected, 9), figure(row.computed, 9), figure(row.tolerance, 2), row.status),
                )
                for row in outside
            ],
            3,
        )
    yield Paragraph("Every result of the run, with its tolerance, is listed under Checks.")


def _quantity(name: str) -> str:
    return name.replace("_", " ") if symbol(name) == name else Maths(symbol(name))


def _span(values: list[Any]) -> str:
    return " to ".join(dict.fromkeys(f"{value:.2f}" for value in (min(values), max(values))))


def _failed(rows: list[Result]) -> int:
    return sum(row.status in FAILING for row in rows)
