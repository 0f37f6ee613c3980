"""The high-precision reference solver and the rigorous certificates. It imports only `cases`."""

from reference.solver.driver import solve

__all__ = ["solve"]
