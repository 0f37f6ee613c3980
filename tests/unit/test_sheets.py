"""The one reader of tables, on every format, through the cases and the grid studies that it serves."""

import re
import zipfile
from decimal import Decimal

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import harness
from cases import InputError, Problem, Scheme, limits
from cases.case import Case
from harness.tabular.case_files import read_cases
from harness.tabular.numbers import constant, datum
from harness.tabular.workbook.cells import text_of
from tests.unit.layouts import BOOKS, written

ROWS = [["h", "q"], [0.3, 5.09], [0.6, 5.36], [0.15, 5.0225]]
FORMATS = {
    "markdown": "| h | q |\n|--:|:-:|\n| 0.6 | **5.36** |\n| 0.3 | $5.09$ |\n| 0.15 | 5.0225 |\n",
    "markdown in a page": "# h, q\n\nText.\n\nh | q\n--- | ---\n0.6 | 5.36\n0.3 | 5.09\n0.15 | 5.0225\n\nWe see 2.\n",
    "fenced markdown": "```md\n| h | q |\n|---|---|\n| 0.6 | 5.36 |\n| 0.3 | 5.09 |\n| 0.15 | 5.0225 |\n```\n",
    "fenced text": "With h = 1, see:\n```\nh,q\n0.6,5.36\n0.3,5.09\n0.15,5.0225\n```\nThat is 3 rows.\n",
    "latex": r"""\begin{table}[t]\caption{Errors, 100\% true}\begin{tabular}{@{}l|r@{}}\toprule
        $h$ & $q$ \\ \midrule % 9 & 9 \\
        $\frac{3}{5}$ & \textbf{5.36} \\[2pt] $3/10$ & $50.9\times10^{-1}$ \\ \cmidrule(lr){1-2}
        0.15 & \cellcolor{gray!20}\num{5.0225e0} \\ \bottomrule \end{tabular}\end{table}""",
    "latex rows": "h & q \\\\\n0.6 & 5.36 \\\\\n0.3 & 5.09 \\\\\n0.15 & 5.0225\n",
    "latex on its side": r"\begin{tabular}{llll} $h$ & 0.6 & 0.3 & 0.15 \\ $q$ & 5.36 & 5.09 & 5.0225 \end{tabular}",
    "tecplot": 'TITLE = "x"\nVARIABLES = "h"\n"q"\nZONE T="a", I=3\n F=POINT\n0.6, 5.36 0.3\n5.09\n0.15 5.0225\n',
    "tecplot blocks": "variables = h, q\nzone i=3, datapacking=block\n0.6 0.3 0.15\n5.36 5.09 5.0225\n",
    "a commented header": "# made by h2 on 3 May\n# h q\n0.6,5.36\n0.3,5.09\n0.15,5.0225\n",
    "comments": "% h q\n% h is the spacing\n0.6 5.36 # coarse\n#0.4 9\n0.3 5.09\n%0.2 9\n0.15 5.0225\n",
    "units": "h;q\nm;N\n0,6;5,36\n0,3;5,09\n0,15;5,0225\n",
    "units in the header": "h [m] q\n0.6 5.36\n0.3 5.09\n0.15 5.0225\n",
    "empty columns": ",h,,q,spare\n,0.6,,5.36,\n,0.3,,5.09,\n,0.15,,5.0225,\n",
    "an index and labels": "#,name,h,q\n1,coarse,0.6,5.36\n2,2nd,0.3,5.09\n3,fine,0.15,5.0225\n",
    "a printed frame": "      h       q\n0  0.60  5.3600\n1  0.30  5.0900\n2  0.15  5.0225\n",
    "rules and a footnote": "h     q\n----  ----\n0.6   5.36\n0.3   5.09\n0.15  5.0225\n==========\nRun on 4 cores\n",
    "a last row of words": "h,q\n0.6,5.36\n0.3,5.09\n0.15,5.0225\nexact,5\n",
    "decimal columns": r"\begin{tabular}{*{2}{r@{.}l}} \multicolumn{2}{c}{$h$} & $q$ & \\ 0&6 & 5&36 \\ 0&3 & 5&09 \\"
    r"0&15 & 5&022\,5 \end{tabular}",
    "latex marks": r"\begin{tabular}{ll} h & q\tnote{a} \\ 0.6$^{1}$ & 5.36\footnotemark \\"
    r"0.3 & 5.09\textsuperscript{b} \\ 0.15 & 5.0225\footnote{see $x$} \end{tabular}",
    "a tabular in a cell": r"\begin{tabular}{ll} h & \begin{tabular}[c]{@{}c@{}}q\\ \end{tabular} \\"
    r" [1ex] 0.6 & 5.36 \\ 0.3 & 5.09 \\ 0.15 & 5.0225 \end{tabular}",
    "mathematics on the page": "$$\\begin{array}{ll} 1 & x \\end{array}$$\n\n|h|q|\n|-|-|\n"
    "|.6|5.36|\n|.3|5.09|\n|.15|5.0225|",
    "mathematics above a fence": "$\\begin{array}{l} 1 \\end{array}$\n```\nh,q\n0.6,5.36\n0.3,5.09\n0.15,5.0225\n```",
    "org": "  | h | q |\n  |---+---|\n  | 0.6 | 5.36 |\n  | 0.3 | 5.09 |\n  |---+---|\n  | 0.15 | 5.0225 |\n",
    "italic letters": "ℎ q\n0.6 5.36\n0.3 5.09\n0.15 5.022\u20095\n",
    "a total": "name,h,q\na,0.6,5.36\nb,0.3,5.09\nc,0.15,5.0225\nTotal,1.05,15.4725\n",
    "error bars": "h q\n0.6 5.36 ± 0.01\n0.3 5.09+-0.02\n0.15 5.0225+/-1e-3\n",
}


