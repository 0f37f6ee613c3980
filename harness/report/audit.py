"""An audit as a page, as a LaTeX table for a referee's report, and as JSON."""

import json
import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from harness.report.blocks import Block, Paragraph, Points, Table
from harness.report.latex import escaped, latex_file
from harness.report.pages import render
from harness.results.audit import IMPOSSIBLE, INEXACT, MISPRINT, NOT_JUDGED, RIGHT, Findings, Search, Value
from harness.support.environment import environment
from harness.support.files import write_atomically
from harness.support.words import listed, symbol

FORMAT = 1
EQUATION = "v_t = d₊ D₊^σ v + d₋ D₋^σ v + c v_x + (κ − v)^−θ on 0 < x < a, with c = b/x and v = 0 at both ends"
_LATEX_EQUATION = r"$v_t = d_+ D_+^\sigma v + d_- D_-^\sigma v + (b/x)\,v_x + (\kappa - v)^{-\theta}$ on $0<x<a$"
_MEANINGS = (
    (RIGHT, "The value is within half a unit of its last digit of the equation's, give or take the error bar."),
    (INEXACT, "It is further off than that. This is usual for a grid or a step, and says nothing against the program."),
    (
        MISPRINT,
        "Its error is far from what the errors of its neighbours lead one to expect. That is likely, not proved.",
    ),
    (IMPOSSIBLE, "The equation cannot give it: it is sooner than the source alone allows, or there is no quenching."),
    (NOT_JUDGED, "The row or the equation's value could not be established, and the note says why."),
)
_ROWS_A_TABLE, _WIDEST_CELL = 32, 18


def table_of(values: Sequence[Value]) -> tuple[Table, str]:
    """Return a row a value, and in words the parameters that all rows share."""
    keys = list(dict.fromkeys(key for each in values for key in each.parameters))
    known = [each for each in values if each.digits] or values
    seen = {key: {each.parameters.get(key) for each in known} for key in keys}
    varied = [key for key in keys if len({each.parameters.get(key) for each in values if each.parameters}) > 1]
    shared = [f"{symbol(key)} = {symbol(str(min(seen[key], key=str)))}" for key in keys if key not in varied]
    columns = {
        "series": [each.series for each in values],
        "quantity": [symbol(each.quantity or "") for each in values],
    }
    columns = {name: cells for name, cells in columns.items() if len(set(cells) - {""}) > (name == "quantity")}
    words = len(columns)
    columns |= {symbol(key): [symbol(each.parameters.get(key, "")) for each in values] for key in varied}
    only = {each.quantity for each in values} - {None}
    columns[f"printed {symbol(str(only.pop()))}" if len(only) == 1 else "printed"] = [
        each.printed_text for each in values
    ]
    columns["equation"] = [_to_its_bar(each) for each in values]
    columns["±"] = ["" if each.uncertainty is None else _rounded_up(each.uncertainty) for each in values]
    columns["error, %"] = ["" if each.relative_error is None else _per_cent(each.relative_error) for each in values]
    columns["right digits"] = [
        "" if each.right_digits is None else f"{each.right_digits} of {each.digits}" for each in values
    ]
    if any(each.by_method for each in values):
        columns["method"] = [
            f"{each.by_method:#.{min(each.digits or 1, 12)}g}" if each.by_method else "" for each in values
        ]
    columns["verdict"] = [each.verdict for each in values]
    return Table(tuple(columns), list(zip(*columns.values(), strict=True)), words), listed(shared)


def _decimals(value: Value) -> int:
    """Two digits beyond the printed ones, as far as the bar allows."""
    assert value.converged and value.uncertainty is not None
    size = math.floor(math.log10(value.converged))
    wanted = max(value.digits or 0, 4) + 1 - size
    return max(min(wanted, -math.floor(math.log10(max(value.uncertainty, 1e-15 * value.converged)))), 0)


