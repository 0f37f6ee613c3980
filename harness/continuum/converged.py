"""The choice of method for a problem, and the result that it earns."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

import numpy as np

from cases import Problem, Scheme, Solution
from cases.errors import SolverError
from cases.model import require_runnable
from harness.continuum import estimates, finite_volume, jacobi, nodal, shooting
from harness.continuum.estimates import Estimate
from harness.solver import driver
from harness.solver.advice import loses_boundary_condition
from harness.solver.fold import critical_length

SHOOTING = "shooting"
VOLUMES = "finite volumes with exact fluxes, extrapolated"
JACOBI = "weighted Jacobi collocation"
GRIDS = "upwind scheme on fine grids, extrapolated"

_CELLS = (200, 400, 800, 1600)
_JACOBI_NODES = (101, 201, 401)
_INTERVALS = (256, 512, 1024, 2048)
# Added one by one while the results do not converge monotonically, as where the error changes sign.
_SPARE_INTERVALS = (4096, 8192)
_GRID_TOL = 1e-8
# Round-off in a fold, as a share of it.
_FOLD_FLOOR = 1e-10

_Run = TypeVar("_Run")


@dataclass(frozen=True)
class Converged:
    """The equation's own a* or T. For a run that does not quench, `uncertainty` is that of v."""

    value: float | None
    uncertainty: float | None
    method: str
    warnings: tuple[str, ...] = ()
    solution: Solution | None = None


def slowest_order(problem: Problem) -> float:
    """Return the order to which the singularity of b/x at x = 0 can hold back a uniform grid."""
    b, sigma = problem.parameters.get("b", 0.0), problem.parameters["sigma"]
    if b <= 0:
        # A c that is not given as b/x may still be singular; half an order allows for that.
        return 1.0 if problem.b is not None or "x" not in problem.c.names else 0.5
    if sigma < 2:
        return 2 - sigma
    at_end = {"length": 1.0, **problem.parameters, "x": 0.0, "t": 0.0}
    diffusion = problem.d_plus.at(at_end) + problem.d_minus.at(at_end)
    return min(1.0, max(abs(1 - b / diffusion), 0.05)) if diffusion > 0 else 0.5


def converged_critical_length(problem: Problem, only_grids: bool = False) -> Converged:
    """Return a* of the differential equation. `only_grids` takes the general method where a better one exists."""
    problem = replace(problem, length=None, psi=0)
    special = problem.forcing == "0" and not only_grids
    if special and shooting.applies(problem):
        rough, fine = (shooting.critical_length(problem, *setting) for setting in ((1e-11, 1e-6), (1e-13, 1e-7)))
        return _result(problem, SHOOTING, Estimate(fine, estimates.SAFETY * abs(fine - rough) + 1e-12 * fine))
    if special and finite_volume.applies(problem):
        lengths = [nodal.fold(problem, finite_volume.model(problem, cells)) for cells in _CELLS]
        return _result(problem, VOLUMES, estimates.second_order(lengths, _FOLD_FLOOR))
    if special and jacobi.applies(problem):
        lengths = [nodal.fold(problem, jacobi.model(problem, count)) for count in _JACOBI_NODES]
        return _result(problem, JACOBI, estimates.spectral(lengths, _FOLD_FLOOR))
    estimate = partial(estimates.observed, slowest_order=slowest_order(problem), floor=_GRID_TOL)
    folds = _on_grids(
        lambda L: critical_length(problem, Scheme(L, convection="upwind")), lambda fold: fold.critical_length, estimate
    )
    lengths = [fold.critical_length for fold in folds if fold.critical_length is not None]
    if len(lengths) < len(folds):
        return _result(problem, GRIDS, Estimate(None, None, ("a fine grid has no fold, so no value is given",)))
    return _result(problem, GRIDS, estimate(lengths))


def converged_solution(problem: Problem, scheme: Scheme, only_grids: bool = False) -> Converged:
    """Return the equation's own run. Of the scheme only `until` and, for the output, `intervals` count."""
    require_runnable(problem, replace(scheme, tau=None, adaptive=False))
    until = None if scheme.until is None else float(scheme.until)
    estimate: Callable[[Sequence[float]], Estimate]
    order = 1.0
    if finite_volume.applies(problem) and not only_grids:
        method, estimate = VOLUMES, lambda times: estimates.second_order(times, nodal.TIME_ERROR)
        runs = [nodal.evolve(problem, finite_volume.model(problem, cells), until) for cells in _CELLS]
    elif jacobi.applies(problem) and not only_grids:
        method, estimate = JACOBI, lambda times: estimates.spectral(times, nodal.TIME_ERROR)
        runs = [nodal.evolve(problem, jacobi.model(problem, count), until) for count in _JACOBI_NODES]
    else:
        order = slowest_order(problem)
        method, estimate = GRIDS, lambda times: estimates.observed(times, order, 2 * _GRID_TOL)
        fine = Scheme(tol=_GRID_TOL, convection="upwind", until=scheme.until)
        runs = _on_grids(
            lambda L: driver.solve(problem, replace(fine, intervals=L)), lambda run: run.quenching_time, estimate
        )
    if runs[-1].status == "unstable":
        raise SolverError("even the upwind scheme has a growing mode for this problem")
    x = np.linspace(0, problem.parameters["length"], scheme.intervals + 1)
    profiles = [_on(x, run) for run in runs]
    if len({run.status for run in runs}) > 1:
        result = Estimate(None, None, ("the grids disagree on how the run ends: it is too close to critical to say",))
    elif runs[-1].status == "quenched":
        result = estimate([run.quenching_time for run in runs])
    else:
        changes = np.abs(np.diff(profiles, axis=0)).max(axis=1)
        remaining = max(changes[-1], changes[-2] / 4) / (2**order - 1)
        result = Estimate(None, float(estimates.SAFETY * remaining + nodal.TIME_ERROR * problem.parameters["kappa"]))
    time = min(runs[-1].time, result.value or np.inf)
    solution = replace(runs[-1], time=time, x=x, v=profiles[-1], v_t=None, quenching_time=result.value, warnings=())
    return replace(_result(problem, method, result), solution=solution)


def _on_grids(
    solve: Callable[[int], _Run], value: Callable[[_Run], float | None], estimate: Callable[[Sequence[float]], Estimate]
) -> list[_Run]:
    runs = [solve(L) for L in _INTERVALS]
    for L in _SPARE_INTERVALS:
        values = [each for each in map(value, runs[-3:]) if each is not None]
        if len(values) < 3 or estimate(values).settled:
            break
        runs.append(solve(L))
    return runs


def _on(x: np.ndarray, run: Solution) -> np.ndarray:
    inside = (run.x > 0) & (run.x < x[-1])
    return np.interp(x, [0, *run.x[inside], x[-1]], [0, *run.v[inside], 0])


def _result(problem: Problem, method: str, estimate: Estimate) -> Converged:
    lost = loses_boundary_condition(problem)
    if lost and method != GRIDS:
        lost += "; this value is that of the problem with no condition at x = 0"
    return Converged(estimate.value, estimate.uncertainty, method, tuple(filter(None, (lost, *estimate.notes))))
