"""The sums (2.2), (2.3) and (2.5), term by term, for any kind of number that adds and multiplies."""

from typing import Any

import numpy as np


def grunwald(sigma: Any, count: int) -> list[Any]:
    """Return z_0 … z_{count-1} of (2.4): z_j = (−1)^j binomial(σ, j)."""
    z = [sigma / sigma]
    for j in range(1, count):
        z.append(z[-1] * (j - 1 - sigma) / j)
    return z


def fractional_sums(standard: list[Any], shifted: list[Any], L: int) -> tuple[Any, Any]:
    """Return the brackets of (2.2) and (2.3) as matrices on the interior nodes.

    `standard[j]` is (1 − σ/2) z_j and `shifted[j]` is (σ/2) z_j. Row k collects the factor of each v_i.
    """
    zero = standard[0] * 0
    plus, minus = np.full((2, L + 1, L + 1), zero, dtype=object)
    for k in range(1, L):
        for j in range(k + 1):
            plus[k, k - j] += standard[j]
        for j in range(k + 2):
            plus[k, k - j + 1] += shifted[j]
        for j in range(L - k + 1):
            minus[k, k + j] += standard[j]
        for j in range(L - k + 2):
            minus[k, k + j - 1] += shifted[j]
    # v_0 = v_L = 0
    return plus[1:L, 1:L], minus[1:L, 1:L]


def difference(convection: str, c_is_negative: bool) -> dict[int, int]:
    """Return the factors of v_{k+offset} in 2h ∂v/∂x; `forward` is (2.5)."""
    forward, backward = {1: 2, 0: -2}, {0: 2, -1: -2}
    return {"forward": forward, "central": {1: 1, -1: -1}, "upwind": backward if c_is_negative else forward}[convection]