def _to_its_bar(value: Value) -> str:
    return f"{value.converged:.{_decimals(value)}f}" if value.converged else ""


def _rounded_up(bar: float) -> str:
    unit = 10.0 ** math.floor(math.log10(bar or 1e-300))
    return f"{math.ceil(bar / unit) * unit:.0e}"


def _per_cent(share: float) -> str:
    return f"{float(f'{100 * share:.2g}'):+g}" if abs(share) >= 1e-6 else f"{100 * share:+.0e}"


def remarks(values: Sequence[Value]) -> list[tuple[str, str]]:
    return [(f"{each.printed_text or 'A value'} ({each.place}):", f"{each.note}.") for each in values if each.note]


def search_blocks(search: Search) -> Iterator[Block]:
    yield Paragraph(f"{search.series}: " * bool(search.series) + search.finding)
    if search.runners_up:
        rows = [(each.description, f"{each.matched} of {each.of}") for each in search.runners_up]
        yield Table(("runners-up" if search.method else "nearest candidates", "matched"), rows)


def write_audit(findings: Findings, folder: Path) -> Path:
    table, shared = table_of(findings.values)
    versions = environment()
    view = {
        "findings": findings,
        "equation": EQUATION,
        "table": table,
        "shared": shared,
        "remarks": Points(remarks(findings.values)),
        "searches": [block for each in findings.searches or () for block in search_blocks(each)],
        "meanings": Table(("verdict", "what it means"), _MEANINGS, 2),
        "colours": {
            RIGHT: "pass",
            MISPRINT: "known-discrepancy",
            IMPOSSIBLE: "fail",
            NOT_JUDGED: "untested",
            INEXACT: "",
        },
        "versions": versions,
    }
    document = {"format": FORMAT, "environment": versions, "source": findings.source, **findings.as_json()}
    files = {
        "audit.json": json.dumps(document, allow_nan=False) + "\n",
        "audit.tex": latex_file("Written by quench-vv.", list(_latex(findings, table, shared))),
        "index.html": render("harness.report", "audit.html", view),
    }
    for name, text in files.items():
        write_atomically(folder / name, text)
    return folder / "index.html"


def _latex(findings: Findings, table: Table, shared: str) -> Iterator[str]:
    def cell(text: object) -> str:
        digits, _, power = str(text).partition("e")
        if not re.fullmatch(r"[-+]?[\d.]+(e[-+]?\d+)?", str(text)):
            return escaped(str(text)[:_WIDEST_CELL] + "…" * (len(str(text)) > _WIDEST_CELL))
        return rf"${digits}\cdot10^{{{int(power)}}}$" if power else f"${text}$"

    caption = f"Printed values against those of {_LATEX_EQUATION}" + escaped(f", with {shared}" * bool(shared) + ".")
    for start in range(0, len(table.rows), _ROWS_A_TABLE):
        yield ""
        yield r"\begin{table}[!htp]\centering\footnotesize\setlength{\tabcolsep}{3pt}"
        yield rf"\caption{{{'Continued.' if start else caption}}}\smallskip"
        yield rf"\begin{{tabular}}{{{'l' * table.words}{'r' * (len(table.header) - table.words - 1)}l}}\hline"
        yield " & ".join(map(escaped, table.header)) + r" \\ \hline"
        yield from (" & ".join(map(cell, row)) + r" \\" for row in table.rows[start : start + _ROWS_A_TABLE])
        yield r"\hline\end{tabular}"
        yield r"\end{table}"
    texts = [findings.summary, *(" ".join(each) for each in remarks(findings.values))]
    texts += [f"{each.series}: " * bool(each.series) + each.finding for each in findings.searches or ()]
    texts += [f"How the table was read: {'; '.join(findings.notes)}."] * bool(findings.notes)
    for text in texts:
        yield from ("", rf"{{\sloppy\noindent {escaped(text)}\par}}\smallskip")
