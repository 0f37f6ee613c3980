"""Any reaction, fluxes and balls in the three methods: singular times, steady states and refusals."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import exp1

import harness
import reference
from cases import InputError, Problem, Scheme
from cases.errors import SolverError
from harness.continuum.converged import followed_solution

BLOWS = {"kappa": "inf"}
INSULATED = {"length": 1, "left_flux": 0, "right_flux": 0}


def by_reference(problem, scheme):
    return reference.solve(problem, replace(scheme, intervals=min(scheme.intervals, 4)), 15)


def by_continuum(problem, scheme):
    return followed_solution(problem, scheme, accuracy=1e-5)[0]


METHODS = pytest.mark.parametrize(
    "solve",
    [harness.solve, *(pytest.param(each, marks=pytest.mark.lengthy) for each in (by_reference, by_continuum))],
    ids=["fast", "reference", "continuum"],
)


# Between Neumann ends a constant stays one, and T is ∫ dv/g.
@METHODS
@pytest.mark.parametrize(
    ("keys", "time"),
    [
        ({"reaction": "exp(v)", "load": 4, **BLOWS}, 1 / 4),
        ({"reaction": "exp(v)", "psi": 30, **BLOWS}, math.exp(-30)),
        ({"reaction": "exp(v^2)", **BLOWS}, math.sqrt(math.pi) / 2),
        ({"reaction": "v^2", "psi": 1e-4, **BLOWS}, 1e4),
        ({"reaction": "v^1.3", "psi": 1, **BLOWS}, 1 / 0.3),
        ({"reaction": "v^2 - v", "psi": 2, **BLOWS}, math.log(2)),
        ({"reaction": "exp(v) - exp(v/2)", "psi": math.log(4), **BLOWS}, 2 * math.log(2) - 1),
        ({"reaction": "t*(1 + v^2)", **BLOWS}, math.sqrt(math.pi)),
        ({"reaction": "max(t - 1, 0)*exp(v)", **BLOWS}, 1 + math.sqrt(2)),
        # From next to an unstable zero.
        ({"reaction": "v + v^2", "psi": 1e-6, **BLOWS}, math.log1p(1e6)),
        ({"reaction": "exp(v) - 1", "psi": 1e-6, **BLOWS}, -math.log(-math.expm1(-1e-6))),
        ({"reaction": "v/(1 - v)", "psi": 1e-9}, 9 * math.log(10) - 1),
        ({"reaction": "1 - log(1 - v)"}, math.e * exp1(1)),
        ({"reaction": "(0.01 - v)^-3", "kappa": 0.01}, 0.01**4 / 4),
        ({"reaction": "exp(1/(1 - v))"}, 1 / math.e - exp1(1)),
        ({"reaction": "1/cos(v)", "kappa": "pi/2"}, 1),
    ],
)
def test_the_time_is_the_singular_one_itself(solve, keys, time):
    found = solve(Problem(**INSULATED, **keys), Scheme(8))
    assert found.status == ("blown-up" if keys.get("kappa") == "inf" else "quenched")
    assert float(found.quenching_time) == pytest.approx(time, rel=5e-6)


@pytest.mark.lengthy
@pytest.mark.parametrize(("reaction", "time"), [("v", 0.0933915665), ("exp(v/(1 + 0.078*v))", 0.0818085696)])
def test_a_flux_that_overflows_is_not_hidden_by_a_slower_reaction(reaction, time):
    """The times are from finite volumes on a graded grid, and good to 1e-9."""
    problem = Problem(length=1, reaction=reaction, left_flux=0, right_flux="exp(v)", psi=0.5, **BLOWS)
    found = harness.converged(problem)
    assert found.meets_target
    assert found.quenching_time == pytest.approx(time, abs=found.uncertainty + 1e-9)
    assert harness.solve(problem, Scheme(200)).quenching_time == pytest.approx(time, rel=2e-3)


# On a half-line, the flux 1/(1 − v) quenches ψ = 0 at this time. Each row is that problem in other units.
@pytest.mark.lengthy
@pytest.mark.parametrize(
    ("keys", "start", "unit"),
    [
        ({"length": 1000, "right_flux": "1/(1 - v)"}, 0, 1),
        ({"length": 1, "right_flux": "1/(1 - v)", "psi": 0.99}, 0, 1e-8),
        pytest.param(
            {"length": 1, "right_flux": "50*(1 + (t - 0.1)/abs(t - 0.1))/(1 - v)"}, 0.1, 1e-4, marks=pytest.mark.slow
        ),
    ],
)
def test_an_inflow_that_acts_in_a_thin_layer_is_resolved(keys, start, unit):
    found = harness.converged(Problem(reaction=0, left_flux=0, **keys), Scheme(until=1))
    assert found.meets_target
    assert found.quenching_time == pytest.approx(start + 0.098621494 * unit, abs=found.uncertainty + 1e-9 * unit)


@pytest.mark.slow
def test_a_thin_layer_is_resolved_on_a_rectangle():
    """The flux alone takes v to 2 q √(t/π), and the reaction has time to hasten T by less than 1e-5 of it."""
    found = harness.converged(Problem(length=1, aspect=1, right_flux=1000))
    assert found.meets_target
    assert found.quenching_time == pytest.approx(math.pi / 4e6, abs=found.uncertainty + 1e-11)


def test_a_layer_that_floats_cannot_resolve_is_named():
    with pytest.raises(SolverError, match="a flux may act within less than 1e-07 of the length"):
        harness.converged(Problem(length=1, reaction=0, right_flux="1/(1 - v)", psi=0.9999))


@pytest.mark.slow
def test_a_flux_that_grows_with_t_is_followed_where_it_is_still_weak():
    """On a half-line, T is proportional to the factor to the power −2/3."""
    weak, strong = (
        harness.converged(Problem(length=3, reaction=0, right_flux=f"{each}*t/(1 - v)"), Scheme(until=1))
        for each in (100, 100_000)
    )
    assert 100 * strong.quenching_time == pytest.approx(weak.quenching_time, rel=1e-7)


@pytest.mark.lengthy
def test_a_flux_that_overflows_before_kappa_is_singular():
    problem = Problem(length=1, reaction=0, left_flux=0, right_flux="exp(1/(1 - v))")
    found = harness.converged(problem)
    assert (found.status, found.meets_target) == ("quenched", True)
    assert harness.solve(problem, Scheme(400)).quenching_time == pytest.approx(found.quenching_time, rel=2e-3)
    coarse = harness.solve(problem, Scheme(4)).quenching_time
    assert float(by_reference(problem, Scheme(4)).quenching_time) == pytest.approx(coarse, rel=5e-6)


@METHODS
def test_a_narrow_peak_of_the_reaction_is_not_stepped_over(solve):
    v = np.linspace(0, 1, 400_001)
    slowness = (1 - v) / (1 + (1 - v) * 50 * np.exp(-1e4 * (v - 0.5) ** 2))
    found = solve(Problem(**INSULATED, reaction="1/(1 - v) + 50*exp(-1e4*(v - 0.5)^2)"), Scheme(4))
    assert float(found.quenching_time) == pytest.approx((slowness.sum() - 0.5) * v[1], rel=5e-6)


@METHODS
@pytest.mark.parametrize(
    ("keys", "peak"),
    [
        ({**INSULATED, "reaction": 0, "psi": "0.3 + 0.2*cos(pi*x)"}, 0.3),
        ({**INSULATED, "reaction": "v*(1 - v)", "psi": 1e-3, **BLOWS}, 1),
        # It comes close to κ, where the second term turns it back.
        ({**INSULATED, "reaction": "(1 - v)^-2 - 1e-4*(1 - v)^-4"}, 0.99),
        ({"length": 1, "reaction": "v^2", "psi": "5*sin(pi*x)", **BLOWS}, 0),
        ({"length": 1, "reaction": "-8"}, -1),
        ({"length": 2, "reaction": 0, "right_flux": "1 - v"}, 2 / 3),
        ({"length": 1, "reaction": 3, "ball": 3, "right_flux": "-4*v"}, 0.75),
    ],
)
def test_a_run_that_settles_is_steady(solve, keys, peak):
    found = solve(Problem(**keys), Scheme(8))
    assert (found.status, max(map(float, found.v), key=abs)) == ("steady", pytest.approx(peak, abs=1e-5))


@METHODS
def test_a_gain_at_an_end_is_the_equations_own_growth_and_no_instability(solve):
    problem = Problem(length=1, reaction=0, psi="cosh(x)/9", left_flux=0, right_flux="tanh(1)*v")
    found = solve(problem, Scheme(40, until=1))
    assert (found.status, float(found.v[0])) == ("stopped", pytest.approx(math.e / 9, rel=3e-2))


@METHODS
@pytest.mark.parametrize(
    ("keys", "error", "message"),
    [
        ({"reaction": "exp(v)"}, InputError, "no reaction or flux is infinite there"),
        ({"reaction": "1/(0.51 - v)"}, InputError, "is not finite near v = 0.51"),
        ({"reaction": "1/(1 - v)^2", **BLOWS}, InputError, "no finite real value at v = 1"),
        ({"reaction": "sqrt(0.5 - v)"}, InputError, "no finite real value at v = 0.5"),
        ({"reaction": "1/(1 - v - t)"}, InputError, "is not finite near v = 0.*, t = 0"),
        ({"reaction": "-1/v", "psi": 0.5}, InputError, "put 1 - v for u"),
        ({"reaction": "sqrt(v) - 1"}, InputError, "at v = -0.0.*the solution gets there"),
        ({"right_flux": "log(0.3 - v)"}, InputError, "right_flux = .* no finite real value"),
        ({"reaction": "1/(1 - v) + 1e5*exp(-1e12*(v - 0.3)^2)"}, InputError, "too narrow"),
        ({"reaction": "-exp(-v)"}, SolverError, "write the problem for -v; if not, .* too unstable"),
        ({"reaction": "exp(v/(1 + v/1000))", **BLOWS}, SolverError, "no term can make it singular"),
    ],
)
def test_what_has_no_singular_time_gets_an_error_and_no_number(solve, keys, error, message):
    with pytest.raises(error, match=message):
        solve(Problem(length=3, **keys), Scheme(4))


@METHODS
@pytest.mark.parametrize("reaction", [1, -1, pytest.param("exp(-v)", marks=pytest.mark.lengthy)])
def test_a_run_that_drifts_for_ever_is_given_up(solve, reaction):
    with pytest.raises(SolverError, match="give until"):
        solve(Problem(**INSULATED, reaction=reaction, **BLOWS), Scheme(20))


@METHODS
def test_a_v_that_all_but_dies_out_grows_again_to_the_right_size(solve):
    found = solve(Problem(**INSULATED, reaction="(t - 6)*v", psi=0.1), Scheme(4, until=12))
    assert float(found.v[0]) == pytest.approx(0.1, rel=1e-4)


@pytest.mark.slow
def test_a_blow_up_whose_last_steps_stall_in_round_off_still_has_its_time():
    """The operator vanishes at x = 0.339 a, so v follows v′ = λ g there."""
    d = "a^sigma/0.5*((x/a) - 0.339)^2"
    operator = {"d_plus": f"0.942*{d}", "d_minus": f"0.05800000000000005*{d}", "c": "0.264*a/0.5*((x/a) - 0.339)"}
    found = harness.converged(Problem(1.825, 1.987, **operator, reaction="(1 + v)^1.671", load=1.247, **BLOWS))
    assert found.meets_target
    assert found.quenching_time == pytest.approx(1 / (0.671 * 1.247), abs=found.uncertainty)


def test_a_grid_that_holds_an_inflow_which_the_equation_does_not_hold_warns():
    keys = {"length": 1, "left_flux": 0, "right_flux": "v^2", "psi": 1, **BLOWS}
    held, weak = (harness.solve(Problem(reaction=each, **keys)) for each in ("-v^3", "-9*v^5"))
    assert (held.status, "thinner than the grid" in held.warnings[0]) == ("steady", True)
    assert (weak.status, weak.warnings) == ("steady", ())


def test_a_zero_that_is_not_the_only_solution_warns():
    problem = Problem(length=1, reaction="sqrt(v) + v^2", **BLOWS)
    for find in (harness.solve, harness.converged, harness.critical_load):
        assert "may branch off" in find(problem).warnings[0]
    assert harness.solve(replace(problem, reaction="v^1.5")).warnings == ()


@METHODS
def test_a_flux_may_be_switched_on(solve):
    """The mean of v grows by the flux, and the rest has settled to a parabola."""
    flux = "1 + (t - 0.1)/abs(t - 0.1)"
    found = solve(Problem(length=1, reaction=0, left_flux=0, right_flux=flux, **BLOWS), Scheme(4, until=2.1))
    assert float(found.v[0]) == pytest.approx(4 - 1 / 3, abs=1e-5 if solve is by_continuum else 0.011)


@pytest.mark.parametrize("reaction", ["1 + v", "(1 + v)*log(2 + v)", "(1 + v)*log(2 + v)^2"])
@pytest.mark.parametrize("tau", [None, 0.2])
def test_growth_without_a_time_that_floats_can_find_is_not_called_blow_up(reaction, tau):
    problem = Problem(**INSULATED, reaction=reaction, **BLOWS)
    with pytest.raises(SolverError):
        harness.solve(problem, Scheme(4, tau, stepping="backward-euler"))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"sigma": 1.8, "left_flux": 0}, "a flux has several meanings"),
        ({"sigma_y": 1.8, "aspect": 1, "right_flux_y": 0}, "sigma_y is 1.8; with right_flux_y it must be 2"),
        ({"sigma": 1.8, "ball": 2}, "no radial form"),
        ({"aspect": 1, "left_flux": "v^2"}, "on a rectangle it must be linear in v"),
        ({"left_flux_y": 0}, "the problem is one-dimensional"),
        ({"left_flux": "x*v"}, "cannot depend on x"),
        ({"forcing": "v"}, "cannot depend on v"),
        ({"kappa": math.inf}, "give a reaction"),
        ({"kappa": "∞", "reaction": "kappa - v"}, "but kappa is inf"),
        ({"reaction": "lambda*exp(v)"}, "lambda is the key load"),
        ({"reaction": "exp(u)"}, "the solution is called v"),
        ({"reaction": "v^2", "psi": 20}, "for blow-up give kappa = inf"),
        ({"ball": 0}, "must lie in"),
        ({"ball": 2.5}, "must be a whole number"),
        ({"ball": 2, "left_flux": 0}, "x = 0 is its centre"),
        ({"ball": 2, "aspect": 1}, "a ball has no aspect"),
        ({"b": 1, "left_flux": 0}, "for a radial problem give ball"),
        ({"load": -1}, "must lie in"),
        ({"load": "critical", "length": None}, "give its length"),
    ],
)
def test_a_problem_that_has_no_one_meaning_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        Problem(**{"length": 1} | keys)


@pytest.mark.parametrize("solve", [harness.solve, reference.solve])
def test_what_the_scheme_cannot_do_is_refused(solve):
    with pytest.raises(InputError, match="leave tau out"):
        solve(Problem(length=3, aspect=1, weight="x + y"), Scheme(4, 0.01))
    with pytest.raises(InputError, match="threshold is a share of kappa"):
        solve(Problem(length=3, reaction="exp(v)", **BLOWS), Scheme(4, 0.01, threshold=0.9))
    with pytest.raises(InputError, match="Only --converged lets it vanish"):
        solve(Problem(length=3, weight="x", left_flux=0), Scheme(4))


@pytest.mark.parametrize(
    ("keys", "time"),
    [
        ({"length": 1.5, "theta": 2, "ball": 2}, 0.3700336),
        ({**INSULATED, "psi": "0.3 + 0.2*cos(pi*x)"}, 0.2264050),
        ({"length": 2, "left_flux": "-v", "right_flux": "-v"}, 0.5426993),
        ({"length": 1, "reaction": "v^2", "psi": "20*sin(pi*x)", **BLOWS}, 0.0824374),
        ({"length": 1, "reaction": 0, "left_flux": "1/(1 - v)", "right_flux": 0}, 0.098621),
    ],
)
def test_the_scheme_is_of_second_order_and_warns_of_nothing(keys, time):
    runs = [harness.solve(Problem(**keys), Scheme(L, tol=1e-8)) for L in (30, 60)]
    coarse, fine = (each.quenching_time - time for each in runs)
    # At a singularity the error has a factor log h.
    assert (3.3 < coarse / fine < 4.7, runs[1].warnings) == (True, ())


@pytest.mark.lengthy
@pytest.mark.parametrize(("flux", "place"), [("left_flux", 0), ("right_flux", 2)])
def test_a_singular_flux_quenches_at_its_own_end(flux, place):
    problem = Problem(length=2, reaction=0, **{flux: "1/(1 - v)"})
    assert [solve(problem, Scheme(4)).quenching_location for solve in (harness.solve, by_continuum)] == [place] * 2


@METHODS
def test_the_power_law_as_a_formula_is_the_power_law(solve):
    keys = {"sigma": 1.8, "length": 2, "theta": 2, "b": 0.3}
    usual, written = (solve(Problem(**keys, reaction=each), Scheme(4)) for each in (None, "(1 - v)^-theta"))
    assert float(written.quenching_time) == pytest.approx(float(usual.quenching_time), rel=3e-6)


@pytest.mark.parametrize("ball", [2, 3, 7, 100])
def test_a_ball_has_the_signs_of_the_lemmas_but_not_the_papers_step_bound(ball):
    problem, papers = Problem(length=1, ball=ball, right_flux="-3*v"), 0.1**2 / 2
    bound = harness.lemmas(problem, Scheme(10, 1e-5)).step_bound
    inside = harness.lemmas(problem, Scheme(10, 0.99 * bound))
    assert (inside.lemma_3_1, inside.lemma_3_2, inside.lemma_3_3, inside.contractive) == (True,) * 4
    assert bound == pytest.approx(papers / ball)
    assert harness.lemmas(problem, Scheme(10, 0.99 * papers)).lemma_3_3 is (ball == 2)


def test_a_strong_robin_end_breaks_lemma_3_3_under_the_papers_step_bound():
    found = harness.lemmas(Problem(length=1, left_flux="-30*v"), Scheme(10, 0.99 * 0.1**2 / 2))
    assert (found.lemma_3_1, found.lemma_3_2, found.lemma_3_3, found.hypotheses_hold) == (True, True, False, False)


@pytest.mark.parametrize(
    ("keys", "positivity", "monotonicity"),
    [
        ('reaction = "exp(v)", kappa = inf', "pass", "pass"),
        ('reaction = "1/(1 - v)", right_flux = "1/(1 - v)", ball = 3', "pass", "pass"),
        ('reaction = "1/(1 + v)"', "pass", "reaction is not shown to be rising"),
        ('reaction = "sqrt(1 + v)"', "pass", "reaction is not shown to be convex"),
        ("reaction = -1", "reaction is not shown to be ≥ 0); the conclusion does not hold", "does not hold"),
        ('left_flux = "-1 - v"', "left_flux is not shown to be ≥ 0); the conclusion does not hold", "does not hold"),
    ],
)
def test_a_statement_is_proven_only_for_a_source_with_the_right_signs(tmp_path, keys, positivity, monotonicity):
    (tmp_path / "c.toml").write_text(
        f'[[case]]\nid = "c"\nchecks = ["positivity", "monotonicity"]\nproblem = {{ length = 2, {keys} }}\n'
        "scheme = { intervals = 8, tau = 0.002, until = 0.05 }"
    )
    rows = harness.run(cases=tmp_path / "c.toml", jobs=1).checks.set_index("quantity")
    for quantity, due in (("min_value", positivity), ("min_increment", monotonicity)):
        row = rows.loc[quantity]
        assert row.status == due or (row.status == "not-applicable" and due in row.message)


@pytest.mark.parametrize("solve", [harness.solve, pytest.param(by_continuum, marks=pytest.mark.lengthy)])
def test_a_reaction_that_is_infinite_at_an_end_is_solved_as_the_same_profile_is(solve):
    times = [
        solve(Problem(length=3, **each), Scheme(30)).quenching_time
        for each in ({"reaction": "1/sqrt(x)/(1 - v)"}, {"profile": "1/sqrt(x)"})
    ]
    assert times[0] == pytest.approx(times[1], rel=1e-5)
