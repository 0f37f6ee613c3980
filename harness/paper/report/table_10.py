"""The part of the report that explains Table 10."""

import math
from collections.abc import Iterator
from statistics import median

from cases.published import SHIFTED, SHIFTED_ORDERS
from cases.scheme import BACKWARD_EULER
from harness.paper.document import PaperDocument
from harness.paper.report.tables import computed_values
from harness.paper.studies import readings, true_order
from harness.paper.summaries import rounded_up
from harness.report.blocks import Block, Paragraph, Table
from harness.report.drawing import MARKERS, Picture, hollow, legend, panels, picture, style
from harness.report.maths import Maths
from harness.results.result import number
from harness.support.words import symbol

COLUMNS = ("printed", "as probably run", "with aligned nodes")


def three_ways(document: PaperDocument, quantity: str) -> list[tuple[float, ...]]:
    """Return b and the three `COLUMNS` of one order, for each b that the run has."""
    cases = {case.id: case for case in document.cases if SHIFTED in case.tags}
    rows = [
        (cases[row.case].problem["b"], row.expected, row.computed, number(cases[row.case].fast, quantity))
        for row in computed_values(document, BACKWARD_EULER).values()
        if row.case in cases and row.quantity == quantity
    ]
    return sorted(tuple(float("nan" if each is None else each) for each in row) for row in rows)


def distances(reading: readings.Reading) -> str:
    return "within {} for v and {} for v_t".format(*_worst(reading))


def _worst(reading: readings.Reading) -> list[str]:
    return [rounded_up(each, 2) for each in reading.worst]


def true_orders(document: PaperDocument) -> str:
    """Return the whole number that is nearest to the median of the true orders, if they were measured."""
    rows = [row.order for row in document.studies.get("order") or () if len(row.errors) > 1]
    return f"{median(rows):.0f}" if rows else ""


def section(document: PaperDocument) -> Iterator[Block]:
    of_v, of_rate = (three_ways(document, quantity) for quantity in SHIFTED_ORDERS)
    study = document.studies.get("readings")
    if not (of_v or study):
        return
    yield Paragraph(
        "Milne's estimate of the order compares runs on 100, 200 and 400 intervals. Node k of the coarse grid lies at "
        "the nodes 2k and 4k of the finer ones, and we call that comparison aligned. The printed orders come out if it "
        "is compared with the nodes 2k + 1 and 4k + 3 instead. A program does that if it compares entry i of one array "
        "with the entries 2i and 4i of the others, where the arrays start at 1 and hold the boundary. The points that "
        "are compared then lie h/2 and h/4 apart, so even an exact solution would show an order of 1."
    )
    if of_v:
        yield Table(
            ("b", *(f"{name}, {column}" for name in ("v", "v_t") for column in COLUMNS)),
            [
                (f"{v[0]:g}", *(f"{each:.4f}" for each in (*v[1:], *v_t[1:])))
                for v, v_t in zip(of_v, of_rate, strict=True)
            ],
            0,
        )
        yield Paragraph(
            "The aligned columns come from the same runs and end at the same level, with 20 differences for v_t. "
            "They are not the scheme's order either: so close to quenching, the estimate mostly shows which grid "
            "quenches first. The shift hardly changes the order of v_t."
        )
    if study:
        yield from _chance(study[0])
        yield Table(
            ("reading", "orders that exist", "within 0.05", "worst miss for v", "worst miss for v_t"),
            [(row.name, row.computed, row.matched, *_worst(row)) for row in study],
        )
    if rows := document.studies.get("order"):
        yield Paragraph(
            f"On these problems the scheme's real order is {true_orders(document)}, which is that of its forward "
            "difference. The next table gives the root mean square error of v against the equation's own, at t = "
            f"{true_order.UNTIL} and converged in time. The order is higher on these grids where errors of opposite "
            "signs cancel. A grid is unstable if S has a growing mode, and scheme (2.8) then has no run on it."
        )
        yield Table(
            ("b", *(f"error with L = {L}" for L in true_order.GRIDS), "order"),
            [
                (
                    row.b,
                    *[f"{error:.5f}" for error in row.errors],
                    *["unstable"] * (len(true_order.GRIDS) - len(row.errors)),
                    f"{row.order:.2f}" if len(row.errors) > 1 else "none",
                )
                for row in rows
            ],
            0,
        )
        shown = " The next section shows that." * ("grids" in document.studies)
        yield Paragraph(f"For b > 0 the order is lower, because v is singular at x = 0.{shown}")


def _chance(reading: readings.Reading) -> Iterator[Block]:
    yield Paragraph(
        "Five things were fitted to the table: the shift, backward Euler, the step τ = 2e-4 where the paper states "
        "1e-4, a mean over 19 differences for v_t, and the last level for each b. That level is the coarse grid's last "
        "below 1, or the next one for b = −0.9, −0.5, −0.4 and −0.1. The reading was found among several thousand. It "
        f"gives the printed orders {distances(reading)}, so their last two digits are not reproduced. An iterative "
        "linear solver with a loose tolerance moves them by as much, but none that we tried gave them."
    )
    yield Paragraph(
        "To see whether chance could do as well, we dealt the ten printed columns out to the ten values of b in all "
        f"{math.factorial(reading.computed // 2):,} ways, and let each column take the best of the last "
        f"{readings.ENDS} levels. Counting the true table, {reading.shuffles} of these is met within those two "
        f"distances. Multiplied by {readings.TRIED:,} for the readings that were tried, that is a chance of "
        f"{reading.chance:.1g}. It is only a rough guide, because orders vary smoothly with b, which favours the true "
        "table. The better evidence is the closeness of the fit, and the next table. That changes one thing at a "
        "time, and fits the last levels again. With aligned nodes only the orders of v_t come out. So the shift is "
        "needed, while the step and the method only sharpen the fit."
    )


def figure(document: PaperDocument) -> Picture | None:
    if len(rows := three_ways(document, "milne_order_v")) < 2:
        return None
    b, printed, *ours = zip(*rows, strict=True)
    drawn, (axes,) = panels(("b", symbol("milne_order_v")))
    axes.plot(b, printed, label=COLUMNS[0], markersize=8, **hollow(6) | {"marker": MARKERS[0]})
    for index, (label, values) in enumerate(zip(COLUMNS[1:], ours, strict=True)):
        axes.plot(b, values, marker=".", label=label, **style(index))
    legend(axes)
    caption = "The orders of v in Table 10, and ours from one set of runs, compared in two ways."
    return picture("table-10-orders", Maths(caption), drawn)
