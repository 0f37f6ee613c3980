"""What is run: problems, schemes, cases, and the answer that a solver gives."""

from cases.errors import InputError
from cases.model import Scheme
from cases.problem import Problem
from cases.solution import Solution

__all__ = ["InputError", "Problem", "Scheme", "Solution"]
