"""The checker's arithmetic encloses what mpmath and the search compute, at every point of a cell."""

import itertools
import math

import mpmath
import numpy as np
import pytest
from flint import arb, fmpq
from scipy.interpolate import BPoly

from cases.expression import FUNCTIONS, Arithmetic, Expression, choices
from harness.witnesses.space import Space
from reference.arithmetic.enclosures import working_precision
from reference.proofs import models
from reference.proofs.cells import Cell, Integral, NotProven, require_positive, total
from reference.proofs.models import ORDER, Model
from reference.proofs.splines import DEGREE, LEFT, RIGHT, Spline

PLACES = (-1, -0.6, 0.1, 0.8, 1)
MPMATH = Arithmetic(mpmath.mpf, mpmath.pi, {name: getattr(mpmath, name, abs) for name in FUNCTIONS} | choices())
WHOLE = Cell(0, fmpq(0), fmpq(1), 0, fmpq(0), fmpq(1))


@pytest.fixture(autouse=True)
def precision():
    with working_precision(128):
        yield


def at(model, xi, tau):
    terms = (divmod(k, 2 * ORDER + 1) for k in range(len(model.poly)))
    return sum((model.poly[k] * xi ** (n - j) * tau**j for k, (n, j) in enumerate(terms) if j <= n), arb(0))


def holds(ball, value, slack=1e-13):
    return ball.is_finite() and abs(float(ball.mid()) - float(value)) <= float(ball.rad()) + slack * (1 + abs(value))


def modelled(text, cell):
    t = Model.with_coefficients([[arb(cell.start + cell.end) / 2, arb(cell.end - cell.start) / 2]], True)
    return Expression(text).evaluate(models.arithmetic(), {"x": cell.y, "t": t})


@pytest.mark.parametrize(
    "text",
    [
        *(f"{name}(0.3 + x*t + x/2)" for name in FUNCTIONS),
        "1/(1.2 - x - t/4)",
        "(1 + x + t)^7*(x - t)^6",
        "(0.4 + x)^(t - 2.5)",
        "abs(x - 0.3) + max(x, t) - min(x^2, 0.1)",
        "sqrt(x)*t + x^1.3",
        "exp(9*x*t) - log(0.2 + x)*cos(7*x)",
    ],
)
def test_a_model_holds_its_function_its_mean_and_its_least_value(text):
    def value(x, t):
        return Expression(text).evaluate(MPMATH, {"x": mpmath.mpf(x), "t": mpmath.mpf(t)})

    model = modelled(text, Cell(0, fmpq(0), fmpq(1, 2), 0, fmpq(0), fmpq(1, 2)))
    for xi, tau in itertools.product(PLACES, PLACES):
        true = value((1 + xi) / 4, (1 + tau) / 4)
        assert holds(at(model, arb(xi), arb(tau)), true)
        assert holds(model.range, true)
        assert model.least <= float(true) + 1e-13
    nodes, weights = np.polynomial.legendre.leggauss(16)
    pairs = itertools.product(zip((1 + nodes) / 4, weights / 2, strict=True), repeat=2)
    assert holds(model.mean, sum(u * w * value(x, t) for (x, u), (t, w) in pairs), 1e-9)


def test_a_model_is_sharp_on_a_small_cell():
    model = modelled("exp(x)/(2 - x*t)", Cell(0, fmpq(1, 2), fmpq(9, 16), 0, fmpq(1, 2), fmpq(9, 16)))
    assert at(model, arb(1), arb(1)).rad() < 1e-12


@pytest.mark.parametrize(
    "text", ["1/(x - 0.4)", "sqrt(x - 1e-30)", "log(x)", "0*log(x - 2)", "sin(1/x)", "(x - 2)^0.5"]
)
def test_what_has_no_value_somewhere_is_never_positive(text):
    with pytest.raises(NotProven, match="could not be shown"):
        require_positive("it", lambda cell: modelled(f"2 + ({text})^2", cell), [Cell(0, fmpq(0), fmpq(1))], True)


@pytest.mark.parametrize("text", ["1 - 2*exp(-1e12*(x - 0.31)^2)", "(x - 0.31)^2 + (t - 0.7)^2 - 1e-14", "x - 1e-20"])
def test_a_dip_that_no_sample_would_meet_is_found(text):
    with pytest.raises(NotProven):
        require_positive("it", lambda cell: modelled(text, cell), [WHOLE], or_zero=True)
    require_positive("it", lambda cell: modelled(f"{text} + 1.1", cell), [WHOLE])


@pytest.mark.parametrize("text", ["x + t/3 - 0.07", "(1 - x) + (1 - t)/3 - 0.07", "x + (1 - t)/3 - 0.07"])
def test_a_false_inequality_is_refuted_in_a_few_halvings(text):
    seen = []
    with pytest.raises(NotProven, match="fails"):
        require_positive("it", lambda cell: seen.append(cell) or modelled(text, cell), [WHOLE])
    assert len(seen) < 40


