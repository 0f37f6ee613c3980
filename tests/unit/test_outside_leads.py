"""The leads on a solver's failures: each mistake is named, and none that the solver does not have."""

import math
from dataclasses import replace

import numpy as np
import pytest

import harness
from cases import Problem, Scheme
from cases.case import Case
from harness.outside.protocol import Answer
from harness.report.overview import mistakes
from harness.results.result import Result
from tests.unit.judged import CLASSICAL, altered, judged, right

pytestmark = pytest.mark.lengthy

GRIDS = (20, 40, 80, 160)
DRIFT = Case("drift", Problem(length=3, c=0.8), Scheme(convection="central"))
TIMED = Case(
    "timed",
    Problem(length=2, d_plus="0.3 + x/4", c=0.5, forcing="cos(4*t)", weight="1 + x"),
    Scheme(convection="central", until=0.4),
)
SLOPING = Case("sloping", Problem(length=2, d_plus="0.3 + x/4", c="1 - x"), TIMED.scheme)
LONG = Case("long", Problem(length=2), Scheme(until=0.3))
WARPED = {key: lambda p, key=key: p.coefficient(key).substituted({"x": "x^2/a"}) for key in ("c", "d_plus")}


def leads(solve, case, check="convergence", **options):
    rows = judged(solve, case, check, **{"grids": GRIDS} | options).values()
    return {row.lead for row in rows if row.status == "fail"}


def solving(**changes):
    """Return the right solver of another problem. A change is a value, or a function of the problem."""

    def solve(problem, scheme):
        return right(replace(problem, **{k: v(problem) if callable(v) else v for k, v in changes.items()}), scheme)

    return solve


def stopping_early(problem, scheme):
    return right(problem, replace(scheme, tau=min(float(scheme.tau or 1), 2e-4), threshold=0.9))


def without_until(problem, scheme):
    return right(problem, replace(scheme, until=0.5))


