"""v = 0 at an end."""

from harness.solver.parts import End


class Dirichlet(End):
    def closed(self, outer: float, diagonal: float, inner: float, spacing: float) -> tuple[float, float]:
        return diagonal, inner
