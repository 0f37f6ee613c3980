"""The parts of the report that tabulate the studies: grids, independent results and rival methods."""

from collections.abc import Iterator

import pandas as pd

from cases.scheme import BACKWARD_EULER
from harness.audit.identify.search import LEVEL
from harness.paper.document import PaperDocument
from harness.paper.report.benchmark import converged_text
from harness.paper.report.tables import OTHER_AUTHORS, title_of
from harness.paper.studies.rivals import EULER, FEWEST_TIMES, GRID
from harness.report.blocks import Block, Paragraph, Table
from harness.report.text import figure
from harness.results.audit import Search
from harness.support.words import listed, percent, symbol


def solution_verification(document: PaperDocument) -> Iterator[Block]:
    if not (study := document.studies.get("grids")):
        if document.benchmark:
            yield Paragraph("The study of grids is made only when the whole catalogue is run.")
        return
    statuses = [row.status for row in document.checks if row.check == "grids"]
    yield Paragraph(
        "These values come from the paper's discretisation in space, converged in time, with a = 2 for T. The "
        "observed order and the grid convergence index (GCI, with a safety factor of 1.25) are those of the three "
        "finest grids. A row passes if the GCI of the finest grid reaches the equation's own value. It is "
        "inconclusive if the order has not settled, which includes one above the scheme's formal order: that is 1, "
        "or 2 at σ = 2 with b = 0. The GCI can then fall short, as it does at σ = 1.8 with b = −0.4."
    )
    yield Table(
        ("value", "σ", "b", *(f"L = {L}" for L in study.grids), "order", "GCI", "equation", "±", "status"),
        [
            (
                *(symbol(row.quantity), row.sigma, row.b),
                *(f"{value:.6f}" if value else "none" for value in row.values),
                f"{row.order:.2f}" if row.order else "none",
                percent(row.gci) if row.gci else "none",
                *(converged_text(row, 7), figure(row.uncertainty, 2), status),
            )
            for row, status in zip(study.rows, statuses, strict=True)
        ],
    )


def independent_results(document: PaperDocument) -> Iterator[Block]:
    rows = pd.DataFrame([row for row in document.benchmark if row.converged])
    quoted = {(row.source, row.author.replace("-", ", ")) for row in document.printed}
    groups = {
        (author, str(source)): found.assign(theirs=found[column])
        for column, author in OTHER_AUTHORS.items()
        if len(rows)
        for source, found in rows[rows[column] != ""].groupby("source", sort=False)
        if (source, author) in quoted
    }
    if not groups:
        return
    yield Paragraph(
        "The paper quotes the results of three other sources. For each, this table gives the largest relative "
        "distance from our value of the equation, and from the paper's printed value."
    )
    yield Table(
        ("source", "quoted in", "values", "from the equation's", "from the printed"),
        [
            (author, title_of(source), len(found), _worst(found, "converged"), _worst(found, "printed"))
            for (author, source), found in groups.items()
        ],
        2,
    )
    for (author, source), found in groups.items():
        if author != "Mooney":
            continue
        length, ours = found.length.iloc[0], found.converged.map(float)
        gaps = found.theirs.map(float) - ours
        yield Paragraph(
            f"Mooney's times in {title_of(source)}, for a = {symbol(length)}, differ from ours for the "
            f"equation by at most {gaps.abs().max():.5f}. Neither was fitted to the other."
        )
        yield Table(
            ("b", "Mooney", "the equation", "difference", "printed"),
            list(
                zip(
                    found.b,
                    found.theirs,
                    ours.map("{:.5f}".format),
                    gaps.map("{:.5f}".format),
                    found.printed,
                    strict=True,
                )
            ),
        )


def rival_methods(document: PaperDocument) -> Iterator[Block]:
    if not (study := document.studies.get("rivals")):
        return
    methods, stops, steps = study.methods, study.stops, study.steps
    total = methods[0].of
    yield Paragraph(
        f"The search of an audit for a method took each table that prints {FEWEST_TIMES} or more times. It was "
        "told nothing of the method, and tried the stepping, the source, the convection, the grid, the step and the "
        "stop. It names a method only if the chance of an accident, over all its candidates, is below "
        f"{LEVEL:g}."
    )
    yield Table(("table", "outcome"), [(title_of(each.series), _outcome(each)) for each in study.searches], 2)
    yield Paragraph(
        f"For comparison, each method ran every timed problem on {GRID['intervals']} intervals "
        f"with steps of {listed(steps)}, and was stopped at the first level "
        f"that reaches each of {len(stops)} values of max v. That makes {len(methods) * len(steps) * len(stops)} "
        "settings, and each method keeps its best step for each table. The next table counts how many of the "
        f"{total['quenching_time']} printed times then come out to the last digit."
    )
    yield Table(
        ("method", *(f"stop at {stop:g}" for stop in stops), f"best with τ = {study.stated_step}, as stated"),
        [(row.method, *row.times, row.times_at_stated_step) for row in methods],
    )
    yield Paragraph("The peaks are taken at the last level below 1, again with the best step for each table.")
    yield Table(
        ("method", f"peaks of v, of {total['peak_value']}", f"peaks of v_t, of {total['peak_rate']}"),
        [(row.method, row.peak_value, row.peak_rate) for row in methods],
    )
    times = next(row.times for row in methods if row.method == EULER)
    yield Paragraph(
        "These things were fitted to the printed values: the method, the step of each table (1e-4 for Tables 3 and "
        "4, 3e-4 for Tables 5 to 7, 2e-4 for the rest, and 1e-4 for the peaks of v), the stop, the level at which "
        f"peaks are read, and the tolerances on the peaks. This report counts the {times[-1]} times of the stop at 1, "
        "which needs no further constant. We do not count a better stop, because it would be chosen after seeing the "
        "misses."
    )


def _outcome(search: Search) -> str:
    if not search.method:
        return "No method is named, because the best fit could be chance."
    settings = search.method.settings
    if not search.method.establishes("stepping"):
        return f"Only the step is established, as τ = {settings['tau']:.0e}."
    stepping = EULER if settings["stepping"] == BACKWARD_EULER else "scheme (2.8)"
    return f"The digits match {stepping} with τ = {settings['tau']:.0e}."


def _worst(found: pd.DataFrame, against: str) -> str:
    return percent((found[against].map(float) / found.theirs.map(float) - 1).abs().max())
