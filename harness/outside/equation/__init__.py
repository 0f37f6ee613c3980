"""Holding a solver with a scheme of its own to the differential equation."""
