"""σ = 2 by scikit-fem's linear elements with a lumped mass, and SciPy in time. It needs `pip install scikit-fem`.

quench-vv run --cases examples/cases.csv --solver examples/skfem_solver.py:solve --own-scheme --order 2
"""

import numpy as np
import skfem
from scipy.integrate import solve_ivp
from skfem.models import laplace, unit_load

from cases import Problem, Scheme, Solution


def solve(problem: Problem, scheme: Scheme) -> Solution:
    # The weak form below is that of a constant d, and is assembled once.
    if float(problem.sigma) != 2 or problem.d_plus.names or problem.d_minus.names or problem.matrix_varies:
        raise NotImplementedError
    theta, kappa = float(problem.theta), float(problem.kappa)
    x = np.linspace(0, float(problem.length), scheme.intervals + 1)
    basis = skfem.Basis(skfem.MeshLine(x), skfem.ElementLineP1())
    convection = skfem.BilinearForm(lambda u, w, at: problem.evaluate("c", at.x[0]) * u.grad[0] * w)
    A = convection.assemble(basis) - (float(problem.d_plus) + float(problem.d_minus)) * laplace.assemble(basis)
    A, mass = A[1:-1, 1:-1], unit_load.assemble(basis)[1:-1]

    def rate(t: float, v: np.ndarray) -> np.ndarray:
        return A @ v / mass + np.maximum(kappa - v, 1e-6 * kappa) ** -theta + problem.evaluate("forcing", x[1:-1], t)

    def quenches(t: float, v: np.ndarray) -> float:
        return float(scheme.threshold) * kappa - v.max()

    quenches.terminal = True
    span = (0, float(scheme.until or 200 * problem.time_scale))
    options = {"method": "LSODA", "lband": 1, "uband": 1, "events": quenches, "rtol": 1e-8, "atol": 1e-10}
    run = solve_ivp(rate, span, problem.evaluate("psi", x[1:-1]), **options)
    time, v = run.t[-1], np.pad(run.y[:, -1], 1)
    return Solution("quenched", time, x, v, time, x[v.argmax()]) if run.status == 1 else Solution("stopped", time, x, v)
