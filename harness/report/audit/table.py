"""The judged values as a table of text."""

import math
from collections.abc import Sequence

from harness.report.blocks import Table
from harness.results.audit import Reading, Value
from harness.support.groups import grouped
from harness.support.words import first_listed, listed, symbol


def table_of(values: Sequence[Value]) -> tuple[Table, str]:
    """Return a row a value, and in words the parameters that all rows share."""
    keys = list(dict.fromkeys(key for each in values for key in each.parameters))
    known = [each for each in values if each.digits] or values
    seen = {key: {each.parameters.get(key) for each in known} for key in keys}
    varied = [key for key in keys if len({each.parameters.get(key) for each in values if each.parameters}) > 1]
    shared = [f"{symbol(key)} = {symbol(str(min(seen[key], key=str)))}" for key in keys if key not in varied]
    columns = {"series": [each.series for each in values], "quantity": [_sign(each) for each in values]}
    columns = {name: cells for name, cells in columns.items() if len(set(cells) - {""}) > (name == "quantity")}
    columns |= {"label": [each.label for each in values]} if any(each.label for each in values) else {}
    words = len(columns)
    columns |= {symbol(key): [symbol(each.parameters.get(key, "")) for each in values] for key in varied}
    only = set(map(_sign, values)) - {""}
    columns[f"printed {only.pop()}" if len(only) == 1 else "printed"] = [
        each.printed_text + f"e{each.scale}" * bool(each.scale) for each in values
    ]
    columns["equation"] = [_to_its_bar(each) for each in values]
    columns["±"] = ["" if each.uncertainty is None else _bar(each) for each in values]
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


def _sign(value: Value) -> str:
    return value.formula or symbol(value.quantity or "")


def _decimals(value: Value) -> int:
    """Two digits beyond the printed ones, as far as the bar allows."""
    assert value.converged and value.uncertainty is not None
    size = math.floor(math.log10(value.converged))
    wanted = max(value.digits or 0, 4) + 1 - size
    return max(min(wanted, -math.floor(math.log10(max(value.uncertainty, 1e-15 * value.converged)))), 0)


def _to_its_bar(value: Value) -> str:
    return f"{value.converged:.{_decimals(value)}f}" if value.converged else ""


def _bar(value: Value) -> str:
    """The bar that is shown covers the rounding of the value that is shown."""
    bar = (value.uncertainty or 0) + 10.0 ** -_decimals(value) / 2
    unit = 10.0 ** math.floor(math.log10(bar))
    return f"{math.ceil(bar / unit) * unit:.0e}"


def _per_cent(share: float) -> str:
    return f"{float(f'{100 * share:.2g}'):+g}" if abs(share) >= 1e-6 else f"{100 * share:+.0e}"


def remarks(values: Sequence[Value]) -> list[tuple[str, str]]:
    """Return each note once, with the values that it is about."""

    def lead(about: Sequence[Value]) -> str:
        named = [f"{each.printed_text or 'A value'} ({each.place})" for each in about]
        return f"All {len(about):,} values:" if 1 < len(about) == len(values) else f"{first_listed(named, 3)}:"

    return [(lead(about), f"{note}.") for note, about in grouped(values, "note").items() if note]


def problems_in_words(reading: Reading) -> list[tuple[str, str]]:
    """Return the title, and each part of each problem that the table was read as."""
    lines = [("Header:", reading.place), ("Title:", reading.title)]
    for each in reading.equations:
        lines += [("Equation:", each.equation), ("With:", each.values), ("Domain:", each.domain)]
        lines += [("Ends:", each.ends), ("Start:", each.start)]
        lines.append(("Not used:", "no value was held to this problem" * (not each.used)))
    return [(lead, text) for lead, text in lines if text]


def roles_of(reading: Reading) -> Table:
    return Table(("column", "is taken for"), [(each.name, each.role) for each in reading.columns], 2)
