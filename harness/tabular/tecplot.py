"""The zones of a Tecplot file in ASCII."""

import re
from collections.abc import Sequence

from harness.tabular.page import Line, Page, require_room

_VARIABLES = re.compile(r"\s*variables\s*=", re.IGNORECASE)
_DATA = re.compile(r"\s*[-+−]?\.?\d")


def tecplot_pages(lines: Sequence[str], first: int) -> list[Page]:
    if not any(_VARIABLES.match(line) for line in lines[:100]):
        return []
    header, record, total = Line(first, []), "", 0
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
            for times, cell in re.findall(r"(?:(\d{1,9})\*)?([^\s,]+)", line.partition("#")[0]):
                require_room(total := total + int(times or 1))
                zones[-1][1].extend([(number, cell)] * int(times or 1))
    pages: list[Page] = []
    for about, values in (each for each in zones if each[1]):
        pages.append(_page(header, " ".join(about), values, pages))
    return pages or [Page([])]


def _page(header: Line, about: str, values: list[tuple[int, str]], earlier: Sequence[Page]) -> Page:
    """A variable that the zone shares is that of an earlier zone, and a passive one is empty."""
    name = "".join(re.findall(r'(?i)\bt\s*=\s*"([^"]*)"', about)[:1])
    about, taken = re.sub(r'"[^"]*"| ', "", about.lower().replace(" d", ",d")), dict[int, list[str]]()
    for kind, lists in re.findall(r"(varsharelist|passivevarlist|,d)=(\(.*?\)|\[.*?\])", about):
        for ranges, zone in re.findall(r"([\d,-]+)\]?(?:=(\d+))?", lists):
            source = [line.cells for page in earlier[int(zone or len(earlier)) - 1 :][:1] for line in page.lines[1:]]
            for low, high in re.findall(r"(\d+)-?(\d*)", ranges):
                for k in range(int(low) - 1, min(int(high or low), len(header.cells))):
                    taken[k] = [""] * len(values) if kind == "passivevarlist" else [row[k] for row in source]
    own = [k for k in range(len(header.cells)) if k not in taken]
    count, left = divmod(len(values), len(own) or len(values) + 1)
    if left or re.search("cellcentered|=fe", about) or any(any(each) and len(each) != count for each in taken.values()):
        fault = f"line {values[-1][0]}: the zone's {len(values)} values are no rows of its {len(own)} own variables"
        return Page([header], name, fault=fault)
    blocks = re.search("(f|datapacking)=block", about)
    rows = [values[k::count] if blocks else values[k * len(own) : (k + 1) * len(own)] for k in range(count)]
    taken |= {k: [row[at][1] for row in rows] for at, k in enumerate(own)}
    lines = (Line(row[0][0], ["".join(taken[k][at : at + 1]) for k in sorted(taken)]) for at, row in enumerate(rows))
    return Page([header, *lines], name)
