"""One step of Radau IIA collocation, of order 9, for equations whose mass matrix is singular.

SciPy's integrators take no mass matrix, and near the ends ours is smaller than any float.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre

from cases.numerics.arrays import FloatArray
from harness.continuum.galerkin import System
from harness.continuum.space import inside

STAGES = 5
_ITERATIONS = 14
_MOST_GAIN = 2.75

# Takes v to p, which is NaN where v has passed κ.
Source = Callable[[FloatArray], FloatArray]


def _coefficients() -> tuple[FloatArray, FloatArray]:
    """Return the times of the stages, and the slopes at 0 and at them of the polynomial through their increments."""
    # The roots are real, but NumPy does not promise a real array.
    roots = np.append(-1, np.sort(legendre.legroots([0] * (STAGES - 1) + [-1, 1]).real))
    values = legendre.legvander(roots, STAGES)
    slopes = 2 * legendre.legvander(roots, STAGES - 1) @ legendre.legder(np.linalg.inv(values))
    return np.append(roots[1:-1] + 1, 2) / 2, slopes[:, 1:]


def _modes() -> tuple[np.ndarray, FloatArray]:
    """Return one eigenvalue of each conjugate pair of the slopes, and last the real one.

    With them goes the matrix that takes the stages to the real and the imaginary part of each mode.
    """
    rates, vectors = np.linalg.eig(_SLOPES[1:])
    chosen = np.argsort(-rates.imag)[: STAGES // 2 + 1]
    rows = np.linalg.inv(vectors)[chosen]
    return rates[chosen], np.stack([rows.real, rows.imag], axis=1).reshape(-1, STAGES)[:-1]


TIMES, _SLOPES = _coefficients()
_RATES, _INTO_MODES = _modes()
_OUT_OF_MODES = np.linalg.inv(_INTO_MODES)


@dataclass(frozen=True)
class Step:
    """The coefficients of v and v_t after a step, and its estimated error over the size of v."""

    y: FloatArray
    rate: FloatArray
    error: float
    iterations: int


class Stepper:
    """Takes steps of one length with one Jacobian."""

    def __init__(self, system: System, slope: FloatArray, y: FloatArray, h: float) -> None:
        self.h, self._inertia, self._space = h, system.inertia, system.space
        *pairs, real = _RATES / h
        self._solves = system.solvers([*pairs, real.real], slope, y)

    def outruns_growth(self) -> bool:
        """Return whether a disturbance grows more than e⁴-fold in a step. Radau's method could damp it, unnoticed.

        The real solve multiplies a mode of rate λ by 1/(1 − hλ/6.29).
        """
        space, solve = self._space, self._solves[-1]
        weights = inside(space.nodes).ravel()
        response = space.values(solve(_RATES[-1].real / self.h * self._inertia(space.fit(np.ones_like(weights)))))
        return not (response.max() < _MOST_GAIN and response.max() > -5 * (response * weights).min())

    def step(
        self,
        systems: Sequence[System],
        sources: Sequence[Source],
        y: FloatArray,
        guess: FloatArray,
        size: FloatArray,
        accuracy: float,
    ) -> Step | None:
        """Step from y, given the system and p at the start and at each stage. Return None if Newton's method fails.

        `guess` has a row with the increment of y up to each stage.
        """
        values, increments, last = systems[0].space.values, guess, np.inf
        *pairs, solve = self._solves
        v, slopes = values(y + increments), _SLOPES / self.h

        def residuals(y: FloatArray, rates: FloatArray) -> FloatArray:
            if systems[1] is systems[-1] and sources[1] is sources[-1]:
                return systems[1].residual(y, sources[1](v), rates)
            return np.array([systems[k + 1].residual(y[k], sources[k + 1](v[k]), rates[k]) for k in range(STAGES)])

        iteration = 0
        while (iteration := iteration + 1) <= _ITERATIONS:
            modes = np.dot(_INTO_MODES, residuals(y + increments, np.dot(slopes[1:], increments)))
            for k, each in enumerate(pairs):
                found = each(modes[2 * k] + 1j * modes[2 * k + 1])
                modes[2 * k], modes[2 * k + 1] = found.real, found.imag
            modes[-1] = solve(modes[-1])
            change = np.dot(_OUT_OF_MODES, modes)
            increments, moves = increments + change, values(change)
            v += moves
            moved = float((np.abs(moves) / size).max())
            # Round-off can stop the iteration short of the accuracy that was asked for.
            if moved < accuracy or last / 2 < moved < 2 * accuracy:
                break
            if not moved < 2 * last:
                return None
            last = moved
        else:
            return None
        # The polynomial's defect at the start, of order 5. A second solve removes what decays within the step.
        rates = np.dot(slopes, increments)
        defect = systems[0].residual(y, sources[0](values(y)), rates[0])
        error = solve(_RATES[-1].real / self.h * self._inertia(solve(defect)))
        return Step(y + increments[-1], rates[-1], float((np.abs(values(error)) / size).max()), iteration)
