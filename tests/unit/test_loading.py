import pytest
from hypothesis import given
from hypothesis import strategies as st

from cases import InputError, Problem, Scheme, limits
from cases.case import Case
from cases.loading import select
from harness.audit.grids.column import Choices
from harness.audit.grids.table import read_grids
from harness.tabular.case_files import read_cases

CSV = "id,sigma,length,b,intervals,tau\ncafé,1.8,2,-0.5,20,0.001\nsecond,2,pi,0.25,40,0.002\n"
TOML = """[[case]]
id = "café"
problem = { sigma = 1.8, length = 2, b = -0.5 }
scheme = { intervals = 20, tau = 0.001 }
[[case]]
id = "second"
problem = { length = "pi", b = 0.25 }
scheme = { intervals = 40, tau = 0.002 }
"""
GRIDS = "h,café\n0.001,-0.9705\n0.002,-0.96854\n0.004,-0.96178\n"
CASES = {
    Case("café", Problem(1.8, 2, b=-0.5), Scheme(20, 0.001)),
    Case("second", Problem(2, "pi", b=0.25), Scheme(40, 0.002)),
}

ANY_FILE = {
    "clean": lambda text: text.encode(),
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "windows-1252": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "fortran": lambda text: text.replace("0.001", "1.0D-3").encode(),
    "typographic minus": lambda text: text.replace("-", "−").encode(),
    "empty lines": lambda text: text.replace("\n", "\n\n").encode(),
    "a and L": lambda text: text.replace("length", "a").replace("intervals", "L").encode(),
}
TABLE = {
    "semicolons and decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "tabs": lambda text: text.replace(",", "\t"),
    "aligned": lambda text: "\n".join(
        "".join(cell.rjust(12) for cell in line.split(",")) for line in text.splitlines()
    ),
    "title": lambda text: "Runs of May, by id and h\n\n" + text,
    "empty rows": lambda text: text.replace("\n", "\n,,\n"),
    "header": lambda text: text.replace("id,sigma", " ID , Sigma ").replace("h,café", " H , café"),
    "comment header": lambda text: "# " + text,
    "reversed": lambda text: "\n".join(text.splitlines()[:1] + text.splitlines()[:0:-1]),
    "remarks": lambda text: text.replace("\n", ",(1)\n").replace("(1)", "Remarks", 1),
    "trailing separators": lambda text: text.replace("\n", ",\n"),
}
TABLE_FILE = ANY_FILE | {name: lambda text, change=change: change(text).encode() for name, change in TABLE.items()}


def saved(tmp_path, name, content):
    path = tmp_path / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


@pytest.mark.parametrize("variant", ANY_FILE)
def test_toml_as_people_save_it(tmp_path, variant):
    assert set(read_cases(saved(tmp_path, "c.toml", ANY_FILE[variant](TOML)))) == CASES


@pytest.mark.parametrize("variant", TABLE_FILE)
def test_csv_as_people_save_it(tmp_path, variant):
    assert set(read_cases(saved(tmp_path, "c.csv", TABLE_FILE[variant](CSV)))) == CASES


@pytest.mark.parametrize("variant", TABLE_FILE)
def test_grid_results_as_people_save_them(tmp_path, variant):
    (found,), *_ = read_grids(saved(tmp_path, "g.csv", TABLE_FILE[variant](GRIDS)), Choices())
    assert found.name == "café"
    assert dict(zip(found.sizes, map(float, found.values), strict=True)) == {
        0.001: -0.9705,
        0.002: -0.96854,
        0.004: -0.96178,
    }


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("c.toml", TOML.replace("1.8", "2.5"), r'c.toml, case "café": sigma is 2.5; it must lie in \(1, 2\]'),
        ("c.toml", TOML.replace("sigma", "sigam"), 'unknown problem key "sigam"; did you mean "sigma"'),
        ("c.toml", TOML.replace("b = 0.25", "tau = 1"), "tau belongs in scheme"),
        ("c.toml", TOML.replace("second", "café"), "duplicate id"),
        ("c.toml", TOML.replace("0.002", "1e-300"), "the limit is 1e.07"),
        ("c.toml", TOML.replace("}", "", 1), "not valid TOML.*line [34]"),
        ("c.toml", "format = 2\n" + TOML, "reads format 1"),
        ("c.toml", TOML + "expect.quenching_time = { value = 1, rtoll = 1 }", 'did you mean "rtol"'),
        ("c.toml", TOML + "expect.quenching_time = { value = 1 }", "give a value and a tolerance"),
        ("c.toml", TOML + f"grid = {{ theta = {[1] * 200}, kappa = {[1] * 200} }}", "limit of 10000 cases"),
        ("c.toml", "", "holds no case"),
        ("c.csv", CSV.replace("1.8", "1,8"), "line 2: a value stands under no column name"),
        ("c.csv", CSV.replace(",40,", ","), "line 3: 5 values for 6 columns"),
        ("c.csv", CSV.replace("tau", "a"), "appears twice"),
        ("c.csv", CSV.replace("tau", "taux"), 'did you mean "tau"'),
        ("c.csv", CSV.replace(",20,", ',"1,000",'), "thousands separator"),
        ("c.csv", CSV.replace(",20,", ",2.000,"), "thousands separator"),
        ("c.csv", CSV.replace("1.8", '"1,800"'), "thousands separator"),
        ("c.csv", CSV.replace("-0.5", "(0.5)"), "line 2: b is .* brackets mean minus"),
        ("c.csv", CSV.replace("café", "случай").encode("cp1251"), "line 2: .* another code page"),
        ("c.csv", CSV.encode().replace(b"second", b"s\xe9cond"), "line 2: the file mixes encodings"),
        ("c.csv", b"PK\x03\x04", "workbook"),
        ("c.csv", b" " * (limits.FILE_BYTES + 1), "larger than the limit"),
    ],
    ids=range(23),
)
def test_a_bad_file_is_refused_with_its_place_and_cause(tmp_path, name, content, message):
    with pytest.raises(InputError, match=message):
        read_cases(saved(tmp_path, name, content))


def test_a_grid_is_one_case_a_point(tmp_path):
    cases = read_cases(
        saved(tmp_path, "c.toml", '[[case]]\nid = "g"\ntags = ["t"]\ngrid = { a = [2, "pi"], b = [-1.0, 0.5] }')
    )
    assert [case.id for case in cases] == ["g_a2_b-1", "g_a2_b0.5", "g_a-pi_b-1", "g_a-pi_b0.5"]
    assert select(cases, ["t"]) == cases
    assert select(cases, ["*b0.5"]) == cases[1::2]
    with pytest.raises(InputError, match="matches no case"):
        select(cases, ["t", "nothing"])


def test_the_fingerprint_follows_the_inputs_and_not_their_spelling():
    def fingerprint(c, tau):
        return Case("c", Problem(length=2, c=c), Scheme(tau=tau)).fingerprint

    assert fingerprint("x^2", 2e-4) == fingerprint("x ** 2.0", "0.00020") != fingerprint("x^3", 2e-4)


@given(
    st.sampled_from([("c.csv", CSV), ("c.toml", TOML)]),
    st.integers(0, 180),
    st.integers(0, 12),
    st.text(',;"\n\t =[]{}.0a#', max_size=4),
)
def test_a_damaged_file_loads_or_is_an_input_error(tmp_path, sample, start, length, insert):
    name, text = sample
    try:
        cases = read_cases(saved(tmp_path, name, text[:start] + insert + text[start + length :]))
    except InputError as error:
        assert name in str(error)
    else:
        assert cases and all(1 < float(case.problem.sigma) <= 2 for case in cases)