def saved(tmp_path, text):
    (tmp_path / "table").write_text(text, encoding="utf-8")
    return tmp_path / "table"


def workbook(tmp_path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "book.xlsx")
    return tmp_path / "book.xlsx"


def limit(table, **choices):
    found = harness.grid_study(table, **choices)
    assert list(found.index) == ["q"]
    return list(found.loc["q", ["order", "extrapolated"]])


@pytest.mark.parametrize("name", FORMATS)
def test_every_format_gives_the_same_study(tmp_path, name):
    assert limit(saved(tmp_path, FORMATS[name])) == pytest.approx([2, 5])


def test_a_workbook_is_read_below_its_title_and_past_other_sheets(tmp_path):
    book = workbook(tmp_path, about=[["Made in May"]], data=[["Study 3"], [], *([None, *row] for row in ROWS)])
    assert limit(book) == pytest.approx([2, 5])


def test_of_two_tables_neither_is_guessed(tmp_path):
    book = workbook(tmp_path, old=[ROWS[0], [1, 2], [2, 3], [4, 5]], new=ROWS)
    with pytest.raises(InputError, match=r'2 \("old"\), 3 \("new"\); choose one with --sheet'):
        limit(book)
    assert (limit(book, sheet="new")[0], limit(book, sheet=2)[0]) == pytest.approx((2, 1))
    with pytest.raises(InputError, match=r"1 \(line 1\), 2 \(line 2\)"):
        limit(saved(tmp_path, (FORMATS["latex on its side"] + "\n") * 2))


@pytest.mark.parametrize("text", ["h ||e||_0\n4 16\n2 4\n1 1", "| h | ||e||_0 |\n|-|-|\n|4|16|\n|2|4|\n|1|1|"])
def test_the_bars_of_a_norm_part_no_columns(tmp_path, text):
    assert harness.grid_study(saved(tmp_path, text)).order.to_dict() == pytest.approx({"||e||_0": 2})


def test_the_name_of_a_result_is_spelt_as_it_was_released(tmp_path):
    name = r"$\|\nabla e\|_{L^\infty(\Omega)}$"
    text = rf"\begin{{tabular}}{{ll}} h & {name} \\ 4 & 16 \\ 2 & 4 \\ 1 & 1 \\ 0.5 & $\cdots$ \end{{tabular}}"
    assert list(harness.grid_study(saved(tmp_path, text)).index) == [r"|\nabla e|_L^∞(\Omega)"]


