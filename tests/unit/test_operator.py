"""S against outside implementations, and the fast solver's linear algebra against plain dense algebra."""

import mpmath
import numpy as np
import pytest

import harness
from cases import Problem, Scheme
from harness.advice.answers import UNDECIDED, warnings_at
from harness.solver import spectrum
from harness.solver.blockwise import BlockwiseSystem
from harness.solver.operator import assemble, grunwald_weights
from harness.solver.systems import system_for


def one_sided(sigma, L):
    return assemble(Problem(sigma, 1, d_plus=1, d_minus=0), Scheme(L)).dense()


@pytest.mark.parametrize("sigma", [1.3, 1.8])
def test_the_left_sum_is_that_of_pycaputo(sigma):
    from pycaputo.differentiation import diff
    from pycaputo.differentiation.grunwald_letnikov import TianZhouDeng2
    from pycaputo.grid import make_uniform_points

    def bump(x, d=0):
        return np.where((x > 0) & (x < 1), x**3 * (1 - x) ** 2, 0.0)

    points = make_uniform_points(33, a=0, b=1)
    theirs = diff(TianZhouDeng2(sigma, shift=(1.0, 0.0)), bump, points)
    assert one_sided(sigma, 32) @ bump(points.x[1:-1]) == pytest.approx(theirs[1:-1], abs=1e-12)


