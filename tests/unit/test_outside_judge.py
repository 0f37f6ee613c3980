"""How a solver with a scheme of its own is judged."""

from dataclasses import replace

import numpy as np
import pytest

import harness
from cases import Problem, Scheme
from cases.case import Case, Expectation
from cases.errors import SolverError
from cases.expression import Expression
from cases.numerics.arrays import on_grid
from harness.extrapolation.limit import Yardstick, limit_of, size
from harness.outside.equation.manufactured import manufactured_for
from harness.outside.protocol import Answer, Declined
from tests.unit.judged import CLASSICAL, altered, judged, right, statuses

SINGULAR = Case("singular", Problem(1.8, 2, b=0.5), Scheme())
LOPSIDED = Case("lopsided", Problem(1.7, 3, d_plus=0.9, d_minus=0.2), Scheme(until=0.3))
FOLD = Case("fold", Problem(), Scheme())
KNOWN = Case(
    "known",
    Problem(length="pi", forcing="sin(x)*(1 + t) - 1/(1 - t*sin(x))"),
    Scheme(10, until=0.5),
    exact=Expression("t*sin(x)"),
)


@pytest.mark.lengthy
def test_everything_that_a_right_solver_returns_passes_with_a_resolution_below_one_per_cent():
    rows = judged(right, CLASSICAL)
    assert set(rows) == {"status", "quenching_time", "quenching_location", "final_time", "final_v", "time", "v"}
    assert statuses(rows) == {"pass"}
    assert all(0 < row.resolution < 0.01 for name, row in rows.items() if name != "status")
    assert rows["v"].data.order[1:] == pytest.approx([2, 2, 2], abs=0.02)


@pytest.mark.parametrize(
    ("case", "check", "name"),
    [
        (CLASSICAL, "convergence", "quenching_time"),
        (CLASSICAL, "convergence", "quenching_location"),
        (KNOWN, "convergence", "time"),
        (KNOWN, "convergence", "v"),
        (LOPSIDED, "convergence", "v"),
        (FOLD, "convergence", "critical_length"),
        (CLASSICAL, "companion", "v"),
    ],
    ids=lambda each: getattr(each, "id", each),
)
def test_an_error_just_above_the_resolution_fails_and_one_just_below_need_not(case, check, name, monkeypatch):
    monkeypatch.setattr("harness.outside.leads.finding._lead", lambda *_: None)
    grids = (25, 50, 100, 200)
    resolution = judged(right, case, check, grids=grids)[name].resolution

    def status(share):
        solve = altered(name, lambda value, _: value * (1 + share * resolution))
        return judged(solve, case, check, grids=grids)[name].status

    assert (status(1.05), status(-1.05)) == ("fail", "fail")
    assert {status(0.9), status(-0.9)} != {"fail"}


@pytest.mark.parametrize("grids", [(), (50, 100, 200), (25, 50, 100), (12, 25, 50)])
def test_a_worse_coarse_grid_widens_no_tolerance(grids):
    plateau = altered("quenching_time", lambda time, L: time * (2 if L == 50 else 1.3))
    row = judged(plateau, CLASSICAL, grids=grids)["quenching_time"]
    assert row.status == "fail"
    assert row.tolerance == judged(right, CLASSICAL, grids=grids)["quenching_time"].tolerance


@pytest.mark.lengthy
def test_an_error_counts_against_v_and_not_against_kappa():
    case = Case("low", Problem(length=2, kappa=100), Scheme())
    assert statuses(judged(right, case)) == {"pass"}
    rows = judged(altered("v", lambda v, _: v + 1e-4 * (v > 0)), case)
    assert (rows["v"].status, rows["final_v"].status) == ("fail", "fail")


@pytest.mark.lengthy
def test_a_singular_case_is_inconclusive_but_its_manufactured_problem_is_not():
    row = judged(right, SINGULAR)["quenching_time"]
    assert (row.status, row.resolution > 0.01, "--grids" in row.message) == ("inconclusive", True, True)
    assert judged(right, SINGULAR, "companion")["v"].status == "pass"


@pytest.mark.lengthy
@pytest.mark.parametrize(
    ("change", "name"), [(lambda time, _: 50.0, "quenching_time"), (lambda time, _: time * 0.988, "ending")]
)
def test_a_wrong_time_fails_on_a_singular_case_too(change, name):
    assert judged(altered("quenching_time", change), SINGULAR)[name].status == "fail"


