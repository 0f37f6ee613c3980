"""The first eigenvalue of S, extrapolated over three grids, against that of the fractional Laplacian."""

from collections.abc import Iterator

import numpy as np

from cases.case import Case
from cases.scheme import refined
from harness.continuum import jacobi
from harness.extrapolation.limit import series_limit
from harness.measure.both import Solvers
from harness.results.result import Result, unless_blunt, within
from harness.solver.operator import assemble
from harness.solver.spectrum import spectral_abscissa


def check(case: Case, solvers: Solvers) -> Iterator[Result]:
    problem = case.problem
    if not jacobi.applies(problem):
        yield Result.not_applicable("first_eigenvalue", "it needs constant d_plus = d_minus and no convection")
        return
    schemes = [refined(case.scheme, factor) for factor in (1, 2, 4)]
    values = [-spectral_abscissa(assemble(problem, scheme)) for scheme in schemes]
    # The boundary singularity adds a term in h to the formulas' own h², of the other sign; remove both.
    extrapolated = float(series_limit([each.intervals for each in schemes], np.array(values)))
    # Extrapolation must leave much less than the grids differ by.
    tolerance = (max(values) - min(values)) / 10
    message = "extrapolated from " + ", ".join(f"{value:.7g}" for value in values)
    exact = jacobi.first_eigenvalue(problem)
    result = within("first_eigenvalue", extrapolated, exact, tolerance, message=message, source="Jacobi method")
    yield unless_blunt(result, exact)
