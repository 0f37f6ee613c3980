"""The matrices of one step, rigorously enclosed."""

from functools import cached_property

import numpy as np
from flint import arb_mat

from cases.scheme import BACKWARD_EULER, CRANK_NICOLSON
from reference.arithmetic import powers
from reference.arithmetic.enclosures import ZERO, Real
from reference.arithmetic.sums import difference
from reference.certificates.hypotheses import EnclosedGrid, Hypotheses


class EnclosedStep:
    """P = I − implicit × A and Q = I + explicit × A at time t, where A = h^σ S stays rational more often than S."""

    def __init__(self, grid: EnclosedGrid, t: Real) -> None:
        self.hypotheses = coefficients = Hypotheses(grid, t)
        sigma, size = grid.sigma, grid.intervals - 1
        self.scale = grid.h**-sigma
        self.half = grid.tau * self.scale / 2
        shares = {CRANK_NICOLSON: (self.half, self.half), BACKWARD_EULER: (2 * self.half, ZERO)}
        self.implicit, self.explicit = shares[grid.scheme.stepping]
        plus, minus = grid.sums
        self.A = coefficients.d_plus[:, None] * plus + coefficients.d_minus[:, None] * minus
        # Summed by parts, so that sums which vanish do so exactly.
        self.row_sums = coefficients.d_plus * plus.sum(axis=1) + coefficients.d_minus * minus.sum(axis=1)
        if (b := grid.parameters.get(grid.axis.key("b"))) is None:
            drift = coefficients.c * grid.h ** (sigma - 1)
        else:
            drift = np.array([b / k for k in range(1, size + 1)]) * grid.h ** (sigma - 2)
        for k, term in enumerate(drift):
            ahead, behind = (abs(term) + term) / 4, (term - abs(term)) / 4
            if (sign := term.is_nonnegative()) is not None:
                ahead, behind = (term / 2, ZERO) if sign else (ZERO, term / 2)
            for part, negative in ((ahead, False), (behind, True)):
                for offset, factor in difference(grid.scheme.convection, negative).items():
                    if 0 <= k + offset < size:
                        self.A[k, k + offset] += part * factor
                    else:
                        self.row_sums[k] -= part * factor
        if grid.problem.weight != "1":
            self.A, self.row_sums = self.A / coefficients.weight[:, None], self.row_sums / coefficients.weight

    def shifted(self, factor: Real) -> arb_mat:
        """Enclose I + factor × A."""
        return powers.unit(len(self.A)) + self._balls * factor.ball

    @cached_property
    def S(self) -> arb_mat:
        return self._balls * self.scale.ball

    @cached_property
    def inverse(self) -> arb_mat | None:
        """P⁻¹, or None if P cannot be shown to be nonsingular."""
        return powers.inverse(self.shifted(-self.implicit))

    @cached_property
    def amplification(self) -> arb_mat | None:
        """P⁻¹Q, which for (2.8) is 2P⁻¹ − I."""
        if self.inverse is None or self.explicit is ZERO:
            return self.inverse
        return 2 * self.inverse - powers.unit(len(self.A))

    @cached_property
    def _balls(self) -> arb_mat:
        return arb_mat([[entry.ball for entry in row] for row in self.A])
