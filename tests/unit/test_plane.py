"""Both solvers with a profile, a weight and two dimensions."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import harness
import reference
from cases import InputError, Problem, Scheme
from cases.case import Case
from cases.scheme import STEPPINGS
from cases.settings import from_settings
from harness.measure.both import Solvers
from harness.solver.equation import Equation
from harness.solver.operator import assemble, operators_of
from harness.solver.systems import system_of
from harness.store.comparison import compare
from harness.support.sylvester import Sylvester

# Nothing in it is alike in x and y.
LOPSIDED = Problem(
    1.8,
    3,
    theta=1.5,
    d_plus="0.3 + x/9",
    b=0.4,
    psi="x*y*(a - x)*(aspect*a - y)/80",
    profile="1 + x/4 + max(y - 1, 0)",
    aspect=1.25,
    sigma_y=1.6,
    d_minus_y="0.2 + y/(4*a)",
    c_y="1 - y",
)
GRID = Scheme(6, intervals_y=5, convection="upwind")
DEGENERATE = Problem(1.7, 2.5, theta=2, b=0.3, profile="abs(2*x/a - 1) + max(x - 2, 0)", weight="x^0.7", forcing="x/9")
IN_TIME = replace(LOPSIDED, d_plus_y="0.5 + t*y", d_minus="0.5 + t", forcing="sin(9*t + x - 2*y)")
STEPS = [
    {"tau": 0.01},
    {"tau": 0.01, "source": "lagged"},
    {"tau": 0.01, "source": "predictor"},
    {"tau": 0.01, "stepping": "backward-euler"},
    {"tau": 0.04, "adaptive": True, "threshold": 0.8},
    {"tol": 1e-5},
]


def disagreements(problem, scheme):
    solvers = Solvers(case := Case("case", problem, scheme))
    assert solvers.reference_origin == "live"
    return [each for each in compare(case, solvers.reference, solvers.fast) if each.share > 1]


@pytest.mark.parametrize("steps", STEPS, ids=str)
@pytest.mark.parametrize("problem", [LOPSIDED, replace(LOPSIDED, theta=1), DEGENERATE, replace(DEGENERATE, theta=1)])
def test_the_two_solvers_agree_on_a_run(problem, steps):
    assert not disagreements(problem, replace(GRID if problem.aspect else Scheme(8), **steps))


@pytest.mark.parametrize("steps", [STEPS[2], STEPS[3], STEPS[5]], ids=str)
def test_the_two_solvers_agree_where_both_directions_depend_on_t(steps):
    assert not disagreements(IN_TIME, Scheme(4, intervals_y=3, until=0.05, **steps))


@pytest.mark.parametrize("problem", [replace(LOPSIDED, c_y=None, b_y=0.2), DEGENERATE])
@pytest.mark.lengthy
def test_the_two_solvers_agree_on_a_fold(problem):
    assert not disagreements(replace(problem, length=None, psi=0), GRID if problem.aspect else Scheme(8))


def test_a_step_is_the_product_of_the_two_directions_propagators():
    tau, scheme = 0.01, replace(GRID, tau=0.01, until=0.01, source="lagged")
    in_x = assemble(Problem(1.8, 3, d_plus="0.3 + x/9", b=0.4), Scheme(6)).dense()
    in_y = assemble(Problem(1.6, 3.75, d_minus="0.2 + x/12", c="1 - x"), Scheme(5, convection="upwind")).dense()
    Rx, Ry = (np.linalg.solve(np.eye(len(S)) - tau / 2 * S, np.eye(len(S)) + tau / 2 * S) for S in (in_x, in_y))
    x, y = np.arange(1, 6)[:, None] / 2, np.arange(1, 5) * 0.75
    psi = x * y * (3 - x) * (3.75 - y) / 80
    p = (1 + x / 4 + np.maximum(y - 1, 0)) * (1 - psi) ** -1.5
    solution = harness.solve(LOPSIDED, scheme)
    assert solution.v[1:-1, 1:-1] == pytest.approx(Rx @ (psi + tau / 2 * p) @ Ry.T + tau / 2 * p, abs=1e-14)
    assert (solution.v.shape, solution.y[-1], solution.v[:, -1].any()) == ((7, 6), 3.75, False)


@pytest.mark.parametrize(
    ("problem", "intervals"),
    [
        (Problem(1.8, 3, b=0.5, aspect=1), 16),
        (Problem(2, 6, c=9, aspect=0.7, c_y=-8, profile=9), 16),
        (Problem(1.6, 4, d_minus=0, d_plus=1, aspect=1, d_plus_y=0, d_minus_y=1, profile="exp(-(x - y)^2)"), 16),
        (Problem(2, 3, weight="x^2", profile=40), 60),
        (Problem(1.8, 30, weight="1 + x", profile="0.02*abs(2*x/a - 1)"), 60),
    ],
)
def test_a_time_converged_run_meets_its_tolerance(problem, intervals):
    scheme, inside = Scheme(intervals, convection="upwind"), np.arange(1, intervals) / intervals
    matrices = [each.dense() for each in operators_of(replace(problem, weight=1), scheme)]
    x, *y = np.ix_(*(side * inside for side in problem.sides()))
    f, w = (problem.evaluate(name, x, 0, *y).ravel() for name in ("profile", "weight"))
    unit = np.eye(intervals - 1)
    S = np.kron(matrices[0], unit) + np.kron(unit, matrices[1]) if y else matrices[0]

    def event(t, v):
        return v.max() - (1 - 1e-4)

    event.terminal = True
    run = solve_ivp(
        lambda t, v: (S @ v + f / (1 - v)) / w, (0, 1e4), 0 * f, "LSODA", events=event, rtol=1e-11, atol=1e-13
    )
    top = run.y[:, -1].argmax()
    expected = run.t[-1] + 1e-8 / 2 * w[top] / f[top]
    assert harness.solve(problem, scheme).quenching_time == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(("intervals", "time"), [(64, 0.576107)])
def test_the_time_on_a_square_is_that_of_an_explicit_integrator(intervals, time):
    solution = harness.solve(Problem(1.8, 3, b=0.5, aspect=1), Scheme(intervals))
    assert solution.quenching_time == pytest.approx(time, abs=1.1e-6)
    assert (solution.quenching_location < 1.5, solution.quenching_location_y) == (True, 1.5)


@pytest.mark.lengthy
def test_a_rectangle_settles_just_below_its_critical_size_and_quenches_just_above():
    problem, scheme = Problem(1.8, b=0.3, aspect=0.6, profile="1 + y/a"), Scheme(12, intervals_y=9)
    fold = harness.critical_length(problem, scheme)
    ends = [harness.solve(replace(problem, length=share * fold.critical_length), scheme) for share in (0.999, 1.001)]
    assert [each.status for each in ends] == ["steady", "quenched"]
    assert fold.critical_area == pytest.approx(0.6 * fold.critical_length**2)


@pytest.mark.parametrize("solve", [harness.solve, reference.solve])
def test_of_four_nodes_that_tie_the_same_is_taken_in_each_direction(solve):
    solution = solve(Problem(length=5, aspect=1), Scheme(5, 0.02))
    assert (float(solution.quenching_location), float(solution.quenching_location_y)) == (2, 2)


@pytest.mark.parametrize("weight", ["1e-9", "1e9"])
def test_a_constant_weight_only_changes_the_unit_of_time(weight):
    plain, weighted = (harness.solve(Problem(length=2, weight=each), Scheme(20)) for each in (1, weight))
    assert weighted.quenching_time == pytest.approx(float(weight) * plain.quenching_time, rel=2e-6)
    assert not weighted.warnings


def test_the_matrix_of_the_whole_grid_is_never_formed():
    tracemalloc.start()
    for scheme in (Scheme(128, 1e-4, until=1e-3), Scheme(128, tol=1e-3, until=1e-4)):
        harness.solve(Problem(1.8, 3, aspect=1), scheme)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 127**4 / 50


@pytest.mark.parametrize("shift", [0.0, 2 + 3j])
@pytest.mark.parametrize("c", [0, 3, 400])
def test_a_sylvester_equation_is_solved_however_far_from_normal_it_is(c, shift):
    A, B = (assemble(Problem(s, 1, c=c), Scheme(L, convection="central")).dense() for s, L in ((1.7, 120), (2, 70)))
    R = np.random.default_rng(0).standard_normal((119, 69))
    X = Sylvester(A, B, 1e-10).solver(shift)(R)
    assert np.abs(shift * X - A @ X - X @ B.T - R).max() < 1e-9


@pytest.mark.parametrize("convection", [{}, {"b": 0.5}, {"c": 3}])
@pytest.mark.parametrize("shift", [100, 1e5])
def test_single_precision_serves_only_where_it_keeps_the_accuracy(convection, shift):
    A = assemble(Problem(1.8, 1, **convection), Scheme(128)).dense()
    equation, R = Sylvester(A, A, 1e-6), np.ones_like(A)
    X = equation.solver(shift)(R)
    errors = {
        tol: np.linalg.norm(equation.solver(shift, tol)(R) - X) / np.linalg.norm(X) for tol in np.logspace(-8, 0, 17)
    }
    assert all(error <= tol for tol, error in errors.items())
    assert errors[1] > 0


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"profile": "x - 1"}, 'profile = "x - 1" is -0.9 at x = 0.1; it must not be negative'),
        ({"profile": "-x", "length": None}, "must not be negative"),
        ({"profile": "1 - y", "aspect": 1}, "at x = 1, y = 1.1"),
        ({"profile": "1 + t"}, "cannot depend on t"),
        ({"weight": 0}, "it must be positive"),
        ({"weight": "abs(x - 1)"}, "is 0 at x = 1"),
        ({"weight": "abs(x - 0.02)"}, "is 0 at x = 0.02"),
        ({"weight": "x*y - 0.1", "aspect": 1}, "it must be positive"),
        ({"psi": "y/9"}, "a one-dimensional problem has no y; give aspect"),
        ({"b_y": 1}, "b_y is given, but the problem is one-dimensional"),
        ({"intervals_y": 7}, "intervals_y is given, but the problem is one-dimensional"),
        ({"d_plus": "y", "aspect": 1}, "cannot depend on y"),
        ({"c_y": "x", "aspect": 1}, "cannot depend on x"),
        ({"d_minus_y": "y - 0.05", "aspect": 1}, 'd_minus_y = "y - 0.05" is -0.03 at y = 0.02'),
        ({"c_y": 1, "b_y": 1, "aspect": 1}, "not both"),
        ({"aspect": 0}, "aspect is 0; it must lie in"),
        ({"aspect": 1, "sigma_y": 2.1}, "sigma_y is 2.1"),
        ({"aspect": 1, "intervals_y": 200_000}, "intervals_y is 200000; the limit for two dimensions is 2048"),
        ({"aspect": 1, "intervals": 5000, "length": None}, "the limit for two dimensions is 2048"),
        ({"profile": 0, "length": None}, "not zero on every node"),
    ],
)
def test_bad_input_is_refused_with_its_place_and_cause(settings, cause):
    with pytest.raises(InputError, match=cause):
        problem, scheme = from_settings({"length": 2} | settings)
        (harness.solve if problem.length else harness.critical_length)(problem, scheme)


def test_the_reference_refuses_a_large_rectangle():
    with pytest.raises(InputError, match="intervals times intervals_y is 10000"):
        reference.solve(Problem(length=3, aspect=1), Scheme(tau=0.01))


def test_a_key_at_its_default_changes_no_fingerprint():
    plain = Case("case", Problem(1.8, 2, aspect=1), Scheme(8))
    spelled = Problem(1.8, 2, profile=1, weight="1.0", aspect=1, sigma_y=1.8, d_plus_y=0.5, c_y=0)
    assert Case("case", spelled, Scheme(8, intervals_y=8)).fingerprint == plain.fingerprint
    assert replace(plain, scheme=Scheme(8, intervals_y=9)).fingerprint != plain.fingerprint


def test_a_feature_between_the_nodes_of_a_rectangle_earns_a_warning():
    problem = Problem(length=2, aspect=1, profile="1 + 99*exp(-1e6*(y - 1.13)^2)")
    (warning,) = harness.solve(problem, Scheme(8, until=0.1)).warnings
    assert warning.startswith("profile changes near y = 1.125 faster than 8 by 8 intervals")


def test_a_solution_on_a_rectangle_has_a_row_for_each_node():
    solution = harness.solve(LOPSIDED, replace(GRID, until=0.01))
    row = solution.to_frame().iloc[2 * 6 + 3]
    assert (row.x, row.y, row.v) == (solution.x[2], solution.y[3], solution.v[2][3])


def test_a_step_that_is_too_long_for_a_vanishing_weight_earns_a_warning():
    problem = Problem(length=2, weight="x^4")
    stiff, safe = (harness.solve(problem, Scheme(tau=1e-3, stepping=each)) for each in STEPPINGS)
    assert stiff.warnings[0].startswith("profile over weight is so large near x = 0.02")
    assert (safe.warnings, safe.quenching_time) == ((), pytest.approx(0.9026, abs=0.01))


def test_a_profile_that_vanishes_on_short_intervals_has_a_critical_length():
    assert not disagreements(Problem(profile="max(0, x - 5)"), Scheme(12))
    assert 6 < harness.critical_length(Problem(profile="max(0, x - 5)")).critical_length < 8


@pytest.mark.parametrize("aspect", [0.02, 40])
def test_the_fold_of_a_long_rectangle_is_that_of_its_short_side(aspect):
    found = harness.critical_length(Problem(aspect=aspect), Scheme(12)).critical_length * min(aspect, 1)
    assert found == pytest.approx(harness.critical_length(Problem(), Scheme(12)).critical_length, rel=1e-5)


def has_steady_state(problem, scheme):
    """Newton's method from zero rises to the lowest steady state if there is one, since the source is convex."""
    equation = Equation(problem, scheme)
    in_x, in_y = (each.dense() for each in equation.operators(0.0))
    S, v = np.kron(in_x, np.eye(len(in_y))) + np.kron(np.eye(len(in_x)), in_y), equation.initial
    for _ in range(50):
        source = equation.source(v)
        change = np.linalg.solve(-S - np.diag(float(problem.theta) * source / (1 - v)), S @ v + source)
        if change.min() < -1e-9 or (v := v + change).max() >= 1:
            return False
    return True


