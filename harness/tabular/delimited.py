"""A table in plain text, with any common separator."""

import csv
import io
import re
from collections.abc import Iterator, Sequence

from cases.errors import InputError
from harness.tabular.aligned import realigned
from harness.tabular.header import LINES_ABOVE, find_header, holds_data, is_comment
from harness.tabular.page import Form, Line, Page

_SEPARATORS = (",", ";", "\t", "|", " ")
# A rule, or the line by which Excel learns the separator.
_RULE = re.compile(r"(?=.*[-=─_]{3})[-=+|:─┼_\s]*|sep=.\s*")
# Spaces inside these do not part columns.
_JOINED = re.compile(r" (=|±|\+/?-|×|\\) ")
_EXPONENT = re.compile(r"(?<=\d) ?([eE]) ?([-−+]) (?=\d)")
_REMARK = re.compile(r'(?<=[\d-])\s{1,80}[#%] ([^"]{0,500})$')
# A word processor parts a caption from its number by a tab.
_CAPTION = re.compile(r"(?i)^(table \S{1,6})\t(?=\S+ \S+ [^\t]+$)")
_LONGEST_HEADER = 10_000


def delimited_page(lines: Sequence[str], first: int, form: Form) -> Page:
    """`first` is the number of the first line. The page has no header if none is found."""
    lines = ["" if _RULE.fullmatch(line[:_LONGEST_HEADER]) else _CAPTION.sub(r"\1 ", line) for line in lines]
    cut = [[line] if form.inputs or is_comment(line.lstrip()) else _REMARK.split(line) for line in lines]
    lines, remarks = [each[0] for each in cut], tuple(each[1] for each in cut if len(each) > 1)
    for k in range(1, min(len(lines), LINES_ABOVE)):
        # pandas writes the name of an index on a line of its own, below the other names.
        name = lines[k].rstrip(" ,;\t")
        if (
            re.fullmatch(r"\w{1,20}", name)
            and re.match("[ ,;\t]", lines[k - 1])
            and name != lines[k]
            and form.anchor(name)
        ):
            lines[k - 1 : k + 1] = name + re.sub(f"^ {{{len(name)}}}(?= )", "", lines[k - 1]), ""
    top = [line[:_LONGEST_HEADER] for line in lines[:LINES_ABOVE]]
    bare = [line.lstrip("#% ") for line in top]
    # The bars of a norm part no columns.
    barred = form.inputs or any("|" in line and holds_data(line.split("|")) and "||" not in line for line in bare)
    splits = [{k: _cells(line, k, not form.inputs) for k in _SEPARATORS if barred or k != "|"} for line in bare]
    header = find_header(splits, [is_comment(line.lstrip()) for line in top], form)
    if header is None:
        return Page([])
    start, names = header.index, splits[header.index][header.separator]
    above = [Line(first + k, splits[k][header.separator]) for k in range(start)]
    if len(lines[start]) > _LONGEST_HEADER:
        raise InputError(f"line {first + start}: the header is longer than {_LONGEST_HEADER:,} characters")
    body = lines[start + 1 :]
    table = [Line(first + start, names), *_records(body, first + start + 1, header.body)]
    if header.body == " ":
        texts = dict(enumerate([re.sub(r"^(\s*)[#%]", r"\1 ", lines[start]), *body], first + start))
        table = realigned(table, texts, form)
    return Page([*above, *table], title="\n".join(bare[:start]), separator=header.body, header=start, notes=remarks)


def _cells(line: str, separator: str, units: bool) -> list[str]:
    cells = next(_records([line], 1, separator), Line(1, [])).cells
    joined: list[str] = []
    for cell in cells:
        if separator == " " and units and joined and re.fullmatch(r"\[.*\]|\(\D.*\)", cell):
            joined[-1] += f" {cell}"
        else:
            joined.append(cell)
    return joined


def _records(lines: Sequence[str], first: int, separator: str) -> Iterator[Line]:
    if separator == " ":
        lines = [_EXPONENT.sub(r"\1\2", _JOINED.sub(r"\1", line.replace("\t", " ").strip())) for line in lines]
    reader = csv.reader(io.StringIO("\n".join(lines)), delimiter=separator, skipinitialspace=True, strict=False)
    try:
        for cells in reader:
            yield Line(first - 1 + reader.line_num, [cell.strip() for cell in cells])
    except csv.Error as error:
        raise InputError(f"line {first - 1 + reader.line_num}: {error}") from None
