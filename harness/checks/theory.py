"""The one rule by which a property of section 3 gets its status."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cases.case import Case
from harness.checks.needs import BEYOND_PAPER, departure
from harness.measure.trace import Minimum, Trace
from harness.results.result import FAIL, INCONCLUSIVE, KNOWN, NOT_APPLICABLE, PASS, Grounds, Result
from harness.solver.equation import Equation
from harness.solver.matrices import meets_corrected_hypotheses, unmet_hypotheses
from reference.certificates.trajectories import certify_steps, is_affordable

# The hypotheses on a matrix that depends on t are evaluated at up to this many of the run's steps.
_SAMPLED_STEPS = 200
# A value that is further below zero than this share of its usual size is no pass, even within the bound on round-off.
_SMALL = 1e-6


def settle(measured: Result, grounds: Grounds, unmet: Sequence[str], certified: bool | None) -> Result:
    """Give a measured property its status.

    `unmet` lists the stated hypotheses that fail. Where the corrected ones hold it is proven, and a violation
    can only be the software's. `certified` is the conclusion as ball arithmetic decided it, or None.
    """
    holds, proven = grounds.holds, grounds.proven
    outcome = "holds" if holds else "does not hold"
    if certified is not None and certified != holds:
        status, message = FAIL, f"{outcome} in floats, but the certificate proves the opposite"
    elif proven and not holds:
        status, message = FAIL, "does not hold, although the corrected hypotheses prove that it must"
    elif holds and (proven or not unmet):
        status, message = PASS, f"holds, under the {'corrected' if unmet else 'stated'} hypotheses"
    elif unmet:
        status, message = (
            NOT_APPLICABLE,
            f"outside the hypotheses ({'; '.join(unmet)}); the conclusion {outcome}",
        )
    elif certified is None:
        status, message = (
            NOT_APPLICABLE,
            "does not hold in floats, inside the stated hypotheses; not certified",
        )
    else:
        status, message = (
            KNOWN,
            "does not hold, inside the stated hypotheses; certified in ball arithmetic",
        )
    return replace(measured, status=status, message=f"{measured.message} {message}".strip(), grounds=grounds)


def stays_positive(
    case: Case, quantity: str, least: Minimum, fact: str, source: str, unmet: Sequence[str], proven: bool
) -> Result:
    """Judge the least value of a quantity along a run. A violation is certified as `fact`, up to its step."""
    scheme, facts = replace(case.scheme, until=None), None
    if not least.holds and not unmet and is_affordable(scheme, least.step):
        facts = certify_steps(case.problem, scheme, least.step).facts
    measured = Result("", quantity, "", "> 0", least.value, least.noise, source, least.value, least.where)
    kappa, theta = (case.problem.parameters[name] for name in ("kappa", "theta"))
    size = kappa**-theta * case.problem.source_rate if fact == "rate_positive" else kappa
    if least.holds and least.value < -_SMALL * size:
        return replace(
            measured, status=INCONCLUSIVE, message="it is negative, but S is so large that round-off may be too"
        )
    grounds = Grounds(least.holds, not unmet, proven, facts, least.step)
    return settle(measured, grounds, unmet, facts[fact] if facts else None)


def unmet_along_run(case: Case, trace: Trace) -> tuple[list[str], bool]:
    """Return the hypotheses of Theorem 3.2 that the run does not meet, and whether the corrected ones on S hold."""
    unmet, corrected = hypotheses_during(case, trace.times)
    scope = departure(case.scheme, along_run=True)
    unmet += [scope] if scope and scope not in unmet else []
    unmet += [] if trace.starts_rising else ["Sv⁰ + p⁰ is not positive"]
    unmet += [] if max(trace.peaks[:-1]) < 1 else ["a level reaches 1"]
    return unmet, corrected


def hypotheses_during(case: Case, times: Sequence[float]) -> tuple[list[str], bool]:
    """Return the stated hypotheses that fail at some step, and whether the corrected ones hold at all."""
    equation, tau = Equation(case.problem, case.scheme), float(case.scheme.tau)
    middles = [tau / 2]
    if case.problem.matrix_varies and len(times) > 1:
        steps = np.unique(np.linspace(1, len(times) - 1, _SAMPLED_STEPS).astype(int))
        middles = [(times[n - 1] + times[n]) / 2 for n in steps]
    unmet: list[str] = []
    corrected, scope = True, departure(case.scheme) if case.problem.is_plain else BEYOND_PAPER
    for t in middles:
        operators = equation.operators(t)
        unmet = unmet or ([] if scope else unmet_hypotheses(case.problem, case.scheme, operators[0], t))
        corrected = corrected and all(meets_corrected_hypotheses(each, case.scheme) for each in operators)
    return [scope] if scope else unmet, corrected
