"""What the manual says of the printed values that remain unexplained, and of those that the paper quotes."""

import numpy as np
import pytest

import harness
from cases import Problem, Scheme
from cases.published import printed_values
from harness.solver.operator import assemble


def euler_time(problem, tau, stop=1):
    return harness.solve(problem, Scheme(100, tau, stepping="backward-euler", threshold=stop)).quenching_time


@pytest.mark.parametrize(
    ("sigma", "b", "printed", "steps_back"), [(2, -0.9, 1.1517, 1), (2, -0.8, 1.0836, 0), (1.8, -1, 0.8765, 0)]
)
def test_a_step_between_the_usual_two_gives_the_three_other_times(sigma, b, printed, steps_back):
    time = euler_time(Problem(sigma, 2, b=b), "1.5e-4")
    assert time - steps_back * 1.5e-4 == pytest.approx(printed, abs=5.001e-5)


def test_the_three_unexplained_lengths_are_among_the_four_cells_that_a_long_step_cannot_march():
    growing, amplified = set(), set()
    for row in (row for row in printed_values() if row.source == "table-2"):
        modes = np.linalg.eigvals(assemble(Problem(row.sigma, row.value, b=row.b), Scheme(100)).dense())
        growing |= {(row.sigma, row.b)} if modes.real.max() > 0 else set()
        amplified |= {(row.sigma, row.b)} if abs(1 - 0.005 * modes).min() < 1 else set()
    assert len(growing) == 14
    assert amplified == {("1.6", "-2"), ("1.55", "-1.2"), ("1.55", "-2"), ("1.55", "-0.4")}


def quoted_times(author):
    return [row for row in printed_values() if (row.author, row.quantity) == (author, "quenching_time")]


def test_the_times_quoted_from_liu_zhu_and_sheng_match_backward_euler_too():
    rows = quoted_times("Liu-Zhu-Sheng")
    times = [euler_time(Problem(length=row.length, b=row.b), "2e-4", "0.999") for row in rows]
    assert (len(rows), times) == (16, pytest.approx([float(row.value) for row in rows], abs=1e-9))


def test_the_three_quoted_sources_differ_among_themselves():
    authors = ("Liu-Zhu-Sheng", "Mooney", "Sheng-Khaliq")
    values = np.array([[float(row.value) for row in quoted_times(author)] for author in authors])
    assert (values.max(axis=0) / values.min(axis=0) > 1.02).sum() == 14