def test_the_left_sum_tends_to_mpmaths_derivative_at_second_order():
    exact = float(mpmath.differint(lambda x: x**4 * (1 - x) ** 2, 0.5, 1.5))
    errors = []
    for L in (64, 128):
        x = np.arange(1, L) / L
        errors.append(abs((one_sided(1.5, L) @ (x**4 * (1 - x) ** 2))[L // 2 - 1] - exact))
    assert np.log2(errors[0] / errors[1]) == pytest.approx(2, abs=0.05)


def test_weights_do_not_overflow():
    assert grunwald_weights(1.8, 1001)[1000] == pytest.approx(float(mpmath.binomial(1.8, 1000)), rel=1e-12)


def test_crank_nicolson_on_this_matrix_gives_the_known_errors():
    """u = e⁻ᵗ x³(1 − x)³ with d± = 1, σ = 1.5, τ = h and an averaged linear source."""
    from math import gamma

    errors = []
    for L in (16, 32, 64):
        x, tau = np.arange(1, L) / L, 1 / L
        S, u = assemble(Problem(1.5, 1, d_plus=1, d_minus=1), Scheme(L)).dense(), x**3 * (1 - x) ** 3
        derivative = sum(
            c * gamma(n + 1) / gamma(n - 0.5) * x ** (n - 1.5) for n, c in ((3, 1), (4, -3), (5, 3), (6, -1))
        )
        source, v = -(u + derivative + derivative[::-1]), u
        for n in range(L):
            average = source * (np.exp(-n * tau) + np.exp(-(n + 1) * tau)) / 2
            v = np.linalg.solve(np.eye(L - 1) - tau / 2 * S, v + tau / 2 * S @ v + tau * average)
        errors.append(np.sqrt(np.sum((v - u / np.e) ** 2) / L))
    assert errors == pytest.approx([5.46438e-5, 1.37190e-5, 3.45401e-6], rel=1e-5)


@pytest.mark.parametrize(
    ("sigma", "L"),
    [(2, 2), (2, 3), (2, 4), (2, 300), (1.8, 2), (1.8, 50), (1.8, 257), (1.2, 258), (1.99, 777)],
)
def test_every_system_multiplies_and_solves_like_the_dense_matrix(sigma, L):
    operator = assemble(
        Problem(sigma, 2, d_plus="1 + x", d_minus="2 - x/2", c="sin(5*x)"), Scheme(L, convection="upwind")
    )
    S, system = operator.dense(), system_for(operator)
    v, shift = np.random.default_rng(L).uniform(1, 2, (2, L - 1))
    assert operator.norm == pytest.approx(np.abs(S).sum(axis=1).max())
    assert system.apply(v) == pytest.approx(S @ v, abs=1e-14 * operator.norm)
    assert system.factor(shift)(v) == pytest.approx(np.linalg.solve(np.diag(shift) - S, v), rel=1e-9)


@pytest.mark.parametrize("sigma", [1.05, 1.5, 1.8, 1.999])
@pytest.mark.parametrize("L", [400, 5000])
def test_a_blockwise_solve_has_the_accuracy_that_was_asked_for(sigma, L):
    operator = assemble(Problem(sigma, 2, b=0.5, d_plus="1 + x", d_minus=0.2), Scheme(L))
    v = np.sin(np.pi * np.arange(1, L) / L)
    for accuracy in (1e-4, 1e-7):
        system = system_for(operator, accuracy)
        assert isinstance(system, BlockwiseSystem)
        assert np.abs(system.factor(1.0)(v - system.apply(v)) - v).max() < 3 * accuracy


@pytest.mark.parametrize(("L", "abscissa"), [(100, -3.195), (200, 537.2), (400, 4864)])
def test_forward_differences_gain_a_growing_mode_that_upwinding_removes(L, abscissa):
    problem = Problem(1.8, 2, b=-1)
    assert spectrum.spectral_abscissa(assemble(problem, Scheme(L))) == pytest.approx(abscissa, rel=2e-4)
    assert spectrum.spectral_abscissa(assemble(problem, Scheme(L, convection="upwind"))) == pytest.approx(
        -3.19, abs=0.01
    )


@pytest.mark.parametrize("sigma", [1.3, 1.6, 1.8, 2])
@pytest.mark.parametrize(
    "drift",
    [
        {"b": -0.1},
        {"b": -0.5},
        {"b": -0.8},
        {"b": -3},
        {"c": -3},
        {"c": -400},
        {"c": "-300*exp(-99*(x - 1)^2)"},
    ],
    ids=str,
)
def test_the_search_for_a_growing_mode_agrees_with_all_eigenvalues(sigma, drift, monkeypatch):
    # As on a large grid: nothing rules growth out beforehand, and a sign of growth must be followed to a mode.
    for limit in ("_FACTORED", "_AFFORDABLE"):
        monkeypatch.setattr(spectrum, limit, 0)
    operator = assemble(Problem(sigma, 2, d_minus=0.3, **drift), Scheme(300))
    assert spectrum.has_growing_mode(operator) == (spectrum.spectral_abscissa(operator) > 0)


@pytest.mark.parametrize(
    ("problem", "L"),
    [
        (Problem(2, 2, c=-2100), 2000),
        (Problem(2, 2, c=-5000), 2000),
        (Problem(2, 2, d_plus=0, d_minus=0, c=-1), 2000),
    ],
)
def test_a_whole_band_of_growing_modes_is_found(problem, L):
    operator = assemble(problem, Scheme(L))
    # A positive trace proves that there is one.
    assert operator.diagonal.sum() > 0
    assert spectrum.has_growing_mode(operator)


def test_a_false_sign_of_growth_is_undecided_and_the_run_says_so(monkeypatch):
    problem, scheme = Problem(1.8, 2, c="57.304*sin(7*x)"), Scheme(300, until=0.01)
    operator = assemble(problem, scheme)
    assert spectrum.spectral_abscissa(operator) == pytest.approx(-0.458, abs=1e-3)
    assert spectrum.has_growing_mode(operator) is False
    assert UNDECIDED not in harness.solve(problem, scheme).warnings
    monkeypatch.setattr(spectrum, "_AFFORDABLE", 0)
    assert spectrum.has_growing_mode(operator) is None
    solution = harness.solve(problem, scheme)
    assert (solution.status, UNDECIDED in solution.warnings) == ("stopped", True)
    assert UNDECIDED in warnings_at(problem, scheme, 2.0)


@pytest.mark.parametrize("drift", [{"b": -1}, {"c": -60, "d_plus": 0}, {"c": "90*sin(4*x)"}], ids=str)
@pytest.mark.parametrize("L", [1100, 3000])
@pytest.mark.filterwarnings("error")
def test_a_growing_mode_of_a_large_fractional_grid_is_confirmed(drift, L):
    assert spectrum.has_growing_mode(assemble(Problem(1.5, 2, **drift), Scheme(L))) is True


@pytest.mark.parametrize(("sigma", "L"), [(2, 30), (1.8, 30), (1.8, 300)])
def test_every_system_takes_a_complex_shift(sigma, L):
    operator, rhs = assemble(Problem(sigma, 2, b=0.5), Scheme(L)), np.arange(1, L) + 1j
    exact = np.linalg.solve((2 + 3j) * np.eye(L - 1) - operator.dense(), rhs)
    assert system_for(operator).factor(2 + 3j)(rhs) == pytest.approx(exact, rel=1e-9)


@pytest.mark.parametrize(("c", "symmetric"), [(0, True), (30, True), (-200, False), (1e6, False)])
def test_balancing_is_a_similarity(c, symmetric):
    operator = assemble(Problem(2, 2, c=c, d_plus="1 + x/9"), Scheme(200))
    similar, d = operator.balanced()
    B, d = similar.dense(), d * np.ones(199)
    assert np.array_equal(B, B.T) == symmetric
    assert d[:, None] * B / d == pytest.approx(operator.dense(), rel=1e-13)
