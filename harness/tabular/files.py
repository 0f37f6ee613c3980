"""The tables in a file, whatever its format. The content decides that, and not the name."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from cases.text import WORKBOOKS, decoded, read_bytes
from harness.tabular.delimited import delimited_page
from harness.tabular.latex import latex_pages
from harness.tabular.markdown import markdown_pages
from harness.tabular.page import Form, Line, Page, require_room
from harness.tabular.tecplot import tecplot_pages
from harness.tabular.workbook.pages import workbook_pages

if TYPE_CHECKING:
    import pandas as pd

_FENCE = re.compile(r" {0,3}(```|~~~)[^`]*")


def pages_in(path: Path, form: Form) -> list[Page]:
    data = read_bytes(path)
    if data.startswith(WORKBOOKS):
        return workbook_pages(data, form)
    lines = decoded(data).replace("\xa0", " ").split("\n")
    require_room(len(lines))
    fences = [k for k, line in enumerate(lines) if _FENCE.fullmatch(line)]
    lines = ["" if _FENCE.fullmatch(line) else line for line in lines]
    if pages := latex_pages("\n".join(lines)):
        return pages
    if pages := list(markdown_pages(lines)):
        return pages
    blocks = zip(fences[::2], [*fences[1::2], len(lines)], strict=False) if fences else [(0, len(lines))]
    return [page for start, end in blocks for page in _plain_pages(lines[start:end], start + 1, form)]


def _plain_pages(lines: Sequence[str], first: int, form: Form) -> Iterator[Page]:
    return iter(tecplot_pages(lines, first) or [delimited_page(lines, first, form)])


def page_of(frame: "pd.DataFrame") -> Page:
    """Return a DataFrame as a page. An index with a name is a column, and the name of the columns heads them."""
    import pandas as pd

    def text(value: object) -> str:
        return "" if pd.api.types.is_scalar(value) and pd.isna(value) else str(value).strip()

    def name(label: object) -> str:
        parts = zip(frame.columns.names, label if isinstance(label, tuple) else [label], strict=False)
        return ", ".join(f"{key}={text(part)}" if key else text(part) for key, part in parts)

    require_room(frame.size)
    labelled = frame.index.nlevels == 1 and frame.index.inferred_type == "string"
    index = [k for k, key in enumerate(frame.index.names) if (key or labelled) and key not in frame.columns]
    columns = [*(frame.index.get_level_values(k) for k in index), *(column for _, column in frame.items())]
    header = [*(text(frame.index.names[k]) for k in index), *map(name, frame.columns)]
    rows = [Line(k, list(map(text, row))) for k, row in enumerate(zip(*columns, strict=True))]
    return Page([Line(-1, header), *rows], header=0, noun="row")
