"""The equation's own values: known answers, the problem that is solved, and what is not called converged."""

import math
from dataclasses import replace

import numpy as np
import pytest

import harness
from cases import InputError, Problem, Scheme
from harness.continuum import adaptation, branch, converged, jacobi
from harness.continuum.converged import NO_LIMIT, UNDECIDED, converged_critical_length, converged_solution
from harness.continuum.evolution import evolve
from harness.continuum.levels import LEVELS
from harness.extrapolation import bars
from tools import same_limit


@pytest.mark.parametrize(
    ("problem", "truth", "rounding"),
    [
        (Problem(), 1.530304160645419, 1e-15),
        (Problem(b=0.4), 1.39352224, 5e-9),
        (Problem(b=0.95), 1.16892441, 5e-9),
        (Problem(b=-0.4), 1.65442684, 5e-9),
        (Problem(1.8), 1.3045855024, 5e-11),
        # The disc, and by scaling another κ and d.
        (Problem(b=1), 1.14441444, 5e-9),
        (Problem(theta=2, b=1), math.sqrt(0.789229), 3e-7),
        (Problem(kappa=2, d_plus=1, d_minus=2, b=1.2), 1.39352224 * math.sqrt(12), 2e-8),
        # This branch has no fold. It ends in v = 1 − x/a, which solves the equation for a² = b.
        (Problem(b=8), math.sqrt(8), 1e-15),
        # From finite volumes on a graded mesh.
        (Problem(1.8, b=0.4), 1.101828, 3e-6),
        (Problem(1.55, b=0.4), 0.836955, 3e-6),
        (Problem(1.8, b=-0.9), 1.633912, 3e-6),
    ],
)
def test_a_known_critical_length_lies_inside_a_narrow_bar(problem, truth, rounding):
    found = harness.converged(problem)
    assert abs(found.critical_length - truth) <= found.uncertainty + rounding
    assert found.meets_target
    assert found.uncertainty < 1e-8


@pytest.mark.parametrize(
    ("problem", "truth", "rounding"),
    [
        (Problem(length=2, b=0.9), 0.576104, 5e-7),
        (Problem(1.8, 2, b=0.5), 0.591818, 1e-5),
        (Problem(1.8, 2, b=-0.5), 0.753697, 1e-5),
        (Problem(length=1, forcing="50*exp(-((t - 8)/0.05)^2)"), 7.96806, 5e-6),
        (Problem(length=1, forcing="10*exp(-(t - 20)^2)"), 19.172, 5e-4),
        (Problem(1.05, 2, d_plus=1, d_minus=0), 0.503, 5e-4),
    ],
)
@pytest.mark.lengthy
def test_a_known_quenching_time_lies_inside_a_narrow_bar(problem, truth, rounding):
    found = harness.converged(problem)
    assert abs(found.quenching_time - truth) <= found.uncertainty + rounding
    assert found.meets_target
    assert found.uncertainty < 1e-5


@pytest.mark.lengthy
def test_a_steep_source_quenches_in_the_middle():
    found = harness.converged(Problem(length=2, theta=5))
    assert abs(found.quenching_location - 1) <= found.location_uncertainty < 5e-4


@pytest.mark.lengthy
def test_a_peak_of_psi_between_all_first_nodes_is_found():
    """It lifts v by its area times the heat kernel, and the source and the ends add little in so short a time."""
    problem, scheme = Problem(length=2, psi="0.9*exp(-((x - 0.7)/0.001)^2)"), Scheme(20, until=1e-4)
    found = harness.converged(problem, scheme)
    assert found.v[7] - found.v[13] == pytest.approx(0.9 / math.sqrt(1 + 4e-4 / 0.001**2), rel=1e-3)


def test_a_run_that_does_not_quench_has_a_bar_on_v():
    problem = Problem(length="pi", forcing="(1 + t)*sin(x) - 1/(1 - t*sin(x))")
    found = harness.converged(problem, Scheme(20, until=0.5))
    assert (found.quenching_time, found.status) == (None, "stopped")
    assert np.abs(found.v - 0.5 * np.sin(found.x)).max() < found.uncertainty == found.v_uncertainty < 1e-6


