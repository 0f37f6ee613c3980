"""Random runs whose steps vary, on which the search tries our statements about monotonicity.

The paper's own statements are not tried here. They pass from one level to the next, so a violation among varying steps
is also one of a single step, which the fixed steps cover.
"""

import random
from collections.abc import Sequence
from typing import Any

import numpy as np

from cases import Problem, Scheme
from cases.scheme import BACKWARD_EULER, SOURCES
from cases.settings import from_settings
from harness.paper.statements import monotonicity_claim
from harness.solver.equation import Equation
from harness.solver.steppers import stepper_for
from harness.theory.matrices import examine_matrices
from harness.theory.trace import Trace

_STEPS = 12


def draw(generator: random.Random) -> tuple[dict[str, Any], list[float]]:
    """Return a problem whose `tau` is the longest step, and each step as a share of that.

    It starts close to a steady state, where the sign of Sv + p is most easily lost.
    """
    settings: dict[str, Any] = {
        "sigma": generator.choice(["2", f"{generator.uniform(1.57, 2):.3f}"]),
        "length": 1,
        "theta": generator.choice([0.5, 1, 2]),
        "psi": f"{generator.uniform(0.4, 3.6):.3g}*x*(a - x)/a^2",
        "intervals": generator.choice([2, 2, 3, 3, 5, 8]),
        "source": generator.choice(["implicit", *SOURCES]),
        **generator.choice([{}, {}, {}, {"stepping": BACKWARD_EULER}, {"profile": "1 + x/a"}]),
    }
    equation = Equation(*from_settings(settings))
    S, sigma = equation.operators(0.0)[0].dense(), float(settings["sigma"])
    # S falls like a^−σ, so from this length on Sv⁰ + p⁰ > 0.
    least = (-S @ equation.initial / equation.source(equation.initial)).max() ** (1 / sigma)
    length = least * (1 + 10 ** generator.uniform(-3, 0))
    longest = 2 * length**sigma / -S.diagonal().min() * (20 if "stepping" in settings else 1)
    shares = [generator.choice([1, 10 ** generator.uniform(-3, 0)]) for _ in range(_STEPS)]
    settings |= {"length": f"{length:.6g}", "tau": f"{generator.uniform(0.05, 1) * longest:.3g}"}
    return settings, [float(f"{each:.2g}") for each in shares]


def follow(problem: Problem, scheme: Scheme, shares: Sequence[float]) -> Trace:
    """Take steps of these shares of `tau`, for as long as the levels exist below κ."""
    trace = Trace(problem, scheme)
    stepper, time, level = stepper_for(trace.equation), 0.0, trace.equation.initial
    trace(np.zeros(1), level[None])
    for tau in (share * float(scheme.tau) for share in shares):
        if (new := stepper.step(level, time, tau)) is None or new.max() >= trace.equation.reaction.limit:
            break
        time, level = time + tau, new
        trace(np.array([time]), level[None])
    return trace


def screen(problem: Problem, scheme: Scheme, shares: Sequence[float]) -> tuple[str, bool | None]:
    """Return the statement about this run, and whether it holds, or None outside its hypotheses."""
    trace = follow(problem, scheme, shares)
    inside = examine_matrices(problem, scheme).facts["corrected_hypotheses_hold"] and trace.must_keep_rising
    holds = trace.increment.holds and trace.rate.holds
    return monotonicity_claim(problem, scheme), holds if inside and len(trace.times) > 2 else None
