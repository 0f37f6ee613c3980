"""The one rule by which a property of section 3 gets its status."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from cases.case import Case
from harness.results import AGAINST, FAIL, FOR, KNOWN, NOT_APPLICABLE, PASS, Result
from harness.solver.equation import Equation
from harness.solver.matrices import meets_corrected_hypotheses, unmet_hypotheses

# The hypotheses on a matrix that depends on t are evaluated at up to this many of the run's steps.
_SAMPLED_STEPS = 200


def settle(measured: Result, holds: bool, unmet: Sequence[str], proven: bool, certified: bool | None) -> Result:
    """Give a measured property its status.

    `unmet` lists the stated hypotheses that fail. `proven` says that the corrected hypotheses hold,
    under which a violation can only be the software's. `certified` is the conclusion as interval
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
            "does not hold, inside the stated hypotheses; certified in interval arithmetic",
        )
    claims = {name: bearing for name, bearing in measured.claims.items() if status != NOT_APPLICABLE}
    return replace(measured, status=status, message=f"{measured.message} {message}".strip(), claims=claims)


def bearings(statements: Mapping[str, bool | None], *names: str) -> dict[str, str]:
    return {name: FOR if statements[name] else AGAINST for name in names if statements.get(name) is not None}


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
    if case.scheme.is_backward_euler:
        return ["the paper states none for backward Euler"], corrected
    if case.scheme.convection != "forward":
        unmet.append(f"convection is {case.scheme.convection}, not the paper's")
    return unmet, corrected
