"""The verdicts on printed values, and the search for their method."""

import random
from dataclasses import replace
from decimal import Decimal
from functools import cache

import numpy as np
import pytest

from cases import Problem, Scheme
from cases.published import printed_values
from harness.audit.auditing import searched, values_of, with_misprints
from harness.audit.identify.candidates import Target
from harness.audit.identify.chance import chance
from harness.audit.identify.runs import Runs
from harness.audit.printed.truth import TrueValue, judged, true_value
from harness.continuum.stored import stored_value
from tools.blind import covers, entry_of, value_by

RUNS = Runs()


def paper_table(source):
    rows = [each for each in printed_values() if (each.source, each.author) == (source, "paper")]
    keys = ("sigma", "length", "b", "theta")
    entries = [entry_of({key: getattr(row, key) for key in keys if getattr(row, key)}, row.value) for row in rows]
    return entries, [truth(each.quantity, each.problem) for each in entries]


@cache
def truth(quantity, problem):
    return TrueValue(*stored_value(quantity, problem), plain=value_by(problem, Scheme(64, convection="upwind")))


def table_by(scheme, decimals=4):
    """The problems of the paper's Table 4, whose converged values are stored."""
    entries, truths = paper_table("table-4")
    return [entry_of(each.settings, f"{value_by(each.problem, scheme):.{decimals}f}") for each in entries], truths


def search_of(entries, truths):
    (search,), _ = searched(entries, with_misprints(entries, truths), RUNS)
    return search


@pytest.mark.parametrize(
    ("text", "bar", "right", "verdict"),
    [
        ("0.7789", 1e-7, 4, "right"),
        ("0.779", 1e-7, 3, "right"),
        ("0.7790", 1e-7, 3, "inexact"),
        ("0.7803", 1e-7, 2, "inexact"),
        ("1.7789", 1e-7, 0, "inexact"),
        ("0.7789", 3e-4, 3, "not-judged"),
        ("0.4999", 1e-7, 0, "impossible"),
        ("0.5", 1e-7, 0, "inexact"),
        ("-0.7789", 1e-7, 0, "impossible"),
    ],
)
def test_a_digit_is_right_within_half_a_unit_and_a_time_cannot_beat_the_source(text, bar, right, verdict):
    value = judged(entry_of({"length": 2}, text), TrueValue(0.77892, bar))
    assert (value.right_digits, value.verdict) == (right, verdict)
    assert value.relative_error == pytest.approx(float(text) / 0.77892 - 1)


def test_a_time_below_the_critical_length_is_impossible():
    entry = entry_of({"length": 1.5}, "3.1")
    value = judged(entry, true_value((entry.problem, 1e-5)))
    assert (value.verdict, value.converged, "a* = 1.530304" in value.note) == ("impossible", None, True)


@pytest.mark.lengthy
def test_the_papers_one_misprint_is_found_and_nothing_else():
    values = [each for k in range(1, 8) for each in with_misprints(*paper_table(f"table-{k}"))]
    (found,) = [each for each in values if each.verdict == "misprint"]
    assert (len(values), found.printed, found.suggested) == (172, 1.6622, pytest.approx(1.6322, abs=3e-4))


@pytest.mark.parametrize(("at", "text"), [(0, "1.5117"), (3, "0.8596"), (4, "0.8615"), (9, "0.7417")])
def test_a_slip_is_found_inside_a_row_and_at_its_ends(at, text):
    entries, truths = paper_table("table-4")
    entries[at] = entry_of(entries[at].settings, text)
    assert [k for k, each in enumerate(with_misprints(entries, truths)) if each.verdict == "misprint"] == [at]


def test_rows_are_neighbours_in_a_constant_from_which_a_key_is_derived():
    entries, truths = paper_table("table-4")
    rows = [{**each.settings, "b": "2*s", "s": float(each.settings.get("b", 0)) / 2} for each in entries]
    entries = [replace(each, settings=row) for each, row in zip(entries, rows, strict=True)]
    entries[4] = replace(entries[4], number=Decimal("0.8615"))
    assert [k for k, each in enumerate(with_misprints(entries, truths)) if each.verdict == "misprint"] == [4]


def test_the_leap_of_an_error_next_to_the_critical_length_is_no_misprint():
    rows = [{"length": length} for length in (1.531, 2, 2.5, 3, 4)]
    entries = [entry_of(row, f"{value_by(Problem(**row), Scheme(40)):.5f}") for row in rows]
    truths = [
        TrueValue(value_by(each.problem, Scheme(2000)), 1e-6, plain=value_by(each.problem, Scheme(64)))
        for each in entries
    ]
    assert with_misprints(entries, truths)[0].verdict == "inexact"
    assert with_misprints(entries, [replace(each, plain=each.value) for each in truths])[0].verdict == "misprint"


