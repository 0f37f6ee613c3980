"""Scheme (2.8) as the paper writes it, in mp.matrix. It is slow, and is here to be read beside the paper.

The tests hold the tuned reference to it. It shares no code with either solver.
"""

from mpmath import MPContext, matrix, mpf

from cases import InputError, Problem, Scheme
from cases.expression import FUNCTIONS, PARAMETERS, Arithmetic, choices
from cases.features import Consumer


def levels(problem: Problem, scheme: Scheme, M: int, digits: int = 50) -> list[matrix]:
    """Return v⁰ … v^M on the interior nodes, for fixed steps on an interval. Each must stay below κ."""
    Consumer("the plain scheme", ("stepping", "profile", "weight")).require(problem, scheme)
    if scheme.tau is None or scheme.adaptive or problem.length is None:
        raise InputError("the plain scheme needs a length and a fixed tau, and does not know adaptive")
    if scheme.until is not None and M * float(scheme.tau) > float(scheme.until) * (1 + 1e-12):
        raise InputError(f"{M} steps of tau go beyond until; the plain scheme does not shorten a step")
    mp = MPContext()
    mp.dps = digits
    numbers = Arithmetic(mp.mpf, +mp.pi, {name: getattr(mp, name, abs) for name in FUNCTIONS} | choices())
    given = {name: text.evaluate(numbers, {}) for name in PARAMETERS if (text := getattr(problem, name))}
    sigma, a, theta, kappa = (given[name] for name in ("sigma", "length", "theta", "kappa"))
    L, tau = scheme.intervals, scheme.tau.evaluate(numbers, {})
    h, I = a / L, mp.eye(L - 1)  # noqa: E741
    z = [(-1) ** j * mp.binomial(sigma, j) for j in range(L + 1)]  # (2.4)

    def at(name: str, k: int, t: mpf) -> mpf:
        """Return a coefficient at x_k. Every term of the equation is divided by the weight."""
        value = problem.coefficient(name).evaluate(numbers, given | {"x": k * h, "t": t})
        return value if name in ("psi", "weight") else value / at("weight", k, t)

    def on_nodes(name: str, t: mpf) -> matrix:
        return mp.matrix([at(name, k, t) for k in range(1, L)])

    def right_side(v: list[int], k: int, t: mpf) -> mpf:
        plus = (1 - sigma / 2) * sum(z[j] * v[k - j] for j in range(k + 1))  # (2.2)
        plus += sigma / 2 * sum(z[j] * v[k - j + 1] for j in range(k + 2))
        minus = (1 - sigma / 2) * sum(z[j] * v[k + j] for j in range(L - k + 1))  # (2.3)
        minus += sigma / 2 * sum(z[j] * v[k + j - 1] for j in range(L - k + 2))
        forward, backward = (v[k + 1] - v[k]) / h, (v[k] - v[k - 1]) / h  # (2.5) is the first
        upwind = backward if at("c", k, t) < 0 else forward
        slope = {"forward": forward, "upwind": upwind, "central": (forward + backward) / 2}[scheme.convection]
        return (at("d_plus", k, t) * plus + at("d_minus", k, t) * minus) / h**sigma + at("c", k, t) * slope  # (2.6)

    def matrix_S(t: mpf) -> matrix:
        """(2.7): column j is the right side for v_j = 1, with every other v zero, as v_0 and v_L always are."""
        units = [[int(i == j) for i in range(L + 1)] for j in range(1, L)]
        return mp.matrix([[right_side(unit, k, t) for unit in units] for k in range(1, L)])

    def p(v: matrix, t: mpf) -> matrix:
        return mp.diag(f) * v.apply(lambda value: (kappa - value) ** -theta) + on_nodes("forcing", t)

    def root(r: mpf, push: mpf) -> mpf:
        return mp.findroot(lambda u: u - push * (kappa - u) ** -theta - r, r, "newton")

    v, f = [on_nodes("psi", mp.zero)], list(on_nodes("profile", mp.zero))
    for n in range(1, M + 1):
        old, t = v[n - 1], n * tau
        S = matrix_S(t - tau / 2)
        if scheme.is_backward_euler:
            v.append((I - tau * S) ** -1 * (old + tau * p(old, t - tau)))
            continue
        P, Q = I - tau / 2 * S, I + tau / 2 * S
        known = P**-1 * Q * (old + tau / 2 * p(old, t - tau))
        # (2.8) is vⁿ = known + (τ/2) pⁿ. The treatments of the source differ in the level at which pⁿ is taken.
        level = old + tau * (S * old + p(old, t - tau)) if scheme.source == "predictor" else old
        if scheme.source == "implicit":
            level = mp.matrix(
                [root(known[k] + tau / 2 * at("forcing", k + 1, t), tau / 2 * f[k]) for k in range(L - 1)]
            )
        v.append(known + tau / 2 * p(level, t))
    return v
