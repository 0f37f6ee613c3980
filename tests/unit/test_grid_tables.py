"""Which column is the grid, what is passed over, and what a table's own rates say."""

import math

import pytest

import harness
from cases import InputError, Problem, Scheme


@pytest.fixture
def study(tmp_path):
    def of(text, **choices):
        (tmp_path / "table").write_text(text.replace("|", "\n"), encoding="utf-8")
        return harness.grid_study(tmp_path / "table", **choices)

    return of


@pytest.mark.parametrize(
    ("text", "choices", "orders"),
    [
        ("intervals,H,q|5,3.9,9|15,3.1,1.8|45,3.0111111111,1", {}, {"H": 2, "q": 2}),
        ("h,L,tau|9,2.81,-8|3,2.09,-2|1,2.01,0", {}, {"L": 2, "tau": 1}),
        ("cells,Δx [m],q|25,9,81|225,3,9|2025,1,1", {}, {"q": 2}),
        ("cells,h,q|25,9,81|225,3,9|2025,1,1", {"grid": "cells", "dimension": 1}, {"q": 1}),
        ("N,h^2=1/N,h=sqrt(1/N),q|4,.25,.5,16|16,.0625,.25,4|64,.015625,.125,1", {}, {"q": 2}),
        ("Mesh size h [m],k,tau|4,1.6,16|2,1.3,4|1,1.15,1", {}, {"k": 1}),
        ("h,tau|4,16|2,4|1,1", {}, {"tau": 2}),
        ("N,q|4,16|8,4|16,1", {}, {"q": 2}),
        ("$h^{-1}$,$H^{-1}$|4,16|8,4|16,1", {}, {"$H^{-1}$": 2}),
        ("k,h,q|,4,16|1,2,4|,1,1|,8,512|2,4,64|,2,8|,1,1", {}, {"q (k=1)": 2, "q (k=2)": 3}),
        ("Level ℓ,h,q|1,4,16|2,2,4|3,1,1", {}, {"q": 2}),
        ("N,q|4,16|16,4|64,1", {"dimension": 2}, {"q": 2}),
        ("N,q|5,16|9,4|17,1", {}, {"q": 2}),
        ("N,q|3,16|7,4|15,1", {}, {"q": 2}),
        ("n,q|2,36|3,9|4,4", {"grid_is": "points"}, {"q": 2}),
        ("mesh,q|4x8,16|8x16,4|16x32,1", {}, {"q": 2}),
        ('level,dofs,q|1,"1,024",1.6|2,"4,096",.4|3,"16,384",.1', {"dimension": 2}, {"q": 2}),
        ("h,err|1/10,4e-2|1/20,1e-2|1/40,1/400", {}, {"err": 2}),
        (
            "h,p,q,r|4,1+2,2^-2,sqrt(2)+1/4|2,1+1,2^-4,sqrt(2)+1/8|1,1+.5,2^-6,sqrt(2)+1/16",
            {},
            {"p": 1, "q": 2, "r": 1},
        ),
        ("h,time step,q|1,1/2,4|1,1/4,2|1,1/8,1", {}, {"q": 1}),
        ("r,q|1.5,4|.75,2|.375,1", {"grid": "r"}, {"q": 1}),
        ("h,rate|4,16|2,4|1,1", {}, {"rate": 2}),
        ("h,mass,growth rate|4,5,16|2,3,4|1,2,1", {}, {"mass": 1, "growth rate": 2}),
        ("σ,h,e|1.5,4,4|,2,2|,1,1|2,4,16|,2,4|,1,1", {}, {"e (σ=1.5)": 1, "e (σ=2)": 2}),
        ("h,e,rate,dt,f,rate|4,16,,9,9,|2,4,2,3,3,1|1,1,2,1,1,1", {}, {"e": 2, "f": 1}),
        (",u,,p,|h,error,rate,error,rate|4,16,-,4,-|2,4,2,2,1|1,1,2,1,1", {}, {"u error": 2, "p error": 1}),
        ("h  L2 error  rate|4 16|2 4 2.0|1 1 2.0", {}, {"L2 error": 2}),
        (
            "h   heat L2    flux L2|4 16.0 - 4.0 -|2 4.0 2.00 2.0 1.00|1 1.0 2.00 1.0 1.00",
            {},
            {"heat L2": 2, "flux L2": 1},
        ),
        ("h,HeatErrors,HeatConvRates|8,64,---|4,16,2.0|2,4,2.0|1,1,2.0", {}, {"HeatErrors": 2}),
        ("I,T^n,n,s|8,.766,210,-|16,.754,830,-|32,.751,3300,2.00|64,.75025,13100,2.00", {}, {"T^n": 2}),
        ("N,q|4^2,16|8^2,4|16²,1", {}, {"q": 2}),
        ("N,q|4^3,16|8^3,4|16^3,1", {"dimension": 3}, {"q": 2}),
        ("cells,q|4x4,16|8x8,4|16x16,1", {"dimension": 2}, {"q": 2}),
        ("N,q|2^3×2^3,16|2^4×2^4,4|2^5×2^5,1", {}, {"q": 2}),
        ("N,q|1×10^3,16|2×10^3,4|4×10^3,1", {}, {"q": 2}),
        ("h,heaterror,heatrate|8,64,|4,16,2.5|2,4,2.5|1,1,2.5", {}, {"heaterror": 2}),
        ("cells,q|4x4,16|8x8,4|16x16,1", {}, {"q": 2}),
        ("nt,q|4^2,16|8^2,4|16^2,1", {}, {"q": 1}),
        ("N,q|2^2,16|2^3,4|2^4,1", {}, {"q": 2}),
        ("h,q|0.5,16|0.5^2,4|0.5^3,1", {}, {"q": 2}),
        ("h,q|0.4,16|0.2,4|0.1²,1||² restarted", {}, {"q": 2}),
        ("N,q|4,16|8,4|16²,1|² restarted", {}, {"q": 2}),
        ("h,q|4,1.6^a|2,0.4†|1,0.1³", {}, {"q": 2}),
        ("h q|2−3 1.60×10−2|2−4 4.00×10−3|2−5 1.00E − 03", {}, {"q": 2}),
        ("h,q|4,1.0(1)|2,2.5(0)|1,6.25(-1)", {}, {"q": 2}),
        ("h,q|4,1.4810(3)|2,1.4690(3)|1,1.4660(2)", {}, {"q": 2}),
        ("α \\ N,10,20,40|1.2,16,4,1|1.8,4,2,1", {}, {"α=1.2": 2, "α=1.8": 1}),
        ("α,,N=10,N=20,N=40|1.2,error,16,4,1|,order,-,2.0,2.0", {}, {"error (α=1.2)": 2}),
        ("N,10,20,,40,|α,error,error,order,error,order|1.2,16,4,2.0,1,2.0", {}, {"error (α=1.2)": 2}),
        ("u,p|81,9|9,3|1,1", {"ratio": 3}, {"u": 2, "p": 1}),
        ("level,q|0,16|1,4|2,1", {"ratio": 2}, {"q": 2}),
        (
            "h,L2 error (order),max error (order)|4,16 (-),4 (-)|2,4 (2.0),2 (1.0)|1,1 (2.0),1 (1.0)",
            {},
            {"L2 error (order)": 2, "max error (order)": 1},
        ),
        (
            "N L1 error Order ‖u − v‖ Order|4 1.6 × 10−3 – 4 –|8 4.0 × 10−4 2.0 2 1.0|16 1.0 × 10−4 2.0 1 1.0",
            {},
            {"L1 error": 2, "‖u − v‖": 1},
        ),
        ("h,err,taux|8,64.0,|4,16.0,2.00|2,4.00,2.30|1,1.00,2.00", {}, {"err": 2}),
        ("h,e_1,log_2(e_2h/e_h)|4,16,⋯|2,4,2.0|1,1,2.0", {}, {"e_1": 2}),
        ("(h,τ);q|(1/8,1/16);16|(1/16,1/32);4|(1/32,1/64);1", {}, {"q": 2}),
        ("k,h,q|1,4,4|,2,2|,1,1|2,4,16|,2,4|,1,1|3,4,64|,2,8|,1,1", {}, {"q (k=1)": 1, "q (k=2)": 2, "q (k=3)": 3}),
        (",τ_0=0.2,τ_0/2,τ_0/2^2|ε=1,16,4,1|order,-,2.0,2.0|ε=2,4,2,1|,-,1.0,1.0", {}, {"ε=1": 2, "ε=2": 1}),
        (",u,u|,error,rate|N,,|4,16,|8,4,2.0|16,1,2.0", {}, {"error": 2}),
        ("     q|nx    |4   16|8    4|16   1", {}, {"q": 2}),
        ("q|16|4|1", {"ratio": 4}, {"q": 1}),
        (
            "u          p|error EOC  error EOC|16 -  4 -|4 2.0  2 1.0|1 2.0  1 1.0",
            {"ratio": 2},
            {"u error": 2, "p error": 1},
        ),
    ],
)
def test_the_grid_and_the_results_are_told_apart(study, text, choices, orders):
    assert study(text, **choices).order.to_dict() == pytest.approx(orders, abs=1e-6)


