"""Columns between spaces, where a name may be several words and an empty cell leaves no trace."""

import re
from collections.abc import Iterator, Mapping, Sequence

from harness.tabular.header import holds_data, is_comment
from harness.tabular.numbers import is_missing
from harness.tabular.page import Form, Line

_Table = list[list[str]]
_WIDEST = 1000
# A name of several words, in text whose columns are parted by single spaces too.
_NAME = re.compile(r"(?:(?:max|min|CPU|[LH][\d∞]) (?!(?i:rate|ord|eoc)))?(?:[^\s‖]|‖[^‖]*‖| [-−] )+")


def realigned(table: Sequence[Line], texts: Mapping[int, str], form: Form) -> list[Line]:
    """Return the header and the lines below it, with the first reading under which the data are all as wide."""
    used = [table[0], *(line for line in table[1:] if holds_data(line.cells) and not is_comment(line.cells[0]))]
    for reading in _readings([line.cells for line in used], [texts[line.number] for line in used], form):
        if len({len(cells) for cells in reading}) == 1:
            mended = {line.number: cells for line, cells in zip(used, reading, strict=True)}
            return [Line(line.number, mended.get(line.number, line.cells)) for line in table]
    return list(table)


def _readings(table: _Table, texts: Sequence[str], form: Form) -> Iterator[_Table]:
    header, *rows = table
    if not rows:
        return
    wide = re.split(r"\s{2,}|\t", texts[0].strip())
    # A column of rates starts with a dash or with nothing, and some programs give it no name.
    filled = [k for k, cell in enumerate(rows[0]) if not is_missing(cell)]
    unnamed = [dict(zip(filled, each, strict=True)) for each in (wide, header) if len(each) == len(filled)]
    gapped = [[[names.get(k, "") for k in range(len(rows[0]))], *rows] for names in unnamed]
    # Names of two words may be as many words as there are columns.
    if len(wide) == len(filled) and not any(map(form.optional, header)):
        yield gapped[0]
    yield table
    yield [wide, *rows]
    yield [joined := _NAME.findall(texts[0]), *rows]
    yield _by_position(texts)
    yield from reversed(gapped)
    for each in (header, wide, joined):
        due = [name for name in each if not form.optional(name)]
        yield [each, *(_spread(row, each, form) if len(row) == len(due) else row for row in rows)]
    if [row[0] for row in rows] in ([str(k + first) for k in range(len(rows))] for first in (0, 1)):
        yield [["", *header], *rows]


def _spread(row: list[str], header: list[str], form: Form) -> list[str]:
    cells = iter(row)
    return ["" if form.optional(name) else next(cells) for name in header]


def _by_position(texts: Sequence[str]) -> _Table:
    """Cut at the places that are blank in every line, if that leaves a word a cell and a name a column."""
    texts = [text.expandtabs() for text in texts]
    if max(map(len, texts)) > _WIDEST:
        return []
    filled = {k for text in texts for k, character in enumerate(text) if character != " "}
    spans = [match.span() for match in re.finditer("x+", "".join(" x"[k in filled] for k in range(_WIDEST)))]
    header, *rows = ([text[start:end].strip() for start, end in spans] for text in texts)
    is_clean = all(header[1:]) and not any(" " in cell or cell == "×" for row in rows for cell in row)
    return [header, *rows] if is_clean else []
