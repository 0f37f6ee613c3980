import math
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cases import InputError, Problem, Scheme
from cases.expression import FUNCTIONS, Expression
from reference.arithmetic.enclosures import arithmetic, exact, working_precision
from reference.arithmetic.precision import Precision


@pytest.mark.parametrize(
    ("written", "standard"),
    [
        (1.8, "1.8"),
        (Decimal("2.00"), "2"),
        ("2e-4", "0.0002"),
        ("1.0D-3", "0.001"),
        ("−0.40", "-0.4"),
        (" +.5 ", "0.5"),
        ("-0.0", "0"),
    ],
)
def test_a_number_has_one_spelling(written, standard):
    assert Expression(written) == standard


@pytest.mark.parametrize(
    ("text", "value"),
    [("2^3^2", 512), ("-2**2", -4), ("2*3^2", 18), ("2^-1", 0.5), ("gamma(5)/4", 6), ("π/2", math.pi / 2)],
)
def test_precedence_is_that_of_mathematics(text, value):
    assert float(Expression(text)) == value


def test_inputs_reach_the_reference_without_passing_through_a_float():
    precision = Precision(Problem(sigma=1.8, length="pi", b="0.1 + 0.2"), 80)
    mp = precision.mp
    assert precision.parameters["sigma"] == mp.mpf(18) / 10
    assert precision.parameters["length"] == +mp.pi
    assert abs(precision.parameters["b"] - mp.mpf(3) / 10) < mp.mpf(10) ** -90


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_is_the_same_in_every_arithmetic(name):
    problem = Problem(length=1, c=f"{name}(x)")
    precision = Precision(problem, 30)
    expected = getattr(math, name, abs)(0.7)
    assert problem.evaluate("c", [0.7])[0] == pytest.approx(expected, rel=1e-14)
    assert float(precision.coefficient("c", [(Fraction(7, 10),)])[0]) == pytest.approx(expected, rel=1e-14)
    with working_precision(100):
        ball = problem.c.evaluate(arithmetic(), {"x": exact("0.7")}).ball
    assert 2 * ball.rad() < 1e-25
    assert float(ball) == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize(
    "text",
    [
        "__import__('os')",
        "x.real",
        "(1).__class__",
        "[x]",
        "lambda: 1",
        "x if x else t",
        "exec(x)",
        "sin(x, t)",
        "sin(*x)",
        "1j",
        "0x10",
        "1_0",
        "True",
        "x // 2",
        "1 +",
        "",
        "2x",
        "...",
    ],
)
def test_python_is_out_of_reach(text):
    with pytest.raises(InputError):
        Expression(text)


@pytest.mark.parametrize(
    "text",
    [
        "9**9**9",
        "1e999999999",
        "(" * 4000 + "1" + ")" * 4000,
        "-" * 9000 + "1",
        "1+" * 4000 + "1",
        "1" * 20000,
        "x**9**9**9",
        "gamma(1e300)",
        "sqrt(-1)",
        "1/0",
    ],
    ids=range(10),
)
def test_an_expression_past_a_limit_is_refused(text):
    with pytest.raises(InputError, match=r"^c"):
        Problem(length=2, c=text)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"sigma": 2.5}, r"sigma is 2.5; it must lie in \(1, 2\]"),
        ({"sigma": 1}, "sigma is 1"),
        ({"sigma": "2.00000000000000000001"}, "sigma is"),
        ({"sigma": "1,8"}, "decimal comma"),
        ({"sigma": float("nan")}, "sigma"),
        ({"length": 2, "psi": 1}, "must stay below kappa"),
        ({"length": 2, "psi": "t"}, "cannot depend on t"),
        ({"length": 2, "d_plus": "x - 1"}, "d_plus .* must not be negative"),
        ({"length": "x"}, "must be a constant"),
        ({"b": 1, "c": 1}, "not both"),
        ({"c": "sinn(x)"}, 'did you mean "sin"'),
        ({"theta": 0}, "theta is 0"),
    ],
)
def test_a_bad_problem_is_refused_with_its_cause(settings, message):
    with pytest.raises(InputError, match=message):
        Problem(**settings)


@pytest.mark.parametrize(
    "settings",
    [
        {"intervals": "1e9"},
        {"intervals": 2.5},
        {"intervals": 1},
        {"tau": 0},
        {"adaptive": True},
        {"source": "explicit"},
        {"threshold": 2},
        {"tol": 1e-20},
    ],
)
def test_a_bad_scheme_is_refused_by_name(settings):
    with pytest.raises(InputError, match=next(iter(settings))):
        Scheme(**settings)


@given(st.text(alphabet="0123456789.eEdD+-*/^() xtpisn,_−[]'", max_size=25) | st.text(max_size=10))
def test_any_text_is_an_expression_or_an_input_error(text):
    try:
        expression = Expression(text)
    except InputError:
        return
    assert Expression(expression) == expression
    assert isinstance(expression.at(dict.fromkeys(expression.names, 0.5)), float)


TREES = st.recursive(
    st.integers(1, 99).map(lambda n: (str(n), float(n))) | st.just(("x", 0.3)),
    lambda inner: st.tuples(inner, st.sampled_from("+-*"), inner).map(
        lambda t: (
            f"({t[0][0]} {t[1]} {t[2][0]})",
            {"+": t[0][1] + t[2][1], "-": t[0][1] - t[2][1], "*": t[0][1] * t[2][1]}[t[1]],
        )
    ),
    max_leaves=12,
)


@given(TREES)
def test_a_generated_expression_has_the_value_it_was_built_with(tree):
    assert Expression(tree[0]).at({"x": 0.3}) == tree[1]


def test_a_switch_has_a_value_where_a_part_of_it_overflows():
    assert float(Problem(length=1, forcing="1/(1 + exp(1e4))").forcing) == 0


@pytest.mark.parametrize(
    ("text", "value"), [("min(x, 2, 1 - x)", 0.25), ("max(0,x - 1)", 0), ("max(min(x, 1/2), -1e300)", 0.5)]
)
def test_min_and_max_agree_in_every_arithmetic(text, value):
    problem = Problem(length=1, forcing=text)
    precise = Precision(problem, 30).coefficient("forcing", [(Fraction(3, 4),)])[0]
    assert (Expression(text).at({"x": 0.75}), problem.evaluate("forcing", [0.75])[0], precise) == (value,) * 3


@pytest.mark.parametrize(
    ("text", "cause"),
    [("min(x)", "two or more"), ("exp(0,5)", "decimal mark is a point"), ("0,5*x", "decimal mark is a point")],
)
def test_a_comma_belongs_between_the_arguments_of_min_and_max(text, cause):
    with pytest.raises(InputError, match=cause):
        Expression(text)


def test_min_does_not_hide_an_argument_without_a_value():
    assert math.isnan(Expression("min(1, x*x - x*x)").at({"x": 1e200}))
