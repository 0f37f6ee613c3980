"""Writes a table as people do: in a random format, with random spellings of its names and numbers."""

import csv
import io
import zipfile
from dataclasses import dataclass
from decimal import Decimal
from xml.sax.saxutils import escape

import openpyxl
import xlwt

TEXTS = ("csv", "semicolons", "tabs", "spaces", "markdown", "latex")
BOOKS = ("xlsx", "xls", "ods")
_LATEX = {"σ": r"\sigma ", "θ": r"\theta ", "α": r"\alpha ", "Δ": r"\Delta ", "a*": "a^{*}", "\\": r"\backslash "}
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True)
class Span:
    """A cell over several columns, or rows. The cells that it covers are None."""

    text: object
    columns: int = 1
    rows: int = 1


def written(chance, kind, rows, caption=""):
    """Return the bytes of a file. A cell is a name, a Decimal, a Span or None."""
    if kind in BOOKS:
        return {"xlsx": _xlsx, "xls": _xls, "ods": _ods}[kind]([[caption]] * bool(caption) + rows)
    text = {"latex": _latex, "markdown": _markdown}.get(kind, _delimited)(chance, kind, rows, caption)
    return text.replace("\n", chance.choice(["\n", "\r\n"])).encode(chance.choice(["utf-8", "utf-8-sig", "utf-16"]))


def _inner(cell):
    return cell.text if isinstance(cell, Span) else "" if cell is None else cell


def _speller(chance, kind):
    """Return a function that spells each cell of one table alike."""
    typeset = kind in ("latex", "markdown") and chance.random() < 0.7
    powers = ["{}e{}", "{}E{:+03d}", "{}D{:+03d}", "{}({})", "{}×10^{}", "raised"]
    power = chance.choice([r"{}\times 10^{{{}}}", r"{}\cdot10^{{{}}}", "{}e{}"] if typeset else powers)
    minus, italic = chance.choice("-−"), chance.random() < 0.1

    def spelt(cell):
        text = str(cell := _inner(cell))
        if isinstance(cell, Decimal) and abs(cell) < Decimal("0.01") and cell:
            parts = cell.scaleb(-cell.adjusted()), cell.adjusted()
            text = f"{parts[0]}×10{str(parts[1]).translate(_RAISED)}" if power == "raised" else power.format(*parts)
        if isinstance(cell, Decimal):
            text = text.replace(".", ",") if kind == "semicolons" else text
            text = text if typeset else text.replace("-", minus)
        elif typeset and " " not in text:
            for sign, command in reversed(_LATEX.items()):
                text = text.replace(sign, command)
        elif italic:
            text = text.replace("σ", "𝜎").replace("θ", "𝜃")
        return f"${text}$" if typeset and text and (isinstance(cell, Decimal) or " " not in str(cell)) else text

    return spelt


def _delimited(chance, kind, rows, caption):
    cells = [list(map(spelt, row)) for spelt in [_speller(chance, kind)] for row in rows]
    if kind == "spaces":
        width, side = max(len(cell) for row in cells for cell in row) + 2, chance.choice("<>")
        body = "".join("".join(f"{cell:{side}{width}}" for cell in row).rstrip() + "\n" for row in cells)
    else:
        csv.writer(
            out := io.StringIO(), delimiter={"csv": ",", "tabs": "\t"}.get(kind, ";"), lineterminator="\n"
        ).writerows(cells)
        body = out.getvalue()
    places = [f"{caption}\n{body}", f"# {caption}\n\n{body}", f"{body}\nTable 1: {caption}\n"]
    return chance.choice(places) if caption else body


def _markdown(chance, kind, rows, caption):
    spelt, edge, bold = _speller(chance, kind), chance.choice(["|", "|", ""]), chance.choice(["", "**"])
    edge = edge or "|" * any(not _inner(row[k]) for row in rows for k in (0, -1))
    lines = [list(map(spelt, row)) for row in rows]
    lines[-1][-1] = lines[-1][-1] and f"{bold}{lines[-1][-1]}{bold}"
    lines.insert(1, [chance.choice(["---", ":-:", "--:"])] * len(rows[0]))
    body = "".join(f"{edge} {' | '.join(line)} {edge}\n" for line in lines)
    lead = chance.choice(["", "$$ \\begin{array}{ll} 1 & 2 \\\\ 3 & 4 \\end{array} $$\n\n# Results\n\n"])
    places = [f"{caption}\n\n{body}", f"## {caption}\n\n{body}", f"{body}\nTable: {caption}\n"]
    return lead + (chance.choice(places) if caption else body)


