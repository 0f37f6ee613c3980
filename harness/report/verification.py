"""The parts of the report that tabulate evidence: code, solutions, independent results and rival methods."""

from collections.abc import Iterator
from typing import Any

from harness.report.benchmark import converged_text
from harness.report.blocks import Block, Paragraph, Table
from harness.report.paper_tables import OTHER_AUTHORS, SYMBOLS
from harness.report.text import Document, figure
from harness.results.result import FAILING
from harness.support.words import EULER, counted, listed, percent

_ORDERS = {
    "truncation": "formulas (2.2), (2.3) and (2.5), on x⁴(1 − x)⁴",
    "space-order": "in space, against manufactured solutions",
    "time-order": "in time, against time-converged solutions",
}


def code_verification(document: Document) -> Iterator[Block]:
    checks, solver = document["checks"], document["summary"]["solver"]
    judged = [row for row in checks if row["status"] in ("pass", *FAILING)]
    if compared := [row for row in judged if row["check"] == "reference" and row["source"] == "reference"]:
        cases, failed = (
            {row["case"] for row in compared if row["status"] in words} for words in (("pass", *FAILING), FAILING)
        )
        sizes = [row["tolerance"] for row in compared if row["quantity"] == "history" and row["tolerance"]]
        yield Paragraph(
            f"{'The solver under test' if solver else 'The solver in floats'} was compared with the 50-digit "
            f"reference on {counted(len(cases), 'case')}, and {f'differs on {len(failed)}' if failed else 'agrees'}. "
            "With a fixed step the tolerances are those of round-off"
            + (f": at most {max(sizes):.0e} for v before the last tenth of a run." if sizes else ".")
        )
    groups: dict[tuple[str, float], list[Document]] = {}
    for row in judged:
        if row["check"] in _ORDERS and row["computed"] is not None:
            groups.setdefault((_ORDERS[row["check"]], row["expected"]), []).append(row)
    if groups:
        yield Paragraph(
            "Observed orders of convergence must lie within 0.2 of the theoretical ones. That rules out a wrong "
            "term in the discretisation, which the two solvers could share."
        )
        yield Table(
            ("order", "theory", "observed", "results", "failed"),
            [
                (name, figure(order), _span([row["computed"] for row in rows]), len(rows), _failed(rows))
                for (name, order), rows in sorted(groups.items())
            ],
        )
    if exact := [row for row in judged if row["source"] in ("closed form", "Jacobi method")]:
        yield Paragraph("These values are known in closed form, or from a method that shares nothing with the scheme.")
        yield Table(
            ("case", "quantity", "known", "computed", "tolerance", "status"),
            [
                (
                    *(row["case"], SYMBOLS.get(row["quantity"], row["quantity"].replace("_", " "))),
                    *(figure(row["expected"]), figure(row["computed"]), figure(row["tolerance"], 2), row["status"]),
                )
                for row in exact
            ],
            2,
        )
    yield Paragraph("Every result of the run, with its tolerance, is listed under Checks.")


def solution_verification(document: Document) -> Iterator[Block]:
    if not (study := document["studies"].get("grids")):
        if document["benchmark"]:
            yield Paragraph("The study of grids is made only when the whole catalogue is run.")
        return
    statuses = [row["status"] for row in document["checks"] if row["check"] == "grids"]
    yield Paragraph(
        "These values come from the paper's discretisation in space, converged in time, with a = 2 for T. The "
        "observed order and the grid convergence index (GCI, with a safety factor of 1.25) are those of the three "
        "finest grids. A row passes if the GCI of the finest grid reaches the equation's own value. It is "
        "inconclusive if the order has not settled, or if that value is less certain than the GCI."
    )
    yield Table(
        ("value", "σ", "b", *(f"L = {L}" for L in study["grids"]), "order", "GCI", "equation", "±", "status"),
        [
            (
                *(SYMBOLS[row["quantity"]], row["sigma"], row["b"]),
                *(f"{value:.6f}" if value else "none" for value in row["values"]),
                f"{row['order']:.2f}" if row["order"] else "none",
                percent(row["gci"]) if row["gci"] else "none",
                *(converged_text(row, 7), figure(row["uncertainty"], 2), status),
            )
            for row, status in zip(study["rows"], statuses, strict=True)
        ],
    )


