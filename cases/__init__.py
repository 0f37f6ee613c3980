"""What is run: problems, schemes, cases, and the answer that a solver gives."""

from cases.errors import InputError
from cases.problem import Problem
from cases.scheme import Scheme
from cases.solution import Solution

__all__ = ["InputError", "Problem", "Scheme", "Solution"]
