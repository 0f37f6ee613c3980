"""What the equation's values settle in the reading of a table, and the summary of each series."""

import re

import pandas as pd
import pytest

import harness
from harness.audit.auditing import with_misprints
from harness.audit.printed.evidence import with_evidence
from harness.audit.printed.reading import Options, read_entries
from harness.audit.printed.truth import TrueValue
from harness.audit.summaries import summarised
from harness.continuum.stored import stored_value


class Stored(dict):
    def __missing__(self, problem):
        return TrueValue(*stored_value("critical_length" if problem.sought else "quenching_time", problem))


@pytest.fixture
def audit(tmp_path):
    def of(text, **options):
        (tmp_path / "table").write_text(text.replace("|", "\n"), encoding="utf-8")
        entries, truths, notes = with_evidence(read_entries(tmp_path / "table", Options(**options))[0], Stored())
        return with_misprints(entries, truths), "; ".join(notes)

    return of


@pytest.mark.parametrize(
    "text",
    [
        *(f"b,{name}|0,15.303" for name in ("a* (×10^-1)", "a* (×10¹)", "a*×10", "10 a*", "a*/10^-1", "a* [1e-1]")),
        *("b,a*|,(×10⁻¹)|0,15.303", "Critical lengths, in units of 10^-1|b,a*|0,15.303", "b,a* (×10^2)|0,0.015303"),
    ],
)
def test_a_scale_is_applied_whichever_way_it_is_written(audit, text):
    (value,), notes = audit(text)
    assert (value.printed, value.verdict, value.series, "in units of" in notes) == (1.5303, "right", "", True)


def test_a_scale_excuses_no_wrong_value(audit):
    (value,), _ = audit("b,a* (×10^-1)|0,15.903")
    assert (value.printed, value.verdict) == (1.5903, "inexact")


@pytest.mark.parametrize(
    ("text", "verdicts", "words"),
    [
        ("σ,b,a*|1.8,-0.4,1.4660|,0.4,1.1018", ["right", "not-judged"], "give --fill-down"),
        ("σ,b,a*|,-0.4,1.4660|1.8,0.4,1.1018", ["not-judged", "right"], "the one below it"),
        ("σ,b,a*|1.8,-0.4,1.4660|,0.4,1.3935", ["right", "right"], ""),
        ("b,a*|σ = 1.8,|0.4,1.1018|θ = 1,|-0.4,1.4660", ["right", "not-judged"], "an earlier heading's σ"),
    ],
)
def test_a_gap_is_the_default_only_if_no_neighbour_fits_better(audit, text, verdicts, words):
    values, _ = audit(text)
    assert ([each.verdict for each in values], any(words in each.note for each in values)) == (verdicts, True)


def test_zeros_that_pad_a_series_are_no_digits_and_no_series_hides_another(audit):
    values, notes = audit("a = π|b,T^M,T^S|0.4,0.5280,0.5421|0.9,0.5110,0.5320|0.95,0.5080,0.6250")
    assert [(each.digits, each.verdict) for each in values] == [(3, "right"), (4, "inexact")] * 3
    assert 'the last 0 of every value of "M"' in notes
    summary, series = summarised(values)
    assert [each.largest_error for each in series] == pytest.approx([6.6e-4, 0.231], rel=0.01)
    assert [line[-8:] for line in summary.split("\n")[1:]] == ["0.066 %.", "is 23 %."]


def test_authors_with_one_value_each_are_summed_up_apart(audit):
    series = summarised(audit("author,a*|Lee,1.5303|Kim,1.88")[0])[1]
    assert [(each.series, round(each.largest_error, 2)) for each in series] == [("Lee", 0), ("Kim", 0.23)]


def test_the_zeros_of_one_or_two_values_are_digits(audit):
    assert [each.digits for each in audit("b,a*|0,1.5300|0.4,1.3900")[0]] == [5, 5]


def test_a_table_that_is_far_off_throughout_puts_its_reading_in_question(audit):
    assert ["check first" in audit(f"b,a*|0,0.765|0.4,{each}")[1] for each in ("0.697", "1.39")] == [True, False]


@pytest.mark.parametrize(
    ("text", "verdicts"),
    [
        ("Lengths with the strength quadrupled|b,a*|0,0.7652|0.4,0.6968", ["not-judged"] * 2),
        ("Lengths in units of the diffusion length|b,a*|0,0.7652|0.4,0.6968", ["not-judged"] * 2),
        ("Lengths from an unheard gadget|b,a*|0,0.7652|0.4,1.3935", ["inexact", "right"]),
        ("Lengths computed by the method of Smith|b,a*|0,0.7652|0.4,0.6968", ["inexact"] * 2),
        ("BC,a*|DD,1.5303|ND,0.7652", ["right", "not-judged"]),
        ("BC,a*|DD,1.5303|ND,1.5103", ["right", "not-judged"]),
        ("method,a*|DD,1.5303|ND,0.7652", ["right", "inexact"]),
        ("b,a*,remarks|0,1.5303,baseline|0,1.1832,steeper", ["right", "not-judged"]),
    ],
)
def test_a_word_that_is_not_understood_stops_the_verdicts_if_nothing_under_it_is_near(audit, text, verdicts):
    values, _ = audit(text)
    assert [each.verdict for each in values] == verdicts
    ignored = re.findall(r"--ignore (\w+)", " ".join(each.note for each in values))
    assert "not-judged" not in [each.verdict for each in audit(text, ignore=ignored)[0]]


@pytest.mark.lengthy
@pytest.mark.parametrize(
    ("table", "settings", "words"),
    [
        ({"a*": ["1.1444", "1.5303"], "notes": ["on a disc", ""]}, {"ball": 2}, "fits better without --ball"),
        ({"λ*": ["3.514", "0.878"]}, {"length": 1, "reaction": "exp(v)", "kappa": "inf"}, "twice the length"),
    ],
)
def test_a_value_that_fits_a_usual_other_reading_is_not_judged(table, settings, words):
    rows = harness.audit(pd.DataFrame(table), jobs=1, **settings).rows
    assert (list(rows.verdict), words in rows.note[1]) == (["right", "not-judged"], True)


@pytest.mark.lengthy
def test_a_value_that_a_flux_alone_explains_is_not_judged_with_a_source():
    table, ends = pd.DataFrame({"T": ["0.099"]}), {"length": 1, "left_flux": 0, "right_flux": "1/(1 - v)"}
    (held,), (judged,) = (harness.audit(table, jobs=1, **ends, **k).rows.itertuples() for k in ({}, {"reaction": 0}))
    assert (held.verdict, "--reaction 0" in held.note, judged.verdict) == ("not-judged", True, "right")


@pytest.mark.lengthy
def test_the_baseline_of_a_change_is_not_judged_by_the_changed_problem(tmp_path):
    (tmp_path / "table").write_text("A 2% increase in the source\na,T (before),T (after)\n2,0.779,0.751")
    assert list(harness.audit(tmp_path / "table", jobs=1, load=1.02).rows.verdict) == ["not-judged", "right"]
