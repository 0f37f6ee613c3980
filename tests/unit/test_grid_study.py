import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from harness.extrapolation.grid_study import study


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
