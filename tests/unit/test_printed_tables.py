"""How a table of printed times and lengths is read."""

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cases import InputError
from harness.audit.printed.reading import Options, read_entries

TWO_WAY = {("0.2", "1", "1.41"), ("0.2", "2", "1.10"), ("-0.4", "1", "1.65"), ("-0.4", "2", "1.27")}
LAYOUTS = {
    "long": "b,theta,a*|0.2,1,1.41|0.2,2,1.10|-0.4,1,1.65|-0.4,2,1.27",
    "from Excel": "sep=;|b;theta;a*|0,2;1;1,41|0,2;2;1,10|-0,4;1;1,65|-0,4;2;1,27",
    "quantity and value": "b,θ,quantity,value|0.2,1,a*,1.41|0.2,2,a*,1.10|-0.4,1,critical_length,1.65|-0.4,2,a*,1.27",
    "headings": "b,θ=1,theta = 2|0.2,1.41,1.10|-0.4,1.65,1.27",
    "corner": r"b\theta,1,2|0.2,1.41,1.10|-0.4,1.65,1.27",
    "corner with a slash": "Table 3: a* against b|b/θ 1 2|0.2 1.41 1.10|−0.4 1.65 1.27",
    "corner the other way": r"θ \ b;0,2;-0,4|1;1,41;1,65|2;1,10;1,27",
    "two lines": ",theta,|b,1,2|0.2,1.41,1.10|-0.4,1.65,1.27",
    "two lines, b above": "b,theta,|,1,2|0.2,1.41,1.10|-0.4,1.65,1.27",
    "two lines, b merged": "b,a*,|,θ=1,θ=2|0.2,1.41,1.10|-0.4,1.65,1.27",
    "both labelled": ",θ=1,θ=2|b=0.2,1.41,1.10|b=-0.4,1.65,1.27",
    "side by side": "b,a*(θ=1),b,a*(θ=2)|0.2,1.41,-0.4,1.27|-0.4,1.65,0.2,1.10",
    "sections": "b,a*|θ = 1,|0.2,1.41|-0.4,1.65|θ = 2,|0.2,1.10|-0.4,1.27",
    "sections in words": "b a*|Values for θ = 1|0.2 1.41|-0.4 1.65|Values for θ = 2|0.2 1.10|-0.4 1.27",
    "on its side": r"$b$ & $0.2$ & $-0.4$ \\| $a^{*}(\theta=1)$ & 1.41 & 1.65 \\| $a^*,\,\theta=2$ & 1.10 & 1.27 \\",
    "diagbox": r"\begin{tabular}{ccc}\diagbox{$b$}{$\theta$} & 1 & 2 \\ 0.2 & 1.41 & 1.10 \\ -0.4 & 1.65 & 1.27",
    "multirow too tall": r"\begin  {tabular}{ccc} b & θ & a* \\ \multirow{4}*{0.2} & 1 & 1.41 \\ & 2 & 1.10 \\"
    r"\multirow{4}*{-0.4} & 1 & 1.65 \\ & 2 & 1.27",
    "multirow too tall upwards": r"b & θ & a* \\| & 1 & 1.41 \\ \multirow{-2}*{0.2} & 2 & 1.10 \\|"
    r"& 1 & 1.65 \\ \multirow{-4}*{-0.4} & 2 & 1.27",
    "multicolumn": r"& \multicolumn{2}{c}{$\theta$} \\| $b$ & 1 & 2 \\| 0.2 & 1.41 & 1.10 \\| -0.4 & 1.65 & 1.27",
    "multirow": r"$b$ & $\theta$ & $a^\ast$ \\| \multirow{2}*{0.2} & 1 & 1.41 \\ & 2 & 1.10 \\|"
    r"\multirow{2}{*}{$-0.4$} & 1 & 1.65 \\ & 2 & 1.27",
}


@pytest.fixture
def read(tmp_path):
    def of(text, **options):
        (tmp_path / "table").write_text(text.replace("|", "\n"), encoding="utf-8")
        return read_entries(tmp_path / "table", Options(**options))[:2]

    return of


def triples(entries):
    assert {(each.quantity, each.fault, each.series) for each in entries} == {("critical_length", "", "")}
    return {(each.problem.b, each.problem.theta, str(each.number)) for each in entries}


@pytest.mark.parametrize("name", LAYOUTS)
def test_every_layout_gives_the_same_values(read, name):
    assert triples(read(LAYOUTS[name])[0]) == TWO_WAY


def test_a_pivoted_frame_is_a_two_way_table():
    long = pd.DataFrame(sorted(TWO_WAY), columns=["b", "theta", "a*"])
    for table in (long, long.pivot_table("a*", "b", "theta", aggfunc="first")):
        assert triples(read_entries(table, Options())[0]) == TWO_WAY


