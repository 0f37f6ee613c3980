"""What a user would write without this project, for the benchmark to beat. Each includes its set-up."""

import warnings
from collections.abc import Callable
from typing import Any

import mpmath
import numpy as np
from scipy import sparse
from scipy.integrate import solve_ivp

from cases import Problem, Scheme
from harness.solver.operator import assemble, operators_of
from reference.arithmetic.precision import DIGITS, Precision
from reference.solver.operator import Discretisation

# The run stops this close to κ = 1 and adds the rest, gap²/2, as our solver does.
_LAST_GAP = 2e-3


def quenches(gap: float) -> Callable[[float, np.ndarray], float]:
    def event(t: float, v: np.ndarray) -> float:
        return 1 - gap - v.max()

    event.terminal = True  # type: ignore[attr-defined]
    return event


def ivp_time(problem: Problem, scheme: Scheme, banded: bool, method: str, rtol: float, gap: float = _LAST_GAP) -> float:
    """Return the quenching time from solve_ivp with the exact Jacobian, full or (at σ = 2) in three bands."""
    operator = assemble(problem, scheme)
    bands = np.array([np.roll(operator.upper, 1), operator.diagonal, np.roll(operator.lower, -1)])
    S = sparse.dia_array((bands, (1, 0, -1)), shape=(operator.size,) * 2).tocsc() if banded else operator.dense()
    packed = banded and method == "LSODA"

    def jacobian(t: float, v: np.ndarray) -> Any:
        slope = (1 - v) ** -2
        if packed:
            return bands + np.outer((0, 1, 0), slope)
        return S + (sparse.diags_array(slope) if banded else np.diag(slope))

    options = {
        "jac": jacobian,
        "events": quenches(gap),
        "rtol": rtol,
        "atol": rtol,
        **({"lband": 1, "uband": 1} if packed else {}),
    }
    with warnings.catch_warnings(action="ignore"):
        run = solve_ivp(lambda t, v: S @ v + 1 / (1 - v), (0, 10), np.zeros(operator.size), method, **options)
    return float(run.t[-1]) + gap**2 / 2


def matrix_free_time(problem: Problem, scheme: Scheme, method: str, rtol: float) -> float:
    """Return the quenching time on a rectangle from solve_ivp, with S v as two matrix products."""
    in_x, in_y = (operator.dense() for operator in operators_of(problem, scheme))

    def rate(t: float, v: np.ndarray) -> np.ndarray:
        V = v.reshape(len(in_x), -1)
        return (in_x @ V + V @ in_y.T).ravel() + 1 / (1 - v)

    with warnings.catch_warnings(action="ignore"):
        start = np.zeros(len(in_x) * len(in_y))
        run = solve_ivp(rate, (0, 10), start, method, t_eval=[], events=quenches(_LAST_GAP), rtol=rtol, atol=rtol)
    return float(run.t_events[0][0]) + _LAST_GAP**2 / 2


def dense_scheme_time(problem: Problem, scheme: Scheme) -> float:
    """Return the quenching time of scheme (2.8), implicit and at θ = 1, with a dense solve each step."""
    S, tau = assemble(problem, scheme).dense(), float(scheme.tau)
    P, Q = np.eye(len(S)) - tau / 2 * S, np.eye(len(S)) + tau / 2 * S
    v, steps = np.zeros(len(S)), 0
    while v.max() < 0.99:
        m, steps = 1 - np.linalg.solve(P, Q @ (v + tau / 2 / (1 - v))), steps + 1
        if m.min() < np.sqrt(2 * tau):
            break
        v = 1 - (m + np.sqrt(m * m - 2 * tau)) / 2
    return steps * tau


def mp_matrix_peak(problem: Problem, scheme: Scheme) -> Any:
    """Return max v at `until` by the same steps with mp.matrix, P factored once."""
    mp, precision = mpmath.MPContext(), Precision(problem, DIGITS)
    mp.dps = DIGITS
    S = mp.matrix(
        [[precision.number(entry) for entry in row] for row in Discretisation(precision, scheme).matrices()[0]]
    )
    tau = mp.mpf(scheme.tau)
    (factors, pivots), v = mp.LU_decomp(mp.eye(S.rows) - tau / 2 * S), mp.zeros(S.rows, 1)
    for _ in range(round(float(scheme.until) / float(scheme.tau))):
        z = v + v.apply(lambda value: tau / 2 / (1 - value))
        r = 2 * mp.U_solve(factors, mp.L_solve(factors, z, pivots)) - z
        v = r.apply(lambda known: 1 - (1 - known + mp.sqrt((1 - known) ** 2 - 2 * tau)) / 2)
    return max(v)
