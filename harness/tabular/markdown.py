"""The tables of a Markdown page."""

import html
import re
from collections.abc import Iterator, Sequence
from itertools import takewhile

from cases.markup import from_latex
from harness.tabular.page import Line, Page

_RULE = re.compile(r"(?=.*\|)(?=.*-)[-+|: \t]*")
_TITLE_LINES = 2


def markdown_pages(lines: Sequence[str], first: int) -> Iterator[Page]:
    end = 0
    for k in range(1, len(lines)):
        if k > end and "|" in lines[k - 1] and _is_rule(lines[k]) and not _is_rule(lines[k - 1]):
            body = list(takewhile(lambda row: "|" in lines[row], range(k + 1, len(lines))))
            rows = [Line(first + row, _cells(lines[row])) for row in (k - 1, *body) if not _is_rule(lines[row])]
            title = " ".join(lines[max(k - 1 - _TITLE_LINES, end + bool(end)) : k - 1])
            yield Page(rows, title=_plain(title.strip("# ")))
            end = k + len(body)


def _is_rule(line: str) -> bool:
    return bool(_RULE.fullmatch(line[:10_000]))


def _cells(line: str) -> list[str]:
    return [_plain(cell) for cell in re.split(r"(?<!\\)\|", line.strip().removeprefix("|").removesuffix("|"))]


def _plain(text: str) -> str:
    text = re.sub(r"^(\*\*|__|\*|_|`)(.+)\1$", r"\2", text.strip())
    text = re.sub(r"<su([pb])>([^<]*)</su[pb]>", lambda match: "^_"[match[1] == "b"] + match[2], text)
    text = html.unescape(re.sub(r"\\([*_|#\[\]])", r"\1", re.sub(r"</?(b|i|em|strong|br ?/?)>", " ", text)))
    return from_latex(text) if "$" in text or "\\" in text else text.strip()