@pytest.mark.parametrize(
    ("problem", "left", "right"),
    [
        (Problem(b=1), True, False),
        (Problem(b=1, d_plus=1), False, False),
        (Problem(1.8, c="0.1/x"), True, False),
        (Problem(1.8, c="-0.1/(a - x)"), False, True),
    ],
)
def test_a_lost_condition_is_reported_with_the_value_at_that_end(problem, left, right):
    found = harness.converged(problem)
    assert [bool(found.v_at_left_end), bool(found.v_at_right_end)] == [left, right]
    assert [f"condition v({end}) = 0" in " ".join(found.warnings) for end in "0a"] == [left, right]


@pytest.mark.parametrize(
    ("problem", "lost"),
    [
        (Problem(1.8, 2, c="0.4/x + sin(x)"), True),
        (Problem(2, 2, c="1/x"), True),
        (Problem(2, 2, c="0.9/x"), False),
        (Problem(1.8, 2, c="1/sqrt(x)"), False),
    ],
)
def test_the_scheme_warns_of_a_lost_condition_however_c_is_written(problem, lost):
    assert ("boundary condition" in " ".join(harness.solve(problem, Scheme(10, until=0.01)).warnings)) is lost


@pytest.mark.lengthy
def test_the_value_at_a_lost_end_does_not_depend_on_how_deep_the_mesh_is_graded(monkeypatch):
    usual = harness.converged(same_limit.PROBLEM)
    monkeypatch.setattr(adaptation, "_FIRST_DEPTH", 2.0**14)
    deep = harness.converged(same_limit.PROBLEM)
    assert usual.v_at_left_end == pytest.approx(0.448, abs=5e-4)
    assert 0 < abs(deep.v_at_left_end - usual.v_at_left_end) <= usual.v_uncertainty < 1e-6
    assert abs(deep.critical_length - usual.critical_length) <= usual.uncertainty


@pytest.mark.parametrize("grading", [3, 8])
@pytest.mark.lengthy
def test_volumes_that_impose_the_lost_condition_reach_the_same_limit_on_any_grading(grading):
    assert same_limit.on_graded_mesh(same_limit.PROBLEM, "a*", 400, grading) == pytest.approx(0.8369553, abs=1e-6)


@pytest.mark.parametrize(
    ("problem", "quantity", "order"),
    [
        (Problem(1.55, b=0.4), "a*", 1),
        (Problem(1.55, b=0.4), "T", 1),
        (Problem(1.55, b=0.4), "v(0⁺)", 2 - 1.55),
        (Problem(1.8, b=-0.4), "a*", 1),
        (Problem(b=0.4), "a*", 1 - 0.4),
        (Problem(b=1.5), "a*", 1.5 - 1),
    ],
)
@pytest.mark.lengthy
def test_the_scheme_approaches_the_same_limit_with_the_right_exponent(problem, quantity, order):
    """A limit that was wrong by a tenth of the finest grid's error would give another exponent."""
    values = np.array([same_limit.on_uniform_grid(problem, quantity, count) for count in (512, 1024)])
    errors = values - same_limit.converged(problem, quantity)
    assert same_limit.order(errors) == pytest.approx(order, abs=0.05)
    assert same_limit.order(errors - (0.2 / order) * errors[-1]) != pytest.approx(order, abs=0.05)


@pytest.mark.parametrize(("b", "power"), [(0.4, 2 - 1.55), (-0.4, 2)])
def test_v_leaves_its_value_at_the_left_end_as_the_formal_balance_says(b, power):
    end = branch.fold(Problem(1.55, b=b), LEVELS[3]).end
    # The next term is smaller by x^(2−σ), and further out x² drowns in the error.
    first = -20 if b > 0 else -10
    rises = np.diff(end.space.at(end.v, [first + np.arange(3.0)]))
    assert math.log(rises[1] / rises[0]) == pytest.approx(power, abs=0.03)


def test_a_state_beyond_the_fold_is_not_taken_for_one_before_it():
    found = branch.fold(Problem(), LEVELS[0])
    beyond = found.end.moved(0.15)
    with pytest.raises(branch.NoFold):
        branch.fold(Problem(), LEVELS[0], replace(found, before=replace(beyond, direction=-beyond.direction)))


@pytest.mark.lengthy
def test_where_no_limit_exists_no_number_is_given():
    """The forcing is not integrable, so each finer mesh sees more of it."""
    found = converged_solution(Problem(length=1, forcing="1/abs(x - 0.33)^1.5"), Scheme(), LEVELS[:3])
    assert (found.quenching_time, found.uncertainty, found.meets_target) == (None, None, False)
    assert NO_LIMIT in found.warnings