def test_a_markdown_row_loses_no_cell(tmp_path):
    with pytest.raises(InputError, match="line 4: a value stands under no column name"):
        limit(saved(tmp_path, "|h|q|\n|-|-|\n|4|16|\n|2|3|4|\n|1|1|"))


@pytest.mark.parametrize(
    "zone",
    [
        "DATAPACKING=BLOCK, VARSHARELIST=([1]=1), PASSIVEVARLIST=[3]\n5.36 5.09 5.0225",
        "F=POINT, D=(1,3)\n5.36\n5.09\n5.0225",
        "DATAPACKING=BLOCK\n0.6 0.3 0.15 5.36 5.09 5.0225 3*0.5",
    ],
)
def test_a_tecplot_zone_may_share_a_variable_and_repeat_a_value(tmp_path, zone):
    first = 'VARIABLES = "h", "q", "dt"\nZONE T="a", F=BLOCK\n0.6 0.3 0.15 1 2 4 3*0.5\nZONE T="b", '
    assert limit(saved(tmp_path, first + zone), sheet="b") == pytest.approx([2, 5])
    with pytest.raises(InputError, match=r"line \d: the zone's \d+ values are no rows"):
        limit(saved(tmp_path, f"{first}{zone} 7"), sheet="b")


def floating(order, caption=r"\caption{Errors}"):
    rows = "".join(rf"{h} & {h**order} \\" for h in (4, 2, 1))
    return rf"\begin{{table}}{caption}\begin{{tabular}}{{ll}} h & q \\ {rows}\end{{tabular}}\end{{table}}" + "\n"


@pytest.mark.parametrize(
    ("text", "number"),
    [
        (r"$\begin{array}{l} 1 \end{array}$" + floating(1) + floating(2), "2"),
        (floating(1, r"\caption*{Signs}") + r"\begin{figure}\caption{A}\end{figure}" + floating(2), "1"),
        ("%" + floating(1) + rf"\iffalse {floating(1)} \fi" + floating(1) + floating(2), "II"),
        (r"\begin{table}\caption{A picture}\includegraphics{a}\end{table}" + floating(2) + floating(1), "2"),
        (r"\newcommand{\bb}{\begin{equation}} $ \setcounter{table}{6}" + floating(1) + floating(2), "8"),
        (r"\numberwithin{table}{section}\section{A}" + floating(1) + r"\section*{B}\section{C}" + floating(2), "2.1"),
        (r"\chapter{A}" + floating(1) + r"\appendix\chapter{B}" + floating(2), "A.1"),
        (floating(1) + r"\renewcommand{\thetable}{S\arabic{table}}\setcounter{table}{0}" + floating(2), "S1"),
        ("Table 4: A\n\n|h|q|\n|-|-|\n|4|4|\n|2|2|\n|1|1|\n\nTable 5: B\n\n|h|q|\n|-|-|\n|4|16|\n|2|4|\n|1|1|", "5"),
        ("|h|q|\n|-|-|\n|4|16|\n|2|4|\n|1|1|\n\nTable 4: A\n\n|h|q|\n|-|-|\n|4|4|\n|2|2|\n|1|1|\n\nTable 5: B", "4"),
        (floating(1, "") + floating(2, ""), "2"),
        (r"\begin{table}\caption{Both}" + (floating(1) + floating(2)).replace("{table}", "{subtable}"), "1b"),
    ],
)
def test_a_table_is_chosen_by_the_number_that_is_printed(tmp_path, text, number):
    assert limit(saved(tmp_path, text), sheet=f"Table {number}")[0] == pytest.approx(2)


def test_a_number_that_is_not_printed_or_not_known_chooses_nothing(tmp_path):
    manuscript = saved(tmp_path, r"\begin{document}" + floating(1) + r"\input{more}" + floating(2))
    with pytest.raises(InputError, match=r'no table "2"; there is 1 \(Table 1, line 1\), 2 \(Table \?, line 2\)'):
        limit(manuscript, sheet="Table 2")
    assert limit(manuscript, sheet=2)[0] == pytest.approx(2)


