"""Changes of variable that the scheme must commute with: a mirror in x, and a scaling of v, x and t."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from cases import Problem, Solution
from cases.case import Case
from cases.expression import PARAMETERS
from cases.problem import COEFFICIENTS
from harness.measure.both import Solvers
from harness.results.result import FAIL, NOT_APPLICABLE, Result, within
from harness.solver import driver
from harness.store.comparison import Tolerances


def mirror(case: Case, solvers: Solvers) -> Iterator[Result]:
    """x → a − x swaps d₊ with d₋ and turns c round."""
    problem = case.problem
    if case.scheme.convection == "forward" and problem.coefficient("c") != "0":
        yield Result(NOT_APPLICABLE, "v", "the forward difference (2.5) is not its own mirror image")
        return
    old = _substituted(problem, {"x": f"({problem.length})-x"})
    swapped = old | {"d_plus": old["d_minus"], "d_minus": old["d_plus"], "c": f"-({old['c']})"}
    image = driver.solve(replace(problem, b=None, **swapped), case.scheme)
    yield _same(case, solvers, replace(image, v=image.v[::-1]), "mirror symmetry")


def scaling(case: Case, solvers: Solvers) -> Iterator[Result]:
    """v → 2v, t → 2^(1+θ) t and x → 2^((1+θ)/σ) x leave the equation as it is."""
    problem, scheme = case.problem, case.scheme
    time = f"2**(1+({problem.theta}))"
    space = f"2**((1+({problem.theta}))/({problem.sigma}))"
    old = _substituted(problem, {"x": f"x/{space}", "t": f"t/{time}"})
    new = old | {
        "c": f"({old['c']})*{space}/{time}",
        "psi": f"2*({old['psi']})",
        "forcing": f"2*({old['forcing']})/{time}",
    }
    scaled = replace(problem, b=None, length=f"({problem.length})*{space}", kappa=f"2*({problem.kappa})", **new)
    until = scheme.until and f"({scheme.until})*{time}"
    image = driver.solve(scaled, replace(scheme, tau=f"({scheme.tau})*{time}", until=until))
    yield _same(case, solvers, replace(image, v=image.v / 2), "scaling law")


def _substituted(problem: Problem, variables: Mapping[str, str]) -> dict[str, str]:
    """Return the coefficients with the variables replaced, and the parameters by their values."""
    values = {name: getattr(problem, name) for name in PARAMETERS} | {"a": problem.length, **variables}
    pattern = re.compile(rf"\b({'|'.join(values)})\b")
    return {
        name: pattern.sub(lambda match: f"({values[match[1]]})", problem.coefficient(name)) for name in COEFFICIENTS
    }


def _same(case: Case, solvers: Solvers, image: Solution, source: str) -> Result:
    original = solvers.run[0]
    if (image.status, image.steps) != (original.status, original.steps):
        message = (
            f"the image is {image.status} after {image.steps} steps, the run {original.status} after {original.steps}"
        )
        return Result(FAIL, "v", message, source=source)
    node = int(np.abs(image.v - original.v).argmax())
    tolerance = 2 * Tolerances(case, solvers.fast).of("v")
    return within("v", float(image.v[node]), float(original.v[node]), tolerance, source=source, where=f"node {node}")