@pytest.mark.parametrize(
    "scheme",
    [
        Scheme(50, 5e-4, source="lagged", convection="upwind", threshold=0.9),
        Scheme(27, 2e-3, stepping="backward-euler", convection="central"),
    ],
)
@pytest.mark.lengthy
def test_a_method_is_recovered_past_a_misprint_and_its_settings_give_the_digits(scheme):
    entries, truths = table_by(scheme)
    entries[5] = entry_of(entries[5].settings, "0.9000")
    search = search_of(entries, truths)
    assert (search.method.matched, search.method.of, covers(search.method, scheme, True)) == (9, 10, True)
    assert f"{value_by(entries[0].problem, Scheme(**search.method.settings)):.4f}" == entries[0].text
    assert search.runners_up and all(each.matched <= 9 for each in search.runners_up)


@pytest.mark.parametrize("size", [0, 3e-3])
@pytest.mark.lengthy
def test_nothing_is_recovered_from_the_equations_values_with_noise(size):
    entries, truths = paper_table("table-4")
    noise = random.Random(1)
    noisy = [
        entry_of(e.settings, f"{t.value * noise.gauss(1, size):.4f}") for e, t in zip(entries, truths, strict=True)
    ]
    search = search_of(noisy, truths)
    assert (search.method, search.finding.startswith("No method was found")) == (None, True)


@pytest.mark.lengthy
def test_a_perfect_match_of_too_few_rows_names_nothing():
    entries, truths = table_by(Scheme(20, 2e-3, source="lagged"), decimals=3)
    search = search_of(entries[:3], truths[:3])
    assert (search.method, search.runners_up[0].matched, "could be chance" in search.finding) == (None, 3, True)


@pytest.mark.lengthy
def test_settings_that_act_alike_are_not_told_apart_and_given_ones_are_not_searched():
    entries, truths = (each[5:] for each in table_by(Scheme(25, tol=1e-9), decimals=6))
    free = search_of(entries, truths)
    assert (free.method.settings["tau"], free.method.undecided["convection"]) == (None, ["forward", "upwind"])
    fixed = search_of([replace(each, settings=each.settings | {"intervals": 30}) for each in entries], truths)
    assert (fixed.method, fixed.candidates < free.candidates / 40) == (None, True)


@pytest.mark.lengthy
def test_a_given_setting_need_not_be_a_listed_one():
    given = {"intervals": 37, "tau": 0.00077, "threshold": 0.93}
    entries, truths = table_by(Scheme(**given, source="lagged"))
    method = search_of([replace(each, settings=each.settings | given) for each in entries], truths).method
    assert method.settings == given | {"stepping": "crank-nicolson", "source": "lagged", "convection": "forward"}


@pytest.mark.lengthy
def test_a_critical_length_may_be_one_unit_off():
    entries, truths = (each[:8] for each in paper_table("table-1"))
    made = [value_by(each.problem, Scheme(40)) + 1e-4 * (k % 2) for k, each in enumerate(entries)]
    method = search_of([entry_of(e.settings, f"{v:.4f}") for e, v in zip(entries, made, strict=True)], truths).method
    assert (method.settings, method.within) == ({"intervals": 40, "convection": "forward"}, 1.5)


def test_a_common_bias_or_a_repeated_value_is_no_evidence():
    def of(errors, spread=0.1):
        due = 1 + spread * np.arange(len(errors))
        targets = [
            Target(Problem(length=2), value + error, 1e-4, value) for value, error in zip(due, errors, strict=True)
        ]
        return chance(targets, due + errors, len(errors), 1000, 0.5)

    assert of(np.array([-0.01, 0, 0.01, 0.02, -0.02])) == pytest.approx(1000 / 200**2 / 400**2)
    assert of(np.full(8, 0.01)) == 1
    assert of(np.tile([0.01, -0.01], 4), spread=0) == pytest.approx(1000 / 200**2)


@pytest.mark.lengthy
def test_a_match_that_a_coarse_step_explains_establishes_the_step_alone():
    coarse, fine = (search_of(*table_by(Scheme(25, tau, source="lagged"), decimals=5)) for tau in (2e-2, 2e-4))
    assert (coarse.method.step_alone, fine.method.step_alone) == (True, False)
    assert coarse.finding.startswith("The step is τ = 0.02")


@pytest.mark.parametrize(("time", "verdict"), [(0.778949, "right"), (0.778951, "inexact")])
def test_a_bar_that_would_decide_a_digit_is_narrowed(time, verdict):
    asked = []

    def mapper(function, tasks, lost):
        asked.extend(tasks)
        return [((problem, accuracy), TrueValue(time, accuracy * time)) for problem, accuracy in tasks]

    entries = [entry_of({"length": "2"}, "0.7789"), entry_of({"length": "2", "b": "0.1"}, "0.7781")]
    assert [each.verdict for each in values_of(entries, mapper)[1]] == [verdict, "inexact"]
    assert [problem for problem, _ in asked] == [entries[0].problem, entries[1].problem, entries[0].problem]
