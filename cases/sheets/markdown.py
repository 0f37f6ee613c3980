"""The tables of a Markdown page."""

import re
from collections.abc import Iterator, Sequence
from itertools import takewhile

from cases.sheets.markup import from_markdown
from cases.sheets.page import Line, Page

_RULE = re.compile(r"(?=.*\|)(?=.*-)[-+|: \t]*")
_TITLE_LINES = 2


def markdown_pages(lines: Sequence[str], first: int) -> Iterator[Page]:
    end = 0
    for k in range(1, len(lines)):
        if k > end and "|" in lines[k - 1] and _is_rule(lines[k]) and not _is_rule(lines[k - 1]):
            body = list(takewhile(lambda row: "|" in lines[row], range(k + 1, len(lines))))
            rows = [Line(first + row, _cells(lines[row])) for row in (k - 1, *body) if not _is_rule(lines[row])]
            title = " ".join(lines[max(k - 1 - _TITLE_LINES, end + bool(end)) : k - 1])
            yield Page(rows, title=from_markdown(title.strip("# ")))
            end = k + len(body)


def _is_rule(line: str) -> bool:
    return bool(_RULE.fullmatch(line[:10_000]))


def _cells(line: str) -> list[str]:
    return [from_markdown(cell) for cell in re.split(r"(?<!\\)\|", line.strip().removeprefix("|").removesuffix("|"))]
