"""The values that authors printed, and how closely each is held. Read only."""

import tomllib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from cases.case import Case, Expectation, KnownDiscrepancy
from cases.expectations import known_discrepancy
from cases.expression import Expression
from cases.keys import POINT_KEYS
from cases.text import shipped_rows

FOLDER = Path(__file__).parent / "tables" / "published"

AS_RUN = "as-run"
# A case with this tag is held to the printed orders by these values of its record, which `harness.paper` makes.
SHIFTED = "euler-table-10"
SHIFTED_ORDERS = {"milne_order_v": "milne_shifted_v", "milne_order_vt": "milne_shifted_vt"}

# Where each size comes from is in docs/reference/checks.md. A quantity without a tolerance is only shown.
_RELATIVE = {"quenching_time": 3e-3}
_ABSOLUTE = {"critical_length": 1.5e-4, "quenching_location": 5e-3, "milne_order_v": 0.05, "milne_order_vt": 0.05}
# The runs as they were made are held to the last printed digit, and their peaks are judged.
_RELATIVE_AS_RUN = {"peak_rate": 5e-3}
_ABSOLUTE_AS_RUN = _ABSOLUTE | {"quenching_time": 5e-5, "peak_value": 2.6e-4}
_MEASURED_AS_RUN = {"peak_value": "peak_value_below", "peak_rate": "peak_rate_below", **SHIFTED_ORDERS}


@dataclass(frozen=True)
class Printed:
    """One printed value, with its parameters as exact text."""

    source: str
    author: str
    quantity: str
    sigma: str
    length: str
    b: str
    theta: str
    value: str

    @property
    def point(self) -> tuple[str, ...]:
        return (self.sigma, self.length, self.b, self.theta)


def sources_of(tags: Iterable[str]) -> set[str]:
    """Return the parts of the paper that these tags may name: `table-3` and `euler-table-3` both name Table 3."""
    return {tag.removeprefix("euler-") for tag in tags}


def point_of(case: Case) -> tuple[str, ...]:
    """Return the parameters by which a case is matched with printed values."""
    return tuple(getattr(case.problem, key) or "" for key in POINT_KEYS)


@cache
def printed_values() -> tuple[Printed, ...]:
    """Return every value printed in the paper, its own and those it quotes."""
    rows = shipped_rows(FOLDER / "paper.csv")
    return tuple(
        Printed(**row | {name: str(Expression(row[name])) for name in POINT_KEYS if row[name]}) for row in rows
    )


@cache
def _discrepancies() -> dict[tuple[str, str], KnownDiscrepancy]:
    document = tomllib.loads((FOLDER / "discrepancies.toml").read_text(encoding="utf-8"))
    return {
        (case, quantity): known_discrepancy(table | {"reason": document["reasons"][table["reason"]]})
        for case, quantities in document["cases"].items()
        for quantity, table in quantities.items()
    }


def with_printed_values(case: Case) -> Case:
    """Return the case, expecting the paper's own values for its tags and parameters."""
    point, as_run = point_of(case), AS_RUN in case.tags
    relative, absolute = (_RELATIVE_AS_RUN, _ABSOLUTE_AS_RUN) if as_run else (_RELATIVE, _ABSOLUTE)
    sources = sources_of(case.tags)
    expect = tuple(
        Expectation(
            row.quantity,
            row.value,
            row.source,
            relative.get(row.quantity),
            absolute.get(row.quantity),
            _discrepancies().get((case.id, row.quantity)),
            _MEASURED_AS_RUN.get(row.quantity) if as_run else None,
        )
        for row in printed_values()
        if row.source in sources and row.author == "paper" and row.point == point
        if not as_run or (row.quantity == "peak_value") == ("peak-v" in case.tags)
    )
    return replace(case, expect=case.expect + expect)


def tolerance_in_words(quantity: str) -> str:
    """Say how closely a printed value is held. For a time this is the wider tolerance, that of scheme (2.8)."""
    if quantity == "quenching_location":
        return "to the node"
    if share := (_RELATIVE_AS_RUN | _RELATIVE).get(quantity):
        return f"within {100 * share:g} %"
    sizes = _ABSOLUTE_AS_RUN | _ABSOLUTE
    return f"within {sizes.get(quantity) or sizes[quantity + '_v']:g}"
