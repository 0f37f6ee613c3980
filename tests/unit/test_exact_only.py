"""A solver of another equation, held to what each case knows of its solution."""

import json
import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.linalg import solve_banded

from cases import Problem, Scheme
from cases.case import Case, Expectation
from cases.expression import Expression
from harness.outside import protocol
from harness.outside.protocol import Answer
from tests.unit.judged import altered, judged, statuses

# v = t² sin(x)/2 solves the equation with a Caputo derivative of order alpha in place of v_t, and without a source.
FORCING = "(t^(2 - alpha)/gamma(3 - alpha) + t^2/2)*sin(x)"
PROBLEM = Problem(length="pi", load=0, forcing=FORCING, let={"alpha": 0.5})
MEMORY = Case("memory", PROBLEM, Scheme(10, tau=0.01, until=1), exact=Expression("t^2*sin(x)/2"))
OPTIONS = {"exact_only": True, "grids": (8, 16, 32, 64)}


@cache
def l1(problem, scheme, alpha=None):
    """The L1 formula, of order 2 − α."""
    alpha, L = alpha or float(problem.let.values["alpha"]), scheme.intervals
    x, steps = np.linspace(0, math.pi, L + 1), round(float(scheme.until) / float(scheme.tau))
    tau, weights = float(scheme.until) / steps, np.diff(np.arange(steps + 1) ** (1 - alpha))
    lead, rises, v = tau**-alpha / math.gamma(2 - alpha), np.zeros((steps, L - 1)), np.zeros(L - 1)
    bands = np.outer([-1, 2 + lead * x[1] ** 2, -1], np.ones(L - 1)) / x[1] ** 2
    for n in range(steps):
        right = lead * (v - weights[n:0:-1] @ rises[:n]) + problem.evaluate("forcing", x[1:-1], (n + 1) * tau)
        rises[n] = solve_banded((1, 1), bands, right) - v
        v = v + rises[n]
    return Answer("stopped", float(scheme.until), x, np.pad(v, 1))


@pytest.fixture(autouse=True)
def without_our_solvers(monkeypatch):
    for name in ("harness.solver.driver.solve", "harness.continuum.truth._computed"):
        monkeypatch.setattr(name, lambda *_: pytest.fail("our own equation was solved"))


@pytest.mark.lengthy
def test_a_solver_of_another_equation_is_verified_in_space_and_in_time():
    rows = judged(l1, MEMORY, order=2, **OPTIONS)
    assert (statuses(rows), rows["order"].computed) == ({"pass"}, pytest.approx(2, abs=0.1))
    assert judged(l1, MEMORY, order=3, **OPTIONS)["order"].status == "fail"
    in_time = [judged(l1, MEMORY, "time-order", time_order=q, **OPTIONS)["time_order"] for q in (1.5, 2)]
    assert ([row.status for row in in_time], in_time[0].computed) == (["pass", "fail"], pytest.approx(1.5, abs=0.03))


@pytest.mark.lengthy
def test_a_wrong_order_of_the_derivative_fails_and_so_does_a_wrong_end():
    assert judged(lambda problem, scheme: l1(problem, scheme, 0.52), MEMORY, **OPTIONS)["v"].status == "fail"
    lifted = altered("v", lambda v, _: np.r_[0.02, v[1:]], l1)
    assert judged(lifted, MEMORY, **OPTIONS)["v"].status == "fail"


def test_a_case_that_knows_nothing_is_not_judged():
    bare = replace(MEMORY, exact=None)
    assert [statuses(judged(l1, bare, check, **OPTIONS)) for check in ("convergence", "published")] == [
        {"not-applicable"}
    ] * 2


def quenching(problem, scheme):
    x = np.linspace(0, 2, scheme.intervals + 1)
    return Answer("quenched", 3.0, x, x * (2 - x), 3 + scheme.intervals**-2.0, 1.0)


@pytest.mark.parametrize(
    ("name", "value", "status"),
    [
        ("quenching_time", "3", "pass"),
        ("quenching_time", "3.001", "inconclusive"),
        ("quenching_time", "3.01", "fail"),
        ("quenching_location", "1", "pass"),
        ("quenching_location", "1.2", "fail"),
        ("peak_rate", "1", "not-applicable"),
    ],
)
def test_an_expected_value_is_the_truth_however_far_it_is_from_ours(name, value, status):
    case = Case("other", Problem(length=2), Scheme(), expect=(Expectation(name, value, "a book", 1e-5),))
    assert judged(quenching, case, "published", exact_only=True)[name].status == status


@pytest.mark.lengthy
@pytest.mark.parametrize(
    ("name", "node", "value"), [("peak_value", None, 0.5), ("v(pi/5)", 2, math.sin(math.pi / 5) / 2)]
)
def test_an_expected_value_of_v_is_judged(name, node, value):
    def status(factor):
        case = replace(MEMORY, expect=(Expectation(name, repr(value * factor), "", 1e-4, node=node),))
        return judged(l1, case, "published", **OPTIONS)[name].status

    assert (status(1), status(1.01)) == ("pass", "fail")


def test_a_solver_that_supports_let_is_sent_the_constants():
    asked = [json.loads(protocol.request(PROBLEM, Scheme(), supports)) for supports in (["let"], [])]
    assert [each["numbers"].get("let") for each in asked] == [{"alpha": 0.5}, None]