def test_only_its_form_lets_a_function_touch_zero():
    require_positive("it", lambda cell: modelled("2*sqrt(x)*abs(x - 0.3) + (x - 1)^2*x", cell), [WHOLE], or_zero=True)
    for text, or_zero in (("x", False), ("(x - 0.3)^3", True), ("x*(x - 1e-9)", True), ("min(x, x - 0.1)", True)):
        with pytest.raises(NotProven):
            require_positive("it", lambda cell: modelled(text, cell), [WHOLE], or_zero)  # noqa: B023


def test_an_integral_is_enclosed_and_narrows():
    def area(cell):
        return arb((cell.right - cell.left) * (cell.end - cell.start))

    found = total([Integral(lambda cell: modelled("sqrt(x)/(1.1 - t)", cell), [WHOLE], area)], lambda s: s.rad() < 1e-4)
    assert found.rad() < 1e-4
    assert holds(found, 2 / 3 * np.log(11))


def test_a_point_counts_once_however_often_it_is_halved():
    point = Integral(lambda cell: Model.of(1), [Cell(0, fmpq(1), fmpq(1))], lambda cell: arb(1))
    assert total([point], lambda found: found > 3) == 1


def _spline():
    knots = np.concatenate([[0], np.geomspace(1e-6, 0.4, 19), [0.55, 0.8, 0.93, 0.99, 1]])
    rows = np.random.default_rng(1).uniform(-1, 1, (7, len(knots) + DEGREE - 1))
    return knots, rows, Spline([fmpq(*each.as_integer_ratio()) for each in knots], rows.tolist(), 2)


@pytest.mark.parametrize("piece", [0, 1, 9, 18, 20, 23])
@pytest.mark.parametrize("part", [(0, 1), (0.5, 0.625)])
def test_the_models_of_a_spline_hold_the_values_that_the_search_has(piece, part):
    knots, rows, spline = _spline()
    left, right = (knots[piece + 1] if each == 1 else knots[piece] + each * np.diff(knots)[piece] for each in part)
    cell = Cell(piece, fmpq(*left.as_integer_ratio()), fmpq(*right.as_integer_ratio()), 1, fmpq(1, 4), fmpq(1))
    places, space, sigma = np.array([-0.999, -0.4, 0.3, 0.999]), Space(knots), 1.375
    y, in_time = (left + right + places * (right - left)) / 2, BPoly(rows[3:, None], [0, 1])
    plus, minus = space.fractional(y, sigma)
    pairs = [
        *((spline.on(cell, order), space.at(y, order), 0) for order in range(3)),
        (spline.on(cell, in_time=True), space.at(y), 1),
        (spline.fractional(cell, fmpq(11, 8), LEFT), plus * (y[:, None] ** sigma if left == 0 else 1), 0),
        (spline.fractional(cell, fmpq(11, 8), RIGHT), minus * ((1 - y[:, None]) ** sigma if right == 1 else 1), 0),
    ]
    if piece == 0:
        start = space.at(np.zeros(1), 1)
        pairs.append((spline.slope_over_y(cell), (space.at(y, 1) - start) / y[:, None] + start / right, 0))
    for (model, matrix, order), tau in itertools.product(pairs, (-1, 0.2, 1)):
        values = matrix @ in_time(0.625 + 0.375 * tau, order)
        for xi, value, size in zip(places, values, abs(matrix).sum(axis=1), strict=True):
            assert holds(at(model, arb(xi), arb(tau)) / size, value / size, 1e-11)


@pytest.mark.parametrize("sigma", [fmpq(21, 20), fmpq(9, 5)])
def test_the_fractional_derivative_of_a_line_is_its_closed_form_to_the_last_bit_of_the_rest(sigma):
    # Each rest is here one-signed and nearly attained: near the end that of the powers, further on that of the kernel.
    knots = [fmpq(0), *(fmpq(5, 4) ** -k for k in reversed(range(30)))]
    spline = Spline(knots, [[1.0] * (len(knots) + DEGREE - 1)], 1)
    for cell in (Cell(0, knots[1] / 2, knots[1]), Cell(25, knots[25], knots[26])):
        found, true = at(spline.fractional(cell, sigma, LEFT), arb(-1), arb(0)), arb(cell.left) ** -arb(sigma)
        assert found.contains(true * arb(1 - sigma).rgamma())
        assert found.rad() < abs(found) / 100


def test_the_fractional_derivative_of_a_distant_bump_is_its_closed_form():
    # The whole of this B-spline lies before the cut, so only the kernel's rest covers the end of the series.
    knots, sigma = [fmpq(k, 64) for k in range(65)], fmpq(9, 5)
    spline = Spline(knots, [[float(k == 38 + DEGREE) for k in range(64 + DEGREE)]], 1)
    found = at(spline.fractional(Cell(60, knots[60], knots[61]), sigma, LEFT), arb(-1), arb(0))
    powers = sum((-1) ** j * math.comb(DEGREE + 1, j) * arb(22 - j) ** arb(DEGREE - sigma) for j in range(DEGREE + 2))
    assert found.contains(powers * 64 ** arb(sigma) * arb(DEGREE + 1 - sigma).rgamma())
    assert found.rad() < abs(found) / 10**9
