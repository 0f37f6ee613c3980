"""σ = 2 on py-pde's cell-centred grid, with SciPy in time. It needs `pip install py-pde`.

quench-vv run --cases examples/cases.csv --solver examples/pypde_solver.py:solve --own-scheme --order 2
"""

import numpy as np
import pde
from scipy.integrate import solve_ivp

from cases import Problem, Scheme, Solution


def solve(problem: Problem, scheme: Scheme) -> Solution:
    if float(problem.sigma) != 2:
        raise NotImplementedError
    theta, kappa = float(problem.theta), float(problem.kappa)
    grid = pde.CartesianGrid([[0, float(problem.length)]], scheme.intervals)
    x = grid.axes_coords[0]
    # Compiling these would take longer than a run.
    laplace, gradient = (grid.make_operator(name, {"value": 0}, backend="scipy") for name in ("laplace", "gradient"))

    def rate(t: float, v: np.ndarray) -> np.ndarray:
        d_plus, d_minus, c, forcing = (problem.evaluate(name, x, t) for name in ("d_plus", "d_minus", "c", "forcing"))
        source = np.maximum(kappa - v, 1e-6 * kappa) ** -theta
        return (d_plus + d_minus) * laplace(v) + c * gradient(v)[0] + source + forcing

    def quenches(t: float, v: np.ndarray) -> float:
        return float(scheme.threshold) * kappa - v.max()

    quenches.terminal = True
    span = (0, float(scheme.until or 200 * problem.time_scale))
    options = {"method": "LSODA", "lband": 1, "uband": 1, "events": quenches, "rtol": 1e-8, "atol": 1e-10}
    run = solve_ivp(rate, span, problem.evaluate("psi", x), **options)
    time, v = run.t[-1], run.y[:, -1]
    return Solution("quenched", time, x, v, time, x[v.argmax()]) if run.status == 1 else Solution("stopped", time, x, v)
