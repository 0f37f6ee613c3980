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
