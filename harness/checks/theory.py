"""The one rule by which a property of section 3 gets its status."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from cases.case import Case
from harness.measure.trace import Minimum, Trace
from harness.paper.decisions import is_affordable, witness_of
from harness.paper.statements import STATEMENTS, out_of_scope, says
from harness.results.result import AGAINST, FAIL, FOR, KNOWN, NOT_APPLICABLE, PASS, Result
from harness.solver.equation import Equation
from harness.solver.matrices import meets_corrected_hypotheses, unmet_hypotheses
from harness.support.repeat import command_line
from reference.certificates.trajectories import certify_steps

# The hypotheses on a matrix that depends on t are evaluated at up to this many of the run's steps.
_SAMPLED_STEPS = 200


def settle(measured: Result, holds: bool, unmet: Sequence[str], proven: bool, certified: bool | None) -> Result:
    """Give a measured property its status.

    `unmet` lists the stated hypotheses that fail. `proven` says that the corrected hypotheses hold,
    under which a violation can only be the software's. `certified` is the conclusion as ball
    arithmetic decided it, or None.
    """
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
    claims = {name: bearing for name, bearing in measured.claims.items() if status != NOT_APPLICABLE}
    return replace(measured, status=status, message=f"{measured.message} {message}".strip(), claims=claims)


def bearings(statements: Mapping[str, bool | None]) -> dict[str, str]:
    return {name: FOR if holds else AGAINST for name, holds in statements.items() if holds is not None}


def along_run(claim: str, case: Case, measured: Result, least: Minimum, inside: bool) -> tuple[Result, bool | None]:
    """Give a quantity that must stay positive its bearing on `claim`, and return what a certificate says of it."""
    problem, scheme, fact = case.problem, replace(case.scheme, until=None), STATEMENTS[claim].concludes[-1]
    if least.holds or not inside or not is_affordable(scheme, least.step):
        return replace(measured, claims=bearings({claim: True if inside and least.holds else None})), None
    facts = certify_steps(problem, scheme, least.step).facts
    if (holds := says(claim, facts, scheme)) is False:
        command = command_line(f"certify {claim} --steps {least.step}", problem, scheme)
        measured = replace(measured, command=command, witness=witness_of(claim, problem, scheme, least.step))
    return replace(measured, claims=bearings({claim: holds})), facts[fact]


def unmet_along_run(case: Case, trace: Trace) -> tuple[list[str], bool]:
    """Return the hypotheses of Theorem 3.2 that the run does not meet, and whether the corrected ones on S hold."""
    unmet, corrected = hypotheses_during(case, trace.times)
    scope = out_of_scope("theorem-3.2", case.scheme)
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
    corrected = True
    for t in middles:
        operator = equation.operator(t)
        unmet = unmet or unmet_hypotheses(case.problem, case.scheme, operator, t)
        corrected = corrected and meets_corrected_hypotheses(operator, case.scheme)
    scope = out_of_scope("lemma-3.1", case.scheme)
    return [scope] if scope else unmet, corrected
