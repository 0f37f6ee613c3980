"""A sweep as a table in LaTeX."""

from collections.abc import Iterator, Mapping, Sequence

from cases.printing import beside_bar, widened
from harness.report.latex import escaped, latex_cell, latex_file, latex_table
from harness.support.words import symbol

_ROWS_A_TABLE = 40
_DIGITS = 7
# Each value, with the column of its error bar.
_VALUES = {
    **dict.fromkeys(("quenching_time", "critical_length", "critical_load"), "uncertainty"),
    **dict.fromkeys(("quenching_location", "quenching_location_y"), "location_uncertainty"),
}
_NAMES = {"uncertainty": "error bar", "seconds": "CPU s", "intervals": "L", "tau": "τ"}


def sweep_latex(rows: Sequence[Mapping[str, str]], varied: Sequence[str], fixed: Mapping[str, object], by: str) -> str:
    """Return a row a point. `by` says what computed them, and `fixed` has the keys that were given."""
    shown = [
        name for name in rows[0] if name in (*_VALUES, "uncertainty", "seconds") and any(row[name] for row in rows)
    ]
    if {row["status"] for row in rows} - {"found", "quenched", "blown-up"}:
        shown.append("status")
    settings = ", ".join(f"{_name(name)} = {value}" for name, value in fixed.items())
    caption = escaped(f"Values of {by}{f' for {settings}' * bool(settings)}.")
    bars = "uncertainty" in rows[0]
    note = (
        "A value has the digits that its error bar leaves." if bars else "No error bar says how many digits are right."
    )
    header = [_header(name) for name in (*varied, *shown)]
    body = [
        [*(_input(row[name]) for name in varied), *(latex_cell(_cell(row, name)) for name in shown)] for row in rows
    ]
    return latex_file("Written by quench-vv.", list(_tables(caption, header, body, note)))


def _tables(caption: str, header: list[str], body: list[list[str]], note: str) -> Iterator[str]:
    for start in range(0, len(body), _ROWS_A_TABLE):
        block = [header, *body[start : start + _ROWS_A_TABLE]]
        yield from latex_table("Continued." if start else caption, "l" * len(header), [block], note)


def _name(name: str) -> str:
    return _NAMES.get(name, symbol(name))


def _header(name: str) -> str:
    text = _name(name)
    return f"${text[0]}{'^*' * (len(text) > 1)}$" if text in ("T", "L", "a", "b", "a*", "x*", "y*") else escaped(text)


def _input(text: str) -> str:
    """A number is set as mathematics, and an expression is given whole."""
    return cell if (cell := latex_cell(text)).startswith("$") and "dots" not in cell else escaped(text)


def _cell(row: Mapping[str, str], name: str) -> str:
    if not row[name] or name == "status":
        return row[name] or "–"
    if name == "uncertainty":
        values = [float(row[each]) for each, bar in _VALUES.items() if bar == name and row.get(each)]
        return widened(float(row[name]), values) if values else "–"
    if name not in _VALUES:
        return row[name]
    bar = row.get(_VALUES[name])
    return beside_bar(float(row[name]), float(bar)) if bar else f"{float(row[name]):#.{_DIGITS}g}"