def test_where_no_interval_has_a_steady_state_there_is_no_critical_length():
    found = harness.converged(Problem(1.8, forcing="1/x^2"))
    assert (found.critical_length, found.uncertainty, found.meets_target) == (None, None, False)
    assert "no small steady state was found on lengths down to" in found.warnings[0]


def test_a_value_that_misses_its_target_says_so_and_its_bar_still_holds():
    coarse = [replace(LEVELS[0], degree=degree, roughness=1.0) for degree in (5, 6, 7)]
    found = converged_critical_length(Problem(), coarse)
    assert not found.meets_target
    assert found.warnings[0].startswith("a* is not converged")
    assert abs(found.critical_length - 1.530304160645419) < found.uncertainty


@pytest.mark.lengthy
def test_meshes_that_disagree_on_quenching_give_no_number():
    found = converged_solution(Problem(length=1.53030415), Scheme(), LEVELS[:3])
    assert (found.quenching_time, found.meets_target, found.warnings) == (None, False, (UNDECIDED,))


def _repelled(rate, later="0"):
    """The solution is u. Any error grows like exp((rate - pi^2) t), until v rests about 1 away from u."""
    u = "0.3*sin(t)*sin(pi*x)"
    reaction = f"{rate}*((v - {u}) - (v - {u})^3) + {later}"
    return Problem(length=1, reaction=reaction, kappa="inf", forcing=f"0.3*cos(t)*sin(pi*x) + pi^2*{u}")


@pytest.mark.lengthy
@pytest.mark.parametrize("later", ["0", "max(0, t - 1.2)^3*1e4*exp(v)"])
def test_meshes_that_all_leave_an_unstable_solution_give_no_number(later):
    found = converged_solution(_repelled(100, later), Scheme(until=1.5), LEVELS[:3])
    assert (found.quenching_time, found.uncertainty, found.meets_target) == (None, None, False)
    assert found.warnings[0].startswith("finer meshes part ways near t = 0.")


@pytest.mark.lengthy
def test_a_mildly_unstable_solution_is_followed():
    found = harness.converged(_repelled(15), Scheme(until=1.5))
    assert found.meets_target
    assert np.abs(found.v - 0.3 * math.sin(1.5) * np.sin(np.pi * found.x)).max() < found.uncertainty


@pytest.mark.lengthy
def test_a_time_that_beats_the_source_alone_is_not_called_converged(monkeypatch):
    true_time = converged.ending.quenching_time
    monkeypatch.setattr(converged.ending, "quenching_time", lambda *given: true_time(*given) - 0.3)
    found = converged_solution(Problem(length=2), Scheme(), LEVELS[:3])
    assert not found.meets_target
    assert "not converged" in found.warnings[-1]


@pytest.mark.parametrize("problem", [Problem(d_plus="1 + t"), Problem(d_plus=0, d_minus=0)])
def test_a_problem_that_can_have_no_critical_length_is_refused(problem):
    with pytest.raises(InputError, match="a critical length needs"):
        harness.converged(problem)


@pytest.mark.parametrize(
    ("results", "converges"),
    [([1, 1.1, 1.3, 1.7], False), ([1, 2, 3], False), ([1, 2, 2.9], False), ([1, 2, 2.5], True)],
)
def test_only_shrinking_changes_count_as_convergence(results, converges):
    assert bars.converges(results) is converges


def test_two_results_that_agree_by_accident_earn_no_zero_bar():
    assert bars.bar([1, 2, 2]) > 0.01


@pytest.mark.parametrize(("sigma", "eigenvalue"), [(1.5, 1.5975035457), (1.8, 2.0487349831), (2, math.pi**2 / 4)])
def test_the_first_eigenvalue_of_the_fractional_laplacian(sigma, eigenvalue):
    scale = 2 * 0.7 * abs(math.cos(math.pi * sigma / 2)) * (2 / 3) ** sigma
    assert jacobi.first_eigenvalue(Problem(sigma, 3, d_plus=0.7, d_minus=0.7)) == pytest.approx(
        eigenvalue * scale, rel=1e-10
    )


def test_a_kink_in_space_is_no_event_in_time():
    problem = Problem(length=1, forcing="abs(x - 0.3)*(1 + sin(3*t))")
    assert len(evolve(problem, 0.5, LEVELS[1]).states) < 60
