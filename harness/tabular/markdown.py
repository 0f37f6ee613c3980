"""The tables of a Markdown page, each with its heading, its caption and the paragraphs around it."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from cases.markup import from_latex
from harness.tabular.page import CAPTION, Line, Page

_RULE = re.compile(r"(?=.*\|)(?=.*-)[-+|: \t]*")
_TAGS = {"<sup>": "^", "<sub>": "_", "</sup>": "", "</sub>": ""}


def markdown_pages(lines: Sequence[str]) -> Iterator[Page]:
    if not any(_RULE.fullmatch(line[:10_000]) for line in lines):
        return
    from markdown_it import MarkdownIt

    lines, parser = list(_as_github_wants(lines)), MarkdownIt().enable("table").disable(["reference", "text_join"])
    # Each block is its kind, and its lines of cells. A paragraph has a cell a line.
    blocks: list[tuple[str, list[Line]]] = []
    for token in parser.parse("\n".join(lines)):
        if token.level == 0 and token.nesting == 1:
            blocks.append(("heading" if token.type == "heading_open" else token.tag, []))
        elif token.type == "tr_open" and token.map:
            # The parser would drop the cells that the header has no name for.
            surplus = _cells(lines[token.map[0]])[len(blocks[-1][1][0].cells) :] if blocks[-1][1] else []
            blocks[-1][1].append(Line(token.map[0] + 1, cells := [each.strip() for each in surplus]))
        elif token.type == "inline" and blocks[-1][0] == "table":
            cells.insert(len(cells) - len(surplus), _plain(token.children or [], True).replace("\n", " "))
        elif token.type == "inline":
            blocks[-1][1].append(Line(0, re.split(r"\n(?=\[\^|[*†‡^¹²³])", _plain(token.children or []))))
    yield from _with_text(blocks)


def _with_text(blocks: list[tuple[str, list[Line]]]) -> Iterator[Page]:
    """Captions stand above the tables if the first one does. Text between two tables belongs to the second."""
    texts = [[cell for line in rows for cell in line.cells] if kind != "table" else [] for kind, rows in blocks]
    is_caption = [any(map(CAPTION.match, each[:1])) for each in texts] + [False]
    tables = [k for k, (kind, _) in enumerate(blocks) if kind == "table"]
    below, start = bool(tables) and not is_caption[tables[0] - 1], 0
    for k in tables:
        heading = max((n for n in range(k) if blocks[n][0] == "heading"), default=-1)
        end = next((n for n in range(k + 1, len(blocks)) if blocks[n][0] in ("heading", "table")), len(blocks))
        own = sorted({heading, *[k - 1] * (k > start), *[k + 1] * (below and is_caption[k + 1])} - {-1})
        around = [*range(max(start, heading + 1), k), *(range(k + 1, end) if end not in tables else ())]
        notes = [text for n in around if n not in own for text in texts[n]]
        notes += [text for each in texts for text in each if text.startswith("[^") and text not in notes]
        yield Page(blocks[k][1], title="\n".join(" ".join(texts[n]).replace("\n", " ") for n in own), notes=(*notes,))
        start = max(k, *own) + 1 if own else k + 1


def _cells(line: str) -> list[str]:
    return re.split(r"(?<!\\)\|", line.strip().removeprefix("|").removesuffix("|"))


def _as_github_wants(lines: Sequence[str]) -> Iterator[str]:
    """Allow for Org's rules, for indented tables, and for the bars of a norm in a header."""
    header, inside = "", False
    for line, after in zip(lines, [*lines[1:], ""], strict=True):
        if _RULE.fullmatch(line[:10_000]):
            line = "|" * inside or ("|" + "-|" * len(_cells(header)) if "|" in header else "")
            inside = bool(line)
        elif _RULE.fullmatch(after[:10_000]) and len(_cells(line)) > len(re.findall("-+", after)):
            line = re.sub(r"\|\|[^| ][^|]*\|\||\$[^$]*\$", lambda match: re.sub(r"\\?\|", r"\\|", match[0]), line)
        header, inside = line, inside and "|" in line
        yield line.strip() if "|" in line else line


def _plain(tokens: Sequence[Any], is_cell: bool = False) -> str:
    """The stars of a^* and 2*x*v are no emphasis, and a backslash may be LaTeX's."""
    text, kept = "", []
    for token in tokens:
        if token.nesting == 1:
            kept.append(token.markup * bool(text and text[-1] not in " ([\n"))
        if token.nesting:
            text += kept[-1] if token.nesting == 1 else kept.pop()
        elif token.type == "html_inline":
            text += _TAGS.get(token.content, " ")
        else:
            is_latex = token.info == "escape" and token.content not in "*_|#[]"
            text += "\n" if token.type.endswith("break") else token.markup if is_latex else token.content
    return "\n".join(
        from_latex(line, is_cell) if re.search(r"[$\\]", line) else line.strip() for line in text.split("\n")
    )