@pytest.mark.parametrize(
    ("value", "style", "shown"),
    [
        *((1.5, each, "1.5000") for each in ("0.0000", "0.0000_ ", "#,##0.0000", "0.0000E+00", '0.0000" s"')),
        *((1.5, r"0.0000_);[Red]\(0.0000\)", "1.5000"), (2, "0.00", "2.00"), (1.530412, "0.000", "1.530")),
        *((1.5304, "General", "1.5304"), (1.5, "0.0###", "1.5"), (0.5, "0.0%", "0.500"), (1.5, "# ?/?", "1.5")),
        (1530.4, "0.0,", "1530.4"),
    ],
)
def test_a_workbooks_number_keeps_its_value_and_shows_the_digits_of_its_format(value, style, shown):
    cell = text_of(value, style)
    assert (float(cell), getattr(cell, "shown", cell)) == (value, shown)


@pytest.mark.parametrize("kind", BOOKS)
def test_a_damaged_workbook_is_an_input_error(tmp_path, kind):
    (tmp_path / "book").write_bytes(written(None, kind, [["h", "q"]])[:200])
    with pytest.raises(InputError, match="damaged workbook"):
        limit(tmp_path / "book")


@pytest.mark.parametrize(
    ("last", "ids"), [("Total,5", ["p", "q"]), ("Total,", ["p", "q"]), ("total,4", ["p", "q", "total"])]
)
def test_a_row_of_totals_is_no_case(tmp_path, last, ids):
    assert [each.id for each in read_cases(saved(tmp_path, f"id,length\np,2\nq,3\n{last}"))] == ids


def test_a_formula_without_a_saved_value_is_not_an_empty_cell(tmp_path):
    with pytest.raises(InputError, match="row 5: q is a formula without a saved value"):
        limit(workbook(tmp_path, data=[*ROWS, [0.075, "=5+A5^2"]]))


def with_saved_values(book, value, request='fullCalcOnLoad="1"'):
    """Give every formula this value, as XlsxWriter does with 0, and the workbook this request to compute them."""
    with zipfile.ZipFile(book) as archive:
        members = {name: archive.read(name).decode() for name in archive.namelist()}
    with zipfile.ZipFile(book, "w") as archive:
        for name, text in members.items():
            text = re.sub(r"</f><v( ?/>|></v>)", f"</f><v>{value}</v>", text)
            archive.writestr(name, re.sub(r"<calcPr[^>]*>", f"<calcPr {request}/>", text))
    return book


@pytest.mark.parametrize(
    ("row", "asked", "words"),
    [
        (["a", 2, "=1/2"], 'fullCalcOnLoad="1"', "row 2: b is a formula without a saved value, in cell C2"),
        (["a", 2, "=B2/4"], 'fullCalcOnLoad="true"', "in cell C2"),
        (["a", 2, "=B2/4"], 'calcMode="manual" calcOnSave="0"', "in cell C2"),
        (["a", 2, "=1/2"], "", "in cell C2"),
        (['="a"&B2', 2, 0], 'fullCalcOnLoad="1"', "id is a formula without a saved value, in cell A2"),
    ],
)
def test_the_zero_that_stands_in_for_a_formulas_value_is_refused(tmp_path, row, asked, words):
    with pytest.raises(InputError, match=words):
        read_cases(with_saved_values(workbook(tmp_path, data=[["id", "length", "b"], row]), 0, asked))


@pytest.mark.parametrize(
    ("formula", "value", "asked"),
    [("=B2/4", 0.5, 'fullCalcOnLoad="1"'), ("=B2-2", 0, ""), ("=1-1", 0, 'fullCalcOnLoad="1"')],
)
def test_a_formula_with_its_true_value_is_read(tmp_path, formula, value, asked):
    book = workbook(tmp_path, data=[["id", "length", "b", "notes"], ["a", 2, formula, "=B2"]])
    (case,) = read_cases(with_saved_values(book, value, asked))
    assert float(case.problem.b or 0) == value


