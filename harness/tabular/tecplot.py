"""The zones of a Tecplot file in ASCII."""

import re
from collections.abc import Iterator, Sequence

from cases.errors import InputError
from harness.tabular.page import Line, Page

_VARIABLES = re.compile(r"\s*variables\s*=", re.IGNORECASE)
_DATA = re.compile(r"\s*[-+−]?\.?\d")


def is_tecplot(lines: Sequence[str]) -> bool:
    return any(_VARIABLES.match(line) for line in lines[:100])


def tecplot_pages(lines: Sequence[str], first: int) -> Iterator[Page]:
    header, record = Line(first, []), ""
    # Each zone's own record, and its numbers with their lines.
    zones: list[tuple[list[str], list[tuple[int, str]]]] = [([], [])]
    for number, line in enumerate(lines, first):
        if line.lstrip().startswith("#"):
            continue
        if found := _VARIABLES.match(line):
            header, record, line = Line(number, []), "variables", line[found.end() :]
        elif re.match(r"\s*zone\b", line, re.IGNORECASE):
            record = "zone"
            zones.append(([], []))
        elif _DATA.match(line):
            record = "data"
        elif re.match(r"\s*(title|filetype|text|geometry|\w*auxdata)\b", line, re.IGNORECASE):
            record = ""
        if record == "variables":
            header.cells.extend(name or word for name, word in re.findall(r'"([^"]*)"|([^\s,"]+)', line))
        elif record == "zone":
            zones[-1][0].append(line)
        elif record == "data":
            zones[-1][1].extend((number, cell) for cell in re.findall(r"[^\s,]+", line.partition("#")[0]))
    return (_page(header, " ".join(about), values) for about, values in zones if values)


def _page(header: Line, about: str, values: list[tuple[int, str]]) -> Page:
    width = len(header.cells)
    if not width or len(values) % width:
        raise InputError(f"line {values[-1][0]}: the zone ends after {len(values)} values, for {width} variables")
    count = len(values) // width
    blocks = re.search(r"\b(f|datapacking)\s*=\s*block", about, re.IGNORECASE)
    rows = [values[k::count] if blocks else values[k * width : (k + 1) * width] for k in range(count)]
    name = re.search(r'\bt\s*=\s*"([^"]*)"', about, re.IGNORECASE)
    return Page([header, *(Line(row[0][0], [cell for _, cell in row]) for row in rows)], name[1] if name else "")
