"""σ = 2 by FiPy's finite volumes, with semi-implicit steps of its own choice. It needs `pip install fipy`.

quench-vv run --cases examples/cases.csv --solver examples/fipy_solver.py:solve --own-scheme
"""

import fipy

from cases import Problem, Scheme, Solution


def solve(problem: Problem, scheme: Scheme) -> Solution:
    # DiffusionTerm is (d v_x)_x, which is d v_xx only for a constant d.
    if float(problem.sigma) != 2 or problem.d_plus.names or problem.d_minus.names:
        raise NotImplementedError
    theta, kappa = float(problem.theta), float(problem.kappa)
    mesh = fipy.Grid1D(nx=scheme.intervals, Lx=float(problem.length))
    x = mesh.cellCenters.value[0]
    v, load = fipy.CellVariable(mesh, value=problem.evaluate("psi", x)), fipy.CellVariable(mesh)
    v.constrain(0, mesh.exteriorFaces)
    equation = fipy.TransientTerm() == fipy.DiffusionTerm(float(problem.d_plus) + float(problem.d_minus)) + load
    solver = fipy.LinearLUSolver(tolerance=1e-12)

    t, end = 0.0, float(scheme.until or 200 * problem.time_scale)
    while t < end:
        before = v.value.copy()
        # The time in which the source alone would quench the highest cell.
        left = (kappa - before.max()) ** (1 + theta) / (1 + theta)
        if left < 1e-4 * t:
            return Solution("quenched", t, x, before, t + left, x[before.argmax()])
        tau = min(min(end, problem.time_scale, 12 * left) / scheme.intervals, end - t)
        drift = problem.evaluate("c", x, t) * v.grad.value[0]
        load.value = drift + (kappa - before) ** -theta + problem.evaluate("forcing", x, t)
        equation.solve(v, dt=tau, solver=solver)
        t = end if tau == end - t else t + tau
        if scheme.until is None and problem.autonomous and abs(v.value - before).max() < 1e-8 * tau * kappa**-theta:
            return Solution("steady", t, x, v.value)
    return Solution("stopped", t, x, v.value)
