"""Critical lengths at σ = 2 and d₊ + d₋ = κ = 1, in high precision, for judging error bars."""

from typing import Any

import mpmath
from scipy.optimize import minimize_scalar

_TERMS = 28
# The shot starts at x = e^_START, which perturbs the boundary condition by x².
_START = -22


def length_by_quadrature(theta: float) -> float:
    """Return a* at σ = 2, b = 0: the maximum over the peak m of 2 ∫ dv / √(2 (F(m) − F(v))), F' = p."""
    mp = mpmath.MPContext()
    mp.dps = 40

    def length(m: float) -> float:
        def integrand(s: float) -> float:
            # v = m (1 − s²) removes the singularity at the peak.
            growth = mp.log1p(m * s * s / (1 - m))
            rise = (
                growth
                if theta == 1
                else (1 - m) ** (1 - mp.mpf(theta)) * mp.expm1((1 - mp.mpf(theta)) * growth) / (1 - mp.mpf(theta))
            )
            return 4 * m * s / mp.sqrt(2 * rise)

        return mp.quad(integrand, [0, 0.5, 1], method="gauss-legendre")

    step = mp.mpf("1e-12")
    peak = mp.findroot(
        lambda m: (length(m + step) - length(m - step)) / step,
        (0.5 / (1 + theta), 0.93),
        solver="anderson",
        tol=1e-24,
        verify=False,
    )
    return float(length(peak))


def length_by_series(theta: float, b: float) -> float:
    """Return a* for |b| < 1 from Taylor steps of w'' = (1 − b) w' − e^2s (1 − w)^−θ, where s = log x."""
    mp = mpmath.MPContext()
    mp.dps = 30
    power = 1 - mp.mpf(b)

    def series(s: Any, value: Any, slope: Any) -> list[Any]:
        w, source = [value, slope], [mp.exp(2 * s) * (1 - value) ** -theta]
        for n in range(_TERMS):
            w.append((power * (n + 1) * w[n + 1] - source[n]) / ((n + 1) * (n + 2)))
            # The source f obeys (1 − w) f' = (2 (1 − w) + θ w') f.
            known = mp.fsum(
                (theta * (k + 1) * w[k + 1] - 2 * w[k]) * source[n - k] + (n - k) * w[k + 1] * source[n - k]
                for k in range(n + 1)
            )
            source.append((2 * source[n] + known) / ((n + 1) * (1 - value)))
        return w

    def length(amplitude: float) -> float:
        s = mp.mpf(_START)
        value = amplitude * mp.exp(power * s)
        slope = power * value
        while value < 0.97:
            w = series(s, value, slope)
            step = min(1, *((1e-20 * value / abs(w[n])) ** (mp.one / n) for n in (_TERMS, _TERMS + 1)))

            def total(h: Any, w: Any = w) -> Any:
                return mp.fsum(term * h**n for n, term in enumerate(w))

            value = total(step)
            slope = mp.fsum(n * term * step ** (n - 1) for n, term in enumerate(w))
            if value < 0:
                return float(mp.exp(s + mp.findroot(total, (0, step), "anderson")))
            s += step
        return 0.0

    amplitudes = [0.2 * 1.5**k for k in range(13)]
    best = max(range(1, len(amplitudes) - 1), key=lambda k: length(amplitudes[k]))
    return -float(minimize_scalar(lambda amplitude: -length(amplitude), amplitudes[best - 1 : best + 2]).fun)