def test_two_lines_of_a_latex_header_name_a_column_together(study):
    found = study(
        r"""\begin{tabular}{c*{4}{r}} \multirow{2}{*}{$N$} & \multicolumn{2}{c}{$L^2$} & \multicolumn{2}{c}{$H^1$} \\
        & error & order & error & order \\ \multicolumn{5}{l}{Scheme A} \\
        8 & 1.60e-1 & -- & 4.00e-1 & \\ 16 & 4.00e-2 & 2.00 & 2.00e-1 & 1.00 \\ 32 & 1.00e-2 & 2.00 & 1.00e-1 & 1.90
        \end{tabular}"""
    )
    assert found.order.to_dict() == pytest.approx({"L^2 error": 2, "H^1 error": 1})
    assert list(found.rates_agree) == [True, False]


@pytest.mark.parametrize(
    ("text", "choices", "message"),
    [
        (
            "intervals,H,q|10,2,3|20,9,2|40,4,1",
            {},
            '"H" and "intervals" could each be the grid; choose one with --grid',
        ),
        ("cells,q|4,3|16,2|64,1", {}, "needs --dimension"),
        ("h,q|4,3|2,2|1,1", {"dimension": 2}, "needs --dimension"),
        ("h,q|4,3|2,2|1,1", {"grid": "z"}, '--grid names "z"'),
        ("h,q|4,1.6-2|2,4.0-3|1,1.0-3", {}, 'line 2: q is "1.6-2", which is not a finite number'),
        ("h,q|4,3|2,2024-01-02|1,1", {}, 'line 3: q is "2024-01-02"'),
        ("h,q|4,3|2,1/0|1,1", {}, 'line 3: q is "1/0"'),
        ("h,q|4,3|2,diverged|1,1", {}, 'line 3: q is "diverged"'),
        ("h,q|4,nan|2,nan|1,nan", {}, 'line 2: q is "nan"'),
        ("h,q|4,3|2,2|2,1.5|1,1", {}, "line 4: this grid is already on line 3"),
        ("h,q,|4,3,|2,2,5|1,1,25", {}, "line 3: a value stands under no column name"),
        ("h,q|4,3|2,2|1,1|dt,p|8,1|.5,0", {}, "line 5"),
        ("h,q,r|4,3.1 m,1|2,2.1 m,2|1,1.6 m,3", {}, 'q is "3.1 m"'),
        ("h,name|4,a|2,b|1,c", {}, "no column of results"),
        ("u,p|16,4|4,2|1,1", {}, "give --ratio"),
        ("x: 4 e: 16|x: 2 e: 4|x: 1 e: 1|x: 0.5 e: 0.25", {"ratio": 2}, "line 1 holds numbers"),
        ("u,p|16,4|4,2|1,1", {"ratio": 1}, "above 1"),
        ("u,p|16,4|4,2|1,1", {"ratio": 2, "grid": "u"}, "leave out --grid"),
        ("h,q|9,81|3,9|1,1", {"ratio": 2}, '"h" gives grids of another ratio'),
        ("h,q|4,1.6(2)|2,4.0(1)|1,1.0(1)", {}, r'line 2: q is "1.6\(2\)"'),
        ("N,q|4x4,16|64,4|16x16,1", {}, "mixes products"),
    ],
)
def test_what_cannot_be_read_one_way_is_refused(study, text, choices, message):
    with pytest.raises(InputError, match=message):
        study(text, **choices)