def test_bare_numbers_across_need_a_name(read):
    text = "b,1,2|0.2,1.41,1.10|-0.4,1.65,1.27"
    with pytest.raises(InputError, match="--across"):
        read(text)
    assert triples(read(text, across="θ")[0]) == TWO_WAY


def test_an_empty_parameter_is_the_default_unless_it_is_to_be_filled(read):
    text = "b,theta,a*|0.2,1,1.41|,2,1.10|-0.4,1,1.65|,2,1.27"
    entries, notes = read(text)
    assert (entries[1].problem.b, any("--fill-down" in note for note in notes)) == ("0", True)
    assert triples(read(text, fill_down=True)[0]) == TWO_WAY


@pytest.mark.parametrize("name", ["T", "t", "$T_a$", "T^*", "quenching time", "Quenching_Time [s]", "t_q", "Present"])
def test_the_usual_names_of_a_time(read, name):
    (entry,), _ = read(f"Length a,$\\sigma$,{name}|3\\pi/2,1.8,0.5120")
    assert (entry.quantity, entry.problem.length, entry.problem.sigma) == ("quenching_time", "3*pi/2", "1.8")


def test_the_table_comes_before_the_options_and_those_before_the_title(read):
    text = "Times for σ = 1.7, θ = 2 and a = 1, 2|a,T|2,0.4"
    (entry,), notes = read(text, settings={"length": 3, "theta": 0.5})
    assert entry.parameters == {"sigma": "1.7", "length": "2", "theta": "0.5", "b": "0"}
    assert "taken from the title: σ = 1.7" in notes


def test_a_subscript_is_a_length_or_a_series(read):
    text = r"b,T_2,T_{\pi}|0,0.78,0.54"
    assert [each.problem.length for each in read(text)[0]] == ["2", "pi"]
    assert [each.series for each in read(text, settings={"length": 2})[0]] == ["T_2", "T_π"]
    assert [each.series for each in read("a,T,T^L,T (Smith),T error|2,.7,.8,.9,.1")[0]] == ["", "L", "Smith"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("α,a,T|1.8,2,0.6", "--column α=sigma"),
        ("a,T (p=2)|2,0.6", "--column p=theta"),
        ("sigam,a,T|1.8,2,0.6", '"sigam" may be a parameter'),
        ("q,0,0.5|T,0.7,0.8", '"q" may be a parameter'),
        ("α,p = 1,p = 2|1.8,1.3,1.1", '"α" may be a parameter'),
        ("a,u0,T|2,0.1,0.6", "--column u0=psi or --column u0=skip$"),
        ("a^2,T|4,0.7", r"--column 'a\^2=a\^2'"),
        ("half-length,T|1,0.7", "--column half-length=length/2"),
        ("a,T (%)|2,1.5", "no column holds printed values"),
        ("L,T|2,0.6", "--column L=length"),
        ("Quenching times|b,θ=1,θ=2|0,0.6,0.3", "needs the length"),
        (",θ=1,θ=2|0.2,1.4,1.1", "column 1 holds numbers but has no name"),
        (",θ=1,θ=2|2,1.4,1.1|4,1.3,1.0", "column 1 holds numbers but has no name"),
        ("a,b|2,0", "no column holds printed values"),
        ("a,T", "no column holds|no values"),
        ("one,two|1,2", "no header found"),
    ],
)
def test_a_table_that_could_be_misread_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_another_papers_letters_can_be_named(read):
    (entry,), _ = read(r"\alpha,L,k,ours (p=2)|1.8,3,7,0.4", columns={"α": "sigma", "L": "a", "k": "skip", "p": "θ"})
    assert entry.parameters == {"sigma": "1.8", "length": "3", "theta": "2", "b": "0"}


def test_a_bad_row_says_why_and_spoils_no_other(read):
    entries, _ = read("sigma,a,T|2.5,2,0.7|2,x,0.7|2,2,1+1|2,,0.7|2,2|2,2,-|2,2,diverged|2,2,0.7")
    words = ["sigma is 2.5", 'a is "x"', "never computed", "needs the length", "2 values for 3", '"diverged"', ""]
    assert [word in each.fault for each, word in zip(entries, words, strict=True)] == [True] * 7
    assert [each.problem is not None for each in entries] == [False] * 6 + [True]


@given(
    st.sampled_from(list(LAYOUTS.values())), st.integers(0, 90), st.integers(0, 9), st.text(",|=&\\ bT*θ(1", max_size=4)
)
def test_a_damaged_table_is_read_or_is_an_input_error(read, text, start, length, insert):
    try:
        entries, _ = read(text[:start] + insert + text[start + length :])
    except InputError as error:
        assert "table" in str(error)
    else:
        assert all(bool(each.problem) != bool(each.fault) for each in entries)
