"""Computations that span many problems: searches, maps and tables."""