def test_a_guess_is_stated_with_the_option_that_changes_it(study):
    (note,) = study("N,q|5,16|9,4|17,1").attrs["notes"]
    assert "points in one direction, with both ends" in note and "--grid-is" in note


@pytest.mark.parametrize(
    ("rates", "agree", "words"),
    [
        (("-", "1.98", "2.02"), True, ""),
        (("0.00", "1.98", "2.02"), True, ""),
        (("1.98", "2.02", ""), True, ""),
        (("-", "3.94", "4.06"), True, ""),
        (("-", "-", "1.96"), True, ""),
        (("-", "1.98", "2.20"), False, "line 4 prints 2.20 for 2.02"),
        (("-", "2.00", "2.00"), False, "line 3 prints 2.00 for 1.98"),
    ],
)
def test_printed_rates_are_checked_under_every_usual_definition(study, rates, agree, words):
    found = study("h,error,rate|0.4,1.600e-1,{}|0.2,4.060e-2,{}|0.1,1.000e-2,{}".format(*rates)).loc["error"]
    assert (found.rates_agree, words in found.note, bool(found.note)) == (agree, True, bool(words))


def test_rates_in_brackets_or_without_a_name_are_checked_too(study):
    assert study("h,e|4,16.00|2,4.000 (2.00)|1,1.000 (2.50)").rates_agree.e is False
    assert list(study("h u p|4 16.0 - 4.00 -|2 4.00 2.00 2.00 1.00|1 1.00 2.00 1.00 1.10").rates_agree) == [True, False]