@pytest.mark.parametrize("solver", ["fast", "reference"])
@pytest.mark.parametrize(
    "problem",
    [
        Problem(1.1, theta=2, b=-0.13, profile="abs(2*x/a - 1)^2", aspect=0.3),
        Problem(1.6, profile="sin(3*pi*x/a)^8", aspect=0.1),
        Problem(1.8, theta=2, b=0.02, profile="abs(2*x/a - 1)^2", aspect=0.1),
        Problem(1.6, theta=2, b=-0.13, profile="abs(2*x/a - 1)^8", aspect=0.1),
    ],
)
@pytest.mark.lengthy
def test_with_two_peaks_the_fold_is_that_of_the_lowest_branch(problem, solver):
    scheme = Scheme(6, convection="upwind")
    length = float(harness.critical_length(problem, scheme, solver=solver).critical_length)
    assert [has_steady_state(replace(problem, length=length * (1 + d)), scheme) for d in (-1e-7, 1e-7)] == [True, False]


@pytest.mark.parametrize(("spread", "scale"), [(0, 1), (0.005, 1), (0.005, 1e-60), (0.1, 1e60), (0.9, 1)])
def test_a_solve_on_a_rectangle_has_its_accuracy_however_the_shift_varies(spread, scale):
    system = system_of(Equation(Problem(1.8, 3, b=0.5, aspect=0.7), Scheme(20)).operators(0.0), 1e-4)
    x, wobble = np.random.default_rng(0).uniform(-1, 1, (2, 19 * 19))
    shift = 300 * (1 + spread * wobble)
    assert system.factor(shift)(scale * (shift * x - system.apply(x))) / scale == pytest.approx(x, abs=1e-4)


def test_a_real_spectrum_is_worked_in_real_numbers_whatever_type_numpy_gives_it(monkeypatch):
    eig = np.linalg.eig
    monkeypatch.setattr(np.linalg, "eig", lambda A: [each.astype(complex) for each in eig(A)])
    A = assemble(Problem(1.8, 1, b=0.5), Scheme(32)).dense()
    equation, R = Sylvester(A, A, 1e-6), np.ones_like(A)
    # Only the real path has single precision, whose error shows.
    assert 1e-10 < np.abs(equation.solver(100.0, 0.1)(R) / equation.solver(100.0)(R) - 1).max() < 1e-3
