"""The tables of a LaTeX file, or of rows pasted from one, each with its caption and the notes in its float."""

import re
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from dataclasses import replace
from string import ascii_lowercase
from typing import Any

from cases.errors import InputError
from cases.markup import arguments, parsed, text_of, upright
from harness.tabular.numbering import Numbering
from harness.tabular.page import Line, Page, require_room

_TABULAR = re.compile(
    r"\\(begin|end) *\{(?:tabular[*xy]\}(?:\{[^{}\n]*\})?|(?:tabular|longtable|array|tblr|NiceTabular)\})"
)
_FLOAT = re.compile(r"(?:sideways|wrap|sub)?(?:table|figure)\*?")
# What is not typeset, the one rule whose argument stands in round brackets, and the space below a row.
_UNSEEN = re.compile(
    r"\\begin\{(comment|verbatim)\}.*?(?:\\end\{\1\}|\Z)|\\iffalse\b.*?(?:\\fi\b|\Z)|%[^\n]*"
    r"|\\cmidrule\s*(?:\[\w*\])?(?:\(.{0,20}?\))?\{[^{}]*\}|(?P<row>\\\\)\*?\s*\[[-\d. ]+[a-z]{2}\]|(?P<kept>\\.)",
    re.DOTALL,
)
# What only lays a float out, and would pass for a setting: \tabcolsep=3pt, width=0.8\textwidth, \sisetup{…}.
_LAYOUT = re.compile(
    r"\\(?:\w*setup|includegraphics|adjustbox|rowcolors|newcolumntype|def|arraystretch)\b(?:\[[^\]]*\]|\{[^{}]*\})*"
    r"|(?<![\w\\])(?:\\?[a-z]+ ?=|\\[a-z]+)? ?(?:[-\d.]+(?: ?pt|in| ?[cm]m| ?e[mx])\b|[\d.]*\\[a-z]+(?:width|height)\b)"
    r"|\\[A-Za-z]+(?![A-Za-z]| ?=)|[{}]"
)
# A command's name, its node, and the body of a tabular.
_Item = tuple[str, Any, list[Any]]


def latex_pages(text: str) -> list[Page]:
    if not _TABULAR.search(text):
        if found := re.search(r"\\startdata", text):
            line = text.count("\n", 0, found.start()) + 1
            raise InputError(f"line {line}: a deluxetable is not understood; put its header and rows into a tabular")
        if sum("&" in line and "\\\\" in line for line in text.split("\n")) < 2:
            return []
        text = r"\begin{tabular}{}" + text
    text = _UNSEEN.sub(lambda match: match["kept"] or (match["row"] or "") + "\n" * match[0].count("\n"), text)
    text = _TABULAR.sub(lambda match: f"\\{match[1]}tabular ", text.replace("\\tabularnewline", "\\\\"))
    nodes = parsed(text)
    breaks = [match.start() for node in nodes[:1] for match in re.finditer("\n", node.parsing_state.s)]
    return _pages(_items(nodes), "", Numbering(), breaks)


def _name(node: Any) -> str:
    return getattr(node, "macroname", "") or getattr(node, "specials_chars", "")


def _items(nodes: Iterable[Any]) -> Iterator[_Item]:
    """Open every group that holds a table or a caption, as that of \\resizebox does."""
    for node in (nodes := iter(nodes)):
        name, body, depth = _name(node), list[Any](), 1
        inner = getattr(node, "nodelist", None) or getattr(getattr(node, "nodeargd", None), "argnlist", None)
        if name == "begintabular":
            for each in nodes:
                if not (depth := depth + (_name(each) == name) - (_name(each) == "endtabular")):
                    break
                # Inside a tabular in a cell, a new row is a space.
                body += [each] if depth == 1 or _name(each) not in ("\\", "&") else parsed(" ")
        elif inner and "command" not in name and re.search(r"\{.*\\(begintab|caption)", node.latex_verbatim(), re.S):
            yield from _items(filter(None, inner))
            continue
        yield name, node, body