@pytest.mark.parametrize(
    ("case", "solve", "words"),
    [
        (CLASSICAL, stopping_early, "it stops at max v = 0.9"),
        (CLASSICAL, lambda p, s: right(p, replace(s, tau=0.01)), "T is a multiple of 0.01"),
        (DRIFT, altered("quenching_location", lambda place, _: place / 3), "x* as a share of its side"),
        (DRIFT, altered("quenching_location", lambda place, _: 3 - place), "x* from the other end"),
        (DRIFT, altered("quenching_time", lambda time, _: time + 0.01), "for T it adds 0.01"),
        (TIMED, altered("x", lambda x, _: x / 2), "returns x as a share"),
        (TIMED, altered("v", lambda v, _: v[::-1]), "in the reverse order of x"),
        (TIMED, without_until, "whatever `until` is"),
        (TIMED, solving(forcing=lambda p: p.forcing.substituted({"t": 0})), "the forcing frozen at t = 0"),
        (TIMED, solving(profile=lambda p: p.weight), "the source not divided by the weight"),
        (TIMED, solving(c=lambda p: f"{p.c} + 0.25"), "(d v_x)_x for d v_xx"),
        (TIMED, solving(profile=0.97), "0.97 times the source"),
        (TIMED, solving(c=lambda p: f"2.4*({p.c})"), "2.4 times c"),
        (LONG, solving(d_plus=0.08, d_minus=0.08), "0.16 times the diffusion"),
        (SLOPING, solving(**WARPED), "all diffusion and convection constant in space"),
        (TIMED, solving(weight="1 + x^2/2"), "does not depend on weight"),
        (TIMED, solving(c=lambda p: f"({p.c})*(1 + cos(5*x))"), "the error goes away without c"),
        (TIMED, solving(left_flux="-9*v"), "does not tend to 0 at the left end"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_mistake_has_one_lead_which_names_it(case, solve, words):
    (lead,) = leads(solve, case)
    assert words in lead


def test_an_accuracy_that_the_grids_cannot_promise_hides_no_lead():
    def upwind(problem, scheme):
        return right(problem, replace(scheme, convection="upwind"))

    def warped(problem, scheme):
        return upwind(replace(problem, d_plus=WARPED["d_plus"](problem)), scheme)

    case, options = replace(SLOPING, problem=replace(SLOPING.problem, c=3)), {"accuracy": 2e-4, "grids": GRIDS}
    assert "above the accuracy" in judged(upwind, case, "companion", **options)["v"].message
    assert leads(warped, case, "companion", **options) == {"the error goes away with the diffusion constant in space"}


@pytest.mark.slow
def test_dx_for_dy_is_named():
    case = Case("plate", Problem(length=2, aspect=0.7), Scheme(until=0.2))
    (lead,) = leads(solving(d_plus_y=0.245, d_minus_y=0.245), case, grids=(6, 12, 24, 48))
    assert "with dx for dy" in lead


def test_caputos_derivative_is_named():
    def caputo(problem, scheme):
        """The L2 formula, by implicit Euler steps."""
        L, sigma, until = scheme.intervals, float(problem.sigma), float(scheme.until)
        x, h = np.linspace(0, float(problem.length), L + 1, retstep=True)
        second = (np.eye(L - 1, k=1) - 2 * np.eye(L - 1) + np.eye(L - 1, k=-1)) / h**2
        edges = np.r_[0, x[1:-2] + h / 2, x[-1]]
        kernel = np.abs(np.diff(np.sign(gaps := x[1:-1, None] - edges) * np.abs(gaps) ** (2 - sigma)))
        step = np.linalg.inv(np.eye(L - 1) - until / L / 2 * kernel @ second / math.gamma(3 - sigma))
        v = problem.evaluate("psi", x[1:-1])
        for t in np.arange(1, L + 1) * until / L:
            v = step @ (v + until / L * (1 / (1 - v) + problem.evaluate("forcing", x[1:-1], t)))
        return Answer("stopped", until, x, np.pad(v, 1))

    (lead,) = leads(caputo, Case("fractional", Problem(1.6, 2), Scheme(until=0.3)), grids=(40, 80, 160, 320))
    assert "Caputo" in lead


def test_a_lost_order_is_traced_to_its_term():
    def upwind(problem, scheme):
        return right(problem, replace(scheme, convection="upwind"))

    assert leads(upwind, DRIFT, "companion", order=2) == {"it misses the order in space, but attains it without c"}


@pytest.mark.parametrize(
    ("kappa", "stepping", "lead"), [(1.002, "crank-nicolson", "1.002 times κ"), (1, "backward-euler", "")]
)
def test_a_factor_is_named_in_our_scheme_but_not_for_another_method(kappa, stepping, lead):
    def solve(problem, scheme):
        return Answer(**vars(harness.solve(replace(problem, kappa=kappa), replace(scheme, stepping=stepping))))

    case = Case("wind", Problem(length=2.5, c=1), Scheme(50, tau=0.002))
    (found,) = leads(solve, case, "reference", own_scheme=False, grids=())
    assert found.removeprefix("its answer fits the problem with ").partition(",")[0] == lead


def test_one_mistake_is_one_line_on_any_number_of_cases_and_quantities():
    def failure(case, quantity, lead="", check="convergence"):
        return Result(status="fail", case=case, check=check, quantity=quantity, message=f"in {case}", lead=lead)

    rows = [failure(case, name, f"{k} times c") for case, k in (("a", 1.2), ("b", 1.19)) for name in ("v", "time")]
    rows += [failure("c", "v"), failure("c", "final_v")]
    rows += [failure(case, "time_order", check="time-order") for case in "ab"]
    assert mistakes(rows) == [
        "fail: a and b: 1.2 times c. It shows in v and time. That fails in c too.",
        "fail: a: time-order, time_order: in a. Likewise in b.",
    ]


def test_a_search_that_breaks_down_loses_no_failure(monkeypatch):
    monkeypatch.setattr("harness.outside.leads.finding.Fits", None)
    (lead,) = leads(solving(profile=0.9), TIMED)
    assert "broke down: TypeError" in lead
