"""v = 0 at an end."""

from reference.arithmetic.precision import Number
from reference.solver.parts import End


class Dirichlet(End):
    def outer_node(self, spacing: Number) -> tuple[Number, Number]:
        return 0, 0
