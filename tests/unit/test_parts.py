"""The parts of the equation, each against its definition."""

import numpy as np
import pytest
from scipy.integrate import quad

from cases import Problem, Scheme
from cases.expression import Expression
from cases.parts.axis import Axis, End
from cases.parts.layout import Layout
from cases.scheme import STEPPINGS
from harness.continuum.parts import reaction_of
from harness.solver import steppers
from harness.solver.parts import Reaction
from harness.solver.parts.power_law import PowerLaw
from reference.arithmetic.precision import Precision
from reference.solver import steppers as precise_steppers
from reference.solver.parts import power_law as precise_law

PROBLEMS = [Problem(theta=theta, kappa=1.3) for theta in (0.4, 1, 3)]
V = np.array([-0.5, 0.0, 0.7, 1.29])


@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_clock_is_the_integral_of_one_over_the_source(problem):
    g, clock = problem.nonlinearity, problem.nonlinearity.clock
    u = np.array([quad(lambda s: (1.3 - s) ** float(problem.theta), v, 1.3, epsabs=0)[0] for v in V])
    assert clock.time_left(V) == pytest.approx(u, rel=1e-8)
    assert clock.level(u) == pytest.approx(V, abs=1e-8)
    assert (clock.reach(V), clock.slowness(V)) == (pytest.approx(u * g.value(V)), pytest.approx(1 / g.value(V)))
    assert (clock.time_left(1.4), clock.level(-1.0)) == (0, 1.3)


@pytest.mark.parametrize("problem", PROBLEMS)
def test_each_method_has_the_source_and_its_slope(problem):
    def g(v):
        return (1.3 - v) ** -float(problem.theta)

    due = pytest.approx(np.array([g(V), g(V + 1e-20j).imag / 1e-20]), rel=1e-12)
    for law in (problem.nonlinearity, PowerLaw(problem), reaction_of(problem)):
        assert np.array([law.value(V), law.slope(V)]) == due
    law = precise_law.PowerLaw(precision := Precision(problem, 20))
    value = law.value(v := precision.vector(V))
    assert np.array([[float(precision.number(each)) for each in row] for row in (value, law.slope(v, value))]) == due


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize(("beyond", "exists"), [(-0.3, True), (-1e-9, True), (1e-9, False), (0.5, False)])
def test_an_implicit_step_has_its_least_root_exactly_until_the_two_roots_meet(problem, beyond, exists):
    theta, factor = float(problem.theta), np.array([0.01, 0.0])
    meeting = 1.3 - (theta * 0.01) ** (1 / (1 + theta)) * (1 + 1 / theta)
    known, law = np.array([meeting + beyond, 0.2]), PowerLaw(problem)
    precision = Precision(problem, 20)
    precise = precise_law.PowerLaw(precision).root(*map(precision.vector, (known, factor)))
    roots = [law.root(known, factor), Reaction.root(law, known, factor), precise]
    assert [each is not None for each in roots] == [exists] * 3
    for v in [*roots[:2], np.array([float(precision.number(each)) for each in precise])] if exists else ():
        assert v == pytest.approx(known + factor * law.value(v), abs=1e-10)
        assert (factor * law.slope(v) < 1).all()


def test_a_layout_holds_the_free_ends_and_leaves_out_the_others():
    fixed, free, two = End(), End("other", free=True), Expression(2)
    layout = Layout(
        [Axis("x", "", two, two, (free, fixed)), Axis("y", "_y", two, two, (fixed, free))], Scheme(2, intervals_y=3)
    )
    assert layout.whole([1, 2, 3, 4, 5, 6]).tolist() == [[0, 1, 2, 3], [0, 4, 5, 6], [0, 0, 0, 0]]
    assert layout.unknowns(np.arange(35).reshape(5, 7)).tolist() == [2, 4, 6, 16, 18, 20]
    assert [layout.index(node) for node in ((0, 1), (1, 3), (0, 0), (2, 1))] == [0, 5, None, None]


def test_both_solvers_have_a_stepper_for_each_stepping():
    assert set(STEPPINGS) == steppers.STEPPERS.keys() == precise_steppers.STEPPERS.keys()