def _latex(chance, kind, rows, caption):
    spelt, upwards = _speller(chance, kind), chance.random() < 0.5
    cells = [list(map(spelt, row)) for row in rows]
    for n, k, cell in ((n, k, cell) for n, row in enumerate(rows) for k, cell in enumerate(row)):
        if isinstance(cell, Span) and cell.rows > 1:
            cells[n][k], at = "", n + (cell.rows - 1) * upwards
            cells[at][k] = rf"\multirow{{{'-' * upwards}{cell.rows}}}{{*}}{{{spelt(cell)}}}"
        elif isinstance(cell, Span):
            cells[n][k : k + cell.columns] = [
                rf"\multicolumn{{{cell.columns}}}{{c|}}{{{spelt(cell)}}}",
                *[None] * (cell.columns - 1),
            ]
    end = chance.choice([" \\\\\n", " \\\\ \\hline\n", "\\\\[2pt] % 1 & 2\n", " \\tabularnewline\\cmidrule(lr){1-2}\n"])
    body = "".join(" & ".join(each for each in row if each is not None) + end for row in cells)
    name, width = chance.choice([("tabular", ""), ("tabular*", "{\\textwidth}"), ("tabularx", "{8cm}")])
    body = f"\\begin{{{name}}}{width}{{@{{}}*{{{len(rows[0])}}}{{c}}}}\\toprule\n{body}\\end{{{name}}}"
    body = chance.choice([body, f"\\resizebox{{9cm}}{{!}}{{{body}}}", f"{{\\small {body}}}"])
    parts = [f"\\caption{{{caption}}}\\label{{t}}\n" * bool(caption), body][:: chance.choice([1, -1])]
    return f"\\begin{{table}}[ht]\\centering\n{''.join(parts)}\n\\end{{table}}\n"


def _format(number):
    """Return the format in which a spreadsheet shows just these digits."""
    if abs(number) < Decimal("0.01") and number:
        return "0." + "0" * (len(number.as_tuple().digits) - 1) + "E+00"
    return ("0." + "0" * -number.as_tuple().exponent).rstrip(".")


def _placed(rows):
    for n, row in enumerate(rows):
        for k, cell in ((k, cell) for k, cell in enumerate(row) if cell is not None):
            span, value = cell if isinstance(cell, Span) else Span(cell), _inner(cell)
            is_number = isinstance(value, Decimal)
            yield n, k, span, float(value) if is_number else value, _format(value) if is_number else "General"


def _saved(book):
    book.save(out := io.BytesIO())
    return out.getvalue()


def _xlsx(rows):
    sheet = (book := openpyxl.Workbook()).active
    for n, k, span, value, style in _placed(rows):
        sheet.cell(n + 1, k + 1, value).number_format = style
        if span.rows * span.columns > 1:
            sheet.merge_cells(None, n + 1, k + 1, n + span.rows, k + span.columns)
    return _saved(book)


def _xls(rows):
    sheet = (book := xlwt.Workbook()).add_sheet("data")
    for n, k, span, value, style in _placed(rows):
        sheet.write_merge(n, n + span.rows - 1, k, k + span.columns - 1, value, xlwt.easyxf(num_format_str=style))
    return _saved(book)


def _ods(rows):
    def cell(each):
        span, value = each if isinstance(each, Span) else Span(each), _inner(each)
        number = f' o:value="{float(value)}"' if isinstance(value, Decimal) else ""
        spans = f't:number-rows-spanned="{span.rows}" t:number-columns-spanned="{span.columns}"'
        return (
            f"<t:table-cell {spans}{number}><x:p>{escape(str(value))}</x:p></t:table-cell>"
            if each is not None
            else "<t:covered-table-cell/>"
        )

    # The rest of the sheet, as LibreOffice writes it.
    rest = '<t:table-cell t:number-columns-repeated="16000"/>'
    body = "".join(f"<t:table-row>{''.join(map(cell, row))}{rest}</t:table-row>" for row in rows)
    body += f'<t:table-row t:number-rows-repeated="1048000">{rest}</t:table-row>'
    spaces = " ".join(
        f'xmlns:{k}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for k, name in zip("otx", ("office", "table", "text"), strict=True)
    )
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        archive.writestr(
            "content.xml", f'<o:document-content {spaces}><t:table t:name="data">{body}</t:table></o:document-content>'
        )
    return out.getvalue()
