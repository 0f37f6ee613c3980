"""A user's table of results on several grids, as the quantities to study."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, pairwise
from pathlib import Path
from typing import TYPE_CHECKING

from cases import InputError
from cases.errors import located, quoted
from cases.problem import PROBLEM_KEYS
from cases.scheme import SCHEME_KEYS
from harness.audit.grids import names
from harness.audit.grids.across import FEWEST_GRIDS, grid_in, grids_down, pair_in
from harness.audit.grids.block import Block, Quantity, is_label
from harness.audit.grids.column import Choices
from harness.results.audit import Role
from harness.support.words import first_listed
from harness.tabular.numbers import DecimalMark, datum, is_missing, is_value
from harness.tabular.page import Form
from harness.tabular.table import Column, Sheet, is_remark, read_sheet

if TYPE_CHECKING:
    import pandas as pd

_WANTED = "one column must be named h, intervals, cells or the like, or be named by --grid; if none is, give --ratio"
_SWEPT = (
    "quenching_time",
    "quenching_location",
    "critical_length",
    "critical_area",
    "quenching_location_y",
    "critical_load",
)
_WITH_RATE = re.compile(r"(.*\d) ?[(\[]([-−]?\d+\.\d+|[-–—]*)[)\]]")

UNUSED = "not used"


def read_grids(
    source: "Path | pd.DataFrame", choices: Choices, which: str | int | None = None
) -> tuple[list[Quantity], list[Role], list[str]]:
    """Return the quantities, what each column was taken for, and notes. An empty cell leaves that grid out."""

    def anchor(cell: str) -> bool:
        if choices.ratio:
            return bool(re.search(r"[^\W\d]", cell)) and not is_value(cell) and not is_missing(cell)
        return any(choices.resembles(k) if choices.grid else names.grid_named(k) for k in grid_in(cell))

    wanted = f"--grid names {quoted(choices.grid)}, which heads no column" if choices.grid else _WANTED
    wanted = "one line must name the columns" if choices.ratio else wanted
    with located(str(source) if isinstance(source, Path) else "the table"):
        sheet = read_sheet(source, Form(anchor, wanted, names.may_be_rate), which)
        if not sheet.rows:
            raise InputError(f"no row of numbers fits the header on {sheet.place}; {wanted}")
        for row in sheet.rows:
            row.require_whole()
        sheet = _with_rates_apart(
            _with_groups(_without_grids(sheet)) if choices.ratio else grids_down(_pairs_apart(sheet))
        )
        sheet, notes = _without_summary(sheet, anchor)
        used = [
            k
            for k in _worth_reading(sheet, bool(choices.ratio))
            if any(sheet.cells(k)) or (anchor(sheet.columns[k].name) and not choices.ratio)
        ]
        mark = DecimalMark.of(
            (cell for k in used if not is_label(sheet, k) for cell in sheet.cells(k)), sheet.separator
        )
        found, roles = [], dict[int, str]()
        for block in [used] if choices.ratio else _blocks(sheet, used, choices):
            reading = Block(sheet, block, mark, choices)
            found += reading.quantities()
            notes += reading.notes
            roles |= reading.roles
    counts = Counter(each.name for each in found)
    seen = Counter[str]()
    for k, each in enumerate(found):
        seen[each.name] += 1
        found[k] = replace(each, name=f"{each.name} ({seen[each.name]})") if counts[each.name] > 1 else each
    columns = [Role(sheet.name_of(k), roles.get(k, UNUSED)) for k in range(len(sheet.columns))]
    return found, columns, list(dict.fromkeys([*notes, *_unused(sheet, found)]))


def _unused(sheet: Sheet, found: Sequence[Quantity]) -> Iterator[str]:
    """No text changes an order, and a scale changes only the unit of the limit."""
    headings = chain(*(row.headings for row in sheet.rows), *(column.headings for column in sheet.columns))
    texts = [sheet.title.replace("\n", " "), *(text for _, text in sheet.notes)]
    texts += [text for text in dict.fromkeys(headings) if not any(text in each.name for each in found)]
    if texts := [quoted(text, 100) for text in texts if text]:
        yield f"not used: {first_listed(texts, 10)}"
    for mark in sorted(sheet.marks()):
        yield f"the mark {quoted(mark or '*')} after a number is taken for that of a footnote"
    for name in (" ".join(each.parts) for each in sheet.columns):
        if re.search(r"10[\^⁻²³⁴-⁹]|%", re.sub(r"= ?[^\s,;)]+", "", name)):
            yield f"the scale of {quoted(name)} is not applied, so a limit is in the column's own unit"


def _in_two(sheet: Sheet, k: int, columns: Sequence[Column], pairs: Iterable[Sequence[str]]) -> Sheet:
    """Return the sheet with these columns in place of column k, and a pair of cells for each row."""
    rows = [
        replace(row, cells=[*row.cells[:k], *pair, *row.cells[k + 1 :]])
        for row, pair in zip(sheet.rows, pairs, strict=True)
    ]
    return replace(sheet, columns=[*sheet.columns[:k], *columns, *sheet.columns[k + 1 :]], rows=rows)


def _pairs_apart(sheet: Sheet) -> Sheet:
    """Give the h and the τ of a column (h, τ) a column each."""
    for k, column in reversed(list(enumerate(sheet.columns))):
        if (both := pair_in(column.name)) and all(map(pair_in, sheet.cells(k))):
            sheet = _in_two(sheet, k, list(map(Column, both)), map(pair_in, sheet.cells(k)))
    return sheet


def _without_grids(sheet: Sheet) -> Sheet:
    """With a ratio any word may name a column, so a line of data or of grids must not pass for the header."""
    if any(is_value(part) for each in sheet.columns for part in each.parts) or grids_down(sheet) is not sheet:
        raise InputError(f"{sheet.place} holds numbers; --ratio needs one line of names, and a grid in each row below")
    return _pairs_apart(sheet)


def _with_groups(sheet: Sheet) -> Sheet:
    """Without grids to its left, a line of text above the header may name each group of columns."""
    title, _, line = sheet.title.rpartition("\n")
    groups, own = (
        re.split(r"\s{2,}|[\t,;]+" if re.search(r"\s\s|[\t,;]", line) else " ", line.strip(" ,;")),
        sheet.columns,
    )
    width = len(own) // len(groups)
    if len(groups) < 2 or not width or own != own[:width] * len(groups):
        return sheet
    return replace(sheet, columns=[replace(each, above=groups[k // width]) for k, each in enumerate(own)], title=title)


def _with_rates_apart(sheet: Sheet) -> Sheet:
    """Give a rate that stands in brackets after its error a column of its own."""
    for k in reversed(range(len(sheet.columns))):
        split = [_WITH_RATE.fullmatch(cell[:200]) for cell in sheet.cells(k)]
        if sum(map(bool, split)) > 1 and not (split[0] and datum(split[0][2])):
            pairs = [each.groups() if each else (cell, "") for each, cell in zip(split, sheet.cells(k), strict=True)]
            sheet = _in_two(sheet, k, [sheet.columns[k], Column("")], pairs)
    return sheet


def _without_summary(sheet: Sheet, anchor: Callable[[str], bool]) -> tuple[Sheet, list[str]]:
    """Leave out last rows such as "exact" or "order"."""
    rows, notes = list(sheet.rows), []
    grids = [k for k, column in enumerate(sheet.columns) if anchor(column.name)]
    while len(rows) > FEWEST_GRIDS and not any(re.search(r"\d", rows[-1].cells[k]) for k in grids):
        if not re.search(r"[^\W\d]|∞", rows[-1].cells[0]):
            break
        notes.append(f"{rows.pop().place} names no grid, and is passed over")
    return replace(sheet, rows=rows), notes


def _worth_reading(sheet: Sheet, has_ratio: bool) -> Iterator[int]:
    """Of a sweep, that is its results and the settings that vary."""
    written = [column.name for column in sheet.columns]
    sweep = {"status", "message"} <= set(written) and not set(_SWEPT).isdisjoint(written)
    for k, name in enumerate(written):
        varies = (name in PROBLEM_KEYS + SCHEME_KEYS or "status" in written[k + 1 :]) and len(set(sheet.cells(k))) > 1
        if (name in _SWEPT or varies) if sweep else not (is_remark(name) or _is_index(sheet, k, has_ratio)):
            yield k


def _is_index(sheet: Sheet, column: int, has_ratio: bool) -> bool:
    cells, name = sheet.cells(column), " ".join(sheet.columns[column].parts)
    if not names.may_be_index(name) or not all(re.fullmatch(r"\d{1,9}", cell) for cell in cells):
        return False
    counting = all(abs(int(second) - int(first)) == 1 for first, second in pairwise(cells))
    others = any(names.grid_named(each.name) for k, each in enumerate(sheet.columns) if k != column)
    return (others or has_ratio) and (counting or not names.grid_named(name))


def _blocks(sheet: Sheet, used: Sequence[int], choices: Choices) -> Iterator[list[int]]:
    """Studies that stand side by side each start with a grid of their own."""
    starts, first = [0], ""
    for at, k in enumerate(used[:-1]):
        name = sheet.columns[k].name
        if not (grid := names.grid_named(name)):
            continue
        after_results = at and not names.grid_named(sheet.columns[used[at - 1]].name)
        again = name == first or (
            grid[1] == names.SIZE and not choices.grid and names.may_be_rate(sheet.columns[used[at - 1]].name)
        )
        if first and after_results and again:
            starts.append(at)
        first = first or name
    return (list(used[start:end]) for start, end in pairwise([*starts, len(used)]))