@pytest.mark.lengthy
def test_a_place_that_is_half_a_cell_off_on_every_grid_is_not_said_to_tend_to_that():
    solver = altered("quenching_location", lambda place, L: place + 1 / L)
    place = judged(solver, CLASSICAL, grids=(10, 20, 40))["quenching_location"]
    assert ("within one cell" in place.message, "tend to" in place.message) == (True, False)


def test_where_the_grid_hides_an_error_the_answer_must_agree_with_the_solvers_own_last_level():
    hasty = judged(altered("v", lambda v, _: np.minimum(v, 0.8)), SINGULAR)["ending"]
    assert (hasty.status, "cannot reach the threshold" in hasty.message) == ("fail", True)
    aside = judged(altered("quenching_location", lambda place, _: place * 1.05), SINGULAR)["quenching_location"]
    assert (aside.status, "its last v peaks at" in aside.message) == ("fail", True)


@pytest.mark.parametrize("name", ["quenching_time", "v"])
def test_the_resolution_of_a_check_against_the_scheme_is_sharp_too(name, monkeypatch):
    monkeypatch.setattr("harness.outside.leads.finding._lead", lambda *_: None)
    case = Case("scheme", Problem(1.8, 2, b=0.5), Scheme(10, tau=0.01))

    def row(share):
        return judged(altered(name, lambda value, _: value * (1 + share)), case, "reference", own_scheme=False)[name]

    resolution = row(0).resolution
    assert [row(share * resolution).status for share in (1.05, -1.05, 0.9)] == ["fail", "fail", "pass"]


@pytest.mark.lengthy
def test_a_solver_that_stays_at_the_start_fails():
    def early(problem, scheme):
        x = np.linspace(0, float(problem.length), scheme.intervals + 1)
        return Answer("stopped", 0.0, x, problem.evaluate("psi", x))

    rows = judged(early, KNOWN)
    assert (rows["time"].status, rows["v"].status) == ("fail", "fail")
    assert judged(early, CLASSICAL)["status"].status == "fail"


def test_x_must_lie_in_the_interval():
    assert judged(altered("x", lambda x, L: np.arange(L + 1.0)), KNOWN)["x"].status == "fail"


@pytest.mark.lengthy
def test_the_ending_of_a_nearly_critical_run_decides_nothing():
    case = Case("near", Problem(length=2), Scheme(until=0.7785))
    longer = judged(lambda problem, scheme: right(replace(problem, forcing=0.01), scheme), case, grids=(12, 25, 50))
    assert longer["status"].status == "inconclusive"


@pytest.mark.lengthy
def test_a_solver_may_stop_at_the_threshold_only_as_it_is_asked():
    case = Case("soft", Problem(length=4, theta=0.2), Scheme(tau=0.001))
    row = judged(right, case)["quenching_time"]
    # The source alone needs 0.01^1.2/1.2 from the threshold on, and diffusion holds it back a little.
    assert (row.status, 0.0033 < 0.9143267 - row.expected < 0.005) == ("pass", True)
    fixed = judged(lambda problem, scheme: right(problem, replace(scheme, threshold=0.9)), case)
    assert fixed["quenching_time"].status == "fail"


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda p: {"d_plus": p.d_minus, "d_minus": p.d_plus}, "with d₊ and d₋ swapped"),
        (lambda p: {"d_plus": f"1.2*({p.d_plus})", "d_minus": f"1.2*({p.d_minus})"}, "with 1.2 times the diffusion"),
        (lambda p: {"forcing": f"{p.forcing} + sin(9*x)/3"}, None),
    ],
)
@pytest.mark.lengthy
def test_a_usual_mistake_is_named_and_another_is_not(change, words):
    message = judged(lambda problem, scheme: right(replace(problem, **change(problem)), scheme), LOPSIDED)["v"].message
    assert f"fits the problem {words}" in message if words else "fits" not in message


def test_a_mistake_in_the_papers_scheme_is_named_too():
    case = Case("steep", Problem(1.8, 2, theta=2, c="theta/4"), Scheme(10, tau=0.01))
    rows = judged(lambda p, s: right(replace(p, theta=1, c=0.5), s), case, "reference", own_scheme=False)
    assert "fits the problem with θ ignored" in rows["quenching_time"].message


