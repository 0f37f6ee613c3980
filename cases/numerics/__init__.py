"""Expressions evaluated at points and over ranges. Imported on demand, so that reading cases needs no NumPy."""
