"""The paper's tables in their own layout, each printed row with ours beneath it."""

from dataclasses import dataclass
from typing import Any

from harness.report.text import SIGNS, Document

# Each table's caption, the key that runs along its columns, and those that name its rows.
_LAYOUTS = {
    "table-1": ("Table 1: critical length a* at σ = 2", "b", ("theta",)),
    "table-2": ("Table 2: critical length a* at θ = 1", "sigma", ("b",)),
    "table-3": ("Table 3: quenching time at σ = 2, a = π", "b", ()),
    "table-4": ("Table 4: quenching time at σ = 2, a = 2", "b", ()),
    "table-5": ("Table 5: quenching time at σ = 2, b = −0.4", "length", ()),
    "table-6": ("Table 6: quenching time against b", "b", ("length", "sigma")),
    "table-7": ("Table 7: quenching time at b = −0.4", "sigma", ("length",)),
    "table-8": ("Table 8: the last level at a = 2, b = −0.5", "quantity", ("sigma",)),
    "table-9": ("Table 9: the last level at σ = 1.8, a = 2", "quantity", ("b",)),
    "table-10": ("Table 10: Milne orders at σ = 1.8, a = 2", "b", ("quantity",)),
    "section-4.3": ("Section 4.3: values in the text", "quantity", ("sigma", "length", "b")),
}
SYMBOLS = {
    "sigma": "σ",
    "theta": "θ",
    "length": "a",
    "pi": "π",
    "critical_length": "a*",
    "quenching_time": "T",
    "quenching_location": "x*",
    "peak_value": "peak v",
    "peak_rate": "peak v_t",
    "milne_order_v": "order of v",
    "milne_order_vt": "order of v_t",
}
POINT = ("sigma", "length", "b", "theta")


@dataclass(frozen=True)
class Cell:
    text: str = ""
    status: str = ""
    case: str = ""

    @property
    def sign(self) -> str:
        # The usual dash would read as a minus in front of a number.
        return {**SIGNS, "": "", "pass": "", "not-applicable": "†"}[self.status]


@dataclass(frozen=True)
class Row:
    label: str
    author: str
    cells: list[Cell]


@dataclass(frozen=True)
class PaperTable:
    source: str
    caption: str
    corner: str
    columns: list[str]
    rows: list[Row]


def computed_values(document: Document) -> dict[tuple[str, ...], dict[str, Any]]:
    """Return our check of each printed value, by source, quantity and parameters."""
    points = {case["id"]: tuple(case["problem"][key] or "" for key in POINT) for case in document["cases"]}
    return {
        (row["source"], row["quantity"], *points[row["case"]]): row
        for row in document["checks"]
        if row["check"] == "published"
    }


def key_of(printed: dict[str, str]) -> tuple[str, ...]:
    return (printed["source"], printed["quantity"], *(printed[key] for key in POINT))


def paper_tables(document: Document) -> list[PaperTable]:
    ours = computed_values(document)
    tables = []
    for source, (caption, across, down) in _LAYOUTS.items():
        printed = [row for row in document["printed"] if row["source"] == source and key_of(row) in ours]
        if not printed:
            continue
        columns = list(dict.fromkeys(row[across] for row in printed))
        lines: dict[tuple[str, str], dict[str, Cell]] = {}
        for row in printed:
            label = ", ".join(_label(key, row[key]) for key in down)
            author = "printed" if row["author"] == "paper" else row["author"].replace("-", ", ")
            lines.setdefault((label, author), {})[row[across]] = Cell(row["value"])
            if row["author"] == "paper":
                check = ours[key_of(row)]
                text = (
                    "none"
                    if check["computed"] is None
                    else f"{check['computed']:.{len(row['value'].partition('.')[2])}f}"
                )
                lines.setdefault((label, "computed"), {})[row[across]] = Cell(text, check["status"], check["case"])
        rows = [
            Row(label * (author == "printed"), author, [cells.get(column, Cell()) for column in columns])
            for (label, author), cells in lines.items()
        ]
        corner = "" if across == "quantity" else SYMBOLS.get(across, across)
        tables.append(PaperTable(source, caption, corner, [SYMBOLS.get(column, column) for column in columns], rows))
    return tables


def _label(key: str, value: str) -> str:
    return SYMBOLS[value] if key == "quantity" else f"{SYMBOLS.get(key, key)} = {SYMBOLS.get(value, value)}"