def test_a_rate_finds_its_error_past_another_column(study):
    assert list(study("h,error,seconds,rate|4,16.0,1,|2,4.00,3,2.0|1,1.00,8,2.0").rates_agree) == [True, None]


@pytest.mark.parametrize(
    ("header", "rates", "agree", "roles"),
    [
        (
            "err_u,err_p,err_m,order_p,order_u",
            "1.00,2.00",
            [True, True, None],
            ['"err_p", by its name', '"err_u", by its name'],
        ),
        (
            "err_u,err_p,err_m,order_u,order_p",
            "1.00,2.00",
            [False, False, None],
            ['"err_u", by its', '"err_p", by its'],
        ),
        (
            "errL2,errH1,errM,rateL2,rateH1",
            "1.00,2.00",
            [False, True, None],
            ['"errL2", by its n', '"errH1", by its n'],
        ),
        ("err_u,err_p,err_m,EOC,EOC", "3.00,2.00", [True, None, True], ['"err_m", by arithmetic', '"err_u", by arith']),
        (
            "err_u,err_p,err_m,EOC,EOC",
            "1.00,5.00",
            [None, True, False],
            ['"err_p", by arithmetic', '"err_m", by its pos'],
        ),
        ("err_u,err_p,err_m,order_m,order_w", "3.00,5.00", [None, None, True], ['"err_m", by its name', "not used"]),
    ],
)
def test_a_rate_is_paired_by_its_name_and_then_by_arithmetic(study, header, rates, agree, roles):
    found = study(f"h,{header}|4,16.00,4.000,64.00,,|2,4.000,2.000,8.000,{rates}|1,1.000,1.000,1.000,{rates}")
    assert list(found.rates_agree) == agree
    assert [role in each["role"] for role, each in zip(roles, found.attrs["columns"][4:], strict=True)] == [True, True]


def test_swapped_rates_and_a_ratio_that_is_called_an_order_disagree(study):
    swapped = "h,err_u,EOC,err_p,EOC|4,16.0,,4.00,|2,4.00,1.00,2.00,2.00|1,1.00,1.00,1.00,2.00"
    assert list(study(swapped).rates_agree) == [False, False]
    assert [study(f"h,e,{k}|4,4.00,|2,2.00,2.00|1,1.00,2.00").rates_agree.e for k in ("order", "ratio")] == [
        False,
        True,
    ]