def test_uncomputed_formulas_are_no_footnote_and_no_label_but_may_be_a_total(tmp_path):
    for data, cell in (
        ([*ROWS, ["=A4/2", "=B4/2"]], "A5"),
        ([[*row, "flux" if row[0] == "h" else "=1+A2"] for row in ROWS], "C2"),
    ):
        with pytest.raises(InputError, match=f"in cell {cell}"):
            limit(with_saved_values(workbook(tmp_path, data=data), 0))
    assert limit(with_saved_values(workbook(tmp_path, data=[*ROWS, ["Total", "=SUM(B2:B4)"]]), 0))[0] == pytest.approx(
        2
    )


def test_a_workbook_is_held_to_the_limits_when_unpacked(tmp_path):
    book = workbook(tmp_path, data=ROWS)
    with zipfile.ZipFile(book, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", b" " * limits.FILE_BYTES)
    assert book.stat().st_size < 100_000
    with pytest.raises(InputError, match="unpacks to more than the limit"):
        limit(book)
    with pytest.raises(InputError, match="more than the limit of 2,000,000 cells"):
        limit(workbook(tmp_path, data=[{"XFD": 1}] * 130))


@pytest.mark.parametrize(
    "text",
    [
        "| id | σ | d₊ | L |\n|-|-|-|-|\n| my\\_case | 1.8 | x**(1/2) | - |\n",
        r"\begin{tabular}{llll} id & $\sigma$ & $d_{+}$ & $L$ \\ my\_case & 1.8 & $x^{1/2}$ & \\ \end{tabular}",
        ",id,sigma,d_plus,tau\n,,[-],m2/s,s\n0,my_case,1.8,x^(1/2),\n".replace("m2/s", "[m2/s]"),
        None,
    ],
)
def test_cases_come_from_any_format(tmp_path, text):
    rows = [["id", "sigma", "d_plus", "adaptive"], ["my_case", 1.8, "x^(1/2)", False]]
    (case,) = read_cases(saved(tmp_path, text) if text else workbook(tmp_path, cases=rows))
    expected = Case("my_case", Problem(1.8, d_plus="x^(1/2)"), Scheme())
    assert (case.id, case.fingerprint) == (expected.id, expected.fingerprint)


@pytest.mark.parametrize(
    ("cell", "number"),
    [
        *(("1.60-101", "1.60e-101"), ("1.60D−3", "1.60e-3"), ("1.60(-3)", "1.60e-3"), ("1.60×10⁻³", "1.60e-3")),
        *((r"$1.60\cdot 10^{-3}$", "1.60e-3"), ("1.60E$-$03", "1.60e-3"), ("0.160%", "1.60e-3"), ("10^-3", "1e-3")),
        *(("0.5010*", "0.5010"), ("1.16+-0.01", "1.16"), ("1.6-1", None), ("1.16-0.01", None), ("2*3", None)),
        *(("1/3", None), ("1.16(2)", None), ("nan", None), ("1e999", None), ("1.1±0.1×10^-3", None), ("1_0", None)),
    ],
)
def test_a_result_is_a_number_with_its_digits_and_never_a_sum(cell, number):
    found = datum(cell)
    assert found is None if number is None else found.as_tuple() == Decimal(number).as_tuple()


def test_a_size_may_be_a_fraction_or_a_power_but_no_sum():
    sizes = [constant(cell) for cell in ("1/32", "2^{-5}", r"$\frac{3\pi}{96\pi}$", "0.1+0.2", "2026-01-02", "x/2")]
    assert [size and float(size) for size in sizes] == pytest.approx([1 / 32] * 3 + [None] * 3)


@given(
    st.sampled_from(list(FORMATS.values())),
    st.integers(0, 150),
    st.integers(0, 12),
    st.text(',;"\n\t =|&\\{}$.0-a#%', max_size=4),
)
def test_a_damaged_table_is_studied_or_is_an_input_error(tmp_path, text, start, length, insert):
    try:
        found = harness.grid_study(saved(tmp_path, text[:start] + insert + text[start + length :]))
    except InputError as error:
        assert "table" in str(error)
    else:
        assert set(found.kind) <= {"monotone", "oscillatory", "divergent", "round-off"}