def test_an_order_is_required_only_on_request():
    first = altered("v", lambda v, L: v * (1 + 1 / L))
    assert statuses(judged(first, CLASSICAL, "companion")) == {"pass"}
    assert judged(first, CLASSICAL, "companion", order=1)["order"].status == "pass"
    assert judged(first, CLASSICAL, "companion", order=2)["order"].status == "fail"
    assert statuses(judged(right, CLASSICAL, "companion", order=2)) == {"pass"}
    assert judged(right, CLASSICAL, "companion", order=3)["order"].status == "fail"


def test_the_order_of_t_is_required_where_our_own_scheme_attains_it():
    first = altered("quenching_time", lambda time, L: time * (1 + 0.2 / L))
    assert judged(first, CLASSICAL, order=2)["order of quenching_time"].status == "fail"
    assert statuses(judged(right, CLASSICAL, order=2)) == {"pass"}
    assert "order of v" not in judged(right, LOPSIDED, order=2)


def without_forcing(problem, scheme):
    return right(replace(problem, forcing=0), scheme)


def constants_only(problem, scheme):
    if problem.forcing.names:
        raise SolverError("cannot read the forcing")
    return right(problem, scheme)


@pytest.mark.parametrize(("solve", "why"), [(without_forcing, "ignores forcing"), (constants_only, "cannot read")])
def test_a_solver_is_not_failed_for_what_only_the_manufactured_problem_needs(solve, why):
    (row,) = judged(solve, CLASSICAL, "companion", grids=(8, 16, 32)).values()
    assert (row.status, why in row.message) == ("inconclusive", True)


def test_a_solver_that_declines_time_or_fine_grids_is_asked_otherwise():
    def choosy(problem, scheme):
        if not problem.autonomous or scheme.intervals > 60:
            raise Declined
        return right(problem, scheme)

    row = judged(choosy, CLASSICAL, "companion")["v"]
    assert (row.status, row.data.intervals, "(t/" in row.data.about) == ("pass", [18, 25, 35, 50], False)


def test_a_failure_on_the_extra_grid_alone_is_no_error():
    def slow(problem, scheme):
        if scheme.intervals > 200:
            raise SolverError("timed out")
        return right(problem, scheme)

    assert statuses(judged(slow, SINGULAR)) == {"pass", "inconclusive"}


@pytest.mark.parametrize(
    ("value", "rtol", "status", "words"),
    [
        ("0.7789", 1e-3, "pass", "would have failed"),
        ("0.79", 1e-3, "fail", "check the expected value"),
        ("0.79", 0.05, "inconclusive", "the tolerance is that wide"),
        (None, 1e-5, "not-applicable", "on the case's grid"),
    ],
)
def test_an_expected_value_is_judged_unless_it_belongs_to_a_grid(value, rtol, status, words):
    if value is None:
        value = repr(harness.solve(CLASSICAL.problem, CLASSICAL.scheme).quenching_time)
    case = replace(CLASSICAL, expect=(Expectation("quenching_time", value, "", rtol),))
    row = judged(right, case, "published")["quenching_time"]
    assert (row.status, words in row.message) == (status, True)


@pytest.mark.lengthy
def test_a_wrong_exact_solution_fails_and_is_suspected():
    row = judged(right, replace(KNOWN, exact=Expression("1.1*t*sin(x)")))["v"]
    assert (row.status, "the equation itself contradicts `exact`" in row.message) == ("fail", True)


@pytest.mark.lengthy
@pytest.mark.parametrize("steady", [False, True])
@pytest.mark.parametrize(
    "problem", [Problem(1.6, 3, 2, 1.5, "0.3 + x/5", "a/9", c="cos(x)"), Problem(2, 2, 0.5, b=1.5)], ids=["1.6", "2"]
)
def test_a_manufactured_problem_has_the_solution_that_it_says(problem, steady):
    made = manufactured_for(problem, None, steady)
    run = harness.converged(made.problem, Scheme(20, until=made.until))
    exact = [made.exact.at(problem.parameters | {"x": x, "t": run.time}) for x in run.x]
    assert run.v == pytest.approx(exact, abs=1e-6)
    assert max(exact) > 0.2 * float(problem.kappa)


@pytest.mark.parametrize("grids", [[25, 50, 100, 200], [10, 15, 40, 64]])
def test_the_limit_of_a_power_of_h_is_found_at_any_order_and_ratio(grids):
    errors = np.array([[0.01 + L**-0.6, -2 * L**-0.6] for L in grids])
    limit = limit_of(grids, errors, np.zeros(4), Yardstick(0, 0, 0))
    assert (size(limit.error - [0.01, 0]), limit.uncertainty) == pytest.approx((0, 0), abs=1e-9)


