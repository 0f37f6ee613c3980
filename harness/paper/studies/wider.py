"""Random problems with a weight, a profile or two dimensions, on which the search tries our two wider statements."""

import random
from dataclasses import replace
from typing import Any

from cases import Problem, Scheme
from cases.scheme import BACKWARD_EULER, SOURCES
from cases.settings import from_settings
from harness.paper.statements import wider_claim
from harness.solver import driver
from harness.solver.operator import operators_of
from harness.theory.first_step import first_margin, step_is_small
from harness.theory.matrices import examine_matrices
from harness.theory.trace import Trace

_PROFILES = ("1", "abs(2*x/a - 1)", "max(0, 3 - 6*x/a)", "5*exp(-4*x/a)")
_PLANE_PROFILES = ("1", "x*y/a^2", "max(0, 4*(x - y)/a)", "3*abs(2*y/(aspect*a) - 1)")
_WEIGHTS = ("x/a", "(x/a)^0.5", "(x/a)^3", "4*x*(a - x)/a^2", "3 - 2*x/a", "a/x")


def draw(generator: random.Random) -> dict[str, Any]:
    def spread(low: float, high: float) -> float:
        return float(f"{low * (high / low) ** generator.random():.3g}")

    plane = generator.random() < 0.6
    settings: dict[str, Any] = {
        "length": spread(0.3, 30),
        "theta": generator.choice([0.5, 1, 2]),
        "profile": generator.choice(_PLANE_PROFILES if plane else _PROFILES),
        "psi": generator.choice(["0", "0", f"0.2*x*(a - x)/a^2{'*y*(aspect*a - y)/(aspect*a)^2' * plane}"]),
        "source": generator.choice(SOURCES),
        "convection": generator.choice(["upwind", "upwind", "forward"]),
        **({"aspect": spread(0.3, 3)} if plane else {"weight": generator.choice(_WEIGHTS)}),
    }
    for suffix in ("", "_y")[: 1 + plane]:
        settings |= {
            f"sigma{suffix}": generator.choice(["2", f"{generator.uniform(1.57, 2):.3f}"]),
            f"d_plus{suffix}": spread(0.01, 3),
            f"d_minus{suffix}": spread(0.01, 3),
            generator.choice("bc") + suffix: generator.choice([-1, 1]) * spread(0.05, 20),
            f"intervals{suffix}": generator.randint(3, 8),
        }
    euler = generator.random() < 0.25
    # Steps are drawn up to a little beyond hypothesis (c), and for backward Euler far beyond.
    longest = 2 / max(-each.diagonal.min() for each in operators_of(*from_settings(settings)))
    tau = generator.uniform(0.02, 1.1) * min(abs(longest) * (20 if euler else 1), 0.2)
    return settings | {"tau": f"{tau:.3g}"} | ({"stepping": BACKWARD_EULER} if euler else {})


def screen(problem: Problem, scheme: Scheme, steps: int) -> dict[str, bool | None]:
    """Return whether every part of the statement holds that applies, or None outside its hypotheses."""
    facts = examine_matrices(problem, scheme).facts
    if not facts["corrected_hypotheses_hold"]:
        return {wider_claim(problem): None}
    trace = Trace(problem, scheme)
    driver.solve(problem, replace(scheme, until=f"{steps}*{scheme.tau}"), trace)
    parts = [facts["lemma_3_1"], facts["lemma_3_2"], facts["contractive"], trace.value.holds]
    if problem.psi == "0" and step_is_small(problem, scheme) and not scheme.is_backward_euler:
        parts.append(first_margin(problem, scheme)[0] > 0)
    if trace.must_keep_rising:
        parts += [trace.increment.holds, trace.rate.holds or trace.is_split]
    return {wider_claim(problem): all(parts)}