def independent_results(document: Document) -> Iterator[Block]:
    quoted = {(row["source"], row["author"].replace("-", ", ")) for row in document["printed"]}
    groups: dict[tuple[str, str], list[Document]] = {}
    for key, author in OTHER_AUTHORS.items():
        for row in document["benchmark"]:
            if row[key] and row["converged"] and (row["source"], author) in quoted:
                groups.setdefault((key, row["source"]), []).append(row)
    if not groups:
        return
    yield Paragraph(
        "The paper quotes the results of three other sources. For each, this table gives the largest relative "
        "distance from our value of the equation, and from the paper's printed value."
    )
    yield Table(
        ("source", "quoted in", "values", "from the equation's", "from the printed"),
        [
            (
                OTHER_AUTHORS[key],
                _title(source),
                len(found),
                *(_worst(found, key, to) for to in ("converged", "printed")),
            )
            for (key, source), found in groups.items()
        ],
        2,
    )
    for (key, source), found in groups.items():
        if key != "mooney":
            continue
        length = found[0]["length"]
        gaps = [float(row[key]) - float(row["converged"]) for row in found]
        yield Paragraph(
            f"Mooney's times in {_title(source)}, for a = {SYMBOLS.get(length, length)}, differ from ours for the "
            f"equation by at most {max(map(abs, gaps)):.5f}. Neither was fitted to the other."
        )
        yield Table(
            ("b", "Mooney", "the equation", "difference", "printed"),
            [
                (row["b"], row[key], f"{float(row['converged']):.5f}", f"{gap:.5f}", row["printed"])
                for row, gap in zip(found, gaps, strict=True)
            ],
        )


def rival_methods(document: Document) -> Iterator[Block]:
    if not (study := document["studies"].get("rivals")):
        return
    methods, stops, steps = study["methods"], study["stops"], study["steps"]
    total = methods[0]["of"]
    yield Paragraph(
        f"Each method ran every timed problem with steps of {listed(steps)}, and was stopped at the first level "
        f"that reaches each of {len(stops)} values of max v. That makes {len(methods) * len(steps) * len(stops)} "
        "settings, and each method keeps its best step for each table. The first table counts how many of the "
        f"{total['quenching_time']} printed times then come out to the last digit."
    )
    yield Table(
        ("method", *(f"stop at {stop:g}" for stop in stops), f"best with τ = {study['stated_step']}, as stated"),
        [(row["method"], *row["times"], row["times_at_stated_step"]) for row in methods],
    )
    yield Paragraph("The peaks are taken at the last level below 1, again with the best step for each table.")
    yield Table(
        ("method", f"peaks of v, of {total['peak_value']}", f"peaks of v_t, of {total['peak_rate']}"),
        [(row["method"], row["peak_value"], row["peak_rate"]) for row in methods],
    )
    times = next(row["times"] for row in methods if row["method"] == EULER)
    yield Paragraph(
        "Four things were fitted to the printed values: the method, the step of each table (1e-4 for Tables 3 and 4, "
        "3e-4 for Tables 5 to 7, 2e-4 for the rest, and 1e-4 for the peaks of v), the level at which peaks are read, "
        "and the tolerances on the peaks. The catalogue stops at 1, which needs no further constant. A stop at "
        f"{stops[times.index(max(times))]:g} gives {max(times)} times, but it was chosen after seeing the misses."
    )


def _title(source: str) -> str:
    return source.replace("-", " ").capitalize()


def _worst(rows: list[Document], key: str, against: str) -> str:
    return percent(max(abs(float(row[against]) / float(row[key]) - 1) for row in rows))


def _span(values: list[Any]) -> str:
    return " to ".join(dict.fromkeys(f"{value:.2f}" for value in (min(values), max(values))))


def _failed(rows: list[Document]) -> int:
    return sum(row["status"] in FAILING for row in rows)