def test_rates_agree_with_all_the_digits_of_a_float_and_on_rounded_sizes(study):
    def table(sizes, digits, off=0):
        errors = [h**2 * (1 + h) for h in sizes]
        rates = [math.log2(errors[k - 1] / errors[k]) / math.log2(sizes[k - 1] / sizes[k]) + off for k in range(4)]
        return "h,error,rate|" + "|".join(
            f"{sizes[k]:.{digits}g},{errors[k]},{rates[k] if k else ''}" for k in range(4)
        )

    for sizes, digits in (([1 / 7, 1 / 14, 1 / 28, 1 / 56], 17), ([0.17749, 0.093149, 0.044851, 0.023449], 3)):
        assert [study(table(sizes, digits, off)).rates_agree.error for off in (0, 0.05)] == [True, False]


def test_rates_in_another_column_than_ours_are_said_to_be_so(study):
    found = study("M,N,e,order|16,4,256.0,|64,8,16.00,4.00|256,16,1.000,4.00").loc["e"]
    assert (found.order, found.rates_agree) == (pytest.approx(2), True)
    assert found.note == 'the printed rates are orders in "N", and ours is in "M"'


def test_the_text_and_the_scale_that_change_no_order_are_named(study):
    notes = study("Errors at t = 1|h,q (×10^-3)|4,16|2,4|1,1†|† restarted").attrs["notes"]
    assert notes[0] == 'not used: "Errors at t = 1" and "restarted"'
    assert ("footnote" in notes[1], "is not applied" in notes[2]) == (True, True)


def test_errors_that_stall_are_not_left_to_look_like_second_order(study):
    found = study("h,error,T,other error|4,0.024,0.024,0.016|2,0.021,0.021,0.004|1,0.02025,0.02025,0.001")
    assert ["tend to 0.02, not to zero" in note for note in found.note] == [True, False, False]


def test_errors_with_few_digits_cannot_convict_a_rate(study):
    found = study("h,error,rate|4,0.16,|2,0.04,2.0|1,0.01,2.5").loc["error"]
    assert (found.rates_agree, "lost digits in rounding: line 4 prints 2.5 for 2.00" in found.note) == (None, True)


@pytest.mark.parametrize(
    ("values", "kind", "order", "words"),
    [
        ("1e25 0.08 0.02", "monotone", None, "outside the asymptotic range: it gives 1e+25, while the two finest"),
        ("900 0.08 0.02", "monotone", 13.87, "unless the method is spectral"),
        ("3e-14 2e-16 7e-16", "round-off", None, "as small as round-off"),
        ("9.0-151 2.25-151 5.625-152", "monotone", 2, ""),
        ("2.8 1.8 2.05", "oscillatory", 2, "not to be trusted"),
        ("1.0005 1.0001 1.0000", "monotone", 2, "needs more digits"),
    ],
)
def test_values_that_support_no_trust_say_so(study, values, kind, order, words):
    found = study("h,q|4,{}|2,{}|1,{}".format(*values.split())).loc["q"]
    assert (found.kind, words in found.note, bool(found.note)) == (kind, True, bool(words))
    assert found.order == pytest.approx(order or float("nan"), abs=0.01, nan_ok=True)
    assert found.bracket == ([1.8, 2.05] if kind == "oscillatory" else None)


def test_what_a_sweep_writes_is_read_with_a_study_for_each_other_value(tmp_path):
    vary = {"intervals": [10, 20, 40], "theta": [1, 2]}
    rows = harness.sweep(Problem(), Scheme(), vary, out=tmp_path / "sweep.csv", jobs=1)
    for table in (rows, tmp_path / "sweep.csv"):
        found = harness.grid_study(table)
        assert list(found.index) == ["critical_length (theta=1)", "critical_length (theta=2)"]
        assert list(found.extrapolated) == pytest.approx([1.5303042, 1.1832229], abs=1e-5)


def test_a_power_of_ten_in_a_setting_is_no_scale(study):
    assert study("h,q (ε=10^-2)|4,16|2,4|1,1").attrs["notes"] == []


def test_a_header_without_a_known_grid_is_told_how_to_name_one(study):
    text = "Gitterweite h [mm];Weg [mm]|4,0;16,5|2,0;4,5|1,0;1,5"
    with pytest.raises(InputError, match="--grid"):
        study(text)
    assert study(text, grid="Gitterweite h").order.iloc[0] == pytest.approx(2)
