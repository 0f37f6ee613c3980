"""The tables in a file, whatever its format. The content decides that, and not the name."""

import re
from pathlib import Path
from typing import TYPE_CHECKING

from cases.text import WORKBOOKS, decoded, read_bytes
from harness.tabular.choice import headed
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
    lines = re.sub(r"(?<=\d)[\u2009\u202f](?=\d{3}|\d\d?\b)", "", decoded(data)).replace("\xa0", " ").split("\n")
    require_room(len(lines))
    fences = [k for k, line in enumerate(lines) if _FENCE.fullmatch(line)]
    lines = ["" if _FENCE.fullmatch(line) else line for line in lines]
    pages = sorted([*latex_pages("\n".join(lines)), *markdown_pages(lines)], key=lambda page: page.lines[0].number)
    if pages and (not fences or any(headed(page, form).header is not None for page in pages)):
        return pages
    blocks = zip(fences[::2], [*fences[1::2], len(lines)], strict=False) if fences else [(0, len(lines))]
    texts = ((lines[start:end], start + 1) for start, end in blocks)
    return [page for text in texts for page in tecplot_pages(*text) or [delimited_page(*text, form)]]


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
