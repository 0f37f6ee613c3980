"""How the results of each check bear on the paper's claims."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from cases.case import Case
from cases.features import features
from cases.published import AS_RUN
from harness.checks.orders import BAND
from harness.measure.both import Solvers
from harness.paper import properties
from harness.paper.register import AGAINST, EXACT, FOR, FURTHER, HARSHER, OF_EQUATION, ONE_STEP, OPEN, UNMATCHED
from harness.paper.statements import wider_claim
from harness.results.result import INCONCLUSIVE, KNOWN, NOT_APPLICABLE, PASS, Result
from harness.support.repeat import command_line, rerun
from harness.theory.hypotheses import departure

_Weigh = Callable[[Case, Solvers, list[Result]], Iterator[Result]]


# Quantities that always bear on the same claims in the same way. If their check fails, the case supports no verdict.
_FIXED = {
    ("weights", "weights"): {"equation-2.4": FOR},
    ("truncation", "order_of_2.2"): {"smooth-order": FOR, "equation-2.2": FOR},
    ("truncation", "order_of_2.3"): {"smooth-order": FOR, "equation-2.3": FOR},
    ("truncation", "order_of_2.5"): {"equation-2.5": FOR},
    ("boundary-order", "order_of_2.2"): {"equation-2.2" + HARSHER: AGAINST},
    ("boundary-order", "order_of_2.3"): {"equation-2.3" + HARSHER: AGAINST},
    ("barrier", "room_below_barrier"): {"time-tends-to-half-in-b" + OF_EQUATION: AGAINST},
    ("blow-up", "rate_over_source"): {"rate-blows-up": FOR},
    ("blow-up", "exponent_of_rate"): {"rate-grows-exponentially": FOR, "rate-grows-exponentially" + HARSHER: AGAINST},
}


def evidence(check: str, case: Case, solvers: Solvers, results: list[Result]) -> list[Result]:
    """Return the results of one check, each with the claims that it speaks for or against."""
    if features(case.problem):
        # Only our own statements speak of such a case.
        claim = wider_claim(case.problem)
        return [
            replace(each, claims={claim: FOR if each.grounds.holds else AGAINST})
            if each.grounds and each.grounds.proven
            else each
            for each in results
        ]
    if check in _BY_CHECK:
        return list(_BY_CHECK[check](case, solvers, results))
    return [_with_fixed_bearing(check, case, result) for result in results]


def _with_fixed_bearing(check: str, case: Case, result: Result) -> Result:
    if (check, result.quantity) not in _FIXED or result.status in (NOT_APPLICABLE, INCONCLUSIVE):
        return result
    claims = _FIXED[check, result.quantity]
    return replace(result, claims=claims, command=rerun(case.id) * (AGAINST in claims.values()))


def _printed(case: Case, solvers: Solvers, results: list[Result]) -> Iterator[Result]:
    for result in results:
        bearing = FOR if result.status == PASS else UNMATCHED
        if AS_RUN in case.tags and case.scheme.tau is not None:
            result = _as_run(result, float(case.scheme.tau), bearing)
        elif "paper" in case.tags and result.tolerance is not None:
            result = replace(result, claims={result.source + HARSHER * (result.source == "table-10"): bearing})
        yield result


def _as_run(result: Result, tau: float, bearing: str) -> Result:
    """Return the result with its bearing, and for a time with how closely it matches."""
    if result.source == "table-10":
        return replace(result, claims={result.source: bearing})
    if result.quantity.startswith("peak"):
        return replace(result, claims={"peak-values": bearing})
    if result.quantity != "quenching_time" or not isinstance(result.computed, float):
        return result
    one_step = abs(result.computed - float(result.expected or 0)) <= tau * (1 + 1e-6)
    match = EXACT if result.status == PASS else ONE_STEP if one_step else FURTHER
    return replace(result, claims={"printed-digits": bearing}, match=match)


def _linear_convergence(case: Case, solvers: Solvers, results: list[Result]) -> Iterator[Result]:
    """Judge the claim of section 4.4 on its own kind of problem: σ < 2 and b < 0, by scheme (2.8)."""
    yield from results
    problem, scheme, orders = case.problem, case.scheme, solvers.orders
    own_kind = problem.parameters["sigma"] < 2 and problem.parameters.get("b", 0) < 0 and not departure(scheme)
    if not (own_kind and {"table-10", "milne"} & set(case.tags)):
        return
    result = Result(
        status=KNOWN,
        quantity="linear_convergence",
        expected=f"≥ {1 - BAND}",
        computed=orders.order_v,
        source="section-4.4",
    )
    result = replace(result, command=command_line("milne", problem, scheme))
    if orders.status == "unstable":
        message = f"on {4 * scheme.intervals} intervals S has a growing mode, so that grid has no run"
        yield replace(result, message=message, claims={"linear-convergence" + HARSHER: AGAINST})
    elif scheme.until is not None and orders.order_v is not None:
        result = replace(result, message=f"at t = {scheme.until} the order of v is {orders.order_v:.2f}")
        # A low order on three grids may still rise on finer ones, so it refutes nothing.
        linear = orders.order_v >= 1 - BAND
        yield replace(
            result, status=PASS if linear else INCONCLUSIVE, claims={"linear-convergence": FOR if linear else OPEN}
        )


_BY_CHECK: dict[str, _Weigh] = {
    "published": _printed,
    **dict.fromkeys(("lemma-3.1", "lemma-3.2", "lemma-3.3", "stability"), properties.of_matrices),
    "lemma-3.4": properties.of_first_step,
    **dict.fromkeys(("monotonicity", "positivity"), properties.along_run),
    "refinement": properties.under_refinement,
    "milne": _linear_convergence,
}