def _pages(items: Iterator[_Item], scope: str, numbering: Numbering, breaks: list[int]) -> list[Page]:
    """Return the tables up to the end of this float. Outside floats, only a lone table has notes."""
    pages, captions, rest = list[Page](), list[tuple[int, Page]](), list[Any]()
    label = ""
    for name, node, body in items:
        first = arguments(node)[0] if name else ""
        if name == "END" and first == scope:
            break
        if name == "BEGIN" and _FLOAT.fullmatch(first) and (not scope or ("sub" in first and "sub" not in scope)):
            pages += _pages(items, first, numbering, breaks)
        elif name == "begintabular":
            # A longtable holds its own caption and label.
            own = {_name(each): each for each in reversed(body)}
            page = numbering.caption(own["caption"], "table") if "caption" in own else Page([])
            page = replace(page, name=arguments(own["label"])[0]) if "label" in own else page
            pages.append(replace(page, lines=_lines(body, _joints(node.nodeargd), breaks)))
        elif name in ("caption", "captionof", "subcaption", "tbl"):
            captions.append((len(pages), numbering.caption(node, scope)))
        elif name == "label" and scope and captions and not captions[-1][1].name:
            captions[-1] = (captions[-1][0], replace(captions[-1][1], name=first))
        else:
            label = label or first * (name == "label" and bool(scope))
            numbering.follow(name, node)
            rest.append(node)
    is_near = pages and (scope or not (len(pages) > 1 or numbering.is_document))
    notes = _LAYOUT.sub(" ", text_of(rest)).split("\f") if is_near else []
    letters = iter(ascii_lowercase * (len(pages) > 1 and len(captions) == 1 and bool(scope)))
    for k, page in enumerate(pages):
        place = k + bool(captions and captions[0][0] and scope)
        outer = next((each for at, each in captions if at == place or (scope and len(captions) == 1)), Page([]))
        title, name = f"{outer.title} {page.title}".strip(), page.name or outer.name or label
        number = page.number or (outer.number and outer.number + next(letters, ""))
        pages[k] = Page(page.lines, name, title, number=number, notes=(*page.notes, *notes))
    return pages


def _joints(given: Any) -> list[str]:
    """Return for each column what is printed between it and the next, as the point of r@{.}l."""
    spec = re.sub(r"\{\}|\s|\[[^\]]*\]", "", given.argnlist[-1].latex_verbatim()[1:-1] if given else "")[:2000]
    spec = re.sub(r"\*\{(\d\d?)\}\{((?:[^{}]|\{[^{}]*\})*)\}", lambda match: match[2] * int(match[1]), spec)
    joints: list[str] = []
    for joint, column in re.findall(r"[@!]\{(?:\\[,;])?([.,/eE]|\\pm|\\times)(?:\\[,;])?\}|\{[^{}]*\}|(\w)", spec):
        joints = [*joints, ""] if column else [*joints[:-1], text_of(parsed(joint))] if joint else joints
    return joints


def _split(nodes: list[Any], mark: str) -> list[list[Any]]:
    ends = [k for k, node in enumerate(nodes) if _name(node) == mark]
    return [nodes[start + 1 : end] for start, end in zip([-1, *ends], [*ends, len(nodes)], strict=True)]


def _lines(body: list[Any], joints: list[str], breaks: list[int]) -> list[Line]:
    """A cell that spans columns or rows stands in each of them. Columns with a joint are one."""
    lines, tall, total = list[Line](), list[tuple[range, int, str]](), 0
    for row in _split(body, "\\"):
        cells, before = list[str](), iter(["", *joints])
        for cell in _split(row, "&"):
            source, text = "".join(each.latex_verbatim() for each in cell), upright(text_of(cell, as_name=True))
            spans = dict(re.findall(r"\\multi(column|row)\s*(?:\[\w\])?\{\s*(-?[1-9]\d{0,2})", source))
            width, height = abs(int(spans.get("column", 1))), int(spans.get("row", 1))
            require_room(total := total + width * abs(height))
            for k in range(width):
                if joint := next(before, ""):
                    cells[-1] += f"{joint}{text}" * bool(text and not k)
                    continue
                if covered := range(len(lines), len(lines) + height, height // abs(height))[1:]:
                    tall.append((covered, len(cells), text))
                cells.append(text)
        ends = (each.pos + len(each.latex_verbatim().rstrip()) for each in row if text_of([each]).strip())
        lines.append(Line(bisect_left(breaks, next(ends, 0)) + 1, cells))
    # Authors give a \multirow too many rows to centre it, and it then ends at the next one.
    for rows, column, text in sorted(tall, key=lambda each: -each[0].start * each[0].step):
        for cells in (lines[k].cells for k in rows if 0 <= k < len(lines) and column < len(lines[k].cells)):
            cells[column] = cells[column] or text
    return lines