def test_errors_that_stall_on_the_last_grid_alone_leave_zero_possible():
    errors = np.array([[0.0559], [0.0395], [0.0278], [0.0206], [0.0188]])
    limit = limit_of([25, 50, 100, 200, 400], errors, np.zeros(5), Yardstick(0.022, 0.0, 0.007))
    assert limit.uncertainty > size(limit.error) > 0.018


@pytest.mark.parametrize(
    ("errors", "is_wrong"),
    [
        # A term in h against one in h², and a point at the edge of the peak that is left out.
        ([[0.8 / L - 4 / L**2, 0.8 / L - 9 / L**2] for L in (20, 40, 80)], False),
        ([[-0.0297, -0.0251], [-0.0151, -0.0075], [-0.0076, -0.0079]], False),
        ([[0.06, 0.03], [0.04, 0.02], [0.03, 0.015]], True),
    ],
)
def test_on_three_grids_a_limit_must_be_borne_out_by_the_sizes_of_the_errors(errors, is_wrong):
    limit = limit_of([20, 40, 80], np.array(errors), np.zeros(3), Yardstick(0, 0, 0))
    assert (size(limit.error) > limit.uncertainty + 1e-3) == is_wrong


RECTANGLE = Case(
    "rectangle",
    Problem(2, 2, c=0.6, profile="1 + x/2", aspect=0.7, d_plus_y=0.2, c_y=-1),
    Scheme(10, intervals_y=8, convection="central", until=0.2),
)
WEIGHTED = Case("weighted", Problem(length=2, profile="1 + x", weight="sqrt(x)"), Scheme(until=0.1))


@pytest.mark.lengthy
@pytest.mark.parametrize(
    ("case", "check", "mistake", "named"),
    [
        (RECTANGLE, "convergence", {"c_y": 1}, "with the sign of c_y reversed"),
        pytest.param(RECTANGLE, "companion", {"c_y": 1}, "with the sign of c_y reversed", marks=pytest.mark.slow),
        (WEIGHTED, "companion", {"weight": 1}, "with its weight ignored"),
    ],
)
def test_a_wider_problem_passes_a_right_solver_and_names_the_mistake_of_a_wrong_one(case, check, mistake, named):
    grids = (5, 10, 20, 40) if case.problem.aspect else ()
    rows = judged(right, case, check, grids=grids)
    assert (statuses(rows), rows["v"].resolution < 0.01) == ({"pass"}, True)
    wrong = judged(lambda problem, scheme: right(replace(problem, **mistake), scheme), case, check, grids=grids)["v"]
    assert (wrong.status, named in wrong.message) == ("fail", True)


def test_a_solver_of_the_scheme_is_held_to_the_reference_on_a_rectangle():
    case = Case("split", replace(RECTANGLE.problem, length=4), Scheme(8, 0.01, intervals_y=8))
    rows = judged(right, case, "reference", own_scheme=False)
    assert (statuses(rows), "quenching_location_y" in rows) == ({"pass"}, True)
    transposed = judged(altered("v", lambda v, _: v.T), case, "reference", own_scheme=False)["v"]
    assert (transposed.status, "(step 1)" in transposed.message) == ("fail", True)


@pytest.mark.parametrize(
    "problem",
    [Problem(2, 1.2, 2, b=1), Problem(1.7, 3, c="1/(a - x)"), Problem(2, 2, aspect=0.7, b=0.3, b_y=-0.5)],
    ids=["left", "right", "rectangle"],
)
def test_the_manufactured_forcing_has_its_limit_at_an_end_where_a_coefficient_is_infinite(problem):
    made = manufactured_for(problem, 2, False).problem
    at, near = ([side * np.array([gap, 0.5, 1 - gap]) for side in problem.sides()] for gap in (0, 1e-9))
    forcing = [on_grid(made.forcing, made.parameters, each, 0.1) for each in (at, near)]
    assert forcing[0] == pytest.approx(forcing[1], abs=1e-5)


def test_the_resolution_of_an_order_is_how_far_it_may_fall_short():
    row = judged(right, CLASSICAL, "companion", order=2)["order"]
    assert (row.tolerance, row.resolution, "any order below 1.8 would have failed" in row.message) == (0.2, 0.1, True)


