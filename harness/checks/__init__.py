"""Checks of our two solvers. Each is a function (case, solvers) -> results that neither prints nor writes."""
