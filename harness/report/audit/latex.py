"""An audit as LaTeX for a referee's report: a table for each series and quantity, and the findings in words."""

import re
from collections.abc import Iterator, Sequence

from cases.expression import CHOICES, FUNCTIONS
from cases.markup import GREEK
from harness.report.audit.table import problems_in_words, remarks, table_of
from harness.report.latex import escaped, latex_cell, latex_file, latex_table
from harness.results.audit import Findings, Value
from harness.support.groups import grouped

_ROWS_A_TABLE = 32
_SIGNS = {"*": r"\cdot ", " ": r"\,", "Δv": r"\Delta v", "D₊": "D_+{}", "D₋": "D_-{}", "d₊": "d_+{}", "d₋": "d_-{}"}
_SIGNS |= {text: f"\\{name} " for letter, name in GREEK.items() for text in (letter, name) if letter != "ο"}
_PIECE = re.compile(r"\*\*|Δv|[Dd][₊₋]|\d[\d.]*(?:e[-+]?\d+)?|\w+| ?[-+=] ?|.")


def audit_latex(findings: Findings) -> str:
    known = (each for each in findings.values if each.quantity)
    groups = grouped(known, lambda each: (each.series, each.formula or each.quantity))
    reading = [
        rf"\textbf{{{lead}}} " + (f"${_typeset(text)}$." if lead == "Equation:" else escaped(f"{text.rstrip('.')}."))
        for lead, text in problems_in_words(findings.reading)
    ]
    columns = "; ".join(f"{each.name} ({each.role})" for each in findings.reading.columns)
    opening = [
        f"The table in {escaped(findings.source)} was read as follows.",
        *reading,
        rf"\textbf{{Columns:}} {escaped(columns)}.",
    ]
    opening += [rf"\textbf{{Notes:}} {escaped('; '.join(findings.notes))}."] * bool(findings.notes)
    texts = [*findings.summary.split("\n"), *(" ".join(each) for each in remarks(findings.values))]
    texts += [f"{each.series}: " * bool(each.series) + each.finding for each in findings.searches or ()]
    tables = [line for (series, _), values in groups.items() for line in _tables(series, values)]
    return latex_file(
        "Written by quench-vv.", [*_paragraphs(opening), *tables, *_paragraphs(list(map(escaped, texts)))]
    )


def _paragraphs(texts: Sequence[str]) -> Iterator[str]:
    for text in texts:
        # A quotation opens with other marks than it ends with, and the hyphens of an option are no dash.
        text = re.sub(r"(?<= )--(?=[a-z])", "-{}-", re.sub(r"(?<=[ (])''(?=\S)", "``", text))
        yield from ("", rf"{{\sloppy\noindent {text}\par}}\smallskip")


def _typeset(formula: str) -> str:
    """Return an equation as mathematics. It holds the user's expressions, so every unknown piece is escaped."""
    # For each exponent that is open, the depth of brackets at which it ends.
    done, depth, raised = "", 0, list[int]()
    pieces = _PIECE.findall(formula)
    for piece, after in zip(pieces, [*pieces[1:], ""], strict=True):
        depth += (piece == "(") - (piece == ")")
        if piece in ("^", "**"):
            done, raised = done + "{}" * done.endswith("}") + "^{", [*raised, depth]
            continue
        if piece in _SIGNS or re.fullmatch(r"[-+=/(),\d. ]+|[A-Za-z]", piece):
            done += _SIGNS.get(piece, piece)
        elif re.fullmatch("v_[txy]+", piece):
            done += f"v_{{{piece[2:]}}}"
        else:
            done += rf"\mbox{{{escaped(piece)}}}"
        is_open = piece.strip() in ("-", "+") or (piece in FUNCTIONS + CHOICES and after == "(") or after in ("^", "**")
        while raised and raised[-1] >= depth and not is_open:
            done, raised = done + "}", raised[:-1]
    return done + "}" * len(raised)


def _tables(series: str, values: Sequence[Value]) -> Iterator[str]:
    table, shared = table_of(values)
    header, *rows = (
        [latex_cell(str(cell)) for cell in row[table.words - ("label" in table.header) :]]
        for row in (table.header, *table.rows)
    )
    caption = f"Printed values{escaped(f' ({series})' * bool(series))} against those of the equation as it was read"
    caption += escaped(f", with {shared}" * bool(shared) + ".")
    for start in range(0, len(rows), _ROWS_A_TABLE):
        block = [header, *rows[start : start + _ROWS_A_TABLE]]
        yield from latex_table("Continued." if start else caption, "r" * (len(header) - 1) + "l", [block])
