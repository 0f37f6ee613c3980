"""v = 0 at an end, which v reaches like the pth power of the distance. If p is 0 the equation loses the condition."""

import math
from functools import lru_cache

import scipy
from scipy.special import poch

from harness.continuum.parts import Edge, End

# An exponent this small is zero.
_ZERO = 1e-7


class Dirichlet(End):
    def exponent(self, edge: Edge) -> float:
        return 0.0 if edge.fades else _power(edge.sigma, edge.outward, edge.inward, edge.drift)


@lru_cache(maxsize=16)
def _power(sigma: float, outward: float, inward: float, drift: float) -> float:
    """The operator maps x^p to a multiple of x^(p−σ). That is convex in p, and v follows its larger root."""

    def multiple(p: float) -> float:
        return float(outward * poch(p + 1 - sigma, sigma) + inward * poch(-p, sigma) + drift * p)

    if multiple(_ZERO) >= 0:
        return 0.0
    return math.inf if multiple(1) <= 0 else scipy.optimize.brentq(multiple, _ZERO, 1, xtol=1e-14)
