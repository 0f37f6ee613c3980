"""The one rule by which a property of section 3 gets its status."""

from collections.abc import Sequence
from dataclasses import replace

from cases.case import Case
from harness.results.result import FAIL, INCONCLUSIVE, KNOWN, NOT_APPLICABLE, PASS, Grounds, Result, by_margin
from harness.theory.hypotheses import departure, hypotheses_during
from harness.theory.trace import Minimum, Trace
from reference.certificates.trajectories import certify_steps, is_affordable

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
        status, message = (NOT_APPLICABLE, f"outside the hypotheses ({'; '.join(unmet)}); the conclusion {outcome}")
    elif certified is None:
        status, message = (NOT_APPLICABLE, "does not hold in floats, inside the stated hypotheses; not certified")
    else:
        status, message = (KNOWN, "does not hold, inside the stated hypotheses; certified in ball arithmetic")
    return replace(measured, status=status, message=f"{measured.message} {message}".strip(), grounds=grounds)


def stays_positive(
    case: Case, quantity: str, least: Minimum, fact: str, source: str, unmet: Sequence[str], proven: bool
) -> Result:
    """Judge the least value of a quantity along a run. A violation is certified as `fact`, up to its step."""
    scheme, facts = replace(case.scheme, until=None), None
    if not least.holds and not unmet and is_affordable(scheme, least.step):
        facts = certify_steps(case.problem, scheme, least.step).facts
    measured = by_margin(quantity, least.value, expected="> 0", computed=least.value, tolerance=least.noise)
    measured = replace(measured, source=source, where=least.where)
    size = case.problem.rate_scale if fact == "rate_positive" else case.problem.nonlinearity.scale
    if least.holds and least.value < -_SMALL * size:
        return replace(
            measured, status=INCONCLUSIVE, message="it is negative, but S is so large that round-off may be too"
        )
    grounds = Grounds(least.holds, not unmet, proven, facts, least.step)
    return settle(measured, grounds, unmet, facts[fact] if facts else None)


def unmet_along_run(case: Case, trace: Trace) -> tuple[list[str], bool]:
    """Return the hypotheses of Theorem 3.2 that the run does not meet, and whether the corrected ones on S hold."""
    unmet, corrected = hypotheses_during(case.problem, case.scheme, trace.times)
    scope = departure(case.scheme, along_run=True)
    unmet += [scope] if scope and scope not in unmet else []
    unmet += [] if trace.starts_rising else ["Sv⁰ + p⁰ is not positive"]
    unmet += [] if max(trace.peaks[:-1]) < 1 else ["a level reaches 1"]
    return unmet, corrected