@pytest.mark.lengthy
def test_a_time_is_allowed_whole_steps_only_if_it_moves_with_them():
    case = Case("stepped", Problem(length=2), Scheme(tau=0.001))
    stepped = judged(right, case)["quenching_time"]
    smooth = judged(lambda problem, scheme: right(problem, replace(scheme, tau=None)), case)["quenching_time"]
    assert (stepped.status, smooth.status) == ("pass", "pass")
    assert (stepped.tolerance / 0.7789, smooth.tolerance / 0.7789) == pytest.approx((2.6e-3, 1e-3), rel=0.1)


def late_by(share):
    return altered("quenching_time", lambda time, _: time * (1 + share))


@pytest.mark.lengthy
def test_an_error_that_levels_off_is_pointed_out_and_fails_a_stated_accuracy():
    row = judged(late_by(8e-4), CLASSICAL)["quenching_time"]
    assert (row.status, "levels off at 8.0e-04" in row.message) == ("pass", True)
    assert row.levels_off == pytest.approx(8e-4, rel=0.01)
    assert judged(late_by(8e-4), CLASSICAL, accuracy=1e-4)["quenching_time"].status == "fail"
    rows = judged(right, CLASSICAL, accuracy=1e-4)
    assert (rows["quenching_time"].status, rows["quenching_time"].levels_off, rows["v"].status) == (
        "pass",
        None,
        "pass",
    )


@pytest.mark.lengthy
@pytest.mark.parametrize("accuracy", [1e-3, 1e-5])
@pytest.mark.parametrize("share", [-1.01, 1.01])
def test_no_error_above_a_stated_accuracy_passes(accuracy, share):
    for case in (CLASSICAL, Case("stepped", Problem(length=2), Scheme(tau=0.001))):
        assert judged(late_by(share * accuracy), case, accuracy=accuracy)["quenching_time"].status != "pass"


@pytest.mark.lengthy
def test_an_accuracy_beyond_our_own_bar_or_the_steps_is_inconclusive_and_says_why():
    truth = harness.converged(CLASSICAL.problem).quenching_time
    row = judged(altered("quenching_time", lambda *_: truth), CLASSICAL, accuracy=1e-13)["quenching_time"]
    assert (row.status, "our own value is sure only to" in row.message) == ("inconclusive", True)
    row = judged(right, Case("stepped", Problem(length=2), Scheme(tau=0.001)), accuracy=1e-4)["quenching_time"]
    assert (row.status, "with the last step" in row.message) == ("inconclusive", True)


@pytest.mark.lengthy
def test_a_place_between_the_nodes_is_not_allowed_the_spacing():
    case, grids = Case("drift", Problem(length=3, c=0.5), Scheme(convection="central")), (8, 12, 16, 24)
    place = harness.converged(case.problem).quenching_location
    sharp, off = (
        judged(altered("quenching_location", lambda *_, by=by: place + by), case, grids=grids)["quenching_location"]
        for by in (2e-9, 0.01)
    )
    assert (sharp.status, sharp.resolution < 2e-3, off.status) == ("pass", True, "fail")
    assert judged(right, case, grids=grids)["quenching_location"].status == "inconclusive"


@pytest.mark.lengthy
def test_the_error_at_the_cases_own_grid_and_step_is_reported():
    case = Case("coarse", Problem(length=2), Scheme(50, tau=0.02, source="lagged"))
    row, own = judged(right, case)["quenching_time"], harness.solve(case.problem, case.scheme).quenching_time
    error = abs(own / 0.7789005 - 1)
    assert (row.status, error > 0.01) == ("pass", True)
    assert f"at the case's own L = 50 and tau = 0.02 the error is {error:.2e}" in row.message
    assert [(each.intervals, each.tau, each.value) for each in row.data.runs if each.refined == "none"] == [
        (50, 0.02, own)
    ]


@pytest.mark.lengthy
def test_central_convection_is_advised_only_if_it_brings_the_order():
    case, options = Case("drift", Problem(length=2, c=1), Scheme()), {"order": 2, "grids": (16, 32, 64, 128)}
    heeding = judged(right, case, "companion", **options)["order"]
    upwind = judged(lambda p, s: right(p, replace(s, convection="upwind")), case, "companion", **options)["order"]
    assert (heeding.status, upwind.status) == ("fail", "fail")
    assert ("convection = central" in heeding.message, "central" in upwind.message) == (True, False)
