"""The verification harness and its fast float solver."""

from cases import Problem, Scheme, Solution

__all__ = ["solve"]


def solve(problem: Problem, scheme: Scheme | None = None) -> Solution:
    """Solve the problem in floats: in steps of `scheme.stepping` if `scheme.tau` is set, else converged in time."""
    # Imported here so that commands which solve nothing start without NumPy and SciPy.
    from harness.solver import driver

    return driver.solve(problem, scheme or Scheme())
