import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cases import Problem, Scheme
from harness.continuum import estimates, jacobi
from harness.continuum.converged import converged_critical_length, converged_solution
from harness.continuum.grid_study import study


@pytest.mark.parametrize(
    ("sizes", "values", "kind", "order", "extrapolated", "percent"),
    [
        ([1, 2, 4], [0.97050, 0.96854, 0.96178], "monotone", 1.786170, 0.971300, 0.103083),
        (
            [n**-0.5 for n in (18000, 8000, 4500)],
            [6.063, 5.972, 5.863],
            "monotone",
            1.533969,
            6.168496,
            2.1750,
        ),
        (
            [n**-0.5 for n in (18000, 4500, 980)],
            [6.0042, 5.9624, 6.0909],
            "oscillatory",
            1.507692,
            6.026874,
            0.4720,
        ),
    ],
)
def test_the_worked_examples_of_nasa_and_celik(sizes, values, kind, order, extrapolated, percent):
    found = study(sizes, values)
    assert found.kind == kind
    assert (found.order, found.extrapolated) == pytest.approx((order, extrapolated), abs=1e-6)
    assert 100 * found.gci == pytest.approx(percent, abs=5e-5)


@pytest.mark.parametrize(
    ("values", "kind"),
    [
        ([1.7, 1.3, 1.1], "divergent"),
        ([3, 2, 1], "divergent"),
        ([2, -1, 1], "divergent"),
        ([2, 1, 1], "divergent"),
        ([1, 1, 1], "round-off"),
        ([0, 0, 0], "round-off"),
        ([1, 1 + 2e-16, 3], "round-off"),
    ],
)
def test_data_that_support_no_order_get_none(values, kind):
    found = study([1, 2, 4], values)
    assert (found.kind, found.order, found.extrapolated, found.gci) == (kind, None, None, None)


@given(
    st.floats(0.3, 4),
    st.floats(1.2, 3),
    st.floats(1.2, 3),
    st.sampled_from([-2, 0.5]),
    st.permutations(range(4)),
)
def test_a_power_law_is_recovered_for_any_ratios_in_any_order(order, first, second, constant, permutation):
    sizes = np.cumprod([0.1, first, second, 2])[list(permutation)]
    found = study(sizes, 7 + constant * sizes**order)
    assert (found.kind, found.asymptotic) == ("monotone", True)
    assert (found.order, found.extrapolated) == pytest.approx((order, 7), rel=1e-6)


def test_a_drifting_order_is_not_the_asymptotic_range():
    sizes = np.array([0.1, 0.2, 0.4, 0.8])
    assert study(sizes, 1 + sizes + 9 * sizes**3).asymptotic is False
    assert study(sizes[:3], 1 + sizes[:3]).asymptotic is None


def test_divergent_grids_earn_no_value():
    assert estimates.observed([1, 1.1, 1.3, 1.7], 1, 1e-9).value is None


@pytest.mark.parametrize(
    ("problem", "truth", "rounding"),
    [
        (Problem(), 1.530304160645419, 1e-15),
        (Problem(b=0.4), 1.39352224, 5e-9),
        (Problem(b=0.95), 1.16892441, 5e-9),
        (Problem(b=-0.4), 1.65442684, 5e-9),
        (Problem(1.8), 1.3045855024, 5e-11),
    ],
)
def test_the_equations_critical_length_lies_inside_a_narrow_bar(problem, truth, rounding):
    found = converged_critical_length(problem)
    assert abs(found.value - truth) <= found.uncertainty + rounding
    assert found.uncertainty < 1e-8


@pytest.mark.parametrize(("b", "truth", "rounding"), [(0, 0.7789005, 5e-8), (0.9, 0.576104, 5e-7)])
def test_the_equations_quenching_time_lies_inside_a_narrow_bar(b, truth, rounding):
    found = converged_solution(Problem(length=2, b=b), Scheme())
    assert abs(found.value - truth) <= found.uncertainty + rounding
    assert found.uncertainty < 1e-5


def test_the_general_method_earns_a_wider_bar_that_still_holds_the_truth():
    found = converged_critical_length(Problem(b=0.95), only_grids=True)
    assert 1e-3 < abs(found.value - 1.16892441) < found.uncertainty


@pytest.mark.parametrize(("sigma", "eigenvalue"), [(1.5, 1.5975035457), (1.8, 2.0487349831), (2, math.pi**2 / 4)])
def test_the_first_eigenvalue_of_the_fractional_laplacian(sigma, eigenvalue):
    scale = 2 * 0.7 * abs(math.cos(math.pi * sigma / 2)) * (2 / 3) ** sigma
    assert jacobi.first_eigenvalue(Problem(sigma, 3, d_plus=0.7, d_minus=0.7)) == pytest.approx(
        eigenvalue * scale, rel=1e-10
    )


def test_the_scaling_law_of_the_critical_length():
    found = converged_critical_length(Problem(kappa=2, d_plus=1, d_minus=2, b=1.2))
    assert found.value == pytest.approx(1.39352224 * math.sqrt(3 * 2**2), rel=5e-9)


def test_a_run_that_does_not_quench_has_a_bar_on_v():
    problem = Problem(length="pi", forcing="(1 + t)*sin(x) - 1/(1 - t*sin(x))")
    found = converged_solution(problem, Scheme(20, until=0.5))
    assert (found.value, found.solution.status) == (None, "stopped")
    assert np.abs(found.solution.v - 0.5 * np.sin(found.solution.x)).max() < found.uncertainty < 1e-4


@pytest.mark.parametrize(
    ("problem", "lost"), [(Problem(b=1), True), (Problem(b=1, d_plus=1), False), (Problem(1.8, b=0.1), True)]
)
def test_a_lost_boundary_condition_is_reported(problem, lost):
    assert any("boundary condition" in warning for warning in converged_critical_length(problem).warnings) is lost


def test_an_error_that_changes_sign_on_the_fine_grids_earns_a_finer_one():
    result = converged_solution(Problem(1.65, 10, b=-0.4), Scheme())
    assert 0.5 < result.value < 0.5028
    assert result.uncertainty < 1e-6
