"""Caputo's derivative in space, which differs from that of Riemann and Liouville only where v has a slope at an end."""

from dataclasses import replace

from cases import Problem
from cases.calculus import derivative
from cases.expression import Expression
from harness.continuum.truth import exact_truth
from harness.outside.equation.known import AgainstKnown
from harness.outside.equation.manufactured import manufactured_for
from harness.outside.equation.sequence import ask_on_grids
from harness.outside.runs import OutsideRuns
from harness.results.result import PASS


def solves_caputo(runs: OutsideRuns, problem: Problem) -> bool:
    """Return whether the solver tends to a parabola that solves the problem with Caputo's derivatives alone."""
    if problem.sigma == "2" or problem.aspect or problem.sought:
        return False
    until = manufactured_for(problem, None, steady=False).until
    height = f"{problem.nonlinearity.scale:.3g}*t/{until}"
    exact = Expression(f"{height}*x*(a - x)/a^2")
    sides = f"({problem.d_plus})*abs(x)^(2 - sigma) + ({problem.d_minus})*abs(a - x)^(2 - sigma)"
    linear = f"({problem.coefficient('c')})*({derivative(exact, 'x')}) - 2*{height}*({sides})/gamma(3 - sigma)/a^2"
    source = (
        f"({problem.load})*({problem.profile})*({problem.coefficient('reaction').substituted({'v': f'abs({exact})'})})"
    )
    made = replace(problem, psi=0, forcing=f"({problem.weight})*({derivative(exact, 't')}) - ({linear}) - {source}")
    if (sequence := ask_on_grids(runs, made, until)) is None:
        return False
    rows = AgainstKnown(sequence, exact_truth(made, exact, until)).judged()
    return any(row.quantity == "v" and row.status == PASS for row in rows)
