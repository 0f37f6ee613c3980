"""The order in time of a solver under test, from refining τ alone."""

import math
from dataclasses import replace
from functools import cache, partial

import numpy as np
import pytest

from cases import Problem, Scheme
from cases.case import Case
from cases.errors import SolverError
from cases.numerics.arrays import on_grid
from harness.outside.equation.halving import Halving
from harness.outside.equation.manufactured import manufactured_for
from harness.outside.protocol import Answer, Declined
from harness.results.series import Measurement
from tests.unit.judged import CLASSICAL, judged, right

pytestmark = pytest.mark.lengthy

EULER = [[]], [1]
HEUN = [[], [1]], [1 / 2, 1 / 2]
CLASSIC = [[], [1 / 2], [0, 1 / 2], [0, 0, 1]], [1 / 6, 1 / 3, 1 / 3, 1 / 6]


def explicit(tableau, stage_times=True, stable=True):
    """Return a solver of Runge and Kutta. If it is `stable` it splits a step that is too long for the grid."""

    @cache
    def solve(problem, scheme):
        if scheme.tau is None:
            raise Declined
        x, until = np.linspace(0, float(problem.length), scheme.intervals + 1), float(scheme.until)

        def rate(v, t):
            inside = np.diff(v, 2) / x[1] ** 2 + 1 / (1 - v[1:-1]) + problem.evaluate("forcing", x[1:-1], t)
            return np.pad(inside, 1)

        steps = round(until / float(scheme.tau))
        steps = max(steps, math.ceil(until / (0.4 * x[1] ** 2))) if stable else steps
        v, tau = problem.evaluate("psi", x), until / steps
        for t in tau * np.arange(steps):
            rates = []
            for row in tableau[0]:
                stage = v + tau * sum(a * k for a, k in zip(row, rates, strict=True))
                rates.append(rate(stage, t + tau * sum(row) * stage_times))
            v = v + tau * sum(b * k for b, k in zip(tableau[1], rates, strict=True))
            if not np.abs(v).max() < 1:
                raise SolverError("it has left the range of v")
        return Answer("stopped", until, x, v)

    return solve


def in_time(solve, case=CLASSICAL, **options):
    return judged(solve, case, "time-order", **options)["time_order"]


@pytest.mark.parametrize(("tableau", "order"), [(EULER, 1), (HEUN, 2), (CLASSIC, 4)])
def test_the_order_is_measured_and_no_higher_one_passes(tableau, order, monkeypatch):
    monkeypatch.setattr("harness.outside.leads.finding._lead", lambda *_: None)
    row = in_time(solve := explicit(tableau))
    assert (row.status, row.computed) == ("pass", pytest.approx(order, abs=0.1))
    assert [in_time(solve, time_order=q).status for q in (order, order + 1)] == ["pass", "fail"]


def test_a_forcing_taken_at_the_start_of_each_step_shows_on_a_case_without_one():
    row = in_time(explicit(HEUN, stage_times=False), time_order=2)
    assert (row.status, row.computed) == ("fail", pytest.approx(1, abs=0.05))
    assert "if no term depends on t" in row.lead
    assert "depends on t" not in in_time(explicit(EULER), time_order=2).lead


def test_steps_that_are_too_long_for_a_solver_are_passed_over():
    assert in_time(explicit(HEUN, stable=False), time_order=2).status == "pass"


def test_a_solver_that_ignores_tau_has_no_order_and_a_required_one_is_inconclusive():
    def adaptive(problem, scheme):
        return right(problem, replace(scheme, tau=None))

    free, required = in_time(adaptive), in_time(adaptive, time_order=2)
    assert (free.status, required.status, required.computed) == ("not-applicable", "inconclusive", None)
    assert free.message == "the order in time was not measured, because its answer does not depend on tau"


def test_a_solver_that_declines_a_forcing_is_measured_on_the_case_itself():
    def plain(problem, scheme):
        if problem.forcing != "0":
            raise Declined
        return explicit(HEUN)(problem, scheme)

    row = in_time(plain, Case("timed", Problem(length=2), Scheme(until=0.3)), time_order=2)
    assert (row.status, "the case itself" in row.data.about) == ("pass", True)


def test_answers_that_do_not_converge_in_time_fail_without_a_required_order():
    def drifting(problem, scheme):
        answer = right(problem, replace(scheme, tau=None))
        return replace(answer, v=answer.v * (1 + math.log(float(scheme.tau)) / 100))

    row = in_time(drifting)
    assert (row.status, "do not converge in time" in row.message) == ("fail", True)


def test_a_step_of_first_order_does_not_hide_a_fourth_order_in_space():
    def fourth(problem, scheme, power=4):
        if scheme.tau is None or problem.forcing == "0":
            raise Declined
        made = manufactured_for(CLASSICAL.problem, 4, False)
        x = np.linspace(0, 2, scheme.intervals + 1)
        v = on_grid(made.exact, problem.parameters, [x], float(scheme.until))
        return Answer("stopped", float(scheme.until), x, v * (1 + 100 * x[1] ** power + float(scheme.tau)))

    row = judged(fourth, CLASSICAL, "companion", order=4)["order"]
    assert (row.status, row.computed, "with tau fixed" in row.message) == ("pass", pytest.approx(4, abs=0.01), True)
    assert judged(partial(fourth, power=3), CLASSICAL, "companion", order=4)["order"].status == "fail"


@pytest.mark.parametrize(("orders", "status"), [((2.03, 2.33, 3.93), "inconclusive"), ((2.33, 2.08, 2.03), "pass")])
def test_an_order_that_climbs_because_two_errors_cancel_does_not_pass(orders, status, monkeypatch):
    runs = [Measurement("time", 25, 2.0**-k, None, 1e-5, order) for k, order in enumerate(orders)]
    monkeypatch.setattr("harness.outside.equation.in_time.halved", lambda *_: Halving(runs))
    assert in_time(right, time_order=2).status == status


def test_an_order_lost_in_the_source_is_traced_although_the_least_theta_leaves_it_unsettled(monkeypatch):
    def halved(runs, problem, until):
        orders = (2.04, 2.1, 2.24) if float(problem.theta) < 0.01 else (0.96, 0.98, 0.99)
        return Halving([Measurement("time", 25, 2.0**-k, None, 1e-3, order) for k, order in enumerate(orders)])

    for module in ("equation.in_time", "leads.finding"):
        monkeypatch.setattr(f"harness.outside.{module}.halved", halved)
    assert in_time(right, time_order=2).lead.endswith("with a source that does not depend on v")


def test_a_case_that_the_solver_declines_has_no_order_in_time():
    def declining(problem, scheme):
        raise Declined

    assert in_time(declining, time_order=2).status == "not-applicable"
